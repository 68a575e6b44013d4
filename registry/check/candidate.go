package check

import (
	"cmp"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// candidate is one id, on both sides of the change.
type candidate struct {
	*sides
	id config.ID
	// was and now are nil on a side that does not know the id. Either may be deleted.
	was, now *engine.Schema
	// differs is set if the change alters what the schema is made of, or whether it is served.
	differs bool
	// examplesDiffer is set if it alters the schema's examples.
	examplesDiffer bool
	// unread is why the schema cannot be read on some side, if the change may affect it.
	unread *unit.Gap
	// basePolicy is the base tip's, and newPolicy the one after the merge. forkPolicy is what
	// the change starts from, which is basePolicy unless both sides have edited the configuration.
	basePolicy, forkPolicy, newPolicy config.Policy

	// parts are the fragments of it that names lead to, on either side.
	parts []string

	ruling ruling
}

// candidates lists every id that either side knows, or that a file which cannot be read may have.
func (s *sides) candidates() []*candidate {
	unread := s.merge.Unread()
	ids := slices.Collect(maps.Keys(unread))
	for _, schema := range slices.Concat(s.merge.Before.Schemas, s.merge.After.Schemas) {
		ids = append(ids, schema.ID)
	}
	slices.SortFunc(ids, config.ID.Compare)
	withNewExamples := map[config.ID]bool{}
	for path := range s.merge.Changed {
		if id, _, ok := catalog.ExampleAt(path); ok {
			withNewExamples[id] = true
		}
	}
	parts := namedParts(s.base, s.after)
	var candidates []*candidate
	for _, id := range slices.Compact(ids) {
		candidates = append(candidates, &candidate{
			sides: s, id: id, was: s.before.Schema(id), now: s.after.Schema(id),
			differs: s.merge.Differs(id), examplesDiffer: withNewExamples[id], unread: unread[id], parts: parts[id],
			basePolicy: s.merge.Base.Config.PolicyFor(id), forkPolicy: s.merge.Before.Config.PolicyFor(id), newPolicy: s.merge.After.Config.PolicyFor(id),
		})
	}
	return candidates
}

// path is empty for a file that may be no schema at all.
func (c *candidate) path() string {
	if schema := cmp.Or(c.now, c.was); schema != nil {
		return schema.Path()
	}
	return ""
}

// edited reports whether the change touches the schema or its examples.
func (c *candidate) edited() bool { return c.differs || c.examplesDiffer }

func (c *candidate) exampleGap() *unit.Gap {
	if !c.now.Live() || !c.edited() {
		return nil
	}
	for _, example := range c.now.Examples() {
		if gap := c.merge.After.Store().Absence(c.merge.After.File(example.File)); gap != nil {
			return gap
		}
	}
	return nil
}

// needOfThePast says why the base's newest version is not all that the verdict
// needs, or is empty. A comparison finds its own needs: see [engine.Compare].
func (c *candidate) needOfThePast() string {
	switch {
	case c.pinChanged() && c.now.Live():
		return "its defaultversion depends on how its versions are numbered"
	case !c.differs && c.now.Live() && c.tightened():
		return "the new policy applies to its last change"
	case !c.differs && c.now.Live() && c.mayRelease():
		return "the change may release a version that the server withholds"
	case !c.differs:
		return ""
	case !c.was.Live():
		return "its id may have been used before"
	case c.basePolicy.Enforced():
		return "the server may be withholding the base's newest version"
	case c.was.Latest().Err() != nil:
		return "the base's newest version is broken"
	}
	return ""
}

// mayRelease reports whether the change edits what decides if the schema's newest version is withheld.
func (c *candidate) mayRelease() bool {
	sameWaivers := slices.EqualFunc(c.merge.Before.Config.WaiversFor(c.id), c.merge.After.Config.WaiversFor(c.id), config.Waiver.Is)
	return c.forkPolicy.Enforced() && (c.forkPolicy != c.newPolicy || !sameWaivers)
}

func (c *candidate) pinChanged() bool {
	return c.merge.After.Config.Schemas[c.id].DefaultVersion != c.merge.Before.Config.Schemas[c.id].DefaultVersion
}

// tightened reports whether the change configures a mode, or strictness, that demands more than the base's.
func (c *candidate) tightened() bool {
	was := c.forkPolicy
	now := c.newPolicy
	moreDirections := mode.Stricter(was.Compatibility, now.Compatibility) != mode.Stricter(was.Compatibility, mode.None)
	becomesStrict := now.Strict.On() && !was.Strict.On()
	return now.Compatibility.Compares() && (moreDirections || becomesStrict)
}

func (c *candidate) validationSwitchedOn() bool {
	return c.newPolicy.Validation.On() && !c.forkPolicy.Validation.On()
}

func (c *candidate) exempted() bool {
	return c.now.Live() && c.newPolicy.Compatibility == mode.None && c.forkPolicy.Compatibility != mode.None
}

// summary says what the change does to the schema, where no comparison has said so.
func (c *candidate) summary() engine.Summary {
	switch {
	case c.ruling.summary != nil:
		return *c.ruling.summary
	case c.ruling.outOfReach:
		return engine.Summary{Order: engine.UnknownOrder}
	case !c.differs:
		return engine.Summary{Order: engine.AnyOrder}
	}
	return engine.Between(c.was, c.now, c.demandOf(c.id).Strict, c.parts)
}
