package report

import (
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
)

func eventAudit(t *testing.T, format string, r audit.EventReport) string {
	t.Helper()
	return written(t, func(w io.Writer) error { return EventAudit(w, r, format) })
}

func historyAudit(t *testing.T, format string, r audit.HistoryReport) string {
	t.Helper()
	return written(t, func(w io.Writer) error { return HistoryAudit(w, r, false, format) })
}

var someEvents = audit.EventReport{
	Total: 10, Valid: 7, Unchecked: 3, Invalid: 2, Malformed: 1, Commit: "c1",
	Causes: []audit.Cause{
		{
			Count: 2, Schema: orderVersion, Stage: registry.StageData,
			InstanceLocation: "/total", Message: "too low", Examples: []string{"f:1", "f:2"},
		},
		{Count: 1, Stage: registry.StageSyntax, Message: "no JSON", Examples: []string{"f:3"}},
	},
	Versions: []audit.VersionUse{{Schema: orderVersion, Count: 6, Invalid: 2, Deprecated: true, Deleted: true}},
}

func TestAnAuditOfEventsInEachFormat(t *testing.T) {
	wantEqual(t, "the text", eventAudit(t, "text", someEvents), lines(
		"       2  shop/order@1 data /total: too low",
		"          f:1 f:2",
		"       1  syntax no JSON",
		"          f:3",
		"",
		"EVENTS  INVALID  VERSION       STATUS",
		"6       2        shop/order@1  deprecated deleted",
		"",
		"10 events: 7 valid (3 with unchecked data), 2 invalid, 1 malformed"))
	wantEqual(t, "the JSON", decoded[audit.EventReport](t, eventAudit(t, "json", someEvents)), someEvents)
	wantEqual(t, "the CSV", recordsIn(t, eventAudit(t, "csv", someEvents)), [][]string{
		{"count", "schema", "stage", "location", "message", "examples"},
		{"2", "shop/order@1", "data", "/total", "too low", "f:1 f:2"},
		{"1", "", "syntax", "", "no JSON", "f:3"},
	})
	page := elementsIn(t, eventAudit(t, "html", someEvents))
	wantEqual(t, "the tables", page["h2"], []string{"Causes", "Versions in use"})
	wantEqual(t, "the bars", page["span"],
		[]string{"valid", "valid, data unchecked", "invalid", "malformed", "/total too low", "no JSON", "shop/order@1"})
	wantEqual(t, "their counts", page["b"], []string{"4", "3", "2", "1", "2", "1", "6"})
}

func TestAnAuditOfOnlyTombstones(t *testing.T) {
	wantEqual(t, "the text", eventAudit(t, "text", audit.EventReport{Tombstones: 2}),
		lines("0 events: 0 valid (0 with unchecked data), 0 invalid, 0 malformed; and 2 tombstones"))
}

func TestTextShowsFiftyCauses(t *testing.T) {
	for _, c := range []struct {
		name   string
		causes int
		note   string
	}{
		{name: "fifty", causes: 50},
		{name: "one more", causes: 51, note: "1 rarer cause not shown; the other formats have them all\n"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := audit.EventReport{Causes: slices.Repeat([]audit.Cause{{Message: "odd", Examples: []string{"f:1"}}}, c.causes)}
			got := eventAudit(t, "text", r)
			wantEqual(t, "the causes", strings.Count(got, "odd"), 50)
			wantPart(t, got, "f:1\n"+c.note+"\n0 events")
			wantEqual(t, "the rows of CSV", len(recordsIn(t, eventAudit(t, "csv", r))), 1+c.causes)
		})
	}
}

func TestVersionsByTopic(t *testing.T) {
	seen := audit.VersionUse{Schema: orderVersion, Count: 6, Invalid: 2, Deleted: true, LastSeen: time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC)}
	r := someEvents
	r.Topics = []audit.TopicUse{
		{Topic: "orders", Total: 9, Invalid: 3, Versions: []audit.VersionUse{seen}},
		{Topic: "refunds", Total: 1, Versions: []audit.VersionUse{{Schema: orderVersion, Count: 1, Deprecated: true}}},
	}
	wantEqual(t, "the rows", topicTable(r.Topics).Rows, [][]string{
		{"orders", "6", "2", "shop/order@1", "2026-03-02T09:00:00Z", "deleted"},
		{"orders", "3", "1", "-", "-", ""},
		{"refunds", "1", "0", "shop/order@1", "-", "deprecated"},
	})
	wantEqual(t, "the page's tables", elementsIn(t, eventAudit(t, "html", r))["h2"], []string{"Causes", "Versions in use", "Versions by topic"})

	onlyTopics := eventAudit(t, "text", r)
	wantPart(t, onlyTopics, "\nTOPIC ")
	wantEqual(t, "a table of all events, when all are in topics", strings.Contains(onlyTopics, "EVENTS"), false)
	r.Total++
	wantPart(t, eventAudit(t, "text", r), "\nEVENTS ")
}

func TestTheSummaryOfAHistory(t *testing.T) {
	const nothing = "0 versions of 0 schemas: 0 broken, 0 compatible, 0 breaking, 0 unknown, 0 waived; 0 deletions; 0 new"
	series := &audit.SeriesCounts{Releases: 1, Series: 2, Compatible: 3, Breaking: 4, Unknown: 5, Waived: 6, Uncompared: 7, Unbound: 8}
	for _, c := range []struct {
		name    string
		report  audit.HistoryReport
		against bool
		want    string
	}{
		{name: "nothing", want: nothing},
		{
			name: "every count",
			report: audit.HistoryReport{
				Versions: 9, Schemas: 8, Broken: 7, Compatible: 6, Breaking: 5, Unknown: 4, Waived: 3, Deletions: 2, New: 1,
			},
			want: "9 versions of 8 schemas: 7 broken, 6 compatible, 5 breaking, 4 unknown, 3 waived; 2 deletions; 1 new",
		},
		{name: "not compared", report: audit.HistoryReport{Exempt: 1, Uncompared: 1}, want: nothing + ", 1 exempt, 1 uncompared"},
		{name: "an export", report: audit.HistoryReport{Verified: 2}, against: true, want: nothing + "; 2 versions of the export unchanged"},
		{
			name: "series", report: audit.HistoryReport{Series: series},
			want: nothing + "; 1 release in 2 series: 3 compatible, 4 breaking, 5 unknown, 6 waived, 7 uncompared, 8 unbound",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantEqual(t, "the text", written(t, func(w io.Writer) error { return HistoryAudit(w, c.report, c.against, "text") }), lines(c.want))
			wantEqual(t, "the JSON", decoded[audit.HistoryReport](t, historyAudit(t, "json", c.report)), c.report)
		})
	}
}

func TestTheFindingsOfAVersionShareAHeading(t *testing.T) {
	of := func(schema, version, commit string) audit.HistoryFinding {
		finding := audit.HistoryFinding{Finding: aWarning, Version: version, Commit: commit}
		finding.Schema = schema
		return finding
	}
	const said = "warning: look (edition-differs)\n"
	findings := []audit.HistoryFinding{
		of("a", "1", "c1"), of("a", "1", "c1"), of("a", "1", "c2"), of("a", "2", "c2"), of("b", "2", "c2"), of("", "", ""),
	}
	wantEqual(t, "the text", historyAudit(t, "text", audit.HistoryReport{Findings: findings}),
		lines("a@1  c1", said, said, "a@1  c2", said, "a@2  c2", said, "b@2  c2", said, said, historySummary(audit.HistoryReport{})))
}

func TestAHistoryAsCSV(t *testing.T) {
	finding := audit.HistoryFinding{
		Finding: aBreak, Version: "2", Commit: "0123456789abcdef", Author: "=Ann", Date: time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC),
	}
	wantEqual(t, "the records", recordsIn(t, historyAudit(t, "csv", audit.HistoryReport{Findings: []audit.HistoryFinding{finding}})), [][]string{
		{"severity", "rule", "schema", "version", "commit", "author", "date", "file", "line", "message", "counterexample"},
		{"error", "required-added", "shop/order", "2", "0123456789ab", "'=Ann", "2026-03-02", "order.json", "3", "id is required", "{}"},
	})
}

func TestAHistorysChartsPutTheCommonestAndTheLatestFirst(t *testing.T) {
	of := func(rule string, year int) audit.HistoryFinding {
		return audit.HistoryFinding{Finding: registry.Finding{Rule: rule}, Date: time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC)}
	}
	const noDate = 1
	page := elementsIn(t, historyAudit(t, "html", audit.HistoryReport{
		Compatible: 11, Breaking: 12, Unknown: 13, Broken: 14, New: 15, Exempt: 16, Uncompared: 17,
		Findings: []audit.HistoryFinding{of("c", 2024), of("b", 2026), of("b", 2024), of("a", noDate)},
	}))
	wantEqual(t, "the bars", page["span"], strings.Fields("compatible breaking unknown broken new exempt uncompared b a c 2026 2024"))
	wantEqual(t, "their counts", page["b"], strings.Fields("11 12 13 14 15 16 17 2 1 1 1 2"))
}
