package catalog

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// ExamplesDir holds example documents, never schemas.
const ExamplesDir = "examples/"

// role is what a path alone says about a file, under one layout.
type role struct {
	// language is nil for a file that is no candidate.
	language format.Format
	declared string
	id       config.ID
	// certain is set when the content need not look like a schema.
	certain bool
	// named is set when a files rule gives the id.
	named bool
	// barred is why the file cannot be a schema, whatever it holds.
	barred string
	// indexed is set when the file is scanned, so that references find it by the names it declares.
	indexed bool
}

func roleOf(path string, layout config.Layout, formats format.Set) *role {
	language, claim := formats.ForPath(path)
	rule, id := layout.Match(path)
	r := &role{language: language, id: id, certain: claim == format.ByName}
	if rule != nil {
		r.certain = true
		r.named = rule.ID != ""
		if rule.Format != "" {
			r.language, r.declared, _ = formats.ForName(rule.Format)
		} else if language == nil {
			r.language = formats[0]
		}
	}
	if r.language == nil || path == config.FileName {
		return &role{}
	}
	r.barred = neverSchemas(path)
	if r.barred != "" {
		return r
	}
	r.indexed = true
	if exclusion, excluded := layout.Excluding(path); excluded {
		r.barred = fmt.Sprintf("excluded by %q in the configuration", exclusion.Pattern)
	}
	return r
}

func neverSchemas(path string) string {
	if strings.HasPrefix(path, ExamplesDir) {
		return "examples/ holds example documents"
	}
	segments := strings.Split(path, "/")
	for _, directory := range segments[:len(segments)-1] {
		if strings.HasPrefix(directory, ".") || directory == "node_modules" || directory == "vendor" {
			return "inside " + directory + "/, which never holds schemas"
		}
	}
	return ""
}

// Skipped is a candidate that is not served as a schema.
type Skipped struct{ File, Reason string }

// Skipped lists the candidates left out, in path order.
func (c *Catalog) Skipped() []Skipped {
	var skipped []Skipped
	for path, f := range c.state.files {
		if f.role.language != nil && c.state.schemaAt(path) == nil {
			skipped = append(skipped, Skipped{path, c.WhySkipped(path)})
		}
	}
	for _, path := range c.ignored {
		skipped = append(skipped, Skipped{path, c.WhySkipped(path)})
	}
	slices.SortFunc(skipped, func(a, b Skipped) int { return cmp.Compare(a.File, b.File) })
	return skipped
}

// WhySkipped says why the file at path is not a schema.
func (c *Catalog) WhySkipped(path string) string {
	f := c.state.files[path]
	switch {
	case f == nil && slices.Contains(c.ignored, path):
		return "untracked, and Git ignores it"
	case f == nil:
		return "there is no such file in the root, or Git ignores it"
	case f.role.language == nil:
		return "its name is not a schema's; add a files rule to the configuration if it is one"
	case f.role.barred != "":
		return f.role.barred
	case f.link:
		return "a symbolic link"
	case c.state.waiting[path] != 0:
		return c.state.obstacle(f).Message
	}
	return cmp.Or(f.scan.Unreadable, f.scan.Facts.NotSchema)
}
