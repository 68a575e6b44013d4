package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// remark is a finding about one schema. Those that one edit causes are folded into one finding.
type remark struct {
	format.Finding
	// cause is the same for all the remarks of one edit. It is empty for a remark that stands alone.
	cause  string
	waived bool

	// waiver is the entry that approves it, or would. It is zero if none can.
	waiver config.Waiver
	// name is set if it is about one.
	name string
	// change is set for what a comparison found.
	change engine.Change
}

const waivedPrefix = "waived: "

func (r *remark) waive() {
	r.waived = true
	r.Exception = rules.Warning
	r.Message = waivedPrefix + r.Message
	r.Fix = ""
}

// needsWaiver reports whether a waiver would approve the remark, and none does.
func (r *remark) needsWaiver() bool { return r.waiver.From != "" && r.IsError() }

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
		breaking[r.cause] = breaking[r.cause] || r.waived || r.IsError()
	}
	for _, r := range remarks {
		isMereWarning := !r.waived && !r.IsError()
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
	finding := exported(lead.Finding)
	var affected []string
	finding.Name = lead.name
	var waivers []string
	saidDirections := []mode.Mode{lead.change.Direction}
	for _, r := range group {
		if r.Schema != lead.Schema && r.Schema != "" {
			affected = append(affected, r.Schema)
		} else if r.change.Verdict == engine.Breaking && !slices.Contains(saidDirections, r.change.Direction) {
			saidDirections = append(saidDirections, r.change.Direction)
			finding.Message += fmt.Sprintf("; and %s: %s", r.change.Direction, r.change.Message)
		}
	}
	for _, r := range append([]remark{lead}, group...) {
		if item := "- " + r.waiver.String(); r.needsWaiver() && !slices.Contains(waivers, item) {
			waivers = append(waivers, item)
		}
	}
	slices.Sort(affected)
	finding.Affects = registry.SchemaList(strings.Join(slices.Compact(affected), " "))
	finding.Waiver = strings.Join(waivers, "\n")
	return finding
}

func exported(f format.Finding) registry.Finding {
	return registry.Finding{
		Severity: registry.Severity(f.Severity()), Rule: f.Rule.ID, Schema: f.Schema, File: f.File, Line: f.Line, Column: f.Column,
		Message: f.Message, Fix: f.Fix, Counterexample: registry.JSON(f.Counterexample), Source: f.Source,
	}
}
