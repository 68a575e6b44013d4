package openapi

import (
	"bytes"
	"encoding/json"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// outputPath is the name under which an output is compiled. Nobody sees it.
const outputPath = "translated.json"

// output is JSON being written. Each member and item starts a line, so that a line leads back to where it came from.
type output struct {
	content []byte
	// origins has one node for each line.
	origins []node
}

func newOutput(origin node) *output { return &output{origins: []node{origin}} }

func (o *output) write(text string) { o.content = append(o.content, text...) }

func (o *output) quote(text string) { o.content = tape.AppendString(o.content, text) }

// item starts the next one of an open array or object.
func (o *output) item(origin node) {
	if last := o.content[len(o.content)-1]; last != '{' && last != '[' {
		o.write(",")
	}
	o.write("\n")
	o.origins = append(o.origins, origin)
}

func (o *output) member(name string, origin node) {
	o.item(origin)
	o.quote(name)
	o.write(":")
}

// copy writes a value as it is, on the current line.
func (o *output) copy(n node) {
	buffer := bytes.NewBuffer(o.content)
	_ = json.Compact(buffer, n.value.Raw()) // It has been parsed.
	o.content = buffer.Bytes()
}

// container writes an array or an object, with what inner writes for each child.
func (o *output) container(n node, inner func(child node)) {
	brackets := "{}"
	if n.isArray() {
		brackets = "[]"
	}
	o.write(brackets[:1])
	for name, child := range n.children() {
		if n.isArray() {
			o.item(child)
		} else {
			o.member(name, child)
		}
		inner(child)
	}
	o.write(brackets[1:])
}

// inline writes a value with each reference replaced by its target.
func (o *output) inline(n node, r *resolver, depth int) {
	const deepest, mostBytes = 200, 16 << 20
	target := r.follow(n)
	switch {
	case len(r.findings) > 0 || !target.exists():
		o.write("null")
	case depth > deepest || len(o.content) > mostBytes:
		r.findings = append(r.findings, n.place().Finding(rules.SchemaTooLarge, "the references of this schema expand without end",
			"Refer to a type that holds itself by its name."))
		o.write("null")
	case target.isObject() || target.isArray():
		o.container(target, func(child node) { o.inline(child, r, depth+1) })
	default:
		o.copy(target)
	}
}

// writeOpaque writes enough of a schema in an unknown language to tell whether it changed: its text, and that of any file that it names.
func (o *output) writeOpaque(n node, r *resolver) {
	o.copy(n)
	reference := referenceIn(n)
	if !reference.exists() {
		return
	}
	location, _, _ := strings.Cut(reference.text(), "#")
	if file := r.linked(n.file, location); file != nil {
		o.content = append(o.content, file.content...)
	} else if target := r.follow(n); target.exists() {
		o.copy(target)
	}
}

func (o *output) placeOf(line int) format.Place {
	return o.origins[min(max(line, 1), len(o.origins))-1].place()
}

// compile places the errors in the description. Warnings would be about the translation, and are not shown.
func (o *output) compile(language format.Format, like format.Unit) (format.Schema, []format.Finding) {
	schema, findings := language.Compile(format.Unit{
		Files:    []format.Linked{{File: format.File{Path: outputPath, Content: o.content}}},
		Settings: format.Settings{AssertFormats: like.Settings.AssertFormats},
	})
	var placed []format.Finding
	for _, f := range findings {
		if !f.IsError() && !f.Rule.WithheldOnce() {
			continue
		}
		finding := o.placeOf(f.Line).Finding(f.Rule, withPlainNames(f.Message), f.Fix)
		if !f.IsError() {
			finding.Exception = rules.Unshown
		}
		placed = append(placed, finding)
	}
	return schema, placed
}
