package xsd

import (
	"cmp"
	"encoding/xml"
	"errors"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// comparison proves what it can from the model. For each difference that is
// left it makes up documents, and libxml2 says whether one shows a break.
type comparison struct {
	format.Comparison
	writer, reader *Schema
	sampler        sampler
	budget         int64
	seen           map[[2]*node]bool
	changes        []format.Change
}

// site is an element's two declarations, with the way to a whole document around it.
type site struct {
	writer, reader *node
	path           string
	enclose        func(*instance) *instance
	// edit is set where more is known than that the declaration is concerned.
	edit edit
}

// Compare implements format.Comparable.
func (s *Schema) Compare(c format.Comparison) ([]format.Change, error) {
	x := &comparison{Comparison: c, writer: c.Writer.(*Schema), reader: s, budget: c.Limits.Steps, seen: map[[2]*node]bool{}}
	x.sampler = sampler{x.writer, alphabet{}, &x.budget}
	roots := x.writer.elements()
	writer, reader, err := c.Select(s)
	if uncheckable, ok := errors.AsType[*format.UncheckableError](err); ok {
		return []format.Change{{Weight: format.Unknown, Rule: rules.Undecided, Message: uncheckable.Reason}}, nil
	} else if err != nil {
		return nil, err
	}
	if only := writer.(*Validator).root; only.Local != "" {
		roots = []xml.Name{only}
	}
	for _, name := range roots {
		at := site{
			writer: x.writer.globals[global{"element", name}], reader: s.globals[global{"element", name}],
			path: "/" + name.Local, enclose: func(e *instance) *instance { return e },
		}
		if only := reader.(*Validator).root; at.reader == nil || (only.Local != "" && only != name) {
			at.reader = s.files[0].root
			x.report(at, x.Rule(rules.Element), "the reader has no global element "+expanded(name), func(*instance) {})
		} else {
			x.elements(at)
		}
	}
	x.beyondTheModel()
	return x.changes, nil
}

// beyondTheModel covers what acts at a distance, where an unchanged declaration can still mean something else.
func (x *comparison) beyondTheModel() {
	outlying := func(s *Schema) (prints []string) {
		for _, f := range s.files {
			for _, n := range f.root.children {
				if n.is("redefine") || n.get("substitutionGroup") != "" {
					prints = append(prints, s.fingerprint(n))
				}
			}
			if blocked := f.root.get("blockDefault"); blocked != "" {
				prints = append(prints, blocked)
			}
		}
		slices.Sort(prints)
		return prints
	}
	if !slices.Equal(outlying(x.writer), outlying(x.reader)) {
		x.changes = append(x.changes, format.Change{Weight: format.Unknown, Rule: rules.Undecided, Message: "changes to substitution groups, redefine and blockDefault cannot be compared"})
	}
}

// report adds a break if one of the edits to a sample gives a counterexample, and else an unknown.
func (x *comparison) report(at site, rule *rules.Rule, message string, edits ...func(*instance)) {
	inNew := cmp.Or(at.edit.tag, x.newOf(at.writer, at.reader))
	change := format.Change{Weight: format.Unknown, Rule: rules.Undecided, Location: at.path, Message: message + "; this could be neither proved safe nor shown to break",
		Place: format.Place{File: inNew.file.path, Line: inNew.line, Column: inNew.column}, Edit: at.edit.name}
	for _, edit := range edits {
		if x.budget < 0 {
			change.Message = message + "; the comparison takes too many steps; raise --max-steps"
			break
		}
		var document strings.Builder
		made := x.sampler.element(at.writer, 0)
		edit(made)
		at.enclose(made).write(&document, "")
		if x.faults(x.writer, x.WriterFragment, document.String()) == 0 && x.faults(x.reader, x.ReaderFragment, document.String()) > 0 {
			change.Weight = format.Breaking
			change.Rule = rule
			change.Message = message
			change.Example = tape.AppendString(nil, document.String())
			break
		}
	}
	x.changes = append(x.changes, change)
}

// newOf picks, of the writer's tag and the reader's, the new version's.
func (x *comparison) newOf(writer, reader *node) *node {
	if x.Forward {
		return writer
	}
	return reader
}

// faults is -1 if there is no verdict.
func (x *comparison) faults(s *Schema, fragment, document string) int {
	x.budget -= int64(1000 + len(document))
	validator, _ := s.Select(fragment) // Compare has selected it before.
	result, err := validator.Validate(format.Document{Content: []byte(document)}, x.Limits)
	if err != nil {
		return -1
	}
	return len(result.Faults)
}

func (x *comparison) elements(at site) {
	if x.seen[[2]*node{at.writer, at.reader}] {
		return
	}
	x.seen[[2]*node{at.writer, at.reader}] = true
	if x.unchanged(at.writer, at.reader) {
		return
	}
	if isOn(at.writer, "nillable") && !isOn(at.reader, "nillable") {
		x.report(at, rules.NillableChanged, at.path+" may be nil, but not for the reader", func(e *instance) {
			e.text = ""
			e.children = nil
			e.attributes = append(e.attributes, xml.Attr{Name: xml.Name{Space: instanceNamespace, Local: "nil"}, Value: "true"})
		})
	}
	if x.budget < 0 || at.reader.child("key", "keyref", "unique") != nil || isOn(at.reader, "abstract") ||
		at.reader.get("block") != at.writer.get("block") || at.writer.get("substitutionGroup") != "" {
		x.reportUnread(at)
		return
	}
	x.contents(at)
	x.derivedTypes(at)
}

func (x *comparison) unchanged(writer, reader *node) bool {
	was := x.writer.fingerprint(writer)
	now := x.reader.fingerprint(reader)
	x.budget -= int64(len(was) + len(now))
	return was == now
}

func (x *comparison) reportUnread(at site) {
	x.report(at, rules.TypeChanged, "the type of "+at.path+" has changed, in or around constructs that are not compared", func(*instance) {}, setText("a"))
}
