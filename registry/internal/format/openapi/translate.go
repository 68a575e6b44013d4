package openapi

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// translation is one JSON Schema with a definition for each reading that is asked for, and for all that those refer to.
type translation struct {
	*output
	// definitions is keyed by name.
	definitions map[string]*definition
	schema      format.Schema
}

type definition struct {
	reading
	// text and refers are known once it is written.
	text   string
	refers []string
}

var (
	unsafeInName  = regexp.MustCompile(`[^\w.-]`)
	nameInMessage = regexp.MustCompile(`(?:#/definitions/)?([\w.-]*)__[0-9a-f]{16}\b`)
)

// name is the same in each version of a description. It starts with the last step of the pointer, since messages show it.
func (r reading) name() string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %s %d %s", r.node.file.number, r.dialect, r.view, r.node.pointer))
	return fmt.Sprintf("%s__%x", unsafeInName.ReplaceAllString(path.Base(r.node.pointer), "_"), sum[:8])
}

// withPlainNames leaves of each definition's name only what the description has too.
func withPlainNames(message string) string { return nameInMessage.ReplaceAllString(message, "$1") }

// Every draft lets a reference lead under this keyword.
const definitionsPointer = "/definitions/"

// translator writes a translation.
type translator struct {
	*translation
	*resolver
	// boundsIntegers is set if the formats int32 and int64 count.
	boundsIntegers bool
	queue          []string
	current        *definition
}

func translate(r *resolver, unit format.Unit, base dialect, roots []reading) *translation {
	top := r.files[0].root()
	t := &translator{
		translation: &translation{output: newOutput(top), definitions: map[string]*definition{}},
		resolver:    r, boundsIntegers: unit.Settings.AssertFormats != format.Off,
	}
	if base == draft2020 {
		t.write(`{"$schema": "https://json-schema.org/draft/2020-12/schema", "definitions": {`)
	} else {
		t.write(`{"$schema": "http://json-schema.org/draft-07/schema#", "definitions": {`)
	}
	for _, root := range roots {
		t.define(root)
	}
	for ; len(t.queue) > 0; t.queue = t.queue[1:] {
		t.current = t.definitions[t.queue[0]]
		t.member(t.queue[0], t.current.node)
		start := len(t.content)
		t.subschema(t.current.node, nil)
		t.current.text = string(t.content[start:])
	}
	t.write("}}")
	return t.translation
}

func (t *translator) define(r reading) (name string) {
	name = r.name()
	if t.definitions[name] == nil {
		t.definitions[name] = &definition{reading: r}
		t.queue = append(t.queue, name)
	}
	return name
}

// The keywords that say something of documents, by what they hold.
var (
	plainKeywords = strings.Fields(`enum const pattern multipleOf minLength maxLength minItems maxItems uniqueItems
		minContains maxContains minProperties maxProperties dependentRequired deprecated`)
	schemaKeywords = strings.Fields(`items additionalItems prefixItems contains unevaluatedItems additionalProperties
		propertyNames unevaluatedProperties anyOf oneOf not if then else`)
	boundKeywords = strings.Fields(`minimum maximum exclusiveMinimum exclusiveMaximum`)
	mapKeywords   = strings.Fields(`patternProperties dependentSchemas dependencies`)
)

// subschema is given the properties that the schemas beside it in an allOf do not require.
func (t *translator) subschema(n node, optional map[string]bool) {
	if n.isArray() {
		t.container(n, func(item node) { t.subschema(item, optional) })
		return
	} else if !n.isObject() {
		t.copy(n)
		return
	}
	t.write("{")
	defer t.write("}")
	if reference := referenceIn(n); reference.exists() {
		t.reference(reference)
		// Only in this dialect does anything beside a reference count.
		if t.current.dialect != draft2020 {
			return
		}
	}
	optional = t.withOneWay(n, optional)
	for keyword, value := range n.children() {
		t.keyword(n, keyword, value, optional)
	}
}

func (t *translator) reference(reference node) {
	target := t.target(reference)
	if !target.exists() {
		return
	}
	if wrapped := target.get("schema"); wrapped.exists() && target.get("schemaFormat").text() != "" {
		if !dialectOf(target.get("schemaFormat").text()).isJSONSchema() {
			t.findings = append(t.findings, reference.place().Finding(rules.InvalidSchema,
				"a JSON Schema cannot refer to a schema in another language", "Refer to it from a payload."))
			return
		}
		target = wrapped
	}
	name := t.define(reading{node: target, dialect: t.current.dialect, view: t.current.view})
	t.current.refers = append(t.current.refers, name)
	t.member("$ref", reference)
	t.quote("#" + definitionsPointer + name)
}

func (t *translator) keyword(schema node, keyword string, value node, optional map[string]bool) {
	isAnnotation := (keyword == "description" || keyword == "title") && value.text() != ""
	switch {
	case isAnnotation || slices.Contains(plainKeywords, keyword):
		t.member(keyword, value)
		t.copy(value)
	case slices.Contains(schemaKeywords, keyword):
		t.member(keyword, value)
		t.subschema(value, nil)
	case keyword == "allOf":
		t.member(keyword, value)
		t.subschema(value, optional)
	case keyword == "properties" && value.isObject():
		t.properties(value)
	case slices.Contains(mapKeywords, keyword) && value.isObject():
		t.member(keyword, value)
		t.container(value, func(member node) { t.subschema(member, nil) })
	case keyword == "required":
		t.required(value, optional)
	case keyword == "type":
		t.types(schema, value)
	case keyword == "format":
		t.format(schema, value)
	case slices.Contains(boundKeywords, keyword):
		t.bound(schema, keyword, value)
	case keyword == "$dynamicRef":
		t.findings = append(t.findings, value.place().Finding(rules.InvalidSchema, "$dynamicRef is not supported in an API description", "Use $ref."))
	}
}

func (t *translator) types(schema, value node) {
	isSubset := t.current.dialect == extendedSubset
	if isSubset && value.text() == "file" {
		return
	}
	t.member("type", value)
	if isSubset && value.text() != "" && (schema.get("nullable").isTrue() || schema.get("x-nullable").isTrue()) {
		t.write("[")
		t.copy(value)
		t.write(`,"null"]`)
		return
	}
	t.copy(value)
}

var exclusiveOf = map[string]string{"minimum": "exclusiveMinimum", "maximum": "exclusiveMaximum"}

// bound turns the subset's flags into the bounds of later drafts.
func (t *translator) bound(schema node, keyword string, value node) {
	isSubset := t.current.dialect == extendedSubset
	switch {
	case isSubset && (value.isTrue() || value.isFalse()):
		return
	case isSubset && exclusiveOf[keyword] != "" && schema.get(exclusiveOf[keyword]).isTrue():
		keyword = exclusiveOf[keyword]
	}
	t.member(keyword, value)
	t.copy(value)
}

var integerRanges = map[string]struct{ least, most string }{
	"int32": {least: "-2147483648", most: "2147483647"},
	"int64": {least: "-9223372036854775808", most: "9223372036854775807"},
}

// format gives the integer formats, which JSON Schema does not know, as the bounds that the schema leaves open.
func (t *translator) format(schema, value node) {
	limits, isInteger := integerRanges[value.text()]
	if !isInteger {
		t.member("format", value)
		t.copy(value)
		return
	}
	if t.boundsIntegers && !schema.get("minimum").exists() {
		t.member("minimum", value)
		t.write(limits.least)
	}
	if t.boundsIntegers && !schema.get("maximum").exists() {
		t.member("maximum", value)
		t.write(limits.most)
	}
}

func (t *translator) properties(properties node) {
	t.member("properties", properties)
	t.write("{")
	for name, property := range properties.children() {
		if t.current.view == either || !t.isOneWay(property) {
			t.member(name, property)
			t.subschema(property, nil)
		}
	}
	t.write("}")
}

func (t *translator) required(names node, optional map[string]bool) {
	t.member("required", names)
	if !names.isArray() {
		t.copy(names)
		return
	}
	t.write("[")
	for _, name := range names.children() {
		if !optional[name.text()] {
			t.item(name)
			t.copy(name)
		}
	}
	t.write("]")
}

// isOneWay reports whether a property may be missing from the current view, for being readOnly or writeOnly.
func (t *translator) isOneWay(property node) bool {
	has := func(flag string) bool { return property.get(flag).isTrue() || t.follow(property).get(flag).isTrue() }
	switch t.current.view {
	case request:
		return has("readOnly")
	case response:
		return has("writeOnly")
	case either:
		return has("readOnly") || has("writeOnly")
	}
	return false
}

// withOneWay adds to some names those of the one-way properties of a schema, and of all that it takes on by allOf.
func (t *translator) withOneWay(schema node, names map[string]bool) map[string]bool {
	if !schema.get("required").exists() && !schema.get("allOf").exists() {
		return names
	}
	all := map[string]bool{}
	maps.Copy(all, names)
	seen := map[spot]bool{}
	for queue := []node{schema}; len(queue) > 0; queue = queue[1:] {
		n := queue[0]
		if !n.exists() || seen[n.spot()] {
			continue
		}
		seen[n.spot()] = true
		for name, property := range n.get("properties").children() {
			all[name] = all[name] || t.isOneWay(property)
		}
		for _, member := range n.get("allOf").children() {
			queue = append(queue, member)
		}
		if reference := referenceIn(n); reference.exists() {
			queue = append(queue, t.target(reference))
		}
	}
	return all
}

// sameIn reports whether a definition, with all that it refers to, is written the same in another translation.
func (t *translation) sameIn(other *translation, name string) bool {
	reached := format.Reachable(name, func(from string) []string { return t.definitions[from].refers })
	return !slices.ContainsFunc(reached, func(name string) bool {
		return other.definitions[name] == nil || other.definitions[name].text != t.definitions[name].text
	})
}
