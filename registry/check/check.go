// Package check is the pull-request gate. It builds what a server of the base
// would serve once a change is merged, and says whom that would break. It needs
// no server and no configuration.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/merge"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Options say what to check.
type Options struct {
	// Base is the branch to be merged into. The default is the remote's default branch, or else main or master.
	Base string
	// Registry applies to both sides. With a Ref, that is checked in place of the work tree.
	Registry registry.Options
	// Replay names files of captured events to run against both sides.
	Replay []string
	Events registry.EventOptions
	Inputs registry.InputOptions
	// Waive, if set, is the reason for the waivers that the change needs. They are written into the configuration before it is judged.
	Waive string
	// Now decides whether a deprecated schema's removal has come. The default is the clock.
	Now time.Time
	// OnProgress, if set, is told how many of the schemas have been judged. Calls do not overlap.
	OnProgress func(done, total int)
}

// Report is what the gate found. It is OK if no finding is an error.
type Report struct {
	OK bool `json:"ok"`
	// Incomplete is set if the clone lacks something that a verdict needs. The Report is then not OK.
	Incomplete bool `json:"incomplete,omitempty"`
	// Base is the branch and BaseCommit its tip. MergeBase is the commit at which the change starts.
	Base       string `json:"base"`
	BaseCommit string `json:"basecommit"`
	MergeBase  string `json:"mergebase"`
	// Changed lists the schemas that are new, changed or deleted.
	Changed []string `json:"changed"`
	// Schemas has one entry for each schema that the merge would change, or that could not be read.
	Schemas  []SchemaOutcome    `json:"schemas"`
	Findings []registry.Finding `json:"findings"`
	Replay   *Replay            `json:"replay,omitempty"`
	Notices  []string           `json:"notices,omitempty"`
	// Prefix leads from the repository's top to the root, to which files are relative.
	Prefix string `json:"-"`
	// Written counts the waivers that Options.Waive has added.
	Written int `json:"written,omitempty"`
	// NextWaiver is where a waiver that a finding gives belongs.
	NextWaiver WaiverPlace `json:"-"`

	waiving waiving
}

// WaiverPlace is a place in the configuration.
type WaiverPlace struct {
	// After is the last line of the waivers, or 0 if there is no such key yet. Indent is what stands before an item's dash.
	After  int
	Indent string
	// Inline is set if the waivers are written between brackets, so that no line can be pasted.
	Inline bool
}

// gate is one run.
type gate struct {
	*sides
	options Options
}

// Run checks the root. An error means that it could not start. A broken
// configuration is a finding, and so is a schema that is out of the clone's reach.
func Run(ctx context.Context, root string, options Options) (Report, error) {
	if options.Waive != "" && !(config.Waiver{Reason: options.Waive}).HasReason() {
		return Report{}, errors.New("--waive needs a reason that says why the break hurts nobody")
	}
	report, err := judgeRoot(ctx, root, options)
	needed := report.waiving.needed
	if err != nil || options.Waive == "" || len(needed) == 0 {
		return report, err
	}
	if err := report.waiving.write(cmp.Or(options.Registry.ConfigFile, filepath.Join(root, config.FileName)), options.Waive); err != nil {
		return Report{}, err
	}
	report, err = judgeRoot(ctx, root, options)
	report.Written = len(needed)
	return report, err
}

func locate(root string, given registry.Options) (*engine.Root, error) {
	if gitstore.IsURL(root) {
		return nil, errors.New("check needs a clone, and cannot read a URL; clone the repository, and give its directory")
	}
	located, err := engine.Locate(root, engine.Options{
		Ref: given.Ref, ConfigFile: given.ConfigFile, CacheDir: given.CacheDir, Subdir: given.Remote.Subdir, NoCache: given.NoCache, Limits: engine.Limits(given.Limits),
	})
	if err != nil {
		return nil, err
	}
	if located.Repository == nil {
		return nil, fmt.Errorf("%s is not in a Git repository, or Git ignores it, so there is no base to compare with; use `schemahub lint` or `schemahub diff`", root)
	}
	return located, nil
}

func judgeRoot(ctx context.Context, root string, options Options) (Report, error) {
	located, err := locate(root, options.Registry)
	if err != nil {
		return Report{}, err
	}
	defer located.Close()
	if options.Waive != "" && located.WorkTree == nil {
		return Report{}, errors.New("--waive writes to a work tree, so it takes neither --ref nor a bare repository")
	}
	options.Now = cmp.Or(options.Now, time.Now())
	branch, err := findBranch(located, options)
	if err != nil {
		return Report{}, err
	}
	report := Report{
		Base: branch.baseName, BaseCommit: idOf(branch.Base), MergeBase: idOf(branch.MergeBase), Prefix: located.Repository.Prefix(),
		Changed: []string{}, Schemas: []SchemaOutcome{},
	}
	merged, err := merge.Build(ctx, located.Builder, located.Repository, branch.Proposal)
	if broken, ok := errors.AsType[*catalog.ConfigError](err); ok {
		for _, finding := range broken.Findings {
			report.Findings = append(report.Findings, exported(finding))
		}
		return report, nil
	}
	if err != nil {
		return Report{}, err
	}
	show := func(built *catalog.Catalog) *engine.Snapshot { return located.Snapshot(built, located.Ref()) }
	g := gate{&sides{merge: merged, base: show(merged.Base), before: show(merged.Before), after: show(merged.After)}, options}
	g.inOneSeries = merged.After.InOneSeries(merged.Base.Config.Series)
	if err := g.fill(ctx, merging{g.sides, located, branch}, &report); err != nil {
		return Report{}, err
	}
	return report, nil
}

func idOf(commit gitstore.Hash) string {
	if commit.IsZero() {
		return ""
	}
	return commit.String()
}

func (g *gate) fill(ctx context.Context, how merging, report *Report) error {
	if err := how.refuseMovedRoot(); err != nil {
		return err
	}
	candidates, err := g.judgeAll(ctx)
	if err != nil {
		return err
	}
	remarks, err := linter{g.sides}.remarks(candidates)
	if err != nil {
		return err
	}
	for _, c := range candidates {
		remarks = append(remarks, c.ruling.remarks...)
		if c.differs {
			report.Changed = append(report.Changed, c.id.String())
		}
		if c.ruling.outcome != unaffected {
			summary := c.ruling.summary
			report.Schemas = append(report.Schemas, SchemaOutcome{
				Schema: c.id.String(), Outcome: c.ruling.outcome, Reason: c.ruling.reason, File: c.path(),
				Edits: registry.EditList(summary.EditsAsJSON()), Order: registry.Order(summary.Order),
			})
		}
	}
	slices.Sort(report.Changed)
	rewrites, err := rewriteJudge{g.sides}.remarks(ctx)
	if err != nil {
		return err
	}
	remarks = slices.Concat(remarks, withholding(candidates, remarks), rewrites, g.unresolvedRoutes(), g.notGated())
	report.waiving = g.noteWaivers(remarks)
	if len(report.waiving.needed) > 0 {
		place := g.after.Config().WaiverPlace()
		report.NextWaiver = WaiverPlace{After: place.After, Indent: place.Indent, Inline: place.Flow}
	}
	warnings, err := how.remarks(ctx, len(report.Schemas) > 0)
	if err != nil {
		return err
	}
	report.Findings = fold(append(remarks, warnings...), g.ownerOf)
	g.noteReach(report)
	report.Incomplete = slices.ContainsFunc(report.Findings, func(f registry.Finding) bool { return f.Rule == rules.OutOfReach.ID })
	if err := g.replay(g.options, report); err != nil {
		return err
	}
	report.Notices = g.after.Notices()
	report.OK = !slices.ContainsFunc(report.Findings, isError)
	return nil
}

// judgeAll gives every candidate its ruling, on every core.
func (g *gate) judgeAll(ctx context.Context) ([]*candidate, error) {
	candidates := g.candidates()
	inSeries := seriesJudge{g.sides}
	steps := inSeries.steps(candidates)
	routes := g.routes()
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(runtime.GOMAXPROCS(0))
	advance := g.counter(len(candidates))
	for _, c := range candidates {
		workers.Go(func() (err error) {
			defer advance()
			j := judge{c, g.options.Now}
			if c.ruling, err = j.rule(); err == nil {
				err = inSeries.addSteps(c, steps[c.id])
			}
			if err != nil {
				return fmt.Errorf("%s cannot be compared: %w", c.id, err)
			}
			j.addRoutes(routes[c.id])
			c.ruling.remarks = append(c.ruling.remarks, c.exemption()...)
			c.ruling.summary = new(c.summary())
			return ctx.Err()
		})
	}
	return candidates, workers.Wait()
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

func isError(f registry.Finding) bool { return f.Severity == registry.SeverityError }
