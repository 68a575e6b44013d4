package jsonschema

import (
	"bytes"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/yamljson"
)

// These limits cannot be configured: which files can be read decides version numbers.
var schemaLimits = yamljson.Limits{Size: 16 << 20, Depth: 512}

// File is a parsed schema file.
type File struct {
	Path string
	// JSON is the file's content, converted if it is YAML.
	JSON []byte
	Root tape.Value

	yaml    *yamljson.Document
	guessed bool
	// metaschema is the $schema, if it is not a supported draft.
	metaschema format.Reference
	// vocabularies is nil unless a custom metaschema chooses them.
	vocabularies map[string]bool
	links        map[format.Reference]int
	indexes      map[int]map[string]tape.Value
	repeated     *fault
	outline
}

// Position returns the place, in the file as written, of an offset of JSON.
func (f *File) Position(offset int) (line, column int) {
	if f.yaml != nil {
		return f.yaml.Position(offset)
	}
	return text.Position(f.JSON, offset)
}

func isYAML(name string, content []byte) bool {
	switch strings.ToLower(path.Ext(name)) {
	case ".yaml", ".yml":
		return true
	case ".json":
		return false
	}
	content = bytes.TrimSpace(content)
	return len(content) > 0 && content[0] != '{' && content[0] != '['
}

func oneDocument(content []byte, limits yamljson.Limits) (*yamljson.Document, error) {
	documents, err := yamljson.Convert(content, limits)
	switch {
	case err != nil:
		return nil, err
	case len(documents) == 0:
		return nil, &text.Error{Line: 1, Column: 1, Message: "the YAML is empty", Fix: "Write one document."}
	case len(documents) > 1:
		return nil, &text.Error{Line: documents[1].Line, Column: 1, Message: "a second YAML document starts here", Fix: "Keep each document on its own."}
	}
	return &documents[0], nil
}

// Parse reads a file of JSON or YAML, and looks for no schema in it.
func Parse(file format.File) (*File, error) {
	f := &File{Path: file.Path}
	return f, f.parse(file.Content, new(tape.Tape))
}

func (f *File) parse(content []byte, t *tape.Tape) (err error) {
	f.JSON = content
	if isYAML(f.Path, content) {
		if f.yaml, err = oneDocument(content, schemaLimits); err != nil {
			return err
		}
		f.JSON = f.yaml.JSON
	}
	if err := t.Parse(f.JSON, schemaLimits.Depth); err != nil {
		return err
	}
	f.Root = t.Root()
	return nil
}

// read chooses the draft and walks the file in it. otherwise names the draft
// to use instead of a guess. Without check, faults may go unnoticed.
func (f *File) read(declared, otherwise string, check bool) {
	chosen := draftNamed(declared)
	f.declared = chosen != 0
	if stated := f.Root.GetText("$schema"); chosen == 0 && stated != "" {
		var official bool
		chosen, official = draftAt(stated)
		if chosen == 0 && (!official || strings.Contains(stated, "draft")) {
			written, _, _ := strings.Cut(stated, "#")
			f.metaschema = format.Reference{Text: written, Name: publicName(written, resolveURI(unnamedBase, written))}
		}
	}
	f.guessed = chosen == 0
	if f.guessed {
		chosen = draftNamed(otherwise)
	}
	if chosen != 0 {
		f.walk(chosen, check)
		return
	}
	var best outline
	for _, d := range newestFirst {
		f.walk(d, true)
		if best.top == nil || f.rejections < best.rejections {
			best = f.outline
		}
		if best.rejections == 0 {
			break
		}
	}
	f.outline = best
}

// follow returns the value at a JSON pointer, with the nearest schema around it.
func (f *File) follow(from *node, pointer string) (value tape.Value, around *node, ok bool) {
	value = from.value
	around = from
	for token := range strings.SplitSeq(pointer[1:], "/") {
		if value, ok = f.child(value, jsonpointer.Name(token)); !ok {
			return from.value, from, pointer == "/"
		}
		if known := f.nodes[value.Offset()]; known != nil {
			around = known
		}
	}
	return value, around, true
}

// child indexes each container once, so that many pointers into a large one stay cheap.
func (f *File) child(container tape.Value, token string) (tape.Value, bool) {
	index, ok := f.indexes[container.Offset()]
	if !ok {
		index = map[string]tape.Value{}
		for _, m := range membersOf(container) {
			index[m.name] = m.value
		}
		for i, item := range itemsOf(container) {
			index[strconv.Itoa(i)] = item
		}
		if f.indexes == nil {
			f.indexes = map[int]map[string]tape.Value{}
		}
		f.indexes[container.Offset()] = index
	}
	value, ok := index[token]
	return value, ok
}

type member struct {
	name       string
	key, value tape.Value
}

// membersOf lists an object's members. Of two with one name, the last counts.
func membersOf(object tape.Value) []member {
	if object.Kind() != tape.Object {
		return nil
	}
	members := make([]member, 0, object.Len())
	if !object.MayRepeatKeys() {
		for key, value := range object.Members() {
			members = append(members, member{key.Text(), key, value})
		}
		return members
	}
	places := make(map[string]int, cap(members))
	for key, value := range object.Members() {
		m := member{key.Text(), key, value}
		if place, repeated := places[m.name]; repeated {
			members[place] = m
			continue
		}
		places[m.name] = len(members)
		members = append(members, m)
	}
	return slices.Clip(members)
}

func itemsOf(array tape.Value) (items []tape.Value) {
	if array.Kind() == tape.Array {
		for _, item := range array.Items() {
			items = append(items, item)
		}
	}
	return items
}

func isTrue(value tape.Value) bool    { return string(value.Raw()) == "true" }
func isBoolean(value tape.Value) bool { return value.Kind() == tape.Bool }
