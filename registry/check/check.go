// Package check is the pull-request gate: it compares a work tree with the
// commit that it branched from, and needs no server and no configuration.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry"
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
}

// Report is the outcome. It is OK if no finding is an error.
type Report struct {
	OK bool `json:"ok"`
	// Base is the branch, and MergeBase the commit that was compared with.
	Base      string `json:"base"`
	MergeBase string `json:"mergebase"`
	// Changed lists the schemas that are new, changed or deleted.
	Changed  []string           `json:"changed"`
	Findings []registry.Finding `json:"findings"`
	Replay   *Replay            `json:"replay,omitempty"`
	Notices  []string           `json:"notices,omitempty"`
	// Prefix leads from the repository's top to the root, to which files are relative.
	Prefix string `json:"-"`
}

type gate struct {
	Options
	Report
	base, head *registry.Snapshot
}

// Run checks the root. An error means that it could not; a broken configuration is a finding.
func Run(ctx context.Context, root string, options Options) (Report, error) {
	g := &gate{Options: options, Report: Report{Changed: []string{}, Findings: []registry.Finding{}}}
	g.Now = cmp.Or(g.Now, time.Now())
	head, headErr := registry.Open(ctx, root, options.Registry)
	broken, isBroken := errors.AsType[*registry.BrokenError](headErr)
	if headErr == nil {
		defer head.Close()
	} else if !isBroken {
		return Report{}, headErr
	}
	if err := g.findBase(root); err != nil {
		return Report{}, err
	}
	if isBroken {
		g.Findings = broken.Findings
		return g.Report, nil
	}
	// The base's configuration may be what this change mends.
	options.Registry.Ref, options.Registry.KeepLastGood = g.MergeBase, true
	base, err := registry.Open(ctx, root, options.Registry)
	if err != nil {
		return Report{}, fmt.Errorf("the base cannot be read: %w", err)
	}
	defer base.Close()
	g.base, g.head, g.Notices = base.Snapshot(), head.Snapshot(), head.Snapshot().Notices()

	changed := g.changedSchemas()
	if err := errors.Join(g.lint(changed), g.compare(changed), g.rewrites(ctx, base), g.replay()); err != nil {
		return Report{}, err
	}
	g.deletions()
	slices.Sort(g.Changed)
	g.OK = !slices.ContainsFunc(g.Findings, func(f registry.Finding) bool { return f.Severity == registry.SeverityError })
	return g.Report, nil
}

var defaultBases = []string{"origin/HEAD", "main", "master", "origin/main", "origin/master"}

const deepen = "this is a shallow clone; run `git fetch --unshallow origin '+refs/heads/*:refs/remotes/origin/*'`, or set fetch-depth: 0 (GitHub) or GIT_DEPTH: 0 (GitLab)"

func (g *gate) findBase(root string) error {
	repository, err := gitstore.Open(root)
	if errors.Is(err, gitstore.ErrNotRepository) {
		return fmt.Errorf("%s is not in a Git repository, so there is no base to compare with; use `schemahub lint` or `schemahub diff`", root)
	} else if err != nil {
		return err
	}
	defer repository.Close()
	tip, err := repository.Resolve(cmp.Or(g.Registry.Ref, "HEAD"))
	if err != nil {
		return fmt.Errorf("there is no base to compare with: %w", err)
	}
	names := defaultBases
	if g.Options.Base != "" {
		names = []string{g.Options.Base, "origin/" + g.Options.Base}
	}
	var base gitstore.Hash
	for _, g.Report.Base = range names {
		if base, err = repository.Resolve(g.Report.Base); !errors.Is(err, gitstore.ErrUnknownRef) {
			break
		}
	}
	if err == nil {
		base, err = repository.MergeBase(tip, base)
	} else if errors.Is(err, gitstore.ErrUnknownRef) {
		err = fmt.Errorf("the base %s is not in this clone; fetch it, or name another with --base", cmp.Or(g.Options.Base, "branch (the remote's default, main or master)"))
	}
	if err != nil && repository.Shallow() {
		return fmt.Errorf("the merge base was not found: %s", deepen)
	}
	g.MergeBase, g.Prefix = base.String(), repository.Prefix()
	return err
}

// live returns a schema's counterpart, unless that is absent or deleted.
func live(s *registry.Snapshot, like *registry.Schema) *registry.Schema {
	schema := s.Schema(like.GroupID(), like.ID())
	if schema != nil {
		if _, deleted := schema.Deleted(); deleted {
			return nil
		}
	}
	return schema
}

// changedSchemas includes those that only reference what changed, since their digests change too.
func (g *gate) changedSchemas() (changed []*registry.Schema) {
	for _, schema := range g.head.AllSchemas() {
		if was := live(g.base, schema); live(g.head, schema) != nil && (was == nil || was.Latest().Digest() != schema.Latest().Digest() || was.Path() != schema.Path()) {
			changed, g.Changed = append(changed, schema), append(g.Changed, schema.Address())
		}
	}
	return changed
}

func (g *gate) rewrites(ctx context.Context, base *registry.Registry) error {
	rewritten, err := base.RewrittenBy(ctx, g.head)
	for _, address := range rewritten {
		schema, _, _ := strings.Cut(address, "@")
		g.Findings = append(g.Findings, registry.Finding{
			Severity: registry.SeverityError, Rule: "history-rewritten", Schema: schema, File: g.head.ConfigFile(), Line: 1,
			Message: "the edit to files or exclude would change or withdraw the served version " + address,
			Fix:     "Those rules apply to all history: keep the ones that old commits need, and add new ones that match only new paths.",
		})
	}
	return err
}
