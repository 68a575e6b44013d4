package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/inside"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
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
func History(ctx context.Context, snapshot *registry.Snapshot, options HistoryOptions) (HistoryReport, error) {
	schemas := snapshot.AllSchemas()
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
			if commit, deleted := schema.Deleted(); deleted {
				parts[i].deletion(schema.Latest(), commit)
			}
			return nil
		})
	}
	if err := workers.Wait(); err != nil {
		return HistoryReport{}, err
	}
	r := HistoryReport{Commit: snapshot.Commit(), Schemas: len(schemas), Findings: []HistoryFinding{}}
	if gap := inside.CatalogOf(snapshot).HistoryGap(); gap != nil {
		why := gap.Finding("part of the history was not audited")
		r.Incomplete = true
		r.add(under(rules.OutOfReach, registry.Finding{Message: why.Message, Fix: why.Fix}), "", registry.Commit{})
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
func forget(latest *registry.Version) {
	for v := inside.RecordOf(latest); v != nil; v = v.Previous {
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

func (r *HistoryReport) add(finding registry.Finding, version string, commit registry.Commit) {
	r.Findings = append(r.Findings, HistoryFinding{Finding: finding, Version: version, Commit: commit.ID, Author: commit.Author, Date: commit.Time})
}

func (r *HistoryReport) deletion(last *registry.Version, commit registry.Commit) {
	address := last.Schema().Address()
	message := address + " was deleted"
	if last.Schema().Snapshot().Waived(address, last.Digest(), "") {
		message += ", with a waiver"
	}
	r.Deletions++
	r.add(registry.Finding{Severity: registry.SeverityWarning, Rule: rules.SchemaDeleted.ID, Schema: address, File: last.Path(), Line: 1, Message: message}, last.ID(), commit)
}

// examine adds a version to exactly one of the counts.
func (r *HistoryReport) examine(version *registry.Version, options HistoryOptions) error {
	r.Versions++
	if commit, deleted := version.DeletedBefore(); deleted {
		r.deletion(version.Previous(), commit)
	}
	policy := version.Policy()
	chosen := mode.Mode(cmp.Or(options.Mode, policy.Compatibility)).OrDefault()
	baseline := version.Previous().Baseline()
	gap := gapBetween(baseline, version)
	switch {
	case gap != nil && (chosen != mode.None || inside.RecordOf(version).Gap() != nil):
		r.Uncompared++
		r.outOfReach(version, gap.Reason, gap.Fix)
	case version.Err() != nil:
		r.Broken++
		for _, finding := range version.Findings() {
			if finding.Severity == registry.SeverityError {
				r.add(finding, version.ID(), version.Commit())
			}
		}
	case inside.RecordOf(version).Previous.LastServed() == nil:
		r.New++
	case chosen == mode.None:
		r.Exempt++
	case baseline == nil || baseline.Err() != nil:
		r.Uncompared++
		r.add(under(rules.Uncompared, registry.Finding{
			Schema: version.Schema().Address(), File: version.Path(), Line: 1,
			Message: version.Address() + " was not compared: the version before it is broken",
		}), version.ID(), version.Commit())
	default:
		return r.compare(baseline, version, registry.CompareOptions{Mode: string(chosen), Strict: options.Strict || policy.Strict})
	}
	return nil
}

// gapBetween finds a version that the clone cannot read, between a version and its baseline. If
// there is one, comparing with the baseline would skip it, and prove nothing.
func gapBetween(baseline, version *registry.Version) *catalog.Gap {
	for ; version != baseline; version = version.Previous() {
		if gap := inside.RecordOf(version).Gap(); gap != nil {
			return gap
		}
	}
	return nil
}

func (r *HistoryReport) outOfReach(version *registry.Version, reason, fix string) {
	r.Incomplete = true
	r.add(under(rules.OutOfReach, registry.Finding{
		Schema: version.Schema().Address(), File: version.Path(), Line: 1,
		Message: fmt.Sprintf("%s was not checked: %s", version.Address(), reason), Fix: fix,
	}), version.ID(), version.Commit())
}

func (r *HistoryReport) compare(baseline, version *registry.Version, options registry.CompareOptions) error {
	comparison, err := registry.Compare(registry.Target{Version: baseline}, registry.Target{Version: version}, options)
	if !mode.Mode(options.Mode).Transitive() {
		inside.RecordOf(baseline).Previous.Forget()
	}
	if lacking, ok := errors.AsType[*registry.BrokenError](err); ok && lacking.Findings[0].Rule == rules.OutOfReach.ID {
		r.Uncompared++
		r.outOfReach(version, lacking.Findings[0].Message, lacking.Findings[0].Fix)
		return nil
	}
	if err != nil {
		return err
	}
	switch comparison.Verdict {
	case registry.Compatible:
		r.Compatible++
	case registry.Breaking:
		r.Breaking++
	case registry.Unknown:
		r.Unknown++
	}
	waived := version.Waived() && len(comparison.Changes) > 0
	if waived {
		r.Waived++
	}
	for _, change := range comparison.Changes {
		finding := comparison.Finding(change, version.Schema().Address())
		// A committed version cannot be edited, so the advice on how to fix it does not apply.
		finding.Fix = ""
		if waived {
			finding.Severity = registry.SeverityWarning
			finding.Message = "waived: " + finding.Message
		} else if version.Withheld() {
			finding.Message = "withheld: " + finding.Message
		}
		r.add(finding, version.ID(), version.Commit())
	}
	return nil
}

// under gives a finding its rule's id and severity.
func under(rule *rules.Rule, finding registry.Finding) registry.Finding {
	finding.Rule = rule.ID
	finding.Severity = registry.Severity(rule.Severity)
	return finding
}
