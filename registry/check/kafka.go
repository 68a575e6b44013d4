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

// kafkaJudge covers what Kafka's clients rely on, beyond the schemas themselves.
type kafkaJudge struct{ *sides }

func (j kafkaJudge) remarks() (remarks []remark) {
	was := j.merge.Before.Config.Subjects
	for _, name := range slices.Sorted(maps.Keys(was)) {
		remarks = append(remarks, j.subjectRemarks(name, was[name])...)
	}
	return append(remarks, j.rewrittenIDs()...)
}

// rewrittenIDs gives one remark for each file that causes any. No waiver approves them.
func (j kafkaJudge) rewrittenIDs() (remarks []remark) {
	byRecord := map[string][]string{}
	for _, rewrite := range j.before.Directory().RewrittenBy(j.after.Directory()) {
		byRecord[rewrite.Record] = append(byRecord[rewrite.Record], rewrite.What)
	}
	for _, record := range slices.Sorted(maps.Keys(byRecord)) {
		finding := format.Finding{
			Rule: rules.HistoryRewritten, File: record, Line: 1,
			Message: "stored Kafka records and running clients rely on what would change or go: " + format.Listing(byRecord[record]),
			Fix:     "The records of an import can only be added to. Restore this file.",
		}
		if record == "" {
			j.placeInConfig(&finding, 0)
			finding.Fix = "Undo the edit to files, exclude or subjects, or remove the new import record, that causes this."
		}
		remarks = append(remarks, remark{Finding: finding})
	}
	return remarks
}

func (j kafkaJudge) subjectRemarks(name string, was config.Subject) []remark {
	old := j.before.Schema(was.Schema)
	if !old.Listed() {
		return nil
	}
	subject, err := j.after.Directory().Subject(name)
	now, isConfigured := j.merge.After.Config.Subjects[name]
	if err != nil || subject.Schema == nil {
		if isConfigured {
			// Lint says why it cannot be served.
			return nil
		}
		finding := format.Finding{
			Rule: rules.SubjectRemoved, Schema: old.Address(), Message: fmt.Sprintf("the Kafka subject %s is gone; its records can still be read, but its producers will fail when they next start", name),
			Fix: "Keep it until nothing produces to it.",
		}
		j.placeInConfig(&finding, 0)
		return []remark{{Finding: finding}}
	}
	updated := j.after.Schema(subject.Schema.ID)
	if !updated.Listed() || old.Default().Err() != nil || updated.Default().Err() != nil {
		return nil
	}
	targets := [2]engine.Target{{Version: old.Default(), Fragment: was.Part}, {Version: updated.Default(), Fragment: subject.Part}}
	if subject.Schema.ID == was.Schema && subject.Part == was.Part {
		return movedMessages(name, targets)
	}
	return j.reboundRemarks(name, now.Line, was.Schema, targets)
}

// reboundRemarks holds a subject's new schema to the rules of its old one, since the topic's consumers stay the same.
func (j kafkaJudge) reboundRemarks(name string, line int, id config.ID, targets [2]engine.Target) []remark {
	chosen := j.modeOf(id)
	if chosen == mode.None {
		return nil
	}
	old := targets[0].Version
	updated := targets[1].Version
	changes, err := engine.Compare(targets[0], targets[1], j.demandOf(id))
	if err != nil {
		changes = engine.Changes{{Finding: format.Finding{Message: err.Error()}, Verdict: engine.Unknown, Direction: chosen}}
	}
	var result ruling
	for _, change := range changes.Failures() {
		finding := format.Finding{
			Rule: rules.SubjectRebound, Schema: id.String(), Counterexample: change.Counterexample, Fix: "Use a new topic for the new schema, or keep it compatible.",
			Message: fmt.Sprintf("%s (%s): the Kafka subject %s goes from %s to %s, where %s", change.Verdict, change.Direction, name, old.Address(), updated.Schema().Address(), change.Message),
		}
		j.placeInConfig(&finding, line)
		result.remarks = append(result.remarks, remark{Finding: finding})
	}
	j.conclude(&result, config.Waiver{Schema: id, From: old.Digest(), To: updated.Digest()})
	return result.remarks
}

// movedMessages warns when a top-level Protobuf message has another position than it had.
func movedMessages(name string, targets [2]engine.Target) []remark {
	old, wasIndexed := targets[0].Version.Record().Compile().(format.Indexed)
	updated, isIndexed := targets[1].Version.Record().Compile().(format.Indexed)
	for i := 0; wasIndexed && isIndexed; i++ {
		was := old.PartsAt([]int{i})
		if was == nil {
			break
		}
		kept := engine.Target{Version: targets[1].Version, Fragment: was[0]}
		if kept.Err() == nil && !slices.Equal(was, updated.PartsAt([]int{i})) {
			return []remark{{Finding: format.Finding{
				Rule: rules.MessageMoved, Schema: kept.Version.Schema().Address(), File: kept.Version.Path(), Line: 1, Fix: "Add new messages after the existing ones.",
				Message: fmt.Sprintf("%s is no longer message %d of the file, so a producer to %s that uses the latest version with older code would label it as another", was[0][1:], i+1, name),
			}}}
		}
	}
	return nil
}
