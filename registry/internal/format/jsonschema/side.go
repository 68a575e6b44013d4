package jsonschema

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// side is one of the two versions in a comparison. It leads from a plan's nodes back to their text.
type side struct {
	files   []*File
	root    *plan.Node
	sources map[*plan.Node]source
}

// source is where a subschema is written. file is nil for one that is written nowhere.
type source struct {
	file  *File
	value tape.Value
	name  subschemaName
}

// subschemaName identifies a subschema across versions.
type subschemaName struct {
	// file is empty for the schema's own, which may have moved.
	file, pointer string
}

func (n subschemaName) String() string {
	if n.file != "" && n.pointer == "" {
		return n.file
	}
	return n.file + "#" + n.pointer
}

func newSide(schema *Schema, root *plan.Node) side {
	return side{files: schema.compilation.files, root: root, sources: map[*plan.Node]source{}}
}

func (s side) file(path string) *File {
	if path == "" {
		return s.files[0]
	}
	if i := slices.IndexFunc(s.files, func(f *File) bool { return f.Path == path }); i >= 0 {
		return s.files[i]
	}
	return nil
}

func (s side) sourceOf(n *plan.Node) source {
	found, known := s.sources[n]
	if !known {
		found = s.findSource(n)
		s.sources[n] = found
	}
	return found
}

func (s side) findSource(n *plan.Node) source {
	cut := strings.LastIndexByte(n.Location, '#')
	offset, err := strconv.Atoi(n.Location[cut+1:])
	if err != nil {
		return source{}
	}
	f := s.file(n.Location[:cut])
	if f == nil || f.nodes[offset] == nil {
		return source{}
	}
	found := source{file: f, value: f.nodes[offset].value}
	found.name.pointer = f.Root.PointerTo(found.value)
	if f != s.files[0] {
		found.name.file = f.Path
	}
	return found
}

// hasText reports whether this side's copy of a file holds a subschema of the other side, letter for letter.
func (s side) hasText(other source) bool {
	own := s.file(other.name.file)
	return other.file != nil && own != nil && bytes.Contains(own.JSON, other.value.Raw())
}

// keyword returns the value of one of the subschema's own keywords.
func (s source) keyword(name string) (value tape.Value, ok bool) {
	if s.file == nil {
		return value, false
	}
	return s.value.Get(name)
}

func (s source) placeOf(value tape.Value) format.Place {
	if s.file == nil {
		return format.Place{}
	}
	line, column := s.file.Position(value.Offset())
	return format.Place{File: s.file.Path, Line: line, Column: column}
}

// place finds what a pointer names below the subschema. Failing that, it is
// the subschema's reference, which may have taken the keyword's place, or the subschema itself.
func (s source) place(pointer string) format.Place {
	if s.file == nil {
		return format.Place{}
	}
	for _, candidate := range []string{pointer, "/$ref"} {
		if value, ok := s.value.Find(candidate); ok {
			return s.placeOf(value)
		}
	}
	return s.placeOf(s.value)
}

// placeOfItem finds a string in a keyword's list, or else the keyword.
func (s source) placeOfItem(keyword, item string) format.Place {
	if list, ok := s.keyword(keyword); ok {
		for _, value := range itemsOf(list) {
			if value.Kind() == tape.String && value.Text() == item {
				return s.placeOf(value)
			}
		}
	}
	return s.place("/" + keyword)
}

func (s source) properties() []member {
	if properties, ok := s.keyword("properties"); ok {
		return membersOf(properties)
	}
	return nil
}

// placeOfProperty finds a property's declaration. One that only the old
// subschema has is placed at the nearest neighbour that is left.
func (s source) placeOfProperty(name string, old source) (place format.Place, ok bool) {
	keys := map[string]tape.Value{}
	for _, m := range s.properties() {
		keys[m.name] = m.key
	}
	candidates := []member{{name: name}}
	earlier := old.properties()
	if at := slices.IndexFunc(earlier, func(m member) bool { return m.name == name }); at >= 0 {
		slices.Reverse(earlier[:at])
		candidates = slices.Concat(earlier[at:], earlier[:at])
	}
	for _, candidate := range candidates {
		if key, declared := keys[candidate.name]; declared {
			return s.placeOf(key), true
		}
	}
	return format.Place{}, false
}

// placeAlong finds a keyword's location, or the nearest thing to it that this side has.
func (s side) placeAlong(location string) format.Place {
	node, rest := s.root.Follow(location)
	return s.sourceOf(node).place(rest)
}
