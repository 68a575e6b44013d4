package audit

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/tape"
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
	OK       bool   `json:"ok"`
	Commit   string `json:"commit,omitempty"`
	Schemas  int    `json:"schemas"`
	Versions int    `json:"versions"`
	// Broken counts the versions that are not valid schemas. The next three
	// count the others by their verdict against the version before; Waived is among them.
	Broken     int `json:"broken"`
	Compatible int `json:"compatible"`
	Breaking   int `json:"breaking"`
	Unknown    int `json:"unknown"`
	Waived     int `json:"waived"`
	Deletions  int `json:"deletions"`
	// Verified counts the versions of the earlier export that are unchanged.
	Verified int              `json:"verified"`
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
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, schema := range schemas {
		workers.Go(func() error {
			for _, version := range schema.History() {
				if err := cmp.Or(ctx.Err(), parts[i].examine(version, options)); err != nil {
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
	for _, p := range parts {
		r.Versions, r.Broken, r.Waived, r.Deletions = r.Versions+p.Versions, r.Broken+p.Broken, r.Waived+p.Waived, r.Deletions+p.Deletions
		r.Compatible, r.Breaking, r.Unknown = r.Compatible+p.Compatible, r.Breaking+p.Breaking, r.Unknown+p.Unknown
		r.Findings = append(r.Findings, p.Findings...)
	}
	if options.Against != nil {
		for _, exported := range options.Against.Versions() {
			r.verify(snapshot, exported)
		}
	}
	r.OK = !slices.ContainsFunc(r.Findings, func(f HistoryFinding) bool { return f.Severity == registry.SeverityError })
	return r, nil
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
	r.add(registry.Finding{Severity: registry.SeverityWarning, Rule: "schema-deleted", Schema: address, File: last.Path(), Line: 1, Message: message}, last.ID(), commit)
}

func (r *HistoryReport) examine(version *registry.Version, options HistoryOptions) error {
	r.Versions++
	if commit, deleted := version.DeletedBefore(); deleted {
		r.deletion(version.Previous(), commit)
	}
	if version.Err() != nil {
		r.Broken++
		for _, finding := range version.Findings() {
			if finding.Severity == registry.SeverityError {
				r.add(finding, version.ID(), version.Commit())
			}
		}
		return nil
	}
	policy, address := version.Policy(), version.Schema().Address()
	mode := cmp.Or(options.Mode, policy.Compatibility, "backward")
	baseline := version.Previous().Baseline()
	if baseline == nil || mode == "none" {
		return nil
	}
	comparison, err := registry.Compare(registry.Target{Version: baseline}, registry.Target{Version: version},
		registry.CompareOptions{Mode: mode, Strict: options.Strict || policy.Strict})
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
	for _, finding := range comparison.Findings(address)[:len(comparison.Changes)] {
		if finding.Fix = ""; waived {
			finding.Severity, finding.Message = registry.SeverityWarning, "waived: "+finding.Message
		} else if version.Withheld() {
			finding.Message = "withheld: " + finding.Message
		}
		r.add(finding, version.ID(), version.Commit())
	}
	return nil
}

func (r *HistoryReport) verify(snapshot *registry.Snapshot, exported xreg.DocumentVersion) {
	address := exported.GroupID + "/" + exported.SchemaID
	finding := registry.Finding{Severity: registry.SeverityError, Rule: "version-vanished", Schema: address, Line: 1,
		Message: fmt.Sprintf("%s@%s is in the export, but is no longer served", address, exported.VersionID), Fix: "History was rewritten, or the export is of another repository or a later commit."}
	var version *registry.Version
	if schema := snapshot.Schema(exported.GroupID, exported.SchemaID); schema != nil {
		version, _ = schema.Version(exported.VersionID) // Its absence is the finding.
	}
	if version == nil {
		r.add(finding, exported.VersionID, registry.Commit{})
		return
	}
	content, _, err := version.Document()
	switch finding.File = version.Path(); {
	case exported.Digest == "" && exported.Content == nil:
		finding.Rule, finding.Message, finding.Fix = "version-unverified", version.Address()+" has neither a digest nor a document in the export", "Give an export with everything inlined."
	case err != nil, exported.Digest != "" && exported.Digest != version.Digest(), exported.Content != nil && !sameContent(content, exported.Content):
		finding.Rule, finding.Message = "version-changed", version.Address()+" is not what the export holds"
	default:
		r.Verified++
		return
	}
	r.add(finding, exported.VersionID, version.Commit())
}

// sameContent compares JSON by value, since an export indents it afresh.
func sameContent(a, b []byte) bool {
	const deepest = 1024
	var first, second tape.Tape
	return bytes.Equal(a, b) || first.Parse(a, deepest) == nil && second.Parse(b, deepest) == nil && tape.Equal(first.Root(), second.Root())
}
