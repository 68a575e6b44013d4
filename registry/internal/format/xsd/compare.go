package xsd

import (
	"cmp"
	"encoding/xml"
	"errors"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// comparison proves what it can from the model. For each difference that is
// left it makes up documents, and libxml2 says whether one shows a break.
type comparison struct {
	format.Comparison
	writer, reader *Schema
	sampler        *sampler
	budget         int64
	// pending holds the elements that are still to be compared, nearest to the root first.
	pending      []site
	seenElements map[[2]*node]bool
	seenTypes    map[[2]typeRef]bool
	identity     identity
	changes      []format.Change
	// found holds the edits that have shown a break, since one is enough.
	found map[edit]bool
}

// site is an element's two declarations, with the way to a whole document around it.
type site struct {
	writer, reader *node
	name           xml.Name
	path           string
	enclose        func(*instance) *instance
	// near is the last tag of the new version on the way here, for when the declaration is a stand-in.
	near *node
	// edit is set where more is known than that the declaration is concerned.
	edit edit
}

// Compare implements format.Comparable.
func (s *Schema) Compare(c format.Comparison) ([]format.Change, error) {
	writer, reader, err := c.Select(s)
	if uncheckable, ok := errors.AsType[*format.UncheckableError](err); ok {
		return []format.Change{{Weight: format.Unknown, Rule: rules.Undecided, Message: uncheckable.Reason}}, nil
	} else if err != nil {
		return nil, err
	}
	if c.WriterFragment == c.ReaderFragment && saysTheSame(c.Writer.(*Schema), s) {
		return nil, nil
	}
	x := &comparison{
		Comparison: c, writer: c.Writer.(*Schema), reader: s, budget: c.Limits.Steps,
		seenElements: map[[2]*node]bool{}, seenTypes: map[[2]typeRef]bool{}, found: map[edit]bool{},
	}
	x.sampler = &sampler{Schema: x.writer, vocabulary: vocabularyOf(x.writer, s), budget: &x.budget, known: map[sampleKey]*instance{}}
	x.identity = identityOf(s)
	x.roots(writer.(*Validator).root, reader.(*Validator).root)
	for i := 0; i < len(x.pending); i++ {
		if x.budget < 0 {
			x.report(x.pending[i], rules.Undecided, x.pending[i].path+" was not compared", unchanged)
			break
		}
		x.element(x.pending[i])
	}
	if c.WriterFragment+c.ReaderFragment == "" && x.writer.files[0].root.child("element") == nil {
		return append(x.changes, s.compareTypes(c)...), nil
	}
	return x.changes, nil
}

// roots is given the element that each side's fragment names, if any.
func (x *comparison) roots(written, read xml.Name) {
	names := x.writer.globalNames("element")
	if written.Local != "" {
		names = []xml.Name{written}
	}
	for _, name := range names {
		at := site{
			writer: x.writer.globals[global{"element", name}], reader: x.reader.globals[global{"element", name}],
			name: name, path: "/" + name.Local, enclose: func(e *instance) *instance { return e },
		}
		switch {
		case isOn(at.writer, "abstract") || x.writer.concrete(at.writer) == nil:
			// No document starts with it.
		case at.reader == nil || (read.Local != "" && read != name):
			at.reader = x.reader.files[0].root
			x.report(at, x.Rule(rules.Element), "the reader has no global element "+expanded(name), unchanged)
		case isOn(at.reader, "abstract"):
			x.report(at, x.Rule(rules.Element), "the reader's element "+expanded(name)+" is abstract", unchanged)
		default:
			x.later(at)
		}
	}
}

func (x *comparison) later(at site) {
	if key := [2]*node{at.writer, at.reader}; !x.seenElements[key] {
		x.seenElements[key] = true
		x.pending = append(x.pending, at)
	}
}

// A variation turns a small valid element into one that may show a break.
type variation func(*instance)

func unchanged(*instance) {}

func withText(text string) variation { return func(e *instance) { e.text = text } }

func asNil(e *instance) {
	e.text = ""
	e.children = nil
	e.setAttribute(xml.Name{Space: instanceNamespace, Local: "nil"}, "true")
}

func asNotNil(e *instance) { e.setAttribute(xml.Name{Space: instanceNamespace, Local: "nil"}, "false") }

// tagOf returns the tag of the new version that a site is about.
func (x *comparison) tagOf(at site) *node {
	for _, tag := range []*node{at.edit.tag, x.newOf(at.writer, at.reader)} {
		if tag != nil && !tag.isStandIn() {
			return tag
		}
	}
	return at.near
}

func (x *comparison) changeAt(at site) format.Change {
	tag := x.tagOf(at)
	return format.Change{Location: at.path, Edit: at.edit.name, Place: format.Place{File: tag.file.path, Line: tag.line, Column: tag.column}}
}

// report adds a break if one of the variations gives a counterexample, and else an unknown.
func (x *comparison) report(at site, rule *rules.Rule, message string, variations ...variation) {
	cause := edit{tag: x.tagOf(at), name: cmp.Or(at.edit.name, message)}
	if x.found[cause] {
		return
	}
	change := x.changeAt(at)
	change.Weight = format.Unknown
	change.Rule = rules.Undecided
	switch document := x.counterexample(at, variations); {
	case document != "":
		x.found[cause] = true
		change.Weight = format.Breaking
		change.Rule = rule
		change.Message = message
		change.Example = tape.AppendString(nil, document)
		// The same edit may have been left undecided where it was met first.
		x.changes = slices.DeleteFunc(x.changes, func(earlier format.Change) bool {
			return earlier.Weight == format.Unknown && earlier.Place == change.Place && earlier.Edit == change.Edit && change.Edit != ""
		})
	case x.budget < 0:
		change.Message = message + "; the comparison takes too many steps; raise --max-steps"
	default:
		change.Message = message + "; this could be neither proved safe nor shown to break"
	}
	x.changes = append(x.changes, change)
}

// counterexample returns a document that only the writer accepts, or "".
func (x *comparison) counterexample(at site, variations []variation) string {
	for _, vary := range variations {
		if x.budget < 0 {
			break
		}
		made := x.sampler.element(at.writer, at.name)
		vary(made)
		var w xmlWriter
		w.element(at.enclose(made), "")
		document := w.String()
		if x.faults(x.reader, x.ReaderFragment, document) > 0 && x.faults(x.writer, x.WriterFragment, document) == 0 {
			return document
		}
	}
	return ""
}

// newOf picks, of the writer's tag and the reader's, the new version's.
func (x *comparison) newOf(writer, reader *node) *node {
	_, updated := format.OldAndNew(x.Forward, writer, reader)
	return updated
}

// faults is -1 if there is no verdict.
func (x *comparison) faults(s *Schema, fragment, document string) int {
	const callCost = 1000
	x.budget -= int64(callCost + len(document))
	validator, _ := s.Select(fragment) // Compare has selected it before.
	result, err := validator.Validate(format.Document{Content: []byte(document)}, x.Limits)
	if err != nil {
		return -1
	}
	return len(result.Faults)
}

// saysTheSame reports whether two schemas are equal, tag for tag, apart from annotations, comments and layout.
func saysTheSame(a, b *Schema) bool {
	return slices.EqualFunc(a.files, b.files, func(x, y *file) bool {
		return x.namespace == y.namespace && maps.Equal(x.links, y.links) && sameTree(x.root, y.root)
	})
}

func sameTree(a, b *node) bool {
	// The attributes include those that declare prefixes.
	return a.name == b.name && slices.Equal(a.attributes, b.attributes) &&
		slices.EqualFunc(withoutAnnotations(a.children), withoutAnnotations(b.children), sameTree)
}

func withoutAnnotations(tags []*node) []*node {
	isAnnotation := func(n *node) bool { return n.is("annotation") }
	if !slices.ContainsFunc(tags, isAnnotation) {
		return tags
	}
	return slices.DeleteFunc(slices.Clone(tags), isAnnotation)
}
