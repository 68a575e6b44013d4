package check

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// route is a name of the base, with where it leads before and after the change.
type route struct {
	engine.Name
	from, to engine.Lead
}

// routes lists them by the schema that each led to.
func (s *sides) routes() map[config.ID][]route {
	routes := map[config.ID][]route{}
	for _, name := range s.before.Names(s.after) {
		r := route{Name: name, from: s.before.Follow(name), to: s.after.Follow(name)}
		if r.from.Version == nil && r.Kind == engine.EventAttributes && r.to.Version != nil {
			// The type is a name of the base if its data has a schema there.
			r.from.Target = s.before.Follow(engine.Name{Kind: engine.EventType, Text: name.Text}).Target
		} else if r.from.Version == nil && r.Kind == engine.EventType && r.to.Version != nil {
			r.from.Target = s.before.Follow(engine.Name{Kind: engine.EventAttributes, Text: name.Text}).Target
		}
		if r.from.Version != nil {
			id := r.from.Version.Schema().Record().ID
			routes[id] = append(routes[id], r)
		}
	}
	return routes
}

// namedParts lists, for each schema, the fragments that any of some configurations leads to.
func namedParts(snapshots ...*engine.Snapshot) map[config.ID][]string {
	parts := map[config.ID][]string{}
	for _, snapshot := range snapshots {
		for _, name := range snapshot.Names(snapshot, engine.EventType, engine.EventAttributes, engine.Subject) {
			if lead := snapshot.Follow(name); lead.Floating && lead.Fragment != "" {
				id := lead.Version.Schema().Record().ID
				parts[id] = slices.Compact(slices.Sorted(slices.Values(append(parts[id], lead.Fragment))))
			}
		}
	}
	return parts
}

// unresolvedRoutes covers the addresses that mean nothing in this clone only because it lacks some history.
func (s *sides) unresolvedRoutes() (remarks []remark) {
	gap := s.merge.Before.HistoryGap()
	if gap == nil || !s.merge.ConfigChanged() {
		return nil
	}
	for _, name := range s.before.Names(s.after, engine.EventType, engine.EventAttributes) {
		if was := s.before.Follow(name); was.Via != s.after.Follow(name).Via && was.Via != "" && !was.Floating {
			why := gap.Finding(fmt.Sprintf("%s was not compared: it leads to %s", name, was.Via))
			s.placeInConfig(&why, 0)
			remarks = append(remarks, remark{Finding: why, cause: why.Fix, name: name.Text})
		}
	}
	return remarks
}

// nameJudge rules on a name that led to its candidate.
type nameJudge struct {
	judge
	route
}

// addRoutes adds to the candidate's ruling what becomes of its names.
func (j judge) addRoutes(routes []route) {
	if j.ruling.outOfReach {
		return
	}
	// Several names can go the same way, as an id and an $id do. The first speaks for all.
	type way struct {
		from, to engine.Target
		isKafkas bool
	}
	judged := map[way]bool{}
	for _, r := range routes {
		key := way{from: r.from.Target, to: r.to.Target, isKafkas: r.Kind == engine.AutomaticSubject}
		if r.Kind.Configured || !judged[key] {
			judged[key] = true
			j.ruling = j.ruling.joined(nameJudge{j, r}.ruleOnName())
		}
	}
}

func (j nameJudge) ruleOnName() ruling {
	from := j.from
	to := j.to
	switch {
	case !j.now.Live() && (to.Version == nil || !j.Kind.Configured) && j.Kind != engine.DeclaredName:
		// The deletion of the schema speaks for its names.
		return ruled(unaffected, "")
	case to.Version == nil:
		return j.ruleOnLoss()
	case from.Via == "" && to.Via != "" && (j.Kind == engine.EventType || j.Kind == engine.EventAttributes):
		return j.warn(rules.NameRebound, fmt.Sprintf("%s had no schema, and is now held to %s", j.Name, to.Via), "Make sure that its events meet it, as with --replay.")
	case to.Version.Schema().Record().ID != j.id:
		if !j.Kind.Configured && j.inOneSeries(j.was.Record(), to.Version.Schema().Record()) {
			return ruled(unaffected, "")
		}
		if result := j.ruleOnMove(); j.Kind != engine.TypeName || len(result.remarks) > 0 {
			return result
		}
		// A type that gets a file of its own leaves the schema that held it as it was.
		return ruled(unaffected, "")
	case from.Fragment != to.Fragment && j.Kind != engine.AutomaticSubject:
		return j.ruleOnMove()
	case from.Version.Digest() == to.Version.Digest():
		return ruled(unaffected, "")
	case from.Version == j.was.LastServed() && to.Version == j.now.Latest():
		// The schema's own ruling has compared these two.
		return j.ruleOnKept()
	case j.Kind == engine.AutomaticSubject || j.Kind == engine.TypeName:
		return ruled(unaffected, "")
	}
	return j.ruleOnMove()
}

// remark places a finding about the name at the edit that has most likely caused it.
func (j nameJudge) remark(rule *rules.Rule, message, fix string) remark {
	finding := format.Finding{Rule: rule, Schema: j.id.String(), File: j.path(), Line: 1, Message: message, Fix: fix}
	to := j.to
	after := j.after.Config()
	switch {
	case j.Kind.Configured && to.Via != j.from.Via:
		line := after.Subjects[j.Text].Line
		leadsThere := func(r config.EventRule) bool {
			return r.Matches(j.Text) && to.Via != "" && (r.Schema == to.Via || r.Attrschema == to.Via)
		}
		if at := slices.IndexFunc(after.Events, leadsThere); j.Kind != engine.Subject && at >= 0 {
			line = after.Events[at].Line
		}
		j.placeInConfig(&finding, line)
	case to.Version != nil && j.merge.Changed[to.Version.Path()] && !j.pinChanged():
		finding.File = to.Version.Path()
	case j.pinChanged():
		j.placeInConfig(&finding, after.Schemas[j.id].Line)
	}
	return remark{Finding: finding, name: j.Text}
}

func (j nameJudge) warn(rule *rules.Rule, message, fix string) ruling {
	r := j.remark(rule, message, fix)
	r.Exception = rules.Warning
	return ruled(unaffected, "", r)
}

// ruleOnLoss is for a name that leads nowhere, although its schema may stay.
func (j nameJudge) ruleOnLoss() ruling {
	_, _, rivals := j.after.Directory().SchemaOf(j.Text)
	switch {
	case j.to.Via != "" || j.Kind == engine.ID || !j.now.Listed() || (j.Kind == engine.AutomaticSubject && len(rivals) > 1):
		// Lint, or the schema's own ruling, says why.
		return ruled(unaffected, "")
	case j.Kind == engine.TypeName && j.ruling.outcome != Compatible:
		// The schema has failed for it, or another file has made one more copy of the type.
		return ruled(unaffected, "")
	case j.Kind == engine.TypeName:
		return j.warn(rules.NameRemoved, fmt.Sprintf("%s is gone", j.Name), "Keep it while any client validates against it.")
	case j.Kind == engine.EventType || j.Kind == engine.EventAttributes:
		return j.warn(rules.NameRemoved, fmt.Sprintf("%s is no longer held to %s, and goes unchecked", j.Name, j.from.Via), "Keep the rule while such events are sent.")
	case j.Kind == engine.AutomaticSubject:
		return j.warn(rules.NameRemoved, fmt.Sprintf("%s is gone", j.Name), "If a Kafka client uses it, add it to subjects.")
	case deletion(j.judge).whyHarmless() != "":
		return ruled(unaffected, "")
	}
	r := j.remark(rules.SchemaDeleted, fmt.Sprintf("%s leads nowhere, and clients may still hold it", j.Name), "Keep it until nothing uses it.")
	if j.Kind == engine.Subject {
		r.Rule = rules.SubjectRemoved
		r.Message = fmt.Sprintf("%s is gone; its records can still be read, but its producers will fail when they next start", j.Name)
	}
	return j.concluded("", r)
}

// waiver approves what becomes of the name. Where two digests would approve more than that, its To also stands for the name and its fragments.
func (j nameJudge) waiver() config.Waiver {
	w := config.Waiver{Schema: j.id, From: j.from.Version.Digest()}
	if j.to.Version != nil {
		w.To = j.to.Version.Digest()
	}
	isPlain := w.To != "" && j.from.Fragment+j.to.Fragment == ""
	if isPlain || (w.To == "" && j.waived(w)) {
		return w
	}
	w.To = fmt.Sprintf("sha256:%x", sha256.Sum256(fmt.Appendf(nil, "%q", []string{w.To, j.Text, j.from.Fragment, j.to.Fragment})))
	return w
}

// concluded gives remarks that are no changes of a comparison the outcome breaking.
func (j nameJudge) concluded(reason string, remarks ...remark) ruling {
	for i := range remarks {
		remarks[i].change.Verdict = cmp.Or(remarks[i].change.Verdict, engine.Breaking)
		remarks[i].change.Message = remarks[i].Message
	}
	result := ruled(Compatible, reason, remarks...)
	j.conclude(&result, j.waiver())
	return result
}

// ruleOnKept is for a name that follows its schema to a new version.
func (j nameJudge) ruleOnKept() ruling {
	from := j.from.Target
	to := j.to.Target
	if j.Kind == engine.ID && j.ruling.outcome == Compatible && to.Version.Err() == nil && to.Err() != nil && from.Err() == nil {
		return j.warn(rules.NameRemoved, fmt.Sprintf("%s no longer names one type by itself", j.Name), "Events whose dataschema has no fragment will fail; give them one first.")
	}
	if j.Kind != engine.Subject {
		return ruled(unaffected, "")
	}
	return ruled(unaffected, "", movedMessages(j.Text, [2]engine.Target{from, to})...)
}

// ruleOnMove holds what a name leads to now to the rules of what it led to, since those who hold it stay the same.
func (j nameJudge) ruleOnMove() ruling {
	from := j.from.Target
	to := j.to.Target
	demand := j.demandOf(j.id)
	move := fmt.Sprintf("%s goes from %s to %s", j.Name, from, to)
	switch {
	case demand.Mode == mode.None:
		return ruled(Exempt, move+", and its compatibility is none")
	case from.Version.Err() != nil:
		return uncompared(j.candidate, move+", and "+whyBroken(from.Version))
	}
	if gap := j.merge.Before.PastGap(j.id); gap != nil && (!j.from.Floating || !j.to.Floating) {
		return outOfReach(j.candidate, move, gap)
	}
	changes, err := engine.Compare(from, to, demand)
	if why, lacking := engine.Lacking(err); lacking {
		return unreachable(j.candidate, why.Message, why.Fix, nil)
	} else if err != nil {
		changes = engine.Changes{{Finding: format.Finding{Message: strings.ReplaceAll(err.Error(), "\n", " ")}, Verdict: engine.Unknown, Direction: demand.Mode}}
	}

	rule := rules.NameRebound
	if j.Kind == engine.Subject || j.Kind == engine.AutomaticSubject {
		rule = rules.SubjectRebound
	}
	var remarks []remark
	for _, change := range changes {
		message := fmt.Sprintf("%s (%s): %s, where %s", change.Verdict, change.Direction, move, change.Message)
		r := j.remark(rule, message, "Use a new name for the new schema, or keep it compatible.")
		r.Counterexample = change.Counterexample
		r.change.Verdict = change.Verdict
		if change.Verdict == engine.Compatible {
			r = j.remark(change.Rule, fmt.Sprintf("%s, where %s", move, change.Message), "")
			r.Exception = rules.Warning
		}
		remarks = append(remarks, r)
	}
	if rule == rules.SubjectRebound {
		remarks = append(remarks, j.renumbering()...)
	}
	result := j.concluded(fmt.Sprintf("%s, as %s", demand.Mode, move), remarks...)
	if !j.differs {
		result.summary = new(engine.Summarize(from, to, demand.Strict, changes.Proofs(demand.Mode)))
	}
	return result
}

// renumbering finds the first version of a subject that would have another id, or none.
func (j nameJudge) renumbering() []remark {
	was, wasErr := j.before.Directory().Subject(j.Text)
	now, err := j.after.Directory().Subject(j.Text)
	if wasErr != nil || err != nil {
		return nil
	}
	for _, version := range was.Versions {
		if kept, found := now.Numbered(version.Number); found && kept.ID == version.ID {
			continue
		}
		r := j.remark(rules.SubjectRenumbered, fmt.Sprintf("%s would lose its version %d, which clients may still send or look up", j.Name, version.Number),
			"Edit the schema that it has, or use a new topic. To move the file, keep its id with a files rule.")
		if j.Kind == engine.AutomaticSubject {
			r.Exception = rules.Warning
		}
		return []remark{r}
	}
	return nil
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
