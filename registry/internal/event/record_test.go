package event_test

import (
	"slices"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/event"
)

// recordHeaders takes names and values in turn.
func recordHeaders(pairs ...string) (headers event.RecordHeaders) {
	for pair := range slices.Chunk(pairs, 2) {
		headers = append(headers, event.RecordHeader{Key: pair[0], Value: []byte(pair[1])})
	}
	return headers
}

func TestReadRecord(t *testing.T) {
	core := recordHeaders("ce_specversion", "1.0", "ce_id", "1", "ce_source", "/s", "ce_type", "a.b")
	misplaced := []string{"datacontenttype"}
	for _, c := range []struct {
		name, subject string
		headers       event.RecordHeaders
		value         []byte
		want          expected
		emptyBody     bool
	}{
		{name: "a tombstone"},
		{name: "an empty value", value: []byte{}, emptyBody: true},
		{name: "a value", value: []byte("x"), want: expected{form: event.ByteData, data: "x"}},
		{name: "no percent-decoding", headers: recordHeaders("ce_subject", "a%20"), subject: "a%20"},
		{name: "a null header is unset", headers: event.RecordHeaders{{Key: "ce_subject"}}},
		{name: "another prefix", headers: recordHeaders("ce-subject", "a", "CE_subject", "a")},
		{name: "a header twice", headers: recordHeaders("ce_id", "2"), want: expected{errors: []string{"id"}}},
		{name: "the last content type", headers: recordHeaders("content-type", "a/a", "Content-Type", "b/b"), want: expected{mediaType: "b/b"}},
		{
			name: "one in the wrong header", headers: recordHeaders("ce_datacontenttype", "a/a"),
			want: expected{warnings: misplaced, mediaType: "a/a"},
		},
		{
			name: "the right header wins", headers: recordHeaders("content-type", "b/b", "ce_datacontenttype", "a/a"),
			want: expected{warnings: misplaced, mediaType: "b/b"},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			var e event.Event
			e.ReadRecord(slices.Concat(core, c.headers), c.value, event.CloudEvents)
			c.want.check(t, &e)
			if subject := string(e.Get("subject").Value); subject != c.subject || e.Data.EmptyBody != c.emptyBody {
				t.Errorf("subject = %q; EmptyBody = %t", subject, e.Data.EmptyBody)
			}
		})
	}
}

func TestWhatARecordLacksToBeAnEvent(t *testing.T) {
	for _, c := range []struct {
		name, lacks   string
		headers       event.RecordHeaders
		dialect       event.Dialect
		hasAttributes bool
	}{
		{name: "no prefix", headers: recordHeaders("specversion", "1.0"), lacks: "ce_specversion"},
		{name: "some", headers: recordHeaders("ce_specversion", "1.0", "ce_id", "1"), lacks: "ce_source", hasAttributes: true},
		{name: "enough for its dialect", headers: recordHeaders("ce_type", "t", "ce_id", "1"), dialect: event.CloudNative, hasAttributes: true},
	} {
		if lacks := c.headers.Lacks(c.dialect); lacks != c.lacks || c.headers.HasAttributes() != c.hasAttributes {
			t.Errorf("%s: it lacks %q; HasAttributes = %t", c.name, lacks, c.headers.HasAttributes())
		}
	}
}
