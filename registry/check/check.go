// Package check is the pull-request gate. It builds what a server of the base
// would serve once a change is merged, and says whom that would break. It needs
// no server and no configuration.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/inside"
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
}

// gate is one run.
type gate struct {
	options Options
	root    inside.Root
	branch  branch
	merge   *catalog.Merge
	// base, before and after show the Merge's Catalogs of those names.
	base, before, after *registry.Snapshot
}

// Run checks the root. An error means that it could not start. A broken
// configuration is a finding, and so is a schema that is out of the clone's reach.
func Run(ctx context.Context, root string, options Options) (Report, error) {
	if gitstore.IsURL(root) {
		return Report{}, errors.New("check needs a clone, and cannot read a URL; clone the repository, and give its directory")
	}
	located, err := inside.Locate(root, options.Registry)
	if err != nil {
		return Report{}, err
	}
	if located.Repository == nil {
		return Report{}, fmt.Errorf("%s is not in a Git repository, or Git ignores it, so there is no base to compare with; use `schemahub lint` or `schemahub diff`", root)
	}
	defer located.Repository.Close()
	defer located.Builder.SaveCache()
	options.Now = cmp.Or(options.Now, time.Now())
	g := &gate{options: options, root: located}
	if g.branch, err = findBranch(located, options); err != nil {
		return Report{}, err
	}
	report := Report{
		Base: g.branch.baseName, BaseCommit: idOf(g.branch.Base), MergeBase: idOf(g.branch.MergeBase), Prefix: located.Repository.Prefix(),
		Changed: []string{}, Schemas: []SchemaOutcome{},
	}
	err = g.build(ctx)
	if broken, ok := errors.AsType[*catalog.ConfigError](err); ok {
		report.Findings = exportProblem(broken.Problem)
		return report, nil
	}
	if err == nil {
		err = g.fill(ctx, &report)
	}
	if err != nil {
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

func (g *gate) build(ctx context.Context) (err error) {
	if g.merge, err = g.root.Builder.Merge(ctx, g.branch.Proposal); err != nil {
		return err
	}
	g.base = g.snapshotOf(g.merge.Base)
	g.before = g.snapshotOf(g.merge.Before)
	g.after = g.snapshotOf(g.merge.After)
	return g.refuseMovedRoot()
}

func (g *gate) snapshotOf(built *catalog.Catalog) *registry.Snapshot {
	return g.root.SnapshotOf(built).(*registry.Snapshot)
}

func (g *gate) fill(ctx context.Context, report *Report) error {
	subjects, err := g.judgeAll(ctx)
	if err != nil {
		return err
	}
	remarks, err := g.lint(subjects)
	if err != nil {
		return err
	}
	for _, s := range subjects {
		remarks = append(remarks, s.ruling.remarks...)
		if s.differs {
			report.Changed = append(report.Changed, s.id.String())
		}
		if s.ruling.outcome != unaffected {
			report.Schemas = append(report.Schemas, SchemaOutcome{Schema: s.id.String(), Outcome: s.ruling.outcome, Reason: s.ruling.reason})
		}
	}
	slices.Sort(report.Changed)
	rewrites, err := g.rewrites(ctx)
	if err != nil {
		return err
	}
	remarks = slices.Concat(remarks, g.withholding(subjects, remarks), rewrites, g.kafkaRemarks())
	warnings, err := g.aboutTheMerge(ctx, len(report.Schemas) > 0)
	if err != nil {
		return err
	}
	report.Findings = append(fold(remarks, g.ownerOf), warnings...)
	g.noteReach(report)
	report.Incomplete = slices.ContainsFunc(report.Findings, func(f registry.Finding) bool { return f.Rule == rules.OutOfReach.ID })
	if err := g.replay(report); err != nil {
		return err
	}
	report.Notices = g.after.Notices()
	report.OK = !slices.ContainsFunc(report.Findings, isError)
	return nil
}

func isError(f registry.Finding) bool { return f.Severity == registry.SeverityError }
