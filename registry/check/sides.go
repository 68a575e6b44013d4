package check

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/merge"
	"github.com/schemahub/schemahub/registry/internal/mode"
)

// sides is the registry before and after a change.
type sides struct {
	merge *merge.Merge
	// base, before and after show the Merge's Catalogs of those names.
	base, before, after *engine.Snapshot
	// inOneSeries goes by the base's rules, so that a change cannot excuse itself.
	inOneSeries func(...*catalog.Schema) bool
}

// modeOf is what both policies demand of a schema, so that a change cannot excuse itself.
func (s *sides) modeOf(id config.ID) mode.Mode {
	return mode.Stricter(s.merge.Base.Config.PolicyFor(id).Compatibility.OrDefault(), s.merge.After.Config.PolicyFor(id).Compatibility.OrDefault())
}

func (s *sides) demandOf(id config.ID) engine.Demand {
	return engine.Demand{Mode: s.modeOf(id), Strict: s.base.Config().PolicyFor(id).Strict.On() || s.after.Config().PolicyFor(id).Strict.On()}
}

func (s *sides) waived(w config.Waiver) bool {
	return slices.ContainsFunc(s.after.Config().Waivers, func(given config.Waiver) bool { return given.Is(w) && given.HasReason() })
}

// conclude sets the outcome of a comparison from its remarks, given the waiver that would approve it.
func (s *sides) conclude(result *ruling, waiver config.Waiver) {
	waived := s.waived(waiver)
	for i := range result.remarks {
		r := &result.remarks[i]
		if !r.IsError() {
			continue
		}
		if result.outcome == Compatible || (result.outcome == Unknown && r.change.Verdict == engine.Breaking) {
			result.outcome = Outcome(r.change.Verdict)
			result.reason = r.change.Message
		}
		r.waiver = waiver
		if waived {
			r.waive()
		}
	}
	if waived && result.outcome != Compatible {
		result.outcome = Waived
	}
}

func (s *sides) ownerOf(file string) string {
	if owner := s.after.SchemaAt(file); owner != nil {
		return owner.Address()
	}
	return ""
}

// placeInConfig moves a finding to a line of the configuration, or with 0 to the file as a whole.
func (s *sides) placeInConfig(f *format.Finding, line int) {
	place := s.after.Config().Quoted(format.Finding{File: s.after.Config().File, Line: line})[0]
	f.File = place.File
	f.Line = place.Line
	f.Column = 0
	f.Source = place.Source
}
