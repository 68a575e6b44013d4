package jsonschema

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// keywordRules names the edit of each keyword that has a rule of its own.
var keywordRules = map[string]rules.Pair{
	"required":              rules.Required,
	"type":                  rules.TypeNarrowed,
	"enum":                  rules.EnumValue,
	"const":                 {Backward: rules.ConstChanged, Forward: rules.ConstChanged},
	"additionalProperties":  rules.Property,
	"unevaluatedProperties": rules.Property,
	"pattern":               {Backward: rules.PatternChanged, Forward: rules.PatternChanged},
	"format":                {Backward: rules.FormatChanged, Forward: rules.FormatChanged},
	"dependencies":          rules.Dependency,
	"dependentRequired":     rules.Dependency,
}

func rulesFor(keyword string) rules.Pair {
	if pair, known := keywordRules[keyword]; known {
		return pair
	}
	if lower := strings.ToLower(keyword); strings.Contains(lower, "min") || strings.Contains(lower, "max") {
		return rules.Limit
	}
	return rules.Constraint
}

func listsValues(n *plan.Node) bool { return n.Enum != nil || n.Const != nil }

func subject(instanceLocation string) string { return cmp.Or(instanceLocation, "the document") }

// inReader says of which version a statement about the reader is true.
func (x *comparison) inReader(statement string) string {
	return x.Worded("now, ", "in the old version, ") + statement
}

// describe words the fault of one keyword as a change.
func (t *tracer) describe(at *stop, keyword string, fault format.Fault) format.Change {
	about := subject(fault.InstanceLocation)
	_, updated := t.versionsAt(at)
	change := format.Change{
		Rule:     t.Rule(rulesFor(keyword)),
		Location: fault.KeywordLocation,
		Message:  t.Worded(about+" now ", "in the old version, "+about+" ") + fault.Message,
		Place:    updated.place(strings.TrimPrefix(fault.KeywordLocation, at.location)),
		Edit:     cmp.Or(keyword, "false"),
	}
	switch {
	case keyword == "required":
		name, _ := strconv.Unquote(strings.TrimSuffix(fault.Message, " is required")) // The evaluator quoted it.
		change.Edit = "required " + name
		change.Place = updated.placeOfItem(keyword, name)
		change.Message = name + t.Worded(" is now required", " is no longer required")
		if fault.InstanceLocation != "" {
			change.Message += " in " + fault.InstanceLocation
		}
	case keyword == "additionalProperties", keyword == "unevaluatedProperties":
		t.describeExtraProperty(&change, at, keyword, fault.InstanceLocation)
	case strings.HasPrefix(fault.Message, "no value"):
		change.Message = about + t.Worded(" is no longer allowed", " is allowed now, but not in the old version")
	case !strings.HasPrefix(fault.Message, "must "):
		change.Message = t.inReader("in " + about + ", " + fault.Message)
		if strings.HasPrefix(keyword, "depend") {
			change.Edit = fault.Message
		}
	case keyword == "enum" && at.accepted.find(listsValues) == nil:
		change.Rule = t.Rule(rules.Constraint)
	case keyword == "enum":
		change.Message += t.otherValues(at)
	}
	return change
}

func (t *tracer) describeExtraProperty(change *format.Change, at *stop, keyword, member string) {
	name := jsonpointer.Name(member[strings.LastIndexByte(member, '/')+1:])
	declared := at.accepted.find(func(n *plan.Node) bool { return declares(n, name) }) != nil
	patterned := at.accepted.find(func(n *plan.Node) bool { return t.matchesPattern(n, name) }) != nil
	change.Message = member + t.Worded(" is no longer allowed", " is allowed now, but not in the old version")
	switch {
	case declared:
		change.Edit = "property " + name
		change.Place = t.placeOfProperty(at, name, keyword)
	case patterned:
		_, updated := t.versionsAt(at)
		change.Edit = "patternProperties"
		change.Place = updated.place("/patternProperties")
	case !t.Forward:
		change.Rule = rules.ObjectClosed
		change.Message = "properties that are not listed, such as " + member + ", are no longer allowed"
	}
}

func (t *tracer) matchesPattern(n *plan.Node, name string) bool {
	return slices.ContainsFunc(n.PatternProperties, func(p plan.PatternProperty) bool { return p.Pattern.Match([]byte(name), &t.budget) })
}

// placeOfProperty finds where a property is or was declared, or else the keyword that refuses it.
func (t *tracer) placeOfProperty(at *stop, name, keyword string) format.Place {
	old, updated := t.versionsAt(at)
	if place, ok := updated.placeOfProperty(name, old); ok {
		return place
	}
	return updated.place("/" + keyword)
}

// otherValues lists the values, besides the counterexample's, that only the writer's enum has.
func (t *tracer) otherValues(at *stop) string {
	writer := at.accepted.find(func(n *plan.Node) bool { return n.Enum != nil })
	if writer == nil || at.node.Enum == nil {
		return ""
	}
	others := &plan.ValueSet{}
	for _, value := range writer.Enum.Values {
		if !at.node.Enum.Has(value) && plan.Brief(value) != plan.Brief(at.value) {
			others.Values = append(others.Values, value)
		}
	}
	if len(others.Values) == 0 {
		return ""
	}
	return fmt.Sprintf("; nor %s it be %s", t.Worded("may", "could"), others)
}
