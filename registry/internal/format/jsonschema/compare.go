package jsonschema

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// comparison turns what the solver finds into changes.
type comparison struct {
	format.Comparison
	writer, reader *plan.Node
	// newer and newRoot are the new version, in which changes are placed.
	newer   *Schema
	newRoot *plan.Node
	atlas   *atlas
	earlier []*atlas
}

// Compare implements format.Comparable.
func (s *Schema) Compare(c format.Comparison) ([]format.Change, error) {
	writer, reader, err := c.Select(s)
	if err != nil {
		return nil, err
	}
	x := &comparison{Comparison: c, writer: writer.(*Validator).plan, reader: reader.(*Validator).plan}
	if x.newer, x.newRoot = s, x.reader; c.Forward {
		x.newer, x.newRoot = c.Writer.(*Schema), x.writer
	}
	if x.writer.Trivial() && x.reader.Trivial() && c.WriterFragment+c.ReaderFragment == "" {
		return s.compareDefinitions(c), nil
	}
	options := solve.Options{Steps: c.Limits.Steps}
	if x.atlas = newAtlas(x.reader); !c.Strict {
		options.MayAssume = x.mayAssume
	}
	outcome := solve.Compare(x.writer, x.reader, options)
	changes, confirmed := x.breaks(outcome.Witnesses)
	if !confirmed && outcome.Doubt == nil {
		outcome.Doubt = &solve.Doubt{Reason: "a counterexample is past the limits of validation"}
	}
	if doubt := outcome.Doubt; doubt != nil {
		location := x.atlas.locations[doubt.Node]
		changes = append(changes, format.Change{Weight: format.Unknown, Rule: "undecided", Location: location, Message: doubt.Reason, Place: x.place(location, "")})
	}
	for _, assumption := range outcome.Assumptions {
		changes = append(changes, x.assumed(assumption))
	}
	return changes, nil
}

// compareDefinitions covers a file that only holds definitions. It accepts
// every document, so nothing breaks; but addresses can name its parts.
func (s *Schema) compareDefinitions(c format.Comparison) (warnings []format.Change) {
	fragments := c.Writer.(*Schema).compilation.files[0].top.resource.definitions()
	c.Limits.Steps /= int64(len(fragments) + 1)
	for _, fragment := range fragments {
		c.WriterFragment, c.ReaderFragment = fragment[1:], fragment[1:]
		changes, err := s.Compare(c)
		if err != nil && !c.Forward {
			changes = []format.Change{{Message: "it is gone"}}
		}
		if at := slices.IndexFunc(changes, func(change format.Change) bool { return change.Weight <= format.Unknown }); at >= 0 {
			warnings = append(warnings, format.Change{Weight: format.Warning, Rule: "definition-changed", Location: fragment[1:] + changes[at].Location,
				Message: "for those who validate against " + fragment + ": " + changes[at].Message, Place: changes[at].Place})
		}
	}
	return warnings
}

// breaks validates each witness, and gives each distinct fault the witness that shows it most plainly.
func (x *comparison) breaks(witnesses []string) (changes []format.Change, confirmed bool) {
	type cause struct {
		node            *plan.Node
		keyword, detail string
	}
	type shown struct{ index, faults int }
	seen := map[cause]shown{}
	for _, witness := range witnesses {
		var parsed tape.Tape
		if parsed.Parse([]byte(witness), x.Limits.Depth) != nil {
			continue
		}
		accepted, writerErr := x.writer.Validate(parsed.Root(), x.Limits)
		rejected, readerErr := x.reader.Validate(parsed.Root(), x.Limits)
		if writerErr != nil || readerErr != nil || len(accepted.Faults) > 0 {
			continue
		}
		for _, fault := range rejected.Faults {
			node, rest := x.reader.Follow(fault.KeywordLocation)
			keyword, _, _ := strings.Cut(strings.TrimPrefix(rest, "/"), "/")
			change, detail := x.describe(keyword, fault)
			change.Example = []byte(witness)
			switch earlier, known := seen[cause{node, keyword, detail}]; {
			case !known:
				seen[cause{node, keyword, detail}], changes = shown{len(changes), len(rejected.Faults)}, append(changes, change)
			case len(rejected.Faults) < earlier.faults:
				seen[cause{node, keyword, detail}], changes[earlier.index] = shown{earlier.index, len(rejected.Faults)}, change
			}
		}
	}
	return changes, len(changes) > 0 || len(witnesses) == 0
}

// rules gives each keyword's rule, backward and forward.
var rules = map[string][2]string{
	"required":              {"required-added", "required-removed"},
	"type":                  {"type-narrowed", "type-widened"},
	"enum":                  {"enum-value-removed", "enum-value-added"},
	"const":                 {"const-changed", "const-changed"},
	"additionalProperties":  {"property-removed", "property-added"},
	"unevaluatedProperties": {"property-removed", "property-added"},
	"pattern":               {"pattern-changed", "pattern-changed"},
	"format":                {"format-changed", "format-changed"},
	"anyOf":                 {"alternatives-changed", "alternatives-changed"},
	"oneOf":                 {"alternatives-changed", "alternatives-changed"},
	"dependencies":          {"dependency-added", "dependency-removed"},
	"dependentRequired":     {"dependency-added", "dependency-removed"},
}

// describe words a fault as a change. detail tells apart those of one keyword.
func (x *comparison) describe(keyword string, fault format.Fault) (change format.Change, detail string) {
	rule, known := rules[keyword]
	if lower := strings.ToLower(keyword); strings.Contains(lower, "min") || strings.Contains(lower, "max") {
		rule = [2]string{"limit-tightened", "limit-loosened"}
	} else if !known {
		rule = [2]string{"constraint-added", "constraint-removed"}
	}
	subject := cmp.Or(fault.InstanceLocation, "the document")
	change = format.Change{Rule: x.Worded(rule[0], rule[1]), Location: fault.KeywordLocation}
	change.Message = x.Worded(subject+" now ", "in the old version, "+subject+" ") + fault.Message
	switch {
	case keyword == "required":
		detail, _ = strconv.Unquote(strings.TrimSuffix(fault.Message, " is required"))
		change.Message = detail + x.Worded(" is now required", " is no longer required")
		if fault.InstanceLocation != "" {
			change.Message += " in " + fault.InstanceLocation
		}
	case strings.HasSuffix(rule[0], "property-removed"), strings.HasPrefix(fault.Message, "no value"):
		detail = fault.InstanceLocation[strings.LastIndexByte(fault.InstanceLocation, '/')+1:]
		change.Message = subject + x.Worded(" is no longer allowed", " is allowed now, but not in the old version")
		if around, _ := x.writer.Follow(fault.KeywordLocation); keyword != "" && around.Property(detail) == nil && around.Additional == nil && around.Constrains(plan.Object) && !x.Forward {
			change.Rule, change.Message = "object-closed", "properties that are not listed, such as "+subject+", are no longer allowed"
		}
	case !strings.HasPrefix(fault.Message, "must "):
		detail, change.Message = fault.Message, x.Worded("now, in ", "in the old version, in ")+subject+", "+fault.Message
	case keyword == "enum", keyword == "anyOf", keyword == "oneOf":
		detail = fault.Message
	}
	change.Place = x.place(fault.KeywordLocation, detail)
	return change, detail
}

// place finds a keyword's location in the new version, or the nearest thing to it there.
func (x *comparison) place(location, item string) format.Place {
	node, rest := x.newRoot.Follow(location)
	cut := strings.LastIndexByte(node.Location, '#')
	offset, err := strconv.Atoi(node.Location[cut+1:])
	for _, f := range x.newer.compilation.files {
		if err != nil || f.Path != node.Location[:cut] {
			continue
		}
		if n := f.nodes[offset]; n != nil {
			if keyword, ok := n.value.Find(rest); ok {
				offset = keyword.Offset()
				for _, value := range itemsOf(keyword) {
					if value.Kind() == tape.String && value.Text() == item {
						offset = value.Offset()
					}
				}
			}
		}
		line, column := f.Position(offset)
		return format.Place{File: f.Path, Line: line, Column: column}
	}
	return format.Place{}
}
