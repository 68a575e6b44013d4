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
		entry := Skipped{File: path, Reason: c.WhySkipped(path)}
		lookalike, looksLikeOne := c.lookalike(f)
		switch language := c.otherLanguage(f); {
		case c.state.waiting[path] != 0:
			entry.Fix = c.state.obstacle(f).Fix
		case language != "":
			entry.Reason = language + " is not a format that is validated or compared"
			entry.Fix = "To version and serve it all the same, " + addRule(path, language+"/1")
		case looksLikeOne || (f.Scan != nil && f.Role.Barred == "" && f.Scan.Facts.Resembles):
			entry.Fix = "If it is a schema, " + addRule(path, lookalike.Format)
		}
		if f.Role.Language != nil || entry.Fix != "" {
			skipped = append(skipped, entry)
		}
	}
	for _, path := range c.ignored {
		skipped = append(skipped, Skipped{File: path, Reason: c.WhySkipped(path)})
	}
	slices.SortFunc(skipped, func(a, b Skipped) int { return cmp.Compare(a.File, b.File) })
	return skipped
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
var tellsNothing = regexp.MustCompile(`(?i)^(\.\d.*|\.\w*schema|\.avro|\.json)?$`)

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
	if c.state.schemaAt(f.Path) != nil || c.state.waiting[f.Path] != 0 || !c.couldBeSchema(f) || !tellsNothing.MatchString(path.Ext(f.Path)) {
		return found, false
	}
	candidate := format.File{Path: f.Path, Content: c.peek(f)}
	if !bytes.HasPrefix(bytes.TrimSpace(candidate.Content), []byte("{")) && !bytes.Contains(candidate.Content, []byte("$schema")) {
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

// Twins maps each file that waits for an id to the file of the same name, but for the extension, that has it.
func (c *Catalog) Twins() map[string]string {
	twins := map[string]string{}
	for path := range c.state.waiting {
		if holder := c.state.schemas[c.state.files[path].Role.ID.Folded()]; holder.Live() && differInExtension(holder.path, path) {
			twins[path] = holder.path
		}
	}
	return twins
}
