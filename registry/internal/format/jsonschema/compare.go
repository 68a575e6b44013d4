package jsonschema

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// comparison turns what the solver finds into changes.
type comparison struct {
	format.Comparison
	writer, reader side
	// older and newer are the same two sides, by version. Changes are placed in the newer.
	older, newer side
	// atlas and readerMeanings are of the reader's plan.
	atlas          func() atlas
	readerMeanings func() map[*plan.Node]uint64
	// The earlier versions are known by the ledger, or else by their atlases.
	ledger  format.Ledger
	earlier []atlas
}

// Compare implements format.Comparable.
func (s *Schema) Compare(c format.Comparison) ([]format.Change, error) {
	if c.Untimed {
		s = s.untimed()
		c.Writer = c.Writer.(*Schema).untimed()
	}
	writer, reader, err := c.Select(s)
	if err != nil {
		return nil, err
	}
	x := &comparison{
		Comparison: c,
		writer:     newSide(c.Writer.(*Schema), writer.(*Validator).plan),
		reader:     newSide(s, reader.(*Validator).plan),
	}
	areTrivial := x.writer.root.Trivial() && x.reader.root.Trivial()
	if c.WriterFragment+c.ReaderFragment == "" && (areTrivial || (s.isAnyObject() && c.Writer.(*Schema).isAnyObject())) {
		return s.compareDefinitions(c), nil
	}
	x.older, x.newer = format.OldAndNew(c.Forward, x.writer, x.reader)
	x.atlas = reader.(*Validator).atlas
	x.readerMeanings = reader.(*Validator).meanings
	options := solve.Options{Steps: c.Limits.Steps, HeedsListedNames: !c.ByTheLetter}
	if !c.Strict {
		options.MayAssume = x.mayAssume
	}
	outcome := solve.Compare(x.writer.root, x.reader.root, options)
	changes := newTracer(x).breaks(outcome.Witnesses)
	assumptions := outcome.Assumptions
	if len(changes) > 0 {
		// The search also makes assumptions about objects that nobody edited. They are reported only when
		// a proof of compatibility rests on them.
		assumptions = slices.DeleteFunc(assumptions, func(a solve.Assumption) bool { return x.writer.hasText(x.reader.sourceOf(a.Reader)) })
	}
	doubt := outcome.Doubt
	if doubt == nil && len(changes) == 0 && len(outcome.Witnesses) > 0 {
		doubt = &solve.Doubt{Reason: "a counterexample is past the limits of validation"}
	}
	if doubt != nil {
		location := x.atlas()[doubt.Node].location
		changes = append(changes, format.Change{
			Weight: format.Unknown, Rule: rules.Undecided, Location: location, Message: doubt.Reason, Place: x.newer.placeAlong(location),
		})
	}
	for _, assumption := range assumptions {
		changes = append(changes, x.assumed(assumption))
	}
	return changes, nil
}

// isAnyObject reports whether the schema asks for an object and no more, as many files of definitions do.
func (s *Schema) isAnyObject() bool {
	own := s.Files()[0]
	asksMore := func(m member) bool { return m.name != "type" && m.name != "title" && !slices.Contains(unread, m.name) }
	return own.vocabularies == nil && own.Root.GetText("type") == "object" && !slices.ContainsFunc(own.top.members, asksMore)
}

// compareDefinitions covers a file that only holds definitions. It accepts
// the same documents in both versions, so nothing breaks; but addresses can name its parts.
func (s *Schema) compareDefinitions(c format.Comparison) []format.Change {
	fragments := c.Writer.(*Schema).compilation.files[0].top.resource.definitions()
	c.Limits.Steps /= int64(len(fragments) + 1)
	var warnings distinctChanges
	for _, fragment := range fragments {
		pointer := fragment[1:]
		c.WriterFragment = pointer
		c.ReaderFragment = pointer
		changes, err := s.Compare(c)
		if err != nil && !c.Forward {
			changes = []format.Change{{Message: "it is gone", Edit: fragment}}
		}
		for _, change := range changes {
			if change.Weight != format.Breaking && change.Weight != format.Unknown {
				continue
			}
			// One edit shows in every definition that refers to the edited one. The shortest location belongs
			// to the edited definition itself.
			warnings.add(len(change.Location), format.Change{
				Weight: format.Warning, Rule: rules.DefinitionChanged, Location: pointer + change.Location, Edit: change.EditName(), Place: change.Place,
				Message: "for those who validate against " + fragment + ": " + change.Message,
			})
		}
	}
	return warnings.changes
}

// breaks validates each witness, and gives each edit the witness that shows it most plainly.
func (t *tracer) breaks(witnesses []string) []format.Change {
	var found distinctChanges
	for _, witness := range witnesses {
		var parsed tape.Tape
		if parsed.Parse([]byte(witness), t.Limits.Depth) != nil {
			continue
		}
		accepted, writerErr := t.writer.root.ValidateLiterally(parsed.Root(), t.Limits)
		rejected, readerErr := t.reader.root.ValidateLiterally(parsed.Root(), t.Limits)
		if writerErr != nil || readerErr != nil || len(accepted.Faults) > 0 {
			continue
		}
		changes := t.edits(parsed.Root(), rejected.Faults)
		for _, change := range changes {
			change.Example = []byte(witness)
			found.add(len(changes), change)
		}
	}
	return found.changes
}

// distinctChanges keeps one change for each edit: the first of those with the least clutter.
type distinctChanges struct {
	changes []format.Change
	clutter []int
}

func (d *distinctChanges) add(clutter int, change format.Change) {
	known := slices.IndexFunc(d.changes, change.SameEdit)
	switch {
	case known < 0:
		d.changes = append(d.changes, change)
		d.clutter = append(d.clutter, clutter)
	case clutter < d.clutter[known]:
		d.changes[known] = change
		d.clutter[known] = clutter
	}
}
