package check

import (
	"fmt"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/inside"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// kafkaRemarks covers what Kafka's clients rely on, beyond the schemas themselves.
func (g *gate) kafkaRemarks() (remarks []remark) {
	was := g.merge.Before.Config.Subjects
	for _, name := range slices.Sorted(maps.Keys(was)) {
		remarks = append(remarks, g.subjectRemarks(name, was[name])...)
	}
	return append(remarks, g.rewrittenIDs()...)
}

// rewrittenIDs gives one remark for each file that causes any. No waiver approves them.
func (g *gate) rewrittenIDs() (remarks []remark) {
	byRecord := map[string][]string{}
	for _, rewrite := range inside.DirectoryOf(g.before).RewrittenBy(inside.DirectoryOf(g.after)) {
		byRecord[rewrite.Record] = append(byRecord[rewrite.Record], rewrite.What)
	}
	for _, record := range slices.Sorted(maps.Keys(byRecord)) {
		finding := under(rules.HistoryRewritten, registry.Finding{
			File: record, Line: 1,
			Message: "stored Kafka records and running clients rely on what would change or go: " + format.Listing(byRecord[record]),
			Fix:     "The records of an import can only be added to. Restore this file.",
		})
		if record == "" {
			g.placeInConfig(&finding, 0)
			finding.Fix = "Undo the edit to files, exclude or subjects, or remove the new import record, that causes this."
		}
		remarks = append(remarks, remark{Finding: finding})
	}
	return remarks
}

func (g *gate) subjectRemarks(name string, was config.Subject) []remark {
	old := g.before.Schema(was.Schema.Group, was.Schema.Schema)
	if old == nil || !old.Listed() {
		return nil
	}
	subject, err := inside.DirectoryOf(g.after).Subject(name)
	now, isConfigured := g.merge.After.Config.Subjects[name]
	if err != nil || subject.Schema == nil {
		if isConfigured {
			// Lint says why it cannot be served.
			return nil
		}
		finding := under(rules.SubjectRemoved, registry.Finding{
			Schema: old.Address(), Message: fmt.Sprintf("the Kafka subject %s is gone; its records can still be read, but its producers will fail when they next start", name),
			Fix: "Keep it until nothing produces to it.",
		})
		g.placeInConfig(&finding, 0)
		return []remark{{Finding: finding}}
	}
	updated := g.after.Schema(subject.Schema.ID.Group, subject.Schema.ID.Schema)
	if !updated.Listed() || old.Default().Err() != nil || updated.Default().Err() != nil {
		return nil
	}
	sides := [2]registry.Target{{Version: old.Default(), Fragment: was.Part}, {Version: updated.Default(), Fragment: subject.Part}}
	if subject.Schema.ID == was.Schema && subject.Part == was.Part {
		return movedMessages(name, sides)
	}
	return g.reboundRemarks(name, now.Line, was.Schema, sides)
}

// reboundRemarks holds a subject's new schema to the rules of its old one, since the topic's consumers stay the same.
func (g *gate) reboundRemarks(name string, line int, id config.ID, sides [2]registry.Target) []remark {
	chosen := g.modeOf(id)
	if chosen == mode.None {
		return nil
	}
	old := sides[0].Version
	updated := sides[1].Version
	comparison, err := registry.Compare(sides[0], sides[1], registry.CompareOptions{Mode: string(chosen), Strict: g.isStrict(id)})
	if err != nil {
		comparison.Changes = []registry.Change{{Verdict: registry.Unknown, Direction: string(chosen), Message: err.Error()}}
	}
	var result ruling
	for _, change := range comparison.Changes {
		finding := under(rules.SubjectRebound, registry.Finding{
			Schema: id.String(), Counterexample: change.Counterexample, Fix: "Use a new topic for the new schema, or keep it compatible.",
			Message: fmt.Sprintf("%s (%s): the Kafka subject %s goes from %s to %s, where %s", change.Verdict, change.Direction, name, old.Address(), updated.Schema().Address(), change.Message),
		})
		g.placeInConfig(&finding, line)
		result.remarks = append(result.remarks, remark{Finding: finding})
	}
	g.conclude(&result, config.Waiver{Schema: id, From: old.Digest(), To: updated.Digest()})
	return result.remarks
}

// movedMessages warns when a top-level Protobuf message has another position than it had.
func movedMessages(name string, sides [2]registry.Target) []remark {
	old, wasIndexed := inside.RecordOf(sides[0].Version).Compile().(format.Indexed)
	updated, isIndexed := inside.RecordOf(sides[1].Version).Compile().(format.Indexed)
	for i := 0; wasIndexed && isIndexed; i++ {
		was := old.PartsAt([]int{i})
		if was == nil {
			break
		}
		kept := registry.Target{Version: sides[1].Version, Fragment: was[0]}
		if kept.Err() == nil && !slices.Equal(was, updated.PartsAt([]int{i})) {
			return []remark{{Finding: under(rules.MessageMoved, registry.Finding{
				Schema: kept.Version.Schema().Address(), File: kept.Version.Path(), Line: 1, Fix: "Add new messages after the existing ones.",
				Message: fmt.Sprintf("%s is no longer message %d of the file, so a producer to %s that uses the latest version with older code would label it as another", was[0][1:], i+1, name),
			})}}
		}
	}
	return nil
}
