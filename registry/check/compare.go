package check

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// compare rules on two sound versions: as wholes, and in each part that the configuration addresses.
func (g *gate) compare(s *subject, old, updated *registry.Version, options registry.CompareOptions) (ruling, error) {
	result := ruled(Compatible, fmt.Sprintf("%s, against version %s", options.Mode, old.ID()))
	for _, fragment := range g.gatedParts(s) {
		remarks, err := g.comparePart(s, registry.Target{Version: old, Fragment: fragment}, registry.Target{Version: updated, Fragment: fragment}, options)
		if broken, ok := errors.AsType[*registry.BrokenError](err); ok && broken.Findings[0].Rule == rules.OutOfReach.ID {
			return unreachable(s, broken.Findings[0].Message, broken.Findings[0].Fix, nil), nil
		}
		if err != nil {
			return ruling{}, err
		}
		result.remarks = append(result.remarks, remarks...)
	}
	g.conclude(&result, config.Waiver{Schema: s.id, From: old.Digest(), To: updated.Digest()})
	return result, nil
}

// conclude sets the outcome of a comparison from its remarks, given the waiver that would approve it.
func (g *gate) conclude(result *ruling, waiver config.Waiver) {
	waived := g.waived(waiver)
	for i := range result.remarks {
		r := &result.remarks[i]
		if !isError(r.Finding) {
			continue
		}
		if result.outcome == Compatible || (result.outcome == Unknown && r.verdict == registry.Breaking) {
			result.outcome = Outcome(r.verdict)
			result.reason = r.change
		}
		r.Waiver = "- " + waiver.String()
		if waived {
			r.waive()
		}
	}
	if waived && result.outcome != Compatible {
		result.outcome = Waived
	}
}

func (g *gate) waived(w config.Waiver) bool { return g.after.Waived(w.Schema.String(), w.From, w.To) }

// gatedParts returns "" for the whole schema, then the fragments of it that the events rules of either side name.
func (g *gate) gatedParts(s *subject) []string {
	fragments := []string{""}
	for snapshot, configuration := range map[*registry.Snapshot]*config.Config{g.base: g.merge.Base.Config, g.after: g.merge.After.Config} {
		for _, rule := range configuration.Events {
			for _, address := range []string{rule.Schema, rule.Attrschema} {
				if !strings.ContainsAny(address, "#:") {
					continue
				}
				// An address that names nothing is lint's to report.
				target, err := snapshot.Resolve(address)
				if err == nil && target.Version.Schema().Address() == s.id.String() && !namesAVersion(address, target) {
					fragments = append(fragments, target.Fragment)
				}
			}
		}
	}
	slices.Sort(fragments)
	return slices.Compact(fragments)
}

// namesAVersion reports whether an address stays with its version when a new one is made.
func namesAVersion(address string, target registry.Target) bool {
	location, _, _ := strings.Cut(address, "#")
	version := target.Version
	return slices.ContainsFunc([]string{"@" + version.ID(), "/versions/" + version.ID(), "@" + version.Digest()}, func(suffix string) bool {
		return strings.HasSuffix(location, suffix)
	})
}

func (g *gate) comparePart(s *subject, old, updated registry.Target, options registry.CompareOptions) ([]remark, error) {
	if old.Fragment != "" && old.Err() != nil {
		// The part is new, or this machine cannot validate the format, which comparing the wholes has said.
		return nil, nil
	}
	comparison := partRemoved(old, updated)
	if old.Fragment == "" || updated.Err() == nil {
		var err error
		if comparison, err = registry.Compare(old, updated, options); err != nil {
			return nil, err
		}
	}
	var remarks []remark
	for _, change := range slices.Concat(comparison.Changes, comparison.Warnings) {
		if old.Fragment != "" {
			change.Message = fmt.Sprintf("in #%s, %s", old.Fragment, change.Message)
		}
		r := remark{Finding: comparison.Finding(change, s.id.String()), cause: change.Edit, verdict: change.Verdict, direction: change.Direction, change: change.Message}
		if isError(r.Finding) && s.differs && !g.merge.Changed[r.File] {
			g.blameElsewhere(s, &r)
		}
		remarks = append(remarks, r)
	}
	return remarks, nil
}

// partRemoved is the comparison for a fragment that only the old version has.
func partRemoved(old, updated registry.Target) registry.Comparison {
	return registry.Comparison{Changes: []registry.Change{{
		Verdict: registry.Breaking, Direction: string(mode.Backward), Against: old.Version.ID(), Rule: rules.DefinitionRemoved.ID,
		Message: "which an events rule validates against, there is nothing now", File: updated.Version.Path(), Line: 1,
		Edit: fmt.Sprintf("%s:1:0: #%s", updated.Version.Path(), old.Fragment),
	}}}
}

// blameElsewhere covers a break that shows in a file which the change does not edit.
func (g *gate) blameElsewhere(s *subject, r *remark) {
	r.Fix = "This file is not edited, but the change gives it a new use. Keep that compatible."
	if s.was.Latest().Withheld() {
		r.Fix = "The server withholds this edit today, and the change would have it served. Undo it, or keep it compatible."
	}
	was := s.forkPolicy
	key := config.KeyAssertFormats
	if was.AssertFormats == s.newPolicy.AssertFormats {
		key = config.KeyProfile
		if was.Profile == s.newPolicy.Profile {
			return
		}
	}
	r.Message = fmt.Sprintf("%s, at %s:%d", r.Message, r.File, r.Line)
	r.Fix = fmt.Sprintf("The new value of %s causes this. Leave it as it was for these schemas.", key)
	g.placeInConfig(&r.Finding, g.merge.After.Config.LineOf(s.id, key))
	r.cause = fmt.Sprint(key, r.Line)
}
