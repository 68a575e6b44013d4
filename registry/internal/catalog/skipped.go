package catalog

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Skipped is a candidate that is not served as a schema. Fix is empty if there is no sign that it is one.
type Skipped struct{ File, Reason, Fix string }

// Skipped lists the candidates left out, and whatever else looks like a schema, in path order.
func (c *Catalog) Skipped() []Skipped {
	var skipped []Skipped
	for path, f := range c.state.files {
		if c.state.schemaAt(path) != nil {
			continue
		}
		if entry := c.skipped(f); f.Role.Language != nil || entry.Fix != "" {
			skipped = append(skipped, entry)
		}
	}
	for _, path := range c.ignored {
		skipped = append(skipped, Skipped{File: path, Reason: c.WhySkipped(path)})
	}
	slices.SortFunc(skipped, func(a, b Skipped) int { return cmp.Compare(a.File, b.File) })
	return skipped
}

func (c *Catalog) skipped(f *file) Skipped {
	entry := Skipped{File: f.Path, Reason: c.WhySkipped(f.Path)}
	lookalike, looksLikeOne := c.lookalike(f)
	switch language := c.otherLanguage(f); {
	case c.state.waiting[f.Path] != 0:
		entry.Fix = c.state.obstacle(f).Fix
	case language != "":
		entry.Reason = language + " is not a format that is validated or compared"
		entry.Fix = "To version and serve it all the same, " + addRule(f.Path, language+"/1")
	case looksLikeOne || (f.Scan != nil && f.Role.Barred == "" && f.Scan.Facts.Resembles):
		entry.Fix = "If it is a schema, " + addRule(f.Path, lookalike.Format)
	case f.Role.Certain && strings.Contains(f.Path, "/vendor/") && neverSchemas(strings.ReplaceAll(f.Path, "/vendor/", "/")) == "":
		entry.Fix = "To gate it, rename that directory."
	case f.Scan != nil && f.Role.Barred != "" && neverSchemas(f.Path) == "" && f.wouldBeSchema():
		entry.Fix = "To gate it, narrow that rule."
	}
	return entry
}

// wouldBeSchema reports whether a scanned file has a schema's name or content.
func (f *file) wouldBeSchema() bool {
	return f.Role.Certain || f.Role.ByNewerName || f.Scan.Facts.NotSchema == "" || f.Scan.NewerKind != ""
}

// LooksLikeSchema reports whether a file is no schema, and plainly might have been one.
func (c *Catalog) LooksLikeSchema(path string) bool {
	f := c.state.files[path]
	return f != nil && c.state.schemaAt(path) == nil && c.skipped(f).Fix != ""
}

func addRule(path, formatName string) string {
	if formatName != "" {
		formatName = ", format: " + formatName
	}
	return fmt.Sprintf("add to %s: files: [{path: %q%s}]", config.FileName, path, formatName)
}

// WhySkipped says why the file at path is not a schema.
func (c *Catalog) WhySkipped(path string) string {
	f := c.state.files[path]
	switch {
	case f == nil && slices.Contains(c.ignored, path):
		return "untracked, and Git ignores it"
	case f == nil:
		return "there is no such file in the root, or Git ignores it"
	case f.Role.Language == nil:
		return "its name is not a schema's, and no files rule matches it"
	case f.Role.Barred != "":
		return f.Role.Barred
	case f.Link:
		return "a symbolic link"
	case c.state.waiting[path] != 0:
		return c.state.obstacle(f).Message
	}
	return cmp.Or(f.Scan.Unreadable, f.Scan.Facts.NotSchema)
}

var otherLanguages = map[string]string{
	".avpr": "AvroProtocol", ".thrift": "Thrift", ".graphql": "GraphQL", ".graphqls": "GraphQL", ".fbs": "FlatBuffers", ".capnp": "CapnProto",
	".wsdl": "WSDL", ".dtd": "DTD", ".rng": "RelaxNG", ".rnc": "RelaxNG", ".cddl": "CDDL", ".smithy": "Smithy", ".raml": "RAML",
}

func (c *Catalog) otherLanguage(f *file) string {
	if !c.couldBeSchema(f) {
		return ""
	}
	return otherLanguages[strings.ToLower(path.Ext(f.Path))]
}

func (c *Catalog) couldBeSchema(f *file) bool {
	_, excluded := c.Config.Layout.Excluding(f.Path)
	return !f.Link && !excluded && neverSchemas(f.Path) == "" && f.Path != config.FileName && !strings.HasPrefix(path.Base(f.Path), ".")
}

// tellsNothing matches no extension, the last number of a version, and the extensions that people make up.
var tellsNothing = regexp.MustCompile(`(?i)^(\.\d.*|\.\w*schema|\.avro|\.json[c5]?)?$`)

var startsAsJSON = regexp.MustCompile(`^[\s\[]*\{`)

// Lookalike is a file that seems to be no schema only for want of a files rule.
type Lookalike struct {
	// Format is what that rule must give, or empty.
	Format string
	// Doubtful is set if the only sign is a $schema, which documents have too.
	Doubtful bool
}

// Lookalikes lists them by path.
func (c *Catalog) Lookalikes() map[string]Lookalike {
	found := map[string]Lookalike{}
	for path, f := range c.state.files {
		if lookalike, ok := c.lookalike(f); ok {
			found[path] = lookalike
		}
	}
	return found
}

func (c *Catalog) lookalike(f *file) (found Lookalike, ok bool) {
	if c.state.schemaAt(f.Path) != nil || c.state.waiting[f.Path] != 0 || !c.couldBeSchema(f) {
		return found, false
	}
	if isDialect := c.namesMetaschema(f); isDialect || !tellsNothing.MatchString(path.Ext(f.Path)) {
		return found, isDialect
	}
	candidate := format.File{Path: f.Path, Content: c.peek(f)}
	if !startsAsJSON.Match(candidate.Content) && !bytes.Contains(candidate.Content, []byte("$schema")) {
		return found, false
	}
	formats := c.state.store.Formats
	for _, language := range formats[1:] {
		facts := language.Scan(candidate)
		if !facts.Malformed && slices.ContainsFunc(facts.Definitions, func(d format.Definition) bool { return d.TopLevel && d.Name != "" }) {
			return Lookalike{Format: facts.Format}, true
		}
	}
	// A file with a usual name has been judged by its content already.
	facts := formats[0].Scan(candidate)
	statesSchema := bytes.Contains(candidate.Content, []byte(`"$schema"`))
	found.Doubtful = facts.NotSchema != "" && !facts.Resembles
	return found, f.Role.Language == nil && !facts.Malformed && (!found.Doubtful || statesSchema)
}

// describesSchemas matches a file that builds on a draft's metaschema, or is a copy of one.
var describesSchemas = regexp.MustCompile(`(?s)[rR]ef["']?\s*:\s*["']?https?://json-schema\.org/draft|\$vocabulary|exclusiveMaximum["']?\s*:\s*[{\r\n].*patternProperties["']?\s*:\s*[{\r\n]`)

// namesMetaschema reports whether a file's $schema is a metaschema of the root, or one that builds on such a metaschema.
func (c *Catalog) namesMetaschema(f *file) bool {
	if f.Scan == nil || f.Scan.Facts.Metaschema == (format.Reference{}) {
		return false
	}
	index := &recordingIndex{state: c.state, language: f.Role.Language, edition: c.state.edition}
	meta := c.state.files[index.resolve(f.Path, f.Scan.Facts.Metaschema).Path]
	if meta == nil {
		return false
	}
	// A document can have a $schema too, and its schema can allow a schema somewhere inside.
	if !f.Scan.Facts.Resembles && len(f.Scan.Facts.Declares) == 0 {
		return false
	}
	whole, _, err := c.state.closure(meta, f.Role.Language, format.Settings{})
	return err == nil && slices.ContainsFunc(whole.Paths(), func(path string) bool { return describesSchemas.Match(whole.Source(path)) })
}

// peek returns the content of any file, or nil. The work tree has not read those that seemed not to matter.
func (c *Catalog) peek(f *file) []byte {
	if f.Edit == nil || f.Edit.Content != nil {
		content, _ := c.state.store.Read(&f.File) // What cannot be read looks like nothing.
		return content
	}
	name := filepath.Join(c.dir, filepath.FromSlash(f.Path))
	if info, err := os.Lstat(name); err != nil || !info.Mode().IsRegular() || info.Size() > c.state.store.MaxFileSize {
		return nil
	}
	content, _ := os.ReadFile(name)
	return text.Plain(content)
}

// Files lists every file of the root, in order.
func (c *Catalog) Files() []string { return slices.Sorted(maps.Keys(c.state.files)) }

// Twins lists each set of files that want one id, and have the same name but for the extension. The one that has the id is first.
func (c *Catalog) Twins() (twins [][]string) {
	byHolder := map[string][]string{}
	for _, path := range slices.Sorted(maps.Keys(c.state.waiting)) {
		if holder := c.state.schemas[c.state.files[path].Role.ID.Folded()]; holder.Live() && differInExtension(holder.path, path) {
			byHolder[holder.path] = append(byHolder[holder.path], path)
		}
	}
	for _, holder := range slices.Sorted(maps.Keys(byHolder)) {
		twins = append(twins, append([]string{holder}, byHolder[holder]...))
	}
	return twins
}
