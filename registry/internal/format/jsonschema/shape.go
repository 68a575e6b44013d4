package jsonschema

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// fault is a finding whose line is not worked out yet.
type fault struct {
	rule *rules.Rule
	// exception is set where the rule's severity does not apply.
	exception rules.Severity
	// harmless is set for a fault in an annotation, which says nothing of documents.
	harmless     bool
	offset       int
	message, fix string
	// wanted is a reference that means no file.
	wanted string
}

func (f *File) finding(x fault) format.Finding {
	line, column := f.Position(x.offset)
	return format.Finding{Rule: x.rule, Exception: x.exception, File: f.Path, Line: line, Column: column, Message: x.message, Fix: x.fix, Wanted: x.wanted}
}

// findings places as many of some faults as are shown.
func (f *File) findings(faults []fault) (findings []format.Finding) {
	for _, x := range faults[:min(len(faults), mostFindings)] {
		findings = append(findings, f.finding(x))
	}
	return findings
}

func (n *node) note(rule *rules.Rule, at tape.Value, message, fix string) {
	n.faults = append(n.faults, fault{rule: rule, offset: at.Offset(), message: message, fix: fix})
}

// reject records what the metaschema would refuse.
func (n *node) reject(at tape.Value, message, fix string) {
	n.note(rules.InvalidSchema, at, message, fix)
	if !n.latent {
		n.file.rejections++
	}
}

func brief(value tape.Value) string {
	switch {
	case value.Kind() == tape.Object:
		return "an object"
	case value.Kind() == tape.Array && value.Len() > 0:
		return "an array"
	}
	return fmt.Sprintf("%.200s", value.Raw())
}

var (
	typeNames  = []string{"string", "number", "integer", "boolean", "object", "array", "null"}
	anchor2019 = regexp.MustCompile(`^[A-Za-z][-A-Za-z0-9.:_]*$`)
	anchor2020 = regexp.MustCompile(`^[A-Za-z_][-A-Za-z0-9._]*$`)
)

func isTypeName(value tape.Value) bool {
	return value.Kind() == tape.String && slices.Contains(typeNames, value.Text())
}

// exact returns nil for what is not a number, or is too long to compute with.
func exact(value tape.Value) *big.Rat {
	const mostDigits = 4096
	if value.Kind() != tape.Number || len(value.Raw()) > mostDigits {
		return nil
	}
	written := strings.ToLower(string(value.Raw()))
	if _, exponent, ok := strings.Cut(written, "e"); ok {
		if power, err := strconv.Atoi(exponent); err != nil || power > mostDigits || power < -mostDigits {
			return nil
		}
	}
	number, _ := new(big.Rat).SetString(written)
	return number
}

// checkShape does the metaschema's work for one keyword, with a message of its own.
func (n *node) checkShape(m member, s shape) {
	v := m.value
	d := n.resource.draft
	require := func(ok bool, want string) bool {
		if !ok {
			fix := "Make it " + want + "."
			if m.name == "required" && isBoolean(v) {
				fix = `List the property's name in "required" of the object that holds it.`
			}
			n.reject(v, fmt.Sprintf("in %s, %q must be %s, not %s", draftLabels[d], m.name, want, brief(v)), fix)
		}
		return ok
	}
	switch s {
	case aString, aReference:
		if require(v.Kind() == tape.String, "a string") && m.name == "$id" && d >= draft2019 {
			_, fragment, _ := strings.Cut(v.Text(), "#")
			require(fragment == "", `a URI without a fragment (use "$anchor" for a name)`)
		}
	case aBoolean:
		require(isBoolean(v), "true or false")
	case aBound, aNumber, aPositive, aCount:
		if s == aBound && d == draft4 {
			bound := strings.ToLower(strings.TrimPrefix(m.name, "exclusive"))
			if require(isBoolean(v), "true or false") && !n.value.Has(bound) {
				n.reject(v, fmt.Sprintf("in draft-04, %q needs %q beside it", m.name, bound), "Add the bound, or remove this keyword.")
			}
			break
		}
		number := exact(v)
		if require(v.Kind() == tape.Number, "a number") && require(number != nil, "a number with at most 4,096 digits and an exponent no larger") {
			require(s != aPositive || number.Sign() > 0, "greater than 0")
			require(s != aCount || (number.IsInt() && number.Sign() >= 0), "a whole number, 0 or more")
		}
	case anArray:
		require(v.Kind() == tape.Array, "an array")
	case anEnum:
		if require(v.Kind() == tape.Array, "an array") && d == draft4 && require(v.Len() > 0, "a list of at least one value") {
			n.checkUnique(m)
		}
	case aType:
		n.checkType(m)
	case aNameList:
		if require(v.Kind() == tape.Array, "an array of property names") {
			n.checkNames(m)
		}
	case nameLists, schemasOrNames:
		require(v.Kind() == tape.Object, "an object")
		for _, entry := range membersOf(v) {
			if s == nameLists || entry.value.Kind() == tape.Array {
				n.checkShape(entry, aNameList)
			}
		}
	case aRecursiveAnchor:
		require((d == draft2019 && isBoolean(v)) || (d > draft2019 && v.Kind() == tape.String), `a boolean of draft 2019-09, or replaced by "$dynamicAnchor"`)
	case anAnchor:
		syntax := anchor2020
		if d == draft2019 {
			syntax = anchor2019
		}
		require(v.Kind() == tape.String && syntax.MatchString(v.Text()), `a plain name, like "address"`)
	case aVocabulary:
		require(v.Kind() == tape.Object, "an object")
		for _, entry := range membersOf(v) {
			n.checkShape(entry, aBoolean)
		}
	case aSchema:
		require(m.name != "items" || v.Kind() != tape.Array, `one schema (use "prefixItems" for a list)`)
	case schemaList:
		require(v.Kind() == tape.Array && v.Len() > 0, "an array of at least one schema")
	case schemaMap:
		require(v.Kind() == tape.Object, "an object whose members are schemas")
	case anything, schemaOrList:
	}
}

func (n *node) checkType(m member) {
	names := itemsOf(m.value)
	if len(names) == 0 {
		names = []tape.Value{m.value}
	}
	for _, name := range names {
		if isTypeName(name) {
			continue
		}
		message := brief(name) + " is not a type" + text.DidYouMean(strings.Trim(brief(name), `"`), typeNames)
		n.reject(name, message, `Use one of "`+strings.Join(typeNames, `", "`)+`", in quotes.`)
	}
	n.checkUnique(m)
}

func (n *node) checkNames(m member) {
	if m.value.Len() == 0 && n.resource.draft == draft4 {
		n.reject(m.value, fmt.Sprintf("in draft-04, %q cannot be empty", m.name), "Remove it.")
	}
	for _, name := range itemsOf(m.value) {
		if name.Kind() != tape.String {
			n.reject(name, "a property name must be a string, not "+brief(name), "Put the name in quotes.")
		}
	}
	n.checkUnique(m)
}

func (n *node) checkUnique(m member) {
	seen := map[string]bool{}
	for _, item := range itemsOf(m.value) {
		key := string(item.Raw())
		if item.Kind() == tape.String {
			key = `"` + item.Text()
		}
		if seen[key] {
			n.reject(item, fmt.Sprintf("%.200q lists %s twice", m.name, brief(item)), "Remove one of them.")
		}
		seen[key] = true
	}
}
