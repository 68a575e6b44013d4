package jsonschema

import (
	"bytes"
	"cmp"
	"net/url"
	"strings"

	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// outline is what a walk in one draft finds.
type outline struct {
	draft           draft
	declared, check bool
	top             *node
	// nodes is keyed by offset.
	nodes      map[int]*node
	resources  map[string]*resource
	declares   []string
	references []*reference
	// rejections counts the faults that the draft's metaschema would see.
	rejections int
}

// node is one subschema.
type node struct {
	file     *File
	value    tape.Value
	resource *resource
	// latent is set where the draft does not expect a schema. Such a node's
	// faults count only if something refers to it.
	latent     bool
	members    []member
	children   []edge
	references []*reference
	faults     []fault
	compiled   *v5.Schema
}

// edge leads to a subschema. key is its member, if the keyword holds a map.
type edge struct {
	keyword string
	key     member
	listed  bool
	node    *node
}

// resource is a schema with a base URI of its own.
type resource struct {
	uri     string
	draft   draft
	root    *node
	anchors map[string]*node
	dynamic map[string]*node
}

type reference struct {
	format.Reference
	keyword, uri, fragment string
	at                     tape.Value
	from, target           *node
}

// A file's path is unknown to Scan, so one without an $id gets a base deep
// enough that "../a.json" and "a.json" stay different.
const (
	unnamedHost = "unnamed://root"
	unnamedBase = unnamedHost + "/_/_/_/_/_/_/_/_/"
	longestURI  = 2048
)

func resolveURI(base, written string) string {
	if written == "" {
		return base
	}
	target, err := url.Parse(written)
	parent, baseErr := url.Parse(base)
	if err != nil || baseErr != nil || target.Opaque != "" || (parent.Opaque != "" && !target.IsAbs()) {
		return written
	}
	return parent.ResolveReference(target).String()
}

func publicName(written, uri string) string {
	if name, ok := strings.CutPrefix(uri, unnamedBase); ok {
		return name
	}
	if strings.HasPrefix(uri, unnamedHost+"/_/") {
		return written
	}
	return strings.TrimPrefix(uri, unnamedHost)
}

func (f *File) walk(d draft, check bool) {
	f.outline = outline{draft: d, declared: f.declared, check: check, nodes: map[int]*node{}, resources: map[string]*resource{}}
	f.top = f.visit(f.Root, nil, false)
	for _, pointer := range []string{"/$defs", "/components/schemas"} {
		if holder, _, ok := f.follow(f.top, pointer); ok {
			for _, m := range membersOf(holder) {
				f.visit(m.value, f.top.resource, true)
			}
		}
	}
	// Following a pointer can add references.
	for i := 0; i < len(f.references); i++ {
		if home := f.own(f.references[i]); home != nil {
			home.find(f.references[i].fragment)
		}
	}
}

// own returns the resource of this file that a reference names, or nil.
func (f *File) own(r *reference) *resource {
	if r.Text == "" {
		return r.from.resource
	}
	return f.resources[r.uri]
}

// find returns the schema that a fragment names, walking it if need be, or nil.
func (r *resource) find(fragment string) *node {
	if fragment == "" {
		return r.root
	}
	if fragment[0] != '/' {
		return r.anchors[fragment]
	}
	value, around, ok := r.root.file.follow(r.root, fragment)
	if !ok {
		return nil
	}
	return r.root.file.visit(value, around.resource, true)
}

func (f *File) visit(value tape.Value, within *resource, latent bool) *node {
	if known := f.nodes[value.Offset()]; known != nil {
		return known
	}
	n := &node{file: f, value: value, resource: within, latent: latent, members: membersOf(value)}
	f.nodes[value.Offset()] = n
	n.identify()
	if value.Kind() != tape.Object && !isBoolean(value) {
		n.reject(value, "a schema must be an object, not "+brief(value), `Write a schema, like {"type": "string"}.`)
	}
	for _, m := range n.members {
		if k, known := keywords[m.name]; known && k.in(n.resource.draft) {
			earlier := len(n.faults)
			n.keyword(m, k.shape)
			for i := earlier; i < len(n.faults); i++ {
				n.faults[i].harmless = k.vocabulary == annotation || m.name == "$comment"
			}
		}
	}
	return n
}

// identify gives a node its resource, and records the name that its $id declares.
func (n *node) identify() {
	f := n.file
	within := n.resource
	d := f.draft
	base := unnamedBase
	if within != nil {
		d = within.draft
		base = within.uri
	}
	id := n.value.GetText("$id")
	other := n.value.GetText("id")
	if d == draft4 {
		id, other = other, id
	}
	switch {
	case within == nil && id == "" && strings.Contains(other, ":"):
		// Real files often write "id" where their draft has "$id", or the reverse.
		id = other
	case within != nil && d <= draft7 && n.value.GetText("$ref") != "":
		id = ""
	}
	written, anchor, _ := strings.Cut(id, "#")
	uri := resolveURI(base, written)
	if len(uri) > longestURI {
		n.reject(n.value, "this schema's id is too long", "Keep it under 2,048 bytes.")
		written = ""
		uri = base
	}
	if within == nil || uri != base {
		if embedded, _ := draftAt(n.value.GetText("$schema")); within != nil && d >= draft2019 && embedded != 0 {
			d = embedded
		}
		n.resource = &resource{uri: uri, draft: d, root: n, anchors: map[string]*node{}, dynamic: map[string]*node{}}
		if f.resources[uri] != nil {
			n.note(rules.DuplicateID, n.value, "an earlier schema in this file has the same id, and references mean that one", "Give each schema an id of its own.")
		} else {
			f.resources[uri] = n.resource
			if written != "" {
				f.declares = append(f.declares, publicName(written, uri))
			}
		}
	}
	if anchor != "" {
		n.anchor(text.PercentDecoded(anchor), n.value)
	}
}

func (n *node) anchor(name string, at tape.Value) {
	if earlier := n.resource.anchors[name]; earlier == nil {
		n.resource.anchors[name] = n
	} else if earlier != n && name[0] != '/' {
		n.note(rules.DuplicateAnchor, at, "an earlier schema has the same anchor, and references mean that one", "Give each anchor a name of its own.")
	}
}

func (n *node) keyword(m member, s shape) {
	isText := m.value.Kind() == tape.String
	isList := m.value.Kind() == tape.Array
	if s == schemaOrList {
		s = aSchema
		if isList && n.resource.draft < draft2020 {
			s = schemaList
		}
	}
	if n.file.check {
		n.checkShape(m, s)
	}
	switch {
	case s == aReference && isText:
		written, fragment, _ := strings.Cut(m.value.Text(), "#")
		uri := resolveURI(n.resource.uri, written)
		r := &reference{keyword: m.name, uri: uri, fragment: text.PercentDecoded(fragment), at: m.value, from: n}
		r.Reference = format.Reference{Text: written, Name: cmp.Or(publicName(written, uri), written)}
		n.references = append(n.references, r)
		n.file.references = append(n.file.references, r)
	case s == anAnchor && isText && m.value.Text() != "":
		n.anchor(m.value.Text(), m.value)
		if m.name == "$dynamicAnchor" && n.resource.dynamic[m.value.Text()] == nil {
			n.resource.dynamic[m.value.Text()] = n
		}
	case s == aSchema && (!isList || m.name != "items"):
		n.adopt(edge{keyword: m.name}, m.value)
	case s == schemaList:
		for _, item := range itemsOf(m.value) {
			n.adopt(edge{keyword: m.name, listed: true}, item)
		}
	case s == schemaMap || s == schemasOrNames:
		for _, entry := range membersOf(m.value) {
			if s == schemaMap || entry.value.Kind() != tape.Array {
				n.adopt(edge{keyword: m.name, key: entry}, entry.value)
			}
		}
	}
}

// mayName reports whether a subschema could hold a reference or an id, however they are escaped.
func mayName(value tape.Value, d draft) bool {
	raw := value.Raw()
	return bytes.IndexByte(raw, '$') >= 0 || bytes.Contains(raw, []byte(`\u`)) || (d == draft4 && bytes.Contains(raw, []byte(`"id"`)))
}

func (n *node) adopt(e edge, value tape.Value) {
	if !n.file.check && !mayName(value, n.resource.draft) {
		return
	}
	if n.resource.draft == draft4 && isBoolean(value) && !strings.HasPrefix(e.keyword, "additional") {
		n.reject(value, "in draft-04 a schema cannot be "+brief(value), `Write {} for true and {"not": {}} for false, or use a later draft.`)
	}
	e.node = n.file.visit(value, n.resource, n.latent)
	n.children = append(n.children, e)
}
