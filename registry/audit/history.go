package audit

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
	"github.com/schemahub/schemahub/registry/xreg"
)

// HistoryOptions say what the history is held to.
type HistoryOptions struct {
	// Mode, if set, applies to every schema. Otherwise each version is held to
	// the mode in force when it was committed, or to backward if there was none.
	Mode   string
	Strict bool
	// Against is an earlier export, none of whose versions may have changed or vanished.
	Against *xreg.Document
}

// HistoryReport is OK if no finding is an error.
type HistoryReport struct {
	OK bool `json:"ok"`
	// Incomplete is set if the clone lacks part of the history. The report is then not OK.
	Incomplete bool   `json:"incomplete,omitempty"`
	Commit     string `json:"commit,omitempty"`
	Schemas    int    `json:"schemas"`
	Versions   int    `json:"versions"`
	// The next seven add up to Versions. Broken counts those that are not valid
	// schemas, and the three verdicts are against the last sound version before.
	Broken     int `json:"broken"`
	Compatible int `json:"compatible"`
	Breaking   int `json:"breaking"`
	Unknown    int `json:"unknown"`
	// New counts the versions that follow no served one, and Exempt those whose mode was none.
	New    int `json:"new"`
	Exempt int `json:"exempt"`
	// Uncompared counts those that follow only broken ones, or that need something out of the clone's reach.
	Uncompared int `json:"uncompared"`
	// Waived counts those among Breaking and Unknown that a waiver approves.
	Waived    int `json:"waived"`
	Deletions int `json:"deletions"`
	// Verified counts the versions of the earlier export that are unchanged.
	Verified int `json:"verified"`
	// Series is nil if the configuration has none.
	Series   *SeriesCounts    `json:"series,omitempty"`
	Findings []HistoryFinding `json:"findings"`
}

// HistoryFinding is a finding with the commit that it is about.
type HistoryFinding struct {
	registry.Finding
	Version string    `json:"version"`
	Commit  string    `json:"commit,omitempty"`
	Author  string    `json:"author,omitempty"`
	Date    time.Time `json:"date,omitzero"`
}

// History checks every version that was ever committed, withheld and deleted ones too.
func History(ctx context.Context, audited *registry.Snapshot, options HistoryOptions) (HistoryReport, error) {
	snapshot := (*engine.Snapshot)(audited)
	schemas := snapshot.Schemas()
	parts := make([]HistoryReport, len(schemas))
	workers, working := errgroup.WithContext(ctx)
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, schema := range schemas {
		workers.Go(func() error {
			defer forget(schema.Latest())
			for _, version := range schema.History() {
				if err := cmp.Or(working.Err(), parts[i].examine(version, options)); err != nil {
					return err
				}
			}
			if by := schema.Record().Deleted; by != nil {
				parts[i].deletion(schema.Latest(), by)
			}
			return nil
		})
	}
	if err := workers.Wait(); err != nil {
		return HistoryReport{}, err
	}
	r := HistoryReport{Commit: snapshot.Commit(), Schemas: len(schemas), Findings: []HistoryFinding{}}
	if gap := snapshot.Catalog().HistoryGap(); gap != nil {
		why := gap.Finding("part of the history was not audited")
		r.Incomplete = true
		r.add(format.Finding{Rule: rules.OutOfReach, Message: why.Message, Fix: why.Fix}, nil)
	}
	for _, part := range parts {
		r.merge(part)
	}
	if err := r.auditSeries(ctx, snapshot, options); err != nil {
		return HistoryReport{}, err
	}
	if options.Against != nil {
		for _, exported := range options.Against.Versions() {
			r.verify(snapshot, exported)
		}
	}
	r.OK = !slices.ContainsFunc(r.Findings, func(f HistoryFinding) bool { return f.Severity == registry.SeverityError })
	return r, nil
}

// forget frees a version and all before it, since an audit does not come back to them.
func forget(latest *engine.Version) {
	for v := latest.Record(); v != nil; v = v.Previous {
		v.Forget()
	}
}

func (r *HistoryReport) merge(part HistoryReport) {
	r.Incomplete = r.Incomplete || part.Incomplete
	r.Versions += part.Versions
	r.Broken += part.Broken
	r.Compatible += part.Compatible
	r.Breaking += part.Breaking
	r.Unknown += part.Unknown
	r.New += part.New
	r.Exempt += part.Exempt
	r.Uncompared += part.Uncompared
	r.Waived += part.Waived
	r.Deletions += part.Deletions
	r.Findings = append(r.Findings, part.Findings...)
}

// add takes the version that the finding is about, which may be nil, and returns what it has added.
func (r *HistoryReport) add(f format.Finding, version *engine.Version) *HistoryFinding {
	r.Findings = append(r.Findings, HistoryFinding{Finding: registry.Finding{
		Severity: registry.Severity(f.Severity()), Rule: f.Rule.ID, Schema: f.Schema, File: f.File, Line: f.Line, Column: f.Column,
		Message: f.Message, Fix: f.Fix, Counterexample: registry.JSON(f.Counterexample), Source: f.Source,
	}})
	added := &r.Findings[len(r.Findings)-1]
	if version != nil {
		added.Version = version.ID()
		added.madeBy(version.Record().Origin)
	}
	return added
}

func (f *HistoryFinding) madeBy(origin *catalog.Origin) {
	f.Commit = ""
	if !origin.Commit.IsZero() {
		f.Commit = origin.Commit.String()
	}
	f.Author = origin.Author
	f.Date = origin.Time
}

func (r *HistoryReport) deletion(last *engine.Version, by *catalog.Origin) {
	schema := last.Schema()
	message := schema.Address() + " was deleted"
	if schema.Snapshot().Config().Waives(schema.Record().ID, last.Digest(), "") {
		message += ", with a waiver"
	}
	r.Deletions++
	r.add(format.Finding{Rule: rules.SchemaDeleted, Exception: rules.Warning, Schema: schema.Address(), File: last.Path(), Line: 1, Message: message}, last).madeBy(by)
}

// examine adds a version to exactly one of the counts.
func (r *HistoryReport) examine(version *engine.Version, options HistoryOptions) error {
	r.Versions++
	if by := version.Record().DeletedBefore; by != nil {
		r.deletion(version.Previous(), by)
	}
	policy := version.Record().Policy
	chosen := cmp.Or(mode.Mode(options.Mode), policy.Compatibility).OrDefault()
	baseline := version.Previous().Baseline()
	gap := gapBetween(baseline, version)
	switch {
	case gap != nil && (chosen != mode.None || version.Record().Gap() != nil):
		r.Uncompared++
		r.outOfReach(version, gap.Reason, gap.Fix)
	case version.Err() != nil:
		r.Broken++
		for _, finding := range version.Findings() {
			if finding.IsError() {
				r.add(finding, version)
			}
		}
	case version.Record().Previous.LastServed() == nil:
		r.New++
	case chosen == mode.None:
		r.Exempt++
	case baseline == nil || baseline.Err() != nil:
		r.Uncompared++
		r.add(format.Finding{
			Rule: rules.Uncompared, Schema: version.Schema().Address(), File: version.Path(), Line: 1,
			Message: version.Address() + " was not compared: the version before it is broken",
		}, version)
	default:
		return r.compare(baseline, version, engine.Demand{Mode: chosen, Strict: options.Strict || policy.Strict.On()})
	}
	return nil
}

// gapBetween finds a version that the clone cannot read, between a version and its baseline. If
// there is one, comparing with the baseline would skip it, and prove nothing.
func gapBetween(baseline, version *engine.Version) *unit.Gap {
	for ; version != baseline; version = version.Previous() {
		if gap := version.Record().Gap(); gap != nil {
			return gap
		}
	}
	return nil
}

func (r *HistoryReport) outOfReach(version *engine.Version, reason, fix string) {
	r.Incomplete = true
	r.add(format.Finding{
		Rule: rules.OutOfReach, Schema: version.Schema().Address(), File: version.Path(), Line: 1,
		Message: fmt.Sprintf("%s was not checked: %s", version.Address(), reason), Fix: fix,
	}, version)
}

func (r *HistoryReport) compare(baseline, version *engine.Version, demand engine.Demand) error {
	changes, err := engine.Compare(engine.Target{Version: baseline}, engine.Target{Version: version}, demand)
	if done := baseline.Record().Previous; done != nil && !demand.Mode.Transitive() {
		done.Forget()
	}
	if why, lacking := engine.Lacking(err); lacking {
		r.Uncompared++
		r.outOfReach(version, why.Message, why.Fix)
		return nil
	}
	if err != nil {
		return err
	}
	switch changes.Verdict() {
	case engine.Compatible:
		r.Compatible++
	case engine.Breaking:
		r.Breaking++
	case engine.Unknown:
		r.Unknown++
	}
	waived := version.Waived() && changes.Verdict() != engine.Compatible
	if waived {
		r.Waived++
	}
	for _, change := range changes.Failures() {
		finding := change.Word(version.Schema().Address())
		// A committed version cannot be edited, so the advice on how to fix it does not apply.
		finding.Fix = ""
		if waived {
			finding.Exception = rules.Warning
			finding.Message = "waived: " + finding.Message
		} else if version.Withheld() {
			finding.Message = "withheld: " + finding.Message
		}
		r.add(finding, version)
	}
	return nil
}
