package audit

import (
	"cmp"
	"slices"
	"time"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/cause"
	"github.com/schemahub/schemahub/registry/internal/input"
)

// Tally adds up verdicts, or reports, in bounded memory. For Kafka records the order makes no
// difference, so the reports of a topic's parts add up to the report of the whole.
type Tally struct {
	counts EventReport
	causes *cause.Tally
	topics map[string]*TopicUse
	uses   map[useKey]*VersionUse
	// last spares a look-up while the inputs are of one topic and version.
	lastKey useKey
	last    *VersionUse
}

// useKey has no topic for an input that is not a Kafka record.
type useKey struct{ topic, schema string }

// NewTally returns an empty Tally. It is not safe for concurrent use.
func NewTally() *Tally {
	return &Tally{causes: cause.NewTally(), topics: map[string]*TopicUse{}, uses: map[useKey]*VersionUse{}}
}

// Count takes in the verdicts on one input. A tombstone has none.
func (t *Tally) Count(in *registry.Input, verdicts []registry.Verdict) {
	// Other inputs are counted in a topic that nothing keeps.
	var noTopic TopicUse
	topic := &noTopic
	var when time.Time
	if in.Record != nil {
		topic = t.topic(in.Record.Topic)
		when = in.Record.Time
	}
	if in.Record != nil && len(verdicts) == 0 {
		t.counts.Tombstones++
		topic.Tombstones++
	}
	for i := range verdicts {
		verdict := &verdicts[i]
		use := VersionUse{Schema: verdict.Schema, Count: 1, LastSeen: when}
		topic.Total++
		if !t.countOutcome(verdict) {
			use.Invalid = 1
			topic.Invalid++
			t.countCauses(in, verdict)
		}
		if verdict.Schema != "" {
			t.use(topic.Topic, verdict.Schema).add(use)
		}
	}
}

func (t *Tally) countCauses(in *registry.Input, verdict *registry.Verdict) {
	t.causes.Begin(cause.PlaceOf(in.File, in.Line, (*input.Envelope)(in.Record)))
	for _, f := range verdict.Errors {
		t.causes.Add(cause.Key{Schema: verdict.Schema, Stage: string(f.Stage),
			InstanceLocation: f.InstanceLocation, KeywordLocation: f.KeywordLocation, Message: f.Message})
	}
}

func (t *Tally) countOutcome(verdict *registry.Verdict) (valid bool) {
	t.counts.Total++
	switch {
	case verdict.Malformed():
		t.counts.Malformed++
	case !verdict.Valid:
		t.counts.Invalid++
	case slices.Contains(verdict.Checked, registry.StageData):
		t.counts.Valid++
	default:
		t.counts.Valid++
		t.counts.Unchecked++
	}
	return verdict.Valid
}

func (t *Tally) topic(name string) *TopicUse {
	topic := t.topics[name]
	if topic == nil {
		topic = &TopicUse{Topic: name}
		t.topics[name] = topic
	}
	return topic
}

func (t *Tally) use(topic, schema string) *VersionUse {
	key := useKey{topic, schema}
	if t.last == nil || key != t.lastKey {
		t.lastKey = key
		t.last = t.uses[key]
	}
	if t.last == nil {
		t.last = &VersionUse{Schema: schema}
		t.uses[key] = t.last
	}
	return t.last
}

func (u *VersionUse) add(more VersionUse) {
	u.Count += more.Count
	u.Invalid += more.Invalid
	u.Deprecated = u.Deprecated || more.Deprecated
	u.Deleted = u.Deleted || more.Deleted
	if more.LastSeen.After(u.LastSeen) {
		u.LastSeen = more.LastSeen
	}
}

// Add takes in a report of other Kafka records.
func (t *Tally) Add(report EventReport) {
	t.counts.Total += report.Total
	t.counts.Valid += report.Valid
	t.counts.Invalid += report.Invalid
	t.counts.Malformed += report.Malformed
	t.counts.Unchecked += report.Unchecked
	t.counts.Tombstones += report.Tombstones
	for _, c := range report.Causes {
		fault := cause.Key{Schema: c.Schema, Stage: string(c.Stage),
			InstanceLocation: c.InstanceLocation, KeywordLocation: c.KeywordLocation, Message: c.Message}
		places := make([]cause.Place, len(c.Examples))
		for i, example := range c.Examples {
			places[i] = cause.RecordAt(example)
		}
		t.causes.AddCause(cause.Cause{Key: fault, Count: c.Count, Places: places})
	}
	for _, other := range report.Topics {
		topic := t.topic(other.Topic)
		topic.Total += other.Total
		topic.Invalid += other.Invalid
		topic.Tombstones += other.Tombstones
		for _, use := range other.Versions {
			t.use(other.Topic, use.Schema).add(use)
		}
	}
}

// Report returns the sums so far. The Snapshot gives the commit, and says which versions are deprecated or deleted. It may be nil.
func (t *Tally) Report(snapshot *registry.Snapshot) EventReport {
	report := t.counts
	report.Causes = []Cause{}
	for _, c := range t.causes.Causes() {
		exported := Cause{Schema: c.Schema, Stage: registry.Stage(c.Stage),
			InstanceLocation: c.InstanceLocation, KeywordLocation: c.KeywordLocation, Message: c.Message, Count: c.Count}
		for _, place := range c.Places {
			exported.Examples = append(exported.Examples, place.String())
		}
		report.Causes = append(report.Causes, exported)
	}
	if snapshot != nil {
		report.Commit = snapshot.Commit()
	}
	overall := NewTally()
	byTopic := map[string][]VersionUse{}
	for key, counted := range t.uses {
		use := *counted
		use.LastSeen = use.LastSeen.UTC()
		use.add(statusOf(snapshot, use.Schema))
		overall.use("", use.Schema).add(use)
		byTopic[key.topic] = append(byTopic[key.topic], use)
	}
	for _, use := range overall.uses {
		report.Versions = append(report.Versions, *use)
	}
	report.Versions = commonestFirst(report.Versions)
	for name, counted := range t.topics {
		topic := *counted
		topic.Versions = commonestFirst(byTopic[name])
		report.Topics = append(report.Topics, topic)
	}
	slices.SortFunc(report.Topics, func(a, b TopicUse) int { return cmp.Compare(a.Topic, b.Topic) })
	return report
}

func commonestFirst(uses []VersionUse) []VersionUse {
	slices.SortFunc(uses, func(a, b VersionUse) int { return cmp.Or(b.Count-a.Count, cmp.Compare(a.Schema, b.Schema)) })
	return append([]VersionUse{}, uses...)
}

func statusOf(snapshot *registry.Snapshot, xid string) (status VersionUse) {
	if snapshot == nil {
		return status
	}
	if target, err := snapshot.Resolve(xid); err == nil {
		schema := target.Version.Schema()
		group := snapshot.Group(schema.GroupID())
		_, status.Deleted = schema.Deleted()
		status.Deprecated = schema.Metadata().Deprecated != nil || (group != nil && group.Metadata().Deprecated != nil)
	}
	return status
}
