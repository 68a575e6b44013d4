package xsd

import (
	"cmp"
	"encoding/xml"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// wildcard is the names that an any or an anyAttribute allows.
type wildcard struct {
	allows func(namespace string) bool
	// tag gives processContents.
	tag *node
}

func wildcardOf(tag *node) *wildcard {
	listed := []string{"##any"}
	if stated, ok := tag.lookup("namespace"); ok {
		listed = strings.Fields(stated)
	}
	own := tag.file.namespace
	return &wildcard{tag: tag, allows: func(namespace string) bool {
		return slices.ContainsFunc(listed, func(item string) bool {
			switch item {
			case "##any":
				return true
			case "##other":
				return namespace != own && namespace != ""
			case "##targetNamespace":
				return namespace == own
			case "##local":
				return namespace == ""
			}
			return namespace == item
		})
	}}
}

// union keeps the receiver's processContents. Either may be nil.
func (w *wildcard) union(other *wildcard) *wildcard {
	if w == nil || other == nil {
		return cmp.Or(w, other)
	}
	return &wildcard{tag: w.tag, allows: func(namespace string) bool { return w.allows(namespace) || other.allows(namespace) }}
}

// intersection is like union. A nil wildcard sets no limit.
func (w *wildcard) intersection(other *wildcard) *wildcard {
	if w == nil || other == nil {
		return cmp.Or(w, other)
	}
	return &wildcard{tag: w.tag, allows: func(namespace string) bool { return w.allows(namespace) && other.allows(namespace) }}
}

// governor returns the declaration that a wildcard holds a name to, or nil if it does not allow the name. w may be nil.
func (s *Schema) governor(w *wildcard, name xml.Name) *node {
	if w == nil || !w.allows(name.Space) {
		return nil
	}
	kind := "element"
	lax := laxElement()
	skipped := skippedElement()
	if w.tag.is("anyAttribute") {
		kind = "attribute"
		lax = uncheckedAttribute()
		skipped = lax
	}
	declared := s.globals[global{kind, name}]
	switch process := w.tag.get("processContents"); {
	case process == "skip":
		return skipped
	case declared == nil && process == "lax":
		return lax
	case declared == nil || isOn(declared, "abstract"):
		return nil
	}
	return declared
}

// standIns declares what wildcards do with a name that has no declaration, so that it can be compared like any other.
var standIns = sync.OnceValue(func() *file {
	element := func(process string) string {
		return `<element name="` + process + `" nillable="true"><complexType mixed="true">
			<sequence><any processContents="` + process + `" minOccurs="0" maxOccurs="unbounded"/></sequence>
			<anyAttribute processContents="` + process + `"/></complexType></element>`
	}
	content := `<schema xmlns="` + schemaNamespace + `">` + element("lax") + element("skip") + `<attribute name="any"/></schema>`
	f, err := parse(format.File{Content: []byte(content)})
	if err != nil {
		panic(err)
	}
	return f
})

func laxElement() *node         { return standIns().root.children[0] }
func skippedElement() *node     { return standIns().root.children[1] }
func uncheckedAttribute() *node { return standIns().root.children[2] }

func (n *node) isStandIn() bool { return n.file == standIns() }

// foreignNamespace stands for those that no schema mentions.
const foreignNamespace = "urn:example:other"

// vocabulary is enough names to tell any two wildcards of some schemas apart: in each
// namespace that they mention one that is not declared, and then every global one.
type vocabulary struct{ elements, attributes []xml.Name }

func vocabularyOf(schemas ...*Schema) (v vocabulary) {
	namespaces := map[string]bool{"": true}
	taken := map[string]bool{}
	for _, s := range schemas {
		for _, f := range s.files {
			namespaces[f.namespace] = true
			f.root.walk(func(n *node) {
				taken[n.get("name")] = true
				for listed := range strings.FieldsSeq(n.get("namespace")) {
					if n.is("any", "anyAttribute") && !strings.HasPrefix(listed, "##") {
						namespaces[listed] = true
					}
				}
			})
		}
	}
	unused := "other"
	for taken[unused] {
		unused += "_"
	}
	foreign := foreignNamespace
	for namespaces[foreign] {
		foreign += "_"
	}
	for _, namespace := range append([]string{foreign}, slices.Sorted(maps.Keys(namespaces))...) {
		v.elements = append(v.elements, xml.Name{Space: namespace, Local: unused})
	}
	v.attributes = slices.Clone(v.elements)
	for _, s := range schemas {
		v.elements = appendNew(v.elements, s.globalNames("element"))
		v.attributes = appendNew(v.attributes, s.globalNames("attribute"))
	}
	return v
}

// appendNew leaves names as it is.
func appendNew(names, more []xml.Name) []xml.Name {
	listed := make(map[xml.Name]bool, len(names))
	for _, name := range names {
		listed[name] = true
	}
	names = slices.Clip(names)
	for _, name := range more {
		if !listed[name] {
			listed[name] = true
			names = append(names, name)
		}
	}
	return names
}
