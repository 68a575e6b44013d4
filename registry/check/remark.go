package check

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// remark is a finding about one schema. Those that one edit causes are folded into one finding.
type remark struct {
	registry.Finding
	// cause is the same for all the remarks of one edit. It is empty for a remark that stands alone.
	cause  string
	waived bool

	// These are set for what a comparison found. change is its own message.
	verdict           registry.Compatibility
	direction, change string
}

const waivedPrefix = "waived: "

func (r *remark) waive() {
	r.waived = true
	r.Severity = registry.SeverityWarning
	r.Message = waivedPrefix + r.Message
	r.Fix = ""
	r.Waiver = ""
}

// fold makes one finding of each edit, in the order in which they first appear.
// What is waived of an edit stays apart from what is not.
func fold(remarks []remark, ownerOf func(file string) string) []registry.Finding {
	type key struct {
		cause  string
		waived bool
	}
	var groups [][]remark
	places := map[key]int{}
	breaking := map[string]bool{}
	for _, r := range remarks {
		breaking[r.cause] = breaking[r.cause] || r.waived || isError(r.Finding)
	}
	for _, r := range remarks {
		isMereWarning := !r.waived && !isError(r.Finding)
		if r.cause != "" && isMereWarning && breaking[r.cause] {
			continue
		}
		place, known := places[key{r.cause, r.waived}]
		if !known || r.cause == "" {
			place = len(groups)
			places[key{r.cause, r.waived}] = place
			groups = append(groups, nil)
		}
		groups[place] = append(groups[place], r)
	}
	findings := make([]registry.Finding, len(groups))
	for i, group := range groups {
		findings[i] = foldGroup(group, ownerOf)
	}
	return findings
}

// foldGroup speaks for the schema whose file was edited, or else for the first.
func foldGroup(group []remark, ownerOf func(file string) string) registry.Finding {
	lead := group[max(0, slices.IndexFunc(group, func(r remark) bool { return r.Schema == ownerOf(r.File) }))]
	finding := lead.Finding
	var affected []string
	waivers := []string{lead.Waiver}
	saidDirections := []string{lead.direction}
	for _, r := range group {
		if r.Schema != lead.Schema && r.Schema != "" {
			affected = append(affected, r.Schema)
		} else if r.verdict == registry.Breaking && !slices.Contains(saidDirections, r.direction) {
			saidDirections = append(saidDirections, r.direction)
			finding.Message += fmt.Sprintf("; and %s: %s", r.direction, r.change)
		}
		if !slices.Contains(waivers, r.Waiver) {
			waivers = append(waivers, r.Waiver)
		}
	}
	slices.Sort(affected)
	finding.Affects = registry.SchemaList(strings.Join(slices.Compact(affected), " "))
	finding.Waiver = strings.Join(slices.DeleteFunc(waivers, func(w string) bool { return w == "" }), "\n")
	return finding
}

func (g *gate) ownerOf(file string) string {
	if owner := g.after.SchemaAt(file); owner != nil {
		return owner.Address()
	}
	return ""
}

// placeInConfig moves a finding to a line of the configuration, or with 0 to the file as a whole.
func (g *gate) placeInConfig(f *registry.Finding, line int) {
	configuration := g.merge.After.Config
	f.File = configuration.File
	f.Line = max(line, 1)
	f.Column = 0
	f.Source = sourceLine(configuration.Content, line)
}

func sourceLine(content []byte, line int) string {
	lines := bytes.Split(content, []byte("\n"))
	if line < 1 || line > len(lines) {
		return ""
	}
	return string(bytes.TrimSuffix(lines[line-1], []byte("\r")))
}

// exportProblem is for a configuration so broken that there is no Snapshot to report it.
func exportProblem(problem catalog.Problem) (findings []registry.Finding) {
	for _, f := range problem.Findings {
		findings = append(findings, under(f.Rule, registry.Finding{
			File: f.File, Line: max(f.Line, 1), Column: f.Column,
			Message: f.Message, Fix: f.Fix, Source: sourceLine(problem.Source(f.File), f.Line),
		}))
	}
	return findings
}

// under gives a finding its rule's id and severity.
func under(rule *rules.Rule, finding registry.Finding) registry.Finding {
	finding.Rule = rule.ID
	finding.Severity = registry.Severity(rule.Severity)
	return finding
}
