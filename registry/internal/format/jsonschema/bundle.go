package jsonschema

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/url"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// bundler copies the other files into the first one's definitions. Every
// reference becomes a pointer, which any validator or generator can follow.
type bundler struct {
	files  []*File
	holder string
	out    []byte
}

// Bundle implements format.Bundler.
func (s *Schema) Bundle() ([]byte, error) {
	files := s.compilation.files
	if len(files) == 1 {
		return files[0].JSON, nil
	}
	b := &bundler{files: files, holder: "$defs"}
	if files[0].draft <= draft7 {
		b.holder = "definitions"
	}
	b.write(files[0], files[0].Root)
	var indented bytes.Buffer
	if err := json.Indent(&indented, append(b.out, '\n'), "", "  "); err != nil {
		return nil, err
	}
	// Keywords differ between drafts, and dynamic references depend on resources, so the result is checked.
	own := format.File{Path: "bundle.json", Content: indented.Bytes(), Declared: files[0].draft.name()}
	whole, _ := Format{}.Compile(format.Unit{Files: []format.Linked{{File: own}}, Settings: s.compilation.unit.Settings})
	if whole != nil {
		before := s.whole().plan
		after := whole.(*Schema).whole().plan
		if solve.Classify(before, after).Same(before, after) {
			return indented.Bytes(), nil
		}
	}
	return nil, errors.New("one document would not mean the same, because the files differ in draft or use dynamic references between them; use their /files addresses")
}

// inUse reports whether a subschema, or any part of it, is referred to.
func inUse(n *node) bool {
	return n.compiled != nil || slices.ContainsFunc(n.children, func(e edge) bool { return inUse(e.node) })
}

func (b *bundler) nameOf(f *File) string { return strings.ReplaceAll(f.Path, "/", ":") }

func (b *bundler) pointerTo(target *node) string {
	pointer := target.file.Root.PointerTo(target.value)
	if target.file != b.files[0] {
		pointer = "/" + b.holder + jsonpointer.Step(b.nameOf(target.file)) + pointer
	}
	return "#" + (&url.URL{Fragment: pointer}).EscapedFragment()
}

func (b *bundler) key(name string) {
	if last := b.out[len(b.out)-1]; last != '{' {
		b.out = append(b.out, ',')
	}
	b.out = append(tape.AppendString(b.out, name), ':')
}

func (b *bundler) write(f *File, value tape.Value) {
	switch value.Kind() {
	case tape.Array:
		b.out = append(b.out, '[')
		for i, item := range value.Items() {
			if i > 0 {
				b.out = append(b.out, ',')
			}
			b.write(f, item)
		}
		b.out = append(b.out, ']')
	case tape.Object:
		b.writeObject(f, value)
	default:
		b.out = append(b.out, value.Raw()...)
	}
}

func (b *bundler) writeObject(f *File, value tape.Value) {
	n := f.nodes[value.Offset()]
	isTop := n == b.files[0].top
	b.out = append(b.out, '{')
	if isTop && !value.Has("$schema") {
		b.key("$schema")
		b.out = tape.AppendString(b.out, v5Drafts[f.draft].URL())
	}
	for _, m := range membersOf(value) {
		switch child := f.nodes[m.value.Offset()]; {
		case child != nil && f != b.files[0] && !inUse(child):
			continue
		case n == nil:
		case isTop && m.name == b.holder, !isTop && slices.Contains([]string{"$id", "id", "$schema", "$anchor"}, m.name):
			continue
		case m.name == "$ref" && len(n.references) > 0:
			if n.compiled == nil || b.writeReference(n) {
				continue
			}
		}
		b.key(m.name)
		b.write(f, m.value)
	}
	if isTop {
		b.writeDefinitions()
	}
	b.out = append(b.out, '}')
}

// writeReference reports false for one that is to stay as it is written.
func (b *bundler) writeReference(n *node) (handled bool) {
	r := n.references[0]
	if r.target == nil || r.keyword != "$ref" {
		return false
	}
	b.key("$ref")
	b.out = tape.AppendString(b.out, b.pointerTo(r.target))
	return true
}

func (b *bundler) writeDefinitions() {
	b.key(b.holder)
	b.out = append(b.out, '{')
	if own, ok := b.files[0].Root.Get(b.holder); ok {
		for _, m := range membersOf(own) {
			b.key(m.name)
			b.write(b.files[0], m.value)
		}
	}
	for _, f := range b.files[1:] {
		b.key(b.nameOf(f))
		b.write(f, f.Root)
	}
	b.out = append(b.out, '}')
}
