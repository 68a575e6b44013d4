package audit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/xreg"
)

// verify holds one version of an earlier export to what is served now.
func (r *HistoryReport) verify(snapshot *engine.Snapshot, exported xreg.DocumentVersion) {
	id := config.ID{Group: exported.GroupID, Schema: exported.SchemaID}
	var version *engine.Version
	if schema := snapshot.Schema(id); schema != nil {
		version, _ = schema.Version(exported.VersionID) // Its absence is the finding.
	}
	finding, found := mismatch(version, exported)
	if !found {
		r.Verified++
		return
	}
	if gap := snapshot.Catalog().PastGap(id); gap != nil && finding.Rule != rules.VersionUnverified {
		// Numbers and digests differ in such a clone, whether or not anything has changed.
		finding.Rule = rules.OutOfReach
		finding.Message = "cannot be verified: " + gap.Reason
		finding.Fix = gap.Fix
		r.Incomplete = true
	}
	finding.Message = fmt.Sprintf("%s@%s %s", id, exported.VersionID, finding.Message)
	finding.Schema = id.String()
	finding.Line = 1
	if version != nil {
		finding.File = version.Path()
	}
	r.add(finding, version).Version = exported.VersionID
}

// mismatch says how a version, which may be nil, is not shown to be the exported one.
func mismatch(version *engine.Version, exported xreg.DocumentVersion) (finding format.Finding, found bool) {
	failure := func(rule *rules.Rule, message, fix string) (format.Finding, bool) {
		return format.Finding{Rule: rule, Message: message, Fix: fix}, true
	}
	switch {
	case exported.VersionID == registry.DraftID:
		return format.Finding{Exception: rules.Warning, Rule: rules.VersionUnverified, Message: "was not committed, so history says nothing of it"}, true
	case version == nil:
		return failure(rules.VersionVanished, "is in the export, but is no longer served", "History was rewritten, or the export is of another repository or a later commit.")
	case exported.Digest == "" && exported.Content == nil:
		return failure(rules.VersionUnverified, "has neither a digest nor a document in the export", "Give an export with everything inlined.")
	}
	content, _, err := version.Record().Document()
	switch {
	case err != nil && version.Record().Gap() == nil:
		return failure(rules.VersionUnverified, "cannot be read: "+version.Findings()[0].Message, "")
	case err != nil,
		exported.Digest != "" && exported.Digest != version.Digest(),
		exported.Content != nil && !sameContent(content, exported.Content):
		return failure(rules.VersionChanged, "is not what the export holds", "")
	}
	return format.Finding{}, false
}

// sameContent allows for all that writing an export and reading it back does to a document.
func sameContent(served, exported []byte) bool {
	if bytes.Equal(served, exported) {
		return true
	}
	// An export trims JSON, and indents it afresh.
	served = bytes.TrimSpace(served)
	var first, second bytes.Buffer
	if json.Compact(&first, served) == nil && json.Compact(&second, exported) == nil && bytes.Equal(first.Bytes(), second.Bytes()) {
		return true
	}
	// A document that is a string of JSON text is read back as that text, which is how other registries inline one.
	var text string
	if json.Unmarshal(served, &text) == nil && text == string(exported) {
		return true
	}
	// Another tool may have ordered the members, or spelt the numbers, in its own way.
	const deepest = 1024
	var a, b tape.Tape
	return a.Parse(served, deepest) == nil && b.Parse(exported, deepest) == nil && tape.Equal(a.Root(), b.Root())
}

// GuardOf returns a Guard that refuses a history in which a version of an export has changed or vanished.
func GuardOf(export *xreg.Document) registry.Guard { return exportGuard{export} }

type exportGuard struct{ export *xreg.Document }

func (g exportGuard) Check(snapshot *registry.Snapshot) error {
	var report HistoryReport
	for _, exported := range g.export.Versions() {
		report.verify((*engine.Snapshot)(snapshot), exported)
	}
	failures := slices.DeleteFunc(report.Findings, func(f HistoryFinding) bool { return f.Severity != registry.SeverityError })
	if len(failures) == 0 {
		return nil
	}
	first := failures[0].Message
	if len(failures) > 1 {
		first += fmt.Sprintf(", and %d more versions fail too", len(failures)-1)
	}
	return fmt.Errorf("commit %.12s contradicts the export: %s; `schemahub audit history --against` lists all, so restore the history, or give a newer export", snapshot.Commit(), first)
}
