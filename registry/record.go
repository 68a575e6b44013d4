package registry

import (
	"fmt"
	"time"

	"github.com/schemahub/schemahub/registry/internal/cause"
	"github.com/schemahub/schemahub/registry/internal/event"
	"github.com/schemahub/schemahub/registry/internal/input"
	"github.com/schemahub/schemahub/registry/internal/validation"
)

// Record is what a Kafka record has beside its value, which is the Content of its Input. Nil Content is a null value.
//
// Its schema comes from the first of these that it has: CloudEvents attributes, a Confluent frame or header, Avro's
// single-object header, the Target that it is validated against, and the subject TOPIC-value. Keys are not checked.
type Record struct {
	Topic     string
	Partition int32
	Offset    int64
	// Time is zero if the record has none.
	Time    time.Time
	Key     []byte
	Headers []RecordHeader
}

// RecordHeader is one header. Names can repeat, and a Value can be nil.
type RecordHeader = struct {
	Key   string
	Value []byte
}

// Place returns TOPIC/PARTITION@OFFSET for a Kafka record, and else FILE:LINE.
func (in Input) Place() string { return in.place().String() }

func (in *Input) place() cause.Place {
	if in.Record != nil {
		return cause.Place{Topic: in.Record.Topic, Partition: in.Record.Partition, Offset: in.Record.Offset}
	}
	return cause.Place{File: in.File, Line: in.Line}
}

// Tombstone reports whether the Input is a Kafka record that only deletes its key. It gets no verdict.
// An event with no data has a null value too, and is no tombstone.
func (in Input) Tombstone() bool {
	return in.Record != nil && in.Content == nil && !event.RecordHeaders(in.Record.Headers).HasAttributes()
}

// AppendLine appends the Input in a form that Inputs reads back, and a line feed. A Kafka record is written as `kcat -J` would.
func (in Input) AppendLine(buffer []byte) []byte {
	if in.Record == nil {
		return append(append(buffer, in.Content...), '\n')
	}
	return input.AppendDump(buffer, (*input.Envelope)(in.Record), in.Content)
}

func (in *Input) kafkaRecord() validation.Record {
	return validation.Record{Topic: in.Record.Topic, Time: in.Record.Time, Headers: in.Record.Headers, Value: in.Content, ContentType: in.ContentType}
}

func appendRecordVerdict(verdicts []Verdict, events *validation.Events, in Input) ([]Verdict, error) {
	if in.Tombstone() {
		return verdicts, nil
	}
	verdict, err := exportOutcome(events.Record(in.kafkaRecord()))
	if err != nil {
		return verdicts, err
	}
	return append(verdicts, verdict), nil
}

// bindTopic binds the latest version of a topic's subject, or returns nil if there is no such subject.
func (s *Snapshot) bindTopic(topic string) *validation.Binding {
	subject, err := s.directory.Subject(topic + "-value")
	if err != nil {
		return nil
	}
	latest := s.directory.Latest(subject)
	if latest.Own == nil {
		return s.bind(fmt.Sprintf("%s%d#%s", idPrefix, latest.ID, subject.Part))
	}
	return s.bind(subject.Schema.ID.String() + "#" + subject.Part)
}

// recordsUnder returns what checks Kafka records, given the schema for those that name none, which may be nil.
func (s *Snapshot) recordsUnder(fallback *validation.Binding, plainAvroJSON bool) *validation.Events {
	return &validation.Events{Resolver: &s.resolver, Limits: s.limits.forValidation(), MostInBatch: s.limits.Batch, Fallback: fallback, BareUnions: plainAvroJSON}
}
