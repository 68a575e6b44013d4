package catalog

import (
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
)

// ExampleAt reads a path like examples/GROUP/SCHEMA/valid/NAME.
func ExampleAt(path string) (id config.ID, valid, ok bool) {
	rest, ok := strings.CutPrefix(path, ExamplesDir)
	if !ok || strings.Contains(path, "/.") {
		return id, false, false
	}
	parts := strings.SplitN(rest, "/", 4)
	if len(parts) < 4 || (parts[2] != "valid" && parts[2] != "invalid") {
		return id, false, false
	}
	return config.ID{Group: parts[0], Schema: parts[1]}, parts[2] == "valid", true
}

// IsExample reports whether a path is one that ExampleAt reads.
func IsExample(path string) bool {
	_, _, ok := ExampleAt(path)
	return ok
}

// Examples lists each schema's example files, in order of path.
func (c *Catalog) Examples() map[config.ID][]string {
	examples := map[config.ID][]string{}
	for path, f := range c.state.files {
		if id, _, ok := ExampleAt(path); ok && !f.Link {
			examples[id] = append(examples[id], path)
		}
	}
	for _, paths := range examples {
		slices.Sort(paths)
	}
	return examples
}

// ReadExample returns the bytes of one of Examples.
func (c *Catalog) ReadExample(path string) ([]byte, error) {
	return c.state.store.ReadRaw(c.File(path))
}
