// Package formattest runs the tables that each format's tests are written as,
// on files that are held in memory.
package formattest

import (
	"maps"
	"path"
	"slices"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Limits are the registry's defaults.
var Limits = format.Limits{Size: 16 << 20, Depth: 512, Errors: 100, Steps: 100_000_000}

// Files maps paths to content.
type Files map[string]string

// Root is a set of files of one format, which it links the way the catalogue does.
type Root struct {
	language format.Format
	files    map[string]format.File
	facts    map[string]format.Facts
}

// NewRoot scans files.
func NewRoot(language format.Format, files Files) *Root {
	r := &Root{language: language, files: map[string]format.File{}, facts: map[string]format.Facts{}}
	for name, content := range files {
		r.Add(format.File{Path: name, Content: []byte(content)})
	}
	return r
}

// Add adds or replaces a file.
func (r *Root) Add(file format.File) {
	r.files[file.Path] = file
	r.facts[file.Path] = r.language.Scan(file)
}

func (r *Root) where(keep func(name string) bool) []string {
	names := slices.Sorted(maps.Keys(r.files))
	return slices.DeleteFunc(names, func(name string) bool { return !keep(name) })
}

// Has implements format.Index.
func (r *Root) Has(name string) bool { return r.files[name].Path != "" }

// Declaring implements format.Index.
func (r *Root) Declaring(declared string) []string {
	return r.where(func(name string) bool { return slices.Contains(r.facts[name].Declares, declared) })
}

// Named implements format.Index.
func (r *Root) Named(base string) []string {
	return r.where(func(name string) bool { return path.Base(name) == base })
}

// FactsOf implements format.Index.
func (r *Root) FactsOf(name string) *format.Facts {
	facts := r.facts[name]
	return &facts
}

// UsesHost implements format.Index.
func (r *Root) UsesHost(host string) bool {
	isOnHost := func(declared string) bool { return format.HostOf(declared) == host }
	return len(r.where(func(name string) bool { return slices.ContainsFunc(r.facts[name].Declares, isOnHost) })) > 0
}

// Unit returns a file with all that it references.
func (r *Root) Unit(name string, settings format.Settings) format.Unit {
	unit := format.Unit{Settings: settings}
	order := []string{name}
	for i := 0; i < len(order); i++ {
		links := map[format.Reference]int{}
		for _, reference := range r.facts[order[i]].References {
			target := r.language.Resolve(order[i], reference, r).Path
			if target == "" {
				continue
			}
			if !slices.Contains(order, target) {
				order = append(order, target)
			}
			links[reference] = slices.Index(order, target)
		}
		unit.Files = append(unit.Files, format.Linked{File: r.files[order[i]], Links: links})
	}
	return unit
}

// Compile compiles a file with all that it references.
func (r *Root) Compile(name string, settings format.Settings) (format.Schema, []format.Finding) {
	schema, findings := r.language.Compile(r.Unit(name, settings))
	return schema, slices.DeleteFunc(findings, format.Finding.IsUnshown)
}

// MustCompile is Compile with no settings. An error ends the test.
func (r *Root) MustCompile(t testing.TB, name string) format.Schema {
	t.Helper()
	schema, findings := r.Compile(name, format.Settings{})
	if schema == nil {
		t.Fatalf("%s does not compile: %+v\n%s", name, findings, r.files[name].Content)
	}
	return schema
}

// FileName is the path of the only file in a table's case.
func FileName(language format.Format) string { return "s" + language.Description().Extensions[0] }

// Compile compiles one file that references no other. An error ends the test.
func Compile(t testing.TB, language format.Format, content string) format.Schema {
	t.Helper()
	name := FileName(language)
	return NewRoot(language, Files{name: content}).MustCompile(t, name)
}
