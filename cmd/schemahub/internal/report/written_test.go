package report

import (
	"io"
	"testing"

	"github.com/schemahub/schemahub/registry/confluent"
	"github.com/schemahub/schemahub/registry/vendoring"
	"github.com/schemahub/schemahub/registry/xreg"
)

// wantBothForms checks a report's text, and that its JSON is the report itself.
func wantBothForms[T any](t *testing.T, write func(io.Writer, T, bool) error, report T, text string) {
	t.Helper()
	wantEqual(t, "the text", written(t, func(w io.Writer) error { return write(w, report, false) }), text)
	wantEqual(t, "the JSON", decoded[T](t, written(t, func(w io.Writer) error { return write(w, report, true) })), report)
}

func TestAnImport(t *testing.T) {
	report := xreg.Imported{Files: []string{hostile}, LeftOut: []string{hostile}, Commits: 2}
	wantBothForms(t, Imported, report, lines("wrote "+tamed, "left out: "+tamed, "1 file written, 2 commits made"))
}

func TestAnImportFromConfluent(t *testing.T) {
	report := confluent.Imported{Subjects: 1, Versions: 5, NewVersions: 2, Verified: 3, IDs: 4}
	const counts = "1 subject, 5 versions (2 new); 3 of 4 ids verified against the source"
	wantBothForms(t, ImportedFromConfluent, report, lines(counts))

	report.Files = []string{hostile}
	report.Notes = []string{"n"}
	report.LeftOut = []string{"l"}
	report.Conflicts = []string{"c"}
	wantBothForms(t, ImportedFromConfluent, report,
		lines("wrote "+tamed, "note: n", "left out: l", "conflict: c", counts, "Review the files, and commit them together."))
}

func TestAStarter(t *testing.T) {
	write := func(w io.Writer, s Starter, asJSON bool) error { return s.Write(w, asJSON) }
	wantBothForms(t, write, Starter{Written: []string{hostile}, Kept: []string{hostile}},
		lines("wrote "+tamed, tamed+" exists already, and was left as it is"))
}

func TestVendoring(t *testing.T) {
	files := []vendoring.File{{Status: vendoring.Added, Path: hostile, URL: hostile}}
	failures := []vendoring.Failure{{From: hostile, URL: hostile, Reason: hostile}}
	const (
		added  = "added      " + tamed + "  from " + tamed
		failed = tamed + ": error: cannot fetch " + tamed + ": " + tamed
		review = "Review vendor/, and commit it."
	)
	for _, c := range []struct {
		name   string
		report vendoring.Report
		dryRun bool
		want   string
	}{
		{name: "nothing to do", want: lines("There is nothing to fetch.")},
		{name: "nothing new", report: vendoring.Report{Files: files}, want: lines(added)},
		{name: "written", report: vendoring.Report{Files: files, Written: true}, want: lines(added, review)},
		{name: "kept going", report: vendoring.Report{Files: files, Failures: failures, Written: true}, want: lines(added, failed, review)},
		{
			name: "abandoned", report: vendoring.Report{Files: files, Failures: failures},
			want: lines(failed, "Nothing was written. Correct what failed, or add --keep-going to copy the rest."),
		},
		{
			name: "a dry run", report: vendoring.Report{Files: files, Failures: failures}, dryRun: true,
			want: lines(added, failed, "Nothing was written. A downloaded file may name more."),
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			write := func(w io.Writer, r vendoring.Report, asJSON bool) error { return Vendored(w, r, c.dryRun, asJSON) }
			wantBothForms(t, write, c.report, c.want)
		})
	}
}
