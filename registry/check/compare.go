package check

import (
	"fmt"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// compare rules on two sound versions: as wholes, and in each part that the configuration addresses.
func (j judge) compare(old, updated *engine.Version, demand engine.Demand) (ruling, error) {
	result := ruled(Compatible, fmt.Sprintf("%s, against version %s", demand.Mode, old.ID()))
	for _, fragment := range append([]string{""}, j.parts...) {
		remarks, err := j.comparePart(engine.Target{Version: old, Fragment: fragment}, engine.Target{Version: updated, Fragment: fragment}, demand)
		if why, lacking := engine.Lacking(err); lacking {
			return unreachable(j.candidate, why.Message, why.Fix, nil), nil
		}
		if err != nil {
			return ruling{}, err
		}
		result.remarks = append(result.remarks, remarks...)
	}
	var changes engine.Changes
	for _, r := range result.remarks {
		changes = append(changes, r.change)
	}
	if j.differs {
		result.summary = new(engine.Summarize(engine.Target{Version: old}, engine.Target{Version: updated}, demand.Strict, changes.Proofs(demand.Mode), j.parts...))
		result.remarks = append(result.remarks, j.readersFirst(result.summary, changes, demand)...)
	}
	j.conclude(&result, config.Waiver{Schema: j.id, From: old.Digest(), To: updated.Digest()})
	return result, nil
}

func (j judge) comparePart(old, updated engine.Target, demand engine.Demand) ([]remark, error) {
	if old.Fragment != "" && old.Err() != nil {
		// The part is new, or this machine cannot validate the format, which comparing the wholes has said.
		return nil, nil
	}
	changes := engine.Changes{partRemoved(old, updated)}
	if old.Fragment == "" || updated.Err() == nil {
		var err error
		if changes, err = engine.Compare(old, updated, demand); err != nil {
			return nil, err
		}
	}
	var remarks []remark
	for _, change := range changes {
		if old.Fragment != "" {
			change.Message = fmt.Sprintf("in #%s, %s", old.Fragment, change.Message)
		}
		r := remark{Finding: change.Word(j.id.String()), cause: change.Edit, change: change}
		if r.IsError() && j.differs && !j.merge.Changed[r.File] {
			j.blameElsewhere(&r)
		}
		remarks = append(remarks, r)
	}
	return remarks, nil
}

// partRemoved is the change for a fragment that only the old version has.
func partRemoved(old, updated engine.Target) engine.Change {
	return engine.Change{
		Finding: format.Finding{
			Rule: rules.DefinitionRemoved, File: updated.Version.Path(), Line: 1, Message: "which the configuration names, there is nothing now",
		},
		Verdict: engine.Breaking, Direction: mode.Backward, Against: old.Version.ID(), Edit: fmt.Sprintf("%s:1:0: #%s", updated.Version.Path(), old.Fragment),
	}
}

// blameElsewhere covers a break that shows in a file which the change does not edit.
func (j judge) blameElsewhere(r *remark) {
	r.Fix = "This file is not edited, but the change gives it a new use. Keep that compatible."
	if j.was.Latest().Withheld() {
		r.Fix = "The server withholds this edit today, and the change would have it served. Undo it, or keep it compatible."
	}
	was := j.forkPolicy
	key := config.KeyAssertFormats
	if was.AssertFormats == j.newPolicy.AssertFormats {
		key = config.KeyProfile
		if was.Profile == j.newPolicy.Profile {
			return
		}
	}
	r.Message = fmt.Sprintf("%s, at %s:%d", r.Message, r.File, r.Line)
	r.Fix = fmt.Sprintf("The new value of %s causes this. Leave it as it was for these schemas.", key)
	j.placeInConfig(&r.Finding, j.merge.After.Config.LineOf(j.id, key))
	r.cause = fmt.Sprint(key, r.Line)
}

// readersFirst warns of the fields that a change drops, where the mode lets that pass.
func (c *candidate) readersFirst(summary *engine.Summary, changes engine.Changes, demand engine.Demand) (remarks []remark) {
	if demand.Mode.Direct() != mode.Backward || len(changes.Failures()) > 0 {
		return nil
	}
	byFile := map[string][]format.Edit{}
	for _, edit := range summary.Edits {
		// A shared file that is a schema itself speaks for those that use it.
		if owner := c.after.SchemaAt(edit.File); edit.Drops && (owner == nil || owner == c.now) {
			byFile[edit.File] = append(byFile[edit.File], edit)
		}
	}
	for _, file := range slices.Sorted(maps.Keys(byFile)) {
		edits := byFile[file]
		message := edits[0].Message
		if len(edits) > 1 {
			message += fmt.Sprintf(", among %d such edits", len(edits))
		}
		finding := format.Finding{
			Rule: rules.ReadersFirst, File: file, Line: edits[0].Line, Message: message + "; whoever still reads that breaks",
			Fix: "Deploy every reader before any writer.",
		}
		remarks = append(remarks, remark{Finding: c.now.Latest().Quoted([]format.Finding{finding})[0], cause: "readers first " + file})
	}
	return remarks
}
