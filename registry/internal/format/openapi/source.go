package openapi

import (
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// source is a parsed file of a unit.
type source struct {
	*jsonschema.File
	// number is the file's position in the unit.
	number int
	links  map[format.Reference]int
	// content is the file as written. If it is not JSON or YAML, fault says why, and there is no Root.
	content []byte
	fault   error
}

func parse(linked format.Linked) (*source, error) {
	linked.Content = text.Plain(linked.Content)
	parsed, err := jsonschema.Parse(linked.File)
	return &source{File: parsed, links: linked.Links, content: linked.Content, fault: err}, err
}

func (s *source) root() node { return node{file: s, value: s.Root} }

// node is a value of a file. The zero node is absent, and so is all that is inside it.
type node struct {
	file    *source
	value   tape.Value
	pointer string
}

// spot identifies a node.
type spot struct{ file, offset int }

func (n node) spot() spot { return spot{file: n.file.number, offset: n.value.Offset()} }

func (n node) exists() bool   { return n.file != nil }
func (n node) isObject() bool { return n.exists() && n.value.Kind() == tape.Object }
func (n node) isArray() bool  { return n.exists() && n.value.Kind() == tape.Array }
func (n node) isTrue() bool   { return n.exists() && string(n.value.Raw()) == "true" }
func (n node) isFalse() bool  { return n.exists() && string(n.value.Raw()) == "false" }

// text is empty for anything but a string.
func (n node) text() string {
	if n.exists() && n.value.Kind() == tape.String {
		return n.value.Text()
	}
	return ""
}

func (n node) child(name string, value tape.Value) node {
	return node{file: n.file, value: value, pointer: n.pointer + jsonpointer.Step(name)}
}

func (n node) get(name string) node {
	if n.isObject() {
		if value, ok := n.value.Get(name); ok {
			return n.child(name, value)
		}
	}
	return node{}
}

// children yields an object's members, or an array's items under their numbers.
func (n node) children() iter.Seq2[string, node] {
	return func(yield func(string, node) bool) {
		if n.isObject() {
			for key, value := range n.value.Members() {
				if !yield(key.Text(), n.child(key.Text(), value)) {
					return
				}
			}
		} else if n.isArray() {
			for i, value := range n.value.Items() {
				if !yield(strconv.Itoa(i), n.child(strconv.Itoa(i), value)) {
					return
				}
			}
		}
	}
}

func (n node) place() format.Place {
	line, column := n.file.Position(n.value.Offset())
	return format.Place{File: n.file.Path, Line: line, Column: column}
}

// resolver follows the references of a unit, and collects what goes wrong. It is not safe for concurrent use.
type resolver struct {
	files    []*source
	targets  map[mention]node
	findings []format.Finding
}

// mention is a reference as one file writes it.
type mention struct {
	file    int
	written string
}

func newResolver(files []*source) *resolver {
	return &resolver{files: files, targets: map[mention]node{}}
}

// target returns what the value of a $ref names. If that is absent, there is a finding, once for each file and spelling.
func (r *resolver) target(reference node) node {
	key := mention{file: reference.file.number, written: reference.text()}
	found, known := r.targets[key]
	if !known {
		found = r.lookUp(reference)
		r.targets[key] = found
	}
	return found
}

func (r *resolver) lookUp(reference node) node {
	location, fragment, _ := strings.Cut(reference.text(), "#")
	home := reference.file
	if location != "" {
		home = r.linked(reference.file, location)
	}
	if home == nil {
		finding := reference.place().Finding(rules.UnresolvedReference, fmt.Sprintf("cannot resolve %q: no single file here has that path", reference.text()),
			"Correct the path, or add the file to the repository; references never use the network.")
		finding.Wanted = location
		r.findings = append(r.findings, finding)
		return node{}
	}
	if home.fault != nil {
		r.findings = append(r.findings, format.SyntaxFinding(home.Path, home.fault))
		return node{}
	}
	found := home.root().at(text.PercentDecoded(fragment))
	if !found.exists() {
		r.findings = append(r.findings, reference.place().Finding(rules.UnresolvedReference,
			fmt.Sprintf("cannot resolve %q: %s has no such part", reference.text(), home.Path),
			"Correct the part after the #, or add the definition."))
	}
	return found
}

// linked goes by the text alone, since the links may have been made for the file as JSON Schema.
func (r *resolver) linked(from *source, location string) (target *source) {
	for reference, number := range from.links {
		if reference.Text == location && (target == nil || number < target.number) {
			target = r.files[number]
		}
	}
	return target
}

// at finds a JSON pointer or an $anchor, from the top of a file.
func (n node) at(fragment string) node {
	if fragment == "" {
		return n
	} else if fragment[0] != '/' {
		return n.anchored(fragment)
	}
	if value, ok := n.value.Find(fragment); ok {
		return node{file: n.file, value: value, pointer: fragment}
	}
	return node{}
}

func (n node) anchored(name string) node {
	if n.get("$anchor").text() == name {
		return n
	}
	for _, child := range n.children() {
		if found := child.anchored(name); found.exists() {
			return found
		}
	}
	return node{}
}

// referenceIn returns the value of a node's $ref, which is absent unless it is a string.
func referenceIn(n node) node {
	if reference := n.get("$ref"); reference.text() != "" {
		return reference
	}
	return node{}
}

// follow goes along references to something that is none.
func (r *resolver) follow(n node) node {
	const longestChain = 100
	for range longestChain {
		if !referenceIn(n).exists() {
			return n
		}
		n = r.target(referenceIn(n))
	}
	r.findings = append(r.findings, n.place().Finding(rules.ReferenceCycle, "references lead from here in a circle", "Make one of them a definition."))
	return node{}
}
