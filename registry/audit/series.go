package audit

import (
	"cmp"
	"context"
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/series"
)

// SeriesCounts is about the members of the configured series, each as it is now.
type SeriesCounts struct {
	Series   int `json:"series"`
	Releases int `json:"releases"`
	// The next five add up to Releases. Unbound counts those that are first, may break, or are exempt.
	Compatible int `json:"compatible"`
	Breaking   int `json:"breaking"`
	Unknown    int `json:"unknown"`
	Uncompared int `json:"uncompared"`
	Unbound    int `json:"unbound"`
	// Waived counts those among Breaking and Unknown that a waiver approves.
	Waived int `json:"waived"`
}

// seriesAudit compares each member of a series with those before it.
type seriesAudit struct {
	report   *HistoryReport
	snapshot *engine.Snapshot
	catalog  *catalog.Catalog
	options  HistoryOptions
}

func (r *HistoryReport) auditSeries(ctx context.Context, snapshot *engine.Snapshot, options HistoryOptions) error {
	a := seriesAudit{report: r, snapshot: snapshot, catalog: snapshot.Catalog(), options: options}
	if len(a.catalog.Config.Series) == 0 {
		return nil
	}
	found, _ := series.Find(a.catalog.Config.Series, a.catalog.SeriesFiles())
	r.Series = &SeriesCounts{Series: len(found)}
	for _, in := range found {
		r.Series.Releases += len(in.Members)
		if first, second, twins := in.Twins(); twins {
			r.Series.Uncompared += len(in.Members)
			message := fmt.Sprintf("the series %s was not audited: %s and %s are the same release", in.Name, first.Path, second.Path)
			r.add(format.Finding{Rule: rules.SeriesClash, File: a.catalog.Config.File, Line: in.Rule.Line, Message: message}, nil)
			continue
		}
		for i := range in.Members {
			if err := cmp.Or(ctx.Err(), a.examine(in, i)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a seriesAudit) modeOf(id config.ID) mode.Mode {
	return cmp.Or(mode.Mode(a.options.Mode), a.catalog.Config.PolicyFor(id).Compatibility).OrDefault()
}

func (a seriesAudit) isExempt(id config.ID) bool { return a.modeOf(id) == mode.None }

// examine adds a member to exactly one of the counts, by the nearest step that is not compatible.
func (a seriesAudit) examine(in *series.Series, index int) error {
	counts := a.report.Series
	member, _ := a.catalog.MemberAt(in.Members[index])
	chosen := a.modeOf(member.ID)
	steps := a.catalog.StepsTo(in, index, catalog.Reach{Transitive: chosen.Transitive(), Exempt: a.isExempt})
	if len(steps) == 0 || chosen == mode.None {
		counts.Unbound++
		return nil
	}
	for _, step := range steps {
		// What is absent or broken has its own finding, from the audit of its versions.
		if cmp.Or(step.Older.Gap, member.Gap) != nil || !step.Older.Version.Compiles() || !member.Version.Compiles() {
			counts.Uncompared++
			return nil
		}
		changes, err := a.snapshot.CompareStep(step, engine.Demand{Mode: chosen, Strict: a.options.Strict || a.catalog.Config.PolicyFor(member.ID).Strict.On()})
		if err != nil {
			return err
		}
		if changes.Verdict() != engine.Compatible {
			a.noteFailure(step, changes)
			return nil
		}
	}
	counts.Compatible++
	return nil
}

func (a seriesAudit) noteFailure(step catalog.Step, changes engine.Changes) {
	counts := a.report.Series
	if changes.Verdict() == engine.Breaking {
		counts.Breaking++
	} else {
		counts.Unknown++
	}
	id := step.Newer.ID
	waived := a.catalog.Config.Waives(id, step.Older.Version.Digest, step.Newer.Version.Digest)
	if waived {
		counts.Waived++
	}
	version := a.snapshot.Schema(id).Show(step.Newer.Version)
	for _, change := range changes.Failures() {
		finding := change.Word(step.Older.ID.String())
		finding.Schema = id.String()
		finding.Fix = ""
		if waived {
			finding.Exception = rules.Warning
			finding.Message = "waived: " + finding.Message
		}
		a.report.add(finding, version)
	}
}
