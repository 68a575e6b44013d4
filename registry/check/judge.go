package check

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/mode"
)

// subject is one id, on both sides of the change.
type subject struct {
	id config.ID
	// was and now are nil on a side that does not know the id. Either may be deleted.
	was, now *registry.Schema
	// differs is set if the change alters what the schema is made of, or whether it is served.
	differs bool
	// examplesDiffer is set if it alters the schema's examples.
	examplesDiffer bool
	// unread is why the schema cannot be read on some side, if the change may affect it.
	unread *catalog.Gap
	// basePolicy is the base tip's, and newPolicy the one after the merge. forkPolicy is what
	// the change starts from, which is basePolicy unless both sides have edited the configuration.
	basePolicy, forkPolicy, newPolicy config.Policy

	ruling ruling
}

func live(schema *registry.Schema) bool {
	if schema == nil {
		return false
	}
	_, deleted := schema.Deleted()
	return !deleted
}

// path is empty for a file that may be no schema at all.
func (s *subject) path() string {
	if schema := cmp.Or(s.now, s.was); schema != nil {
		return schema.Path()
	}
	return ""
}

// modeOf is what both policies demand of a schema, so that a change cannot excuse itself.
func (g *gate) modeOf(id config.ID) mode.Mode {
	return mode.Stricter(g.merge.Base.Config.PolicyFor(id).Compatibility.OrDefault(), g.merge.After.Config.PolicyFor(id).Compatibility.OrDefault())
}

func (g *gate) isStrict(id config.ID) bool {
	return g.merge.Base.Config.PolicyFor(id).Strict.On() || g.merge.After.Config.PolicyFor(id).Strict.On()
}

// subjects lists every id that either side knows, or that a file which cannot be read may have.
func (g *gate) subjects() []*subject {
	unread := g.merge.Unread()
	ids := slices.Collect(maps.Keys(unread))
	for _, schema := range slices.Concat(g.merge.Before.Schemas, g.merge.After.Schemas) {
		ids = append(ids, schema.ID)
	}
	slices.SortFunc(ids, config.ID.Compare)
	withNewExamples := map[config.ID]bool{}
	for path := range g.merge.Changed {
		if id, _, ok := catalog.ExampleAt(path); ok {
			withNewExamples[id] = true
		}
	}
	var subjects []*subject
	for _, id := range slices.Compact(ids) {
		subjects = append(subjects, &subject{
			id: id, was: g.before.Schema(id.Group, id.Schema), now: g.after.Schema(id.Group, id.Schema),
			differs: g.merge.Differs(id), examplesDiffer: withNewExamples[id], unread: unread[id],
			basePolicy: g.merge.Base.Config.PolicyFor(id), forkPolicy: g.merge.Before.Config.PolicyFor(id), newPolicy: g.merge.After.Config.PolicyFor(id),
		})
	}
	return subjects
}

// judgeAll gives every subject its ruling, on every core.
func (g *gate) judgeAll(ctx context.Context) ([]*subject, error) {
	subjects := g.subjects()
	steps := g.seriesSteps(subjects)
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(runtime.GOMAXPROCS(0))
	advance := g.counter(len(subjects))
	for _, s := range subjects {
		workers.Go(func() (err error) {
			defer advance()
			if s.ruling, err = g.judge(s); err == nil {
				err = g.judgeSteps(s, steps[s.id])
			}
			if err != nil {
				return fmt.Errorf("%s cannot be compared: %w", s.id, err)
			}
			s.ruling.remarks = append(s.ruling.remarks, g.exemption(s)...)
			return ctx.Err()
		})
	}
	return subjects, workers.Wait()
}

// counter returns a function that reports one more step of progress.
func (g *gate) counter(total int) func() {
	var mutex sync.Mutex
	done := 0
	return func() {
		mutex.Lock()
		defer mutex.Unlock()
		done++
		if g.options.OnProgress != nil {
			g.options.OnProgress(done, total)
		}
	}
}

func (g *gate) judge(s *subject) (ruling, error) {
	if s.unread != nil {
		return outOfReach(s, "", s.unread), nil
	}
	if gap := g.exampleGap(s); gap != nil {
		return outOfReach(s, "its examples must be run", gap), nil
	}
	if need := g.needOfThePast(s); need != "" {
		if gap := g.merge.Before.PastGap(s.id); gap != nil {
			return outOfReach(s, need, gap), nil
		}
	}
	switch {
	case !s.differs:
		return g.judgeUnchanged(s)
	case !live(s.now):
		return g.judgeDeletion(s), nil
	case s.was == nil:
		return ruled(New, "the base does not have it"), nil
	case len(s.was.Versions()) == 0:
		return ruled(New, "the base has never served it"), nil
	case g.modeOf(s.id) == mode.None:
		return ruled(Exempt, "its compatibility is none"), nil
	case g.merge.OnlyLeavesLFS(s.id):
		return ruled(Compatible, "it is taken out of LFS as it is"), nil
	}
	return g.judgeChange(s)
}

func (g *gate) exampleGap(s *subject) *catalog.Gap {
	if !live(s.now) || !s.edited() {
		return nil
	}
	var paths []string
	for _, example := range s.now.Examples() {
		paths = append(paths, example.File)
	}
	return g.merge.After.ExampleGap(paths)
}

// needOfThePast says why the base's newest version is not all that the verdict
// needs, or is empty. A comparison finds its own needs: see [registry.Compare].
func (g *gate) needOfThePast(s *subject) string {
	switch {
	case g.pinChanged(s):
		return "its defaultversion depends on how its versions are numbered"
	case !s.differs && live(s.now) && s.tightened():
		return "the new policy applies to its last change"
	case !s.differs && live(s.now) && g.mayRelease(s):
		return "the change may release a version that the server withholds"
	case !s.differs:
		return ""
	case !live(s.was):
		return "its id may have been used before"
	case s.basePolicy.Enforced():
		return "the server may be withholding the base's newest version"
	case s.was.Latest().Err() != nil:
		return "the base's newest version is broken"
	}
	return ""
}

// mayRelease reports whether the change edits what decides if the schema's newest version is withheld.
func (g *gate) mayRelease(s *subject) bool {
	sameWaivers := slices.EqualFunc(g.merge.Before.Config.WaiversFor(s.id), g.merge.After.Config.WaiversFor(s.id),
		func(a, b config.Waiver) bool { return a.From == b.From && a.To == b.To })
	return s.forkPolicy.Enforced() && (s.forkPolicy != s.newPolicy || !sameWaivers)
}

func (g *gate) pinChanged(s *subject) bool {
	pin := g.merge.After.Config.Schemas[s.id].DefaultVersion
	return pin != "" && pin != g.merge.Before.Config.Schemas[s.id].DefaultVersion
}

// judgeChange rules on a schema that the base has served, and whose mode is not none.
func (g *gate) judgeChange(s *subject) (ruling, error) {
	served := lastServed(s.was)
	baseline := served.Baseline()
	updated := s.now.Latest()
	switch {
	case baseline == nil || baseline.Err() != nil:
		return uncompared(s, whyBroken(cmp.Or(baseline, served))), nil
	case updated.Err() != nil:
		// Lint reports the faults themselves.
		return ruled(Breaking, "it is no longer a valid schema: "+firstError(updated)), nil
	}
	result, err := g.compare(s, baseline, updated, registry.CompareOptions{Mode: string(g.modeOf(s.id)), Strict: g.isStrict(s.id)})
	if baseline != served && !result.outOfReach {
		message := fmt.Sprintf("%s was not compared with the base's version, but with version %s: %s", s.id, baseline.ID(), whyBroken(served))
		result.remarks = append(result.remarks, notCompared(s, message))
	}
	return result, err
}

// lastServed returns nil if every version is withheld.
func lastServed(schema *registry.Schema) *registry.Version {
	served := schema.Versions()
	if len(served) == 0 {
		return nil
	}
	return served[len(served)-1]
}

func whyBroken(version *registry.Version) string {
	return fmt.Sprintf("%s is itself broken (%s)", version.Address(), firstError(version))
}

func firstError(version *registry.Version) string {
	for _, f := range version.Findings() {
		if isError(f) {
			return fmt.Sprintf("%s:%d: %s", f.File, f.Line, f.Message)
		}
	}
	return ""
}

// edited reports whether the change touches the schema or its examples.
func (s *subject) edited() bool { return s.differs || s.examplesDiffer }
