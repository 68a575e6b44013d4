package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
)

// AuditFormats are the formats, beyond text and JSON, that an audit can be written in.
var AuditFormats = []string{"csv", "html"}

// EventAudit writes an audit of events. As CSV it is the causes.
func EventAudit(w io.Writer, r audit.EventReport, format string) error {
	page := auditPage{Title: "Audit of events", Commit: r.Commit, Errors: r.Errors}
	page.Summary = fmt.Sprintf("%s: %d valid (%d with unchecked data), %d invalid, %d malformed%s",
		Count(r.Total, "event"), r.Valid, r.Unchecked, r.Invalid, r.Malformed, andTombstones(r.Tombstones))
	causes := table{Title: "Causes", Header: []string{"count", "schema", "stage", "location", "message", "examples"}}
	versions := table{Title: "Versions in use", Header: []string{"count", "invalid", "schema", "status"}}
	outcomes := chart{Title: "Outcomes", Bars: []bar{{"valid", r.Valid - r.Unchecked, "good"}, {"valid, data unchecked", r.Unchecked, "plain"},
		{"invalid", r.Invalid, "bad"}, {"malformed", r.Malformed, "bad"}}}
	commonest := chart{Title: "Commonest causes"}
	used := chart{Title: "Most used versions"}
	for _, c := range r.Causes {
		causes.add(strconv.Itoa(c.Count), xidToAddress.Replace(c.Schema), string(c.Stage), c.InstanceLocation, c.Message, strings.Join(c.Examples, " "))
		commonest.add(strings.TrimSpace(c.InstanceLocation+" "+c.Message), c.Count, "bad")
	}
	for _, v := range r.Versions {
		versions.add(strconv.Itoa(v.Count), strconv.Itoa(v.Invalid), xidToAddress.Replace(v.Schema), statusOf(v))
		used.add(xidToAddress.Replace(v.Schema), v.Count, "plain")
	}
	page.Charts = []chart{outcomes, commonest, used}
	page.Tables = []table{causes, versions}
	topics := topicTable(r.Topics)
	if len(r.Topics) > 0 {
		page.Tables = append(page.Tables, topics)
	}
	switch format {
	case "json":
		return writeJSON(w, r, indented)
	case "csv":
		return causes.writeCSV(w)
	case "html":
		return page.write(w)
	}
	const mostShown = 50
	var text strings.Builder
	for _, c := range r.Causes[:min(len(r.Causes), mostShown)] {
		fault := registry.Fault{InstanceLocation: c.InstanceLocation, Message: c.Message}
		what := strings.TrimSpace(xidToAddress.Replace(c.Schema) + " " + string(c.Stage) + " " + fault.String())
		fmt.Fprintf(&text, "%8d  %s\n          %s\n", c.Count, Line(what), Line(strings.Join(c.Examples, " ")))
	}
	if more := len(r.Causes) - mostShown; more > 0 {
		fmt.Fprintf(&text, "%s not shown; the other formats have them all\n", Count(more, "rarer cause"))
	}
	inTopics := 0
	for _, topic := range r.Topics {
		inTopics += topic.Total
	}
	// A Builder never fails.
	if inTopics < r.Total {
		_ = writeTable(&text, []string{"\nEVENTS", "INVALID", "VERSION", "STATUS"}, versions.Rows)
	}
	_ = writeTable(&text, []string{"\nTOPIC", "RECORDS", "INVALID", "VERSION", "LAST SEEN", "STATUS"}, topics.Rows)
	_, err := fmt.Fprintln(w, strings.TrimLeft(text.String()+"\n"+page.Summary, "\n"))
	return err
}

func statusOf(v audit.VersionUse) string {
	var words []string
	if v.Deprecated {
		words = append(words, "deprecated")
	}
	if v.Deleted {
		words = append(words, "deleted")
	}
	return strings.Join(words, " ")
}

// topicTable has a row for each version in each topic, and one for a topic's records that had no schema.
func topicTable(topics []audit.TopicUse) table {
	t := table{Title: "Versions by topic", Header: []string{"topic", "count", "invalid", "schema", "last seen", "status"}}
	for _, topic := range topics {
		rest := audit.VersionUse{Schema: "-", Count: topic.Total, Invalid: topic.Invalid}
		for _, v := range topic.Versions {
			rest.Count -= v.Count
			rest.Invalid -= v.Invalid
		}
		for _, v := range append(slices.Clip(topic.Versions), rest) {
			lastSeen := "-"
			if !v.LastSeen.IsZero() {
				lastSeen = v.LastSeen.Format(time.RFC3339)
			}
			if v.Count > 0 {
				t.add(topic.Topic, strconv.Itoa(v.Count), strconv.Itoa(v.Invalid), xidToAddress.Replace(v.Schema), lastSeen, statusOf(v))
			}
		}
	}
	return t
}

// HistoryAudit writes an audit of the history. As CSV it is the findings.
func HistoryAudit(w io.Writer, r audit.HistoryReport, against bool, format string) error {
	page := auditPage{Title: "Audit of the history", Commit: r.Commit, Summary: historySummary(r)}
	if against {
		page.Summary += fmt.Sprintf("; %s of the export unchanged", Count(r.Verified, "version"))
	}
	findings := table{Title: "Findings",
		Header: []string{"severity", "rule", "schema", "version", "commit", "author", "date", "file", "line", "message", "counterexample"}}
	byRule := map[string]int{}
	byYear := map[string]int{}
	var text strings.Builder
	for i, f := range r.Findings {
		date := ""
		if !f.Date.IsZero() {
			date = f.Date.Format(time.DateOnly)
			byYear[date[:4]]++
		}
		byRule[f.Rule]++
		findings.add(string(f.Severity), f.Rule, f.Schema, f.Version, shortCommit(f.Commit), f.Author, date,
			f.File, strconv.Itoa(f.Line), f.Message, counterexample(f.Finding))
		startsAVersion := i == 0 || f.Schema != r.Findings[i-1].Schema || f.Version != r.Findings[i-1].Version || f.Commit != r.Findings[i-1].Commit
		if startsAVersion && f.Schema != "" {
			fmt.Fprintf(&text, "%s\n", Line(strings.TrimSpace(fmt.Sprintf("%s@%s  %s  %s  %s", f.Schema, f.Version, shortCommit(f.Commit), date, f.Author))))
		}
		fmt.Fprintln(&text, findingText(f.Finding))
	}
	verdicts := chart{Title: "Versions", Bars: []bar{{"compatible", r.Compatible, "good"}, {"breaking", r.Breaking, "bad"}, {"unknown", r.Unknown, "plain"},
		{"broken", r.Broken, "bad"}, {"new", r.New, "plain"}, {"exempt", r.Exempt, "plain"}, {"uncompared", r.Uncompared, "plain"}}}
	rules := chart{Title: "Findings by rule"}
	years := chart{Title: "Findings by year"}
	for _, rule := range slices.SortedStableFunc(slices.Values(slices.Sorted(maps.Keys(byRule))), func(a, b string) int { return byRule[b] - byRule[a] }) {
		rules.add(rule, byRule[rule], "bad")
	}
	for _, year := range slices.Backward(slices.Sorted(maps.Keys(byYear))) {
		years.add(year, byYear[year], "plain")
	}
	page.Charts = []chart{verdicts, rules, years}
	page.Tables = []table{findings}
	switch format {
	case "json":
		return writeJSON(w, r, indented)
	case "csv":
		return findings.writeCSV(w)
	case "html":
		return page.write(w)
	}
	_, err := fmt.Fprintln(w, text.String()+page.Summary)
	return err
}

func historySummary(r audit.HistoryReport) string {
	summary := fmt.Sprintf("%s of %s: %d broken, %d compatible, %d breaking, %d unknown, %d waived; %s",
		Count(r.Versions, "version"), Count(r.Schemas, "schema"), r.Broken, r.Compatible, r.Breaking, r.Unknown, r.Waived, Count(r.Deletions, "deletion"))
	// The rest of the versions had nothing to be compared with.
	summary += fmt.Sprintf("; %d new", r.New)
	if r.Exempt > 0 {
		summary += fmt.Sprintf(", %d exempt", r.Exempt)
	}
	if r.Uncompared > 0 {
		summary += fmt.Sprintf(", %d uncompared", r.Uncompared)
	}
	if s := r.Series; s != nil {
		summary += fmt.Sprintf("; %s in %d series: %d compatible, %d breaking, %d unknown, %d waived, %d uncompared, %d unbound",
			Count(s.Releases, "release"), s.Series, s.Compatible, s.Breaking, s.Unknown, s.Waived, s.Uncompared, s.Unbound)
	}
	return summary
}
