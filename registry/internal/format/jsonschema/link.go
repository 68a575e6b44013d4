package jsonschema

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/registry/internal/pattern"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

func newCompiler() *v5.Compiler {
	compiler := v5.NewCompiler()
	compiler.LoadURL = func(string) (io.ReadCloser, error) {
		return nil, errors.New("references never read the disk or the network")
	}
	return compiler
}

// applies says whether a keyword of this node takes part in validation.
func (n *node) applies(name string) bool {
	k, known := keywords[name]
	if !known || !k.in(n.resource.draft) || (n.file.vocabularies != nil && !n.file.vocabularies[k.vocabulary]) {
		return false
	}
	if n.resource.draft <= draft7 && len(n.references) > 0 {
		return false
	}
	if name == "then" || name == "else" {
		return n.value.Has("if")
	}
	return name != "definitions" && name != "$defs" && name != "contentSchema"
}

// link compiles one node. v5 sees each subschema's assertions as a document of
// their own, and the subschemas are joined here: given whole files it
// misresolves some references, and takes quadratic time.
func (c *compilation) link(n *node) {
	s := n.compiled
	if !slices.ContainsFunc(n.faults, func(f fault) bool { return f.rule == rules.InvalidSchema && !f.harmless }) {
		if leaf, err := c.leaf(n); err != nil {
			n.reject(n.value, err.Error(), "Correct the keyword that the message names.")
		} else {
			*s = *leaf
		}
	}
	s.Location = n.file.Path + "#" + strconv.Itoa(n.value.Offset())
	c.enter(n.resource)
	for _, m := range n.members {
		if n.applies(m.name) {
			c.setKeyword(n, m)
		}
	}
	for _, e := range n.children {
		if n.applies(e.keyword) {
			c.attach(n, e)
		}
	}
	for _, r := range n.references {
		target := c.resolve(r)
		switch r.keyword {
		case "$ref":
			s.Ref = target
		case "$recursiveRef":
			s.RecursiveRef = target
		default:
			s.DynamicRef = target
		}
	}
}

// leaves remembers what v5 has made of the same assertions in any schema. They are only ever copied.
var leaves, _ = lru.New[string, *v5.Schema](4096) // It fails only for a size of 0.

func (c *compilation) leaf(n *node) (*v5.Schema, error) {
	d := n.resource.draft
	document := []byte{'{'}
	for _, m := range n.members {
		k := keywords[m.name]
		if k.vocabulary != validation || !n.applies(m.name) || m.name == "pattern" || m.name == "enum" || m.name == "const" {
			continue
		}
		value := m.value.Raw()
		if k.shape == aCount {
			// v5 overflows on a huge count.
			count, _ := strconv.ParseFloat(string(value), 64)
			value = strconv.AppendInt(nil, int64(min(count, math.MaxInt32)), 10)
		}
		document = append(append(append(tape.AppendString(document, m.name), ':'), value...), ',')
	}
	document = append(bytes.TrimSuffix(document, []byte{','}), '}')
	if isBoolean(n.value) {
		document = n.value.Raw()
		d = max(d, draft6)
	}
	key := draftLabels[d] + string(document)
	if leaf, known := leaves.Get(key); known {
		return leaf, nil
	}
	const location = "memory:///schema"
	compiler := newCompiler()
	compiler.Draft = v5Drafts[d]
	if err := compiler.AddResource(location, bytes.NewReader(document)); err != nil {
		return nil, err
	}
	leaf, err := compiler.Compile(location)
	const longestKept = 512
	if err == nil && len(key) <= longestKept {
		leaves.Add(key, leaf)
	}
	return leaf, err
}

// setKeyword sets what v5 cannot be trusted with.
func (c *compilation) setKeyword(n *node, m member) {
	s := n.compiled
	isText := m.value.Kind() == tape.String
	switch {
	case m.name == "pattern" && isText:
		s.Pattern = c.placeholder(n, m.value)
	case m.name == "format" && isText:
		s.Format = m.value.Text()
		c.chooseFormat(n, m.value)
	case m.name == "const":
		s.Constant = decodeValues(n, m.value, []tape.Value{m.value})
	case m.name == "enum":
		s.Enum = decodeValues(n, m.value, itemsOf(m.value))
	case m.name == "$dynamicAnchor" && isText:
		s.DynamicAnchor = m.value.Text()
	case m.name == "$recursiveAnchor":
		s.RecursiveAnchor = isTrue(m.value)
	case m.name == "dependencies":
		s.Dependencies = map[string]any{}
		for _, entry := range membersOf(m.value) {
			var names []string
			if json.Unmarshal(entry.value.Raw(), &names) == nil {
				s.Dependencies[entry.name] = names
			}
		}
	}
}

// decodeValues gives values the form that v5 keeps them in.
func decodeValues(n *node, at tape.Value, values []tape.Value) []any {
	decoded := make([]any, len(values))
	for i, value := range values {
		// Nearly all are strings, and a decoder for each would cost more than the rest of compiling.
		if value.Kind() == tape.String {
			decoded[i] = value.Text()
			continue
		}
		decoder := json.NewDecoder(bytes.NewReader(value.Raw()))
		decoder.UseNumber()
		if err := decoder.Decode(&decoded[i]); err != nil {
			n.reject(at, err.Error(), "Correct the value.")
		}
	}
	return decoded
}

// placeholder stands in for an ECMA-262 pattern, which Go's regexp may not hold.
func (c *compilation) placeholder(n *node, at tape.Value) *regexp.Regexp {
	source := at.Text()
	if known := c.patterns[source]; known != nil {
		return known
	}
	placeholder := regexp.MustCompile(regexp.QuoteMeta(strings.ToValidUTF8(source[:min(len(source), 200)], "")))
	compiled, err := pattern.Compile(source)
	if err != nil {
		n.note(rules.InvalidPattern, at, fmt.Sprintf("%s is not a regular expression: %v", brief(at), err), "Write it in ECMA-262 (JavaScript) syntax.")
		return placeholder
	}
	c.backtracks = c.backtracks || compiled.Backtracks()
	if pattern.HasRareProperty(source) {
		n.note(rules.RareProperty, at, brief(at)+" has a Unicode property that Go has no table for", "")
	}
	if c.unit.Untimed {
		compiled = compiled.Untimed()
	}
	c.patterns[source] = placeholder
	c.matchers[placeholder] = compiled
	return placeholder
}

func put[K comparable](schemas map[K]*v5.Schema, key K, schema *v5.Schema) map[K]*v5.Schema {
	if schemas == nil {
		schemas = map[K]*v5.Schema{}
	}
	schemas[key] = schema
	return schemas
}

func (c *compilation) attach(n *node, e edge) {
	s := n.compiled
	child := c.reach(e.node)
	var schemaOrBoolean any = child
	if isBoolean(e.node.value) {
		schemaOrBoolean = isTrue(e.node.value)
	}
	switch e.keyword {
	case "allOf":
		s.AllOf = append(s.AllOf, child)
	case "anyOf":
		s.AnyOf = append(s.AnyOf, child)
	case "oneOf":
		s.OneOf = append(s.OneOf, child)
	case "prefixItems":
		s.PrefixItems = append(s.PrefixItems, child)
	case "not":
		s.Not = child
	case "if":
		s.If = child
	case "then":
		s.Then = child
	case "else":
		s.Else = child
	case "contains":
		s.Contains = child
	case "propertyNames":
		s.PropertyNames = child
	case "unevaluatedItems":
		s.UnevaluatedItems = child
	case "unevaluatedProperties":
		s.UnevaluatedProperties = child
	case "additionalProperties":
		s.AdditionalProperties = schemaOrBoolean
	case "additionalItems":
		if items, ok := n.value.Get("items"); ok && items.Kind() == tape.Array {
			s.AdditionalItems = schemaOrBoolean
		}
	case "properties":
		s.Properties = put(s.Properties, e.key.name, child)
	case "patternProperties":
		s.PatternProperties = put(s.PatternProperties, c.placeholder(n, e.key.key), child)
	case "dependentSchemas":
		s.DependentSchemas = put(s.DependentSchemas, e.key.name, child)
	case "dependencies":
		s.Dependencies[e.key.name] = child
	case "items":
		switch list, _ := s.Items.([]*v5.Schema); {
		case e.listed:
			s.Items = append(list, child)
		case n.resource.draft >= draft2020:
			s.Items2020 = child
		default:
			s.Items = child
		}
	}
}
