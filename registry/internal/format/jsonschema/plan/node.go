// Package plan evaluates JSON Schema. A plan is a graph of nodes in which the
// drafts' differences are gone; it runs over a tape, and a valid document
// allocates nothing.
package plan

import (
	"math"
	"math/big"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/pattern"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Unlimited is the upper end of a Range that has none.
const Unlimited = math.MaxInt

// Node is one subschema. Its exported fields are for reading, by the
// comparison of schemas and by documentation.
type Node struct {
	// admits and passes are bit sets of tape classes. admits has those that Types certainly allows.
	// passes has those that are valid with no further check.
	admits, passes uint16
	// combines is set if other schemas apply to the same value, and asserts if
	// the node says anything itself, beyond Types.
	combines, asserts bool
	readsText         bool
	// shortcut is where a chain of plain references ends, and hops its length.
	shortcut *Node
	hops     int
	// scope is set only in a plan that has dynamic references.
	scope *scope

	// Types is empty for the schema false.
	Types Types
	// Enum and Const are nil when absent.
	Enum, Const *ValueSet

	Bounds     []Bound
	MultipleOf *Number

	Length  Range
	Pattern *pattern.Pattern
	// Format is set only if it is asserted.
	Format *Format

	ItemCount Range
	Prefix    []*Node
	// Items applies after Prefix.
	Items            *Node
	Unique           bool
	Contains         *Node
	ContainsCount    Range
	UnevaluatedItems *Node

	PropertyCount Range
	// Properties is in order of name, and includes names that are only required.
	Properties            []Property
	PatternProperties     []PatternProperty
	Additional            *Node
	Names                 *Node
	Dependents            []Dependent
	UnevaluatedProperties *Node

	Ref                 *Node
	AllOf, AnyOf, OneOf []*Node
	Not                 *Node
	If, Then, Else      *Node
	Dynamic             *DynamicRef

	// Location is the file's path, "#", and the subschema's offset in its JSON.
	Location string
	// Tuple is set where Prefix is written "items", and Items "additionalItems".
	Tuple bool
	// ContainsEvaluates is set where unevaluatedItems leaves out what Contains matched.
	ContainsEvaluates bool

	names tape.Names
	// required counts the required names, and requiredBits marks those among the first 64 Properties.
	required     int
	requiredBits uint64
}

// Types is a set of JSON types, with numbers split in two.
type Types uint8

// The types.
const (
	Null Types = 1 << iota
	Boolean
	Integer
	Fraction
	String
	Array
	Object

	Numbers = Integer | Fraction
	Any     = Null | Boolean | Numbers | String | Array | Object
)

var kindTypes = [...]Types{tape.Null: Null, tape.Bool: Boolean, tape.Number: Numbers, tape.String: String, tape.Array: Array, tape.Object: Object}

// TypeOf returns a value's one type.
func TypeOf(v tape.Value) Types {
	switch {
	case v.Kind() != tape.Number:
		return kindTypes[v.Kind()]
	case v.Decimal().IsInteger():
		return Integer
	}
	return Fraction
}

func (t Types) String() string {
	var names []string
	for _, kind := range []tape.Kind{tape.Object, tape.Array, tape.String, tape.Number, tape.Bool, tape.Null} {
		if t&kindTypes[kind] == Integer {
			names = append(names, "integer")
		} else if t&kindTypes[kind] != 0 {
			names = append(names, kind.String())
		}
	}
	return strings.Join(names, " or ")
}

// Range bounds a count, inclusively.
type Range struct{ Min, Max int }

// Open is the Range that bounds nothing.
var Open = Range{0, Unlimited}

// Has reports whether a count is within the range.
func (r Range) Has(count int) bool { return count >= r.Min && count <= r.Max }

// Number is a number that a schema states.
type Number struct {
	Exact *big.Rat
	Text  string

	decimal tape.Decimal
	small   int64
	isSmall bool
}

// NewNumber takes a rational that has a finite decimal form.
func NewNumber(exact *big.Rat) *Number {
	digits, _ := exact.FloatPrec()
	n := &Number{Exact: exact, Text: exact.FloatString(digits), small: exact.Num().Int64(), isSmall: exact.IsInt() && exact.Num().IsInt64()}
	n.decimal = tape.ParseDecimal([]byte(n.Text))
	return n
}

// Bound is a minimum or a maximum.
type Bound struct {
	Limit            *Number
	Upper, Exclusive bool
	// Keyword is the one that holds the number.
	Keyword string
}

// Format is an asserted format. It has a check for strings, or a schema for numbers.
type Format struct {
	Name   string
	String func(s []byte) bool
	Number *Node
}

// Property is a name that an object's schema mentions. Schema is nil if it is only required.
type Property struct {
	Name     string
	Schema   *Node
	Required bool
}

// PatternProperty applies a schema to the members whose names match.
type PatternProperty struct {
	Pattern *pattern.Pattern
	Schema  *Node
}

// Dependent is what an object must also meet if it has a member: more names, or a schema.
type Dependent struct {
	Keyword, Name string
	Required      []string
	Schema        *Node
}

// DynamicRef is a reference whose target depends on the path that led to it.
type DynamicRef struct {
	Keyword string
	// Anchor is empty for $recursiveRef.
	Anchor   string
	Fallback *Node
	// Static is the target, if every path leads to the same one.
	Static *Node
}

// scope is the dynamic anchors of one resource.
type scope struct{ anchors map[string]*Node }

// New returns a node that accepts everything. Seal it once it is filled in.
func New() *Node {
	return &Node{Types: Any, Length: Open, ItemCount: Open, PropertyCount: Open, ContainsCount: Range{1, Unlimited}}
}

// Seal prepares the node for evaluation.
func (n *Node) Seal() *Node {
	names := make([]string, len(n.Properties))
	n.required = 0
	n.requiredBits = 0
	for i, property := range n.Properties {
		names[i] = property.Name
		if property.Required {
			n.required++
			n.requiredBits = n.requiredBits | 1<<i
		}
	}
	n.names = tape.NewNames(names)
	n.combines = n.Ref != nil || n.Not != nil || n.If != nil || n.Dynamic != nil || len(n.AllOf)+len(n.AnyOf)+len(n.OneOf)+len(n.Dependents) > 0 ||
		n.UnevaluatedItems != nil || n.UnevaluatedProperties != nil
	n.asserts = n.Enum != nil || n.Const != nil || n.Constrains(Any)
	n.readsText = n.Constrains(String)
	n.passes = 0
	n.admits = 0
	for kind, types := range kindTypes {
		classes := tape.Kind(kind).Classes()
		if n.Types&types == Integer {
			classes = 1 << tape.PlainInteger
		} else if n.Types&types != types {
			continue
		}
		n.admits |= classes
		if !n.combines && n.Enum == nil && n.Const == nil && !n.Constrains(types) {
			n.passes |= classes
		}
	}
	return n
}

// Constrains reports whether the node's own keywords for some of the types say anything.
func (n *Node) Constrains(types Types) bool {
	return (types&Numbers != 0 && (len(n.Bounds) > 0 || n.MultipleOf != nil || (n.Format != nil && n.Format.Number != nil))) ||
		(types&String != 0 && (n.Length != Open || n.Pattern != nil || (n.Format != nil && n.Format.String != nil))) ||
		(types&Array != 0 && (n.ItemCount != Open || len(n.Prefix) > 0 || n.Items != nil || n.Unique || n.Contains != nil)) ||
		(types&Object != 0 && (n.PropertyCount != Open || len(n.Properties)+len(n.PatternProperties) > 0 || n.Additional != nil || n.Names != nil))
}

// Trivial reports whether the node plainly accepts everything.
func (n *Node) Trivial() bool { return n.Types == Any && !n.combines && !n.asserts }

// Property returns what the node says of a name, or nil.
func (n *Node) Property(name string) *Property {
	if i := n.names.Find([]byte(name)); i >= 0 {
		return &n.Properties[i]
	}
	return nil
}

// ValueSet is the values of an enum, or the one of a const.
type ValueSet struct {
	Values  []tape.Value
	strings tape.Names
	others  map[uint64][]tape.Value
}

// NewValueSet indexes the items of an array, whose tape must not be reused.
func NewValueSet(array tape.Value) *ValueSet {
	set := &ValueSet{others: map[uint64][]tape.Value{}}
	var strings []string
	for _, value := range array.Items() {
		set.Values = append(set.Values, value)
		if value.Kind() == tape.String {
			strings = append(strings, value.Text())
		} else {
			set.others[tape.Hash(value)] = append(set.others[tape.Hash(value)], value)
		}
	}
	set.strings = tape.NewNames(strings)
	return set
}

// Has reports whether v equals one of the values.
func (s *ValueSet) Has(v tape.Value) bool {
	if v.Kind() == tape.String {
		return s.strings.Find(v.Bytes()) >= 0
	}
	if len(s.others) > 0 {
		for _, candidate := range s.others[tape.Hash(v)] {
			if tape.Equal(v, candidate) {
				return true
			}
		}
	}
	return false
}
