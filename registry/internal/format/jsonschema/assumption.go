package jsonschema

import (
	"fmt"
	"hash/maphash"
	"iter"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// mayAssume reports whether documents may be assumed not to use a name. They may not if an earlier
// version declared it differently, since stored documents may then hold it.
func (x *comparison) mayAssume(reader *plan.Node, name string) bool {
	if x.Past != nil {
		x.ledger = x.Past(x.oldFragment(), x.declarations)
		x.Past = nil
	}
	if x.ledger == nil || x.readerMeanings() == nil {
		return x.mayAssumeByReading(reader, name)
	}
	var meaning uint64
	if now := reader.Property(name); now != nil {
		meaning = x.readerMeanings()[now.Schema]
	}
	return !slices.ContainsFunc(x.atlas()[reader].paths, func(path string) bool {
		return x.ledger(format.Declaration{Name: declaredName(path, name), Meaning: meaning})
	})
}

func (x *comparison) oldFragment() string { return x.Worded(x.WriterFragment, x.ReaderFragment) }

var seed = maphash.MakeSeed()

func declaredName(path, name string) uint64 { return maphash.Comparable(seed, [2]string{path, name}) }

// declarations is a format.Lister of the properties at each place in a document.
func (x *comparison) declarations(schema format.Schema) (iter.Seq[format.Declaration], bool) {
	selected, err := schema.Select(x.oldFragment())
	if err != nil {
		return slices.Values([]format.Declaration(nil)), true
	}
	validator := selected.(*Validator)
	meanings := validator.meanings()
	if meanings == nil {
		return nil, false
	}
	return func(yield func(format.Declaration) bool) {
		for n, at := range validator.atlas() {
			for _, p := range n.Properties {
				meaning := meanings[p.Schema]
				for i := 0; p.Schema != nil && i < len(at.paths); i++ {
					if !yield(format.Declaration{Name: declaredName(at.paths[i], p.Name), Meaning: meaning}) {
						return
					}
				}
			}
		}
	}, true
}

// mayAssumeByReading gives the same answer with no ledger, by looking through every earlier version.
func (x *comparison) mayAssumeByReading(reader *plan.Node, name string) bool {
	if x.Earlier != nil {
		for schema := range x.Earlier {
			if validator, err := schema.Select(x.oldFragment()); err == nil {
				x.earlier = append(x.earlier, validator.(*Validator).atlas())
			}
		}
		x.Earlier = nil
	}
	now := reader.Property(name)
	for _, earlier := range x.earlier {
		for n, at := range earlier {
			was := n.Property(name)
			if was == nil || was.Schema == nil || !slices.ContainsFunc(at.paths, func(path string) bool { return slices.Contains(x.atlas()[reader].paths, path) }) {
				continue
			}
			if now == nil || now.Schema == nil || !solve.Classify(was.Schema, now.Schema).Same(was.Schema, now.Schema) {
				return false
			}
		}
	}
	return true
}

func (x *comparison) assumed(a solve.Assumption) format.Change {
	location := x.atlas()[a.Reader].location + "/properties" + jsonpointer.Step(a.Name)
	message := fmt.Sprintf(x.Worded(
		"%q is new in an open object; old documents are assumed not to use that name",
		"%q is gone from an open object; new documents are assumed not to use that name"), a.Name)
	if other := renamed(a); other != "" {
		from := x.Worded(other, a.Name)
		to := x.Worded(a.Name, other)
		message += fmt.Sprintf("; it looks as if %q was renamed to %q, and readers will not find it under the other name", from, to)
	}
	return format.Change{
		Weight: format.Assumed, Rule: rules.NameAssumedUnused, Location: location, Property: a.Name,
		Message: message, Place: x.newer.placeAlong(location),
	}
}

// renamed returns a name that only the writer has, and that is spelt or defined like the assumed one.
func renamed(a solve.Assumption) string {
	var dropped []string
	for _, p := range a.Writer.Properties {
		if p.Schema != nil && a.Reader.Property(p.Name) == nil {
			dropped = append(dropped, p.Name)
		}
	}
	if closest, likely := text.Closest(a.Name, dropped); likely {
		return closest
	}
	added := a.Reader.Property(a.Name)
	for _, name := range dropped[:min(len(dropped), 20)] {
		if was := a.Writer.Property(name).Schema; added != nil && added.Schema != nil && solve.Classify(was, added.Schema).Same(was, added.Schema) {
			return name
		}
	}
	return ""
}
