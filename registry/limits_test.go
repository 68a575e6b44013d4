package registry_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

// listsInEachFormat has schemas of documents that can be as long, as deep and as wrong as a test needs.
var listsInEachFormat = []string{
	"g/json.schema.json", `{"type": "array", "items": {"$ref": "#"}}`,
	"g/avro.avsc", `{"type": "record", "name": "R", "fields": [{"name": "next", "type": {"type": "array", "items": "R"}}]}`,
	"g/ints.avsc", `{"type": "array", "items": "int"}`,
	"g/proto.proto", `syntax = "proto3"; message M { M next = 1; }`,
}

func snapshotUnder(t *testing.T, dir string, options registry.Options) *registry.Snapshot {
	t.Helper()
	options.NoCache = true
	opened := gittest.Must(registry.Open(t.Context(), dir, options))(t)
	t.Cleanup(func() { _ = opened.Close() })
	return opened.Snapshot()
}

func wantLimitError(t *testing.T, err error, limit string, value int) {
	t.Helper()
	refusal, ok := errors.AsType[*registry.LimitError](err)
	if !ok || refusal.Limit != limit || refusal.Value != int64(value) {
		t.Errorf("the error is %v, want %s at %d", err, limit, value)
	}
}

func TestTheDefaultLimitsAreThoseDocumented(t *testing.T) {
	want := registry.Limits{DocumentSize: 16 << 20, SchemaSize: 16 << 20, Depth: 512, Batch: 10_000, Errors: 100, Steps: 100_000_000}
	if got := snapshotUnder(t, t.TempDir(), registry.Options{Limits: registry.Limits{Depth: -1}}).Limits(); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestADocumentMayReachEachLimit(t *testing.T) {
	t.Parallel()
	const size, depth = 200, 6
	limits := registry.Limits{DocumentSize: size, Depth: depth}
	snapshot := snapshotUnder(t, gittest.With(t, listsInEachFormat...).Dir, registry.Options{Limits: limits})
	padded := func(document string) func(int) string {
		return func(size int) string { return fmt.Sprintf("%*s", size, document) }
	}
	arrays := func(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }
	objects := func(depth int) string {
		return strings.Repeat(`{"next":`, depth-1) + "{}" + strings.Repeat("}", depth-1)
	}
	messages := func(depth int) string {
		var inner []byte
		for range depth - 1 {
			inner = append(binary.AppendUvarint([]byte{0x0A}, uint64(len(inner))), inner...)
		}
		return string(inner)
	}
	for _, c := range []struct {
		name, address, contentType, limit string
		value                             int
		document                          func(n int) string
	}{
		{name: "bytes of JSON", address: "g/json", limit: "max-document-size", value: size, document: padded("[]")},
		{
			name: "bytes of YAML", address: "g/json", contentType: "application/yaml", limit: "max-document-size", value: size,
			document: padded("[]"),
		},
		{name: "bytes of Avro JSON", address: "g/ints", limit: "max-document-size", value: size, document: padded("[]")},
		{name: "bytes of ProtoJSON", address: "g/proto", limit: "max-document-size", value: size, document: padded("{}")},
		{name: "depth of JSON", address: "g/json", limit: "max-depth", value: depth, document: arrays},
		{name: "depth of YAML", address: "g/json", contentType: "application/yaml", limit: "max-depth", value: depth, document: arrays},
		{name: "depth of ProtoJSON", address: "g/proto", limit: "max-depth", value: depth, document: objects},
		{
			name: "depth of Protobuf", address: "g/proto", contentType: "application/protobuf", limit: "max-depth",
			value: depth, document: messages,
		},
		{
			// Each record and each array is a level, so the next document is two deeper.
			name: "depth of Avro", address: "g/avro", contentType: "application/avro", limit: "max-depth", value: depth,
			document: func(depth int) string {
				records := (depth + 1) / 2
				return strings.Repeat("\x02", records-1) + strings.Repeat("\x00", records)
			},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			if verdict, err := snapshot.Validate(c.address, []byte(c.document(c.value)), c.contentType); err != nil || !verdict.Valid {
				t.Errorf("at the limit: %+v, %v", verdict, err)
			}
			_, err := snapshot.Validate(c.address, []byte(c.document(c.value+1)), c.contentType)
			wantLimitError(t, err, c.limit, c.value)
		})
	}
}

func TestErrorsPastTheLimitAreLeftOutAndThatIsSaid(t *testing.T) {
	t.Parallel()
	const limit = 3
	snapshot := snapshotUnder(t, gittest.With(t, listsInEachFormat...).Dir, registry.Options{Limits: registry.Limits{Errors: limit}})
	for _, address := range []string{"g/json", "g/ints"} {
		for _, count := range []int{limit, limit + 1} {
			document := "[true" + strings.Repeat(",true", count-1) + "]"
			verdict := gittest.Must(snapshot.Validate(address, []byte(document), ""))(t)
			if len(verdict.Errors) != limit || verdict.Truncated != (count > limit) {
				t.Errorf("%s, with %d errors: %+v", address, count, verdict)
			}
		}
	}
}

func TestWorkIsBoundedBySteps(t *testing.T) {
	t.Parallel()
	const steps = 1000
	snapshot := snapshotUnder(t, gittest.With(t, listsInEachFormat...).Dir, registry.Options{Limits: registry.Limits{Steps: steps}})
	items := func(count int) []byte { return []byte("[[]" + strings.Repeat(",[]", count-1) + "]") }
	if verdict, err := snapshot.Validate("g/json", items(steps/10), ""); err != nil || !verdict.Valid {
		t.Errorf("within the budget: %+v, %v", verdict, err)
	}
	_, err := snapshot.Validate("g/json", items(steps+1), "")
	wantLimitError(t, err, "max-steps", steps)
}

func TestABatchMayBeAsLongAsTheLimit(t *testing.T) {
	t.Parallel()
	const limit = 3
	snapshot := snapshotUnder(t, t.TempDir(), registry.Options{Limits: registry.Limits{Batch: limit}})
	validator := gittest.Must(snapshot.EventValidator(registry.EventOptions{}))(t)
	const inJSON = `{"specversion": "1.0", "id": "1", "source": "/", "type": "a.b"}`
	const inXML = `<event specversion="1.0"><id>1</id><source>/</source><type>a.b</type></event>`
	for _, c := range []struct {
		name, contentType string
		batch             func(count int) string
	}{
		{name: "JSON", contentType: "application/cloudevents-batch+json", batch: func(count int) string {
			return "[" + inJSON + strings.Repeat(","+inJSON, count-1) + "]"
		}},
		{name: "XML", contentType: "application/cloudevents-batch+xml", batch: func(count int) string {
			return `<batch xmlns="http://cloudevents.io/xmlformat/V1">` + strings.Repeat(inXML, count) + "</batch>"
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			header := http.Header{"Content-Type": {c.contentType}}
			if verdicts, err := validator.ValidateMessage(header, []byte(c.batch(limit))); err != nil || len(verdicts.Results) != limit {
				t.Errorf("at the limit: %+v, %v", verdicts, err)
			}
			_, err := validator.ValidateMessage(header, []byte(c.batch(limit+1)))
			wantLimitError(t, err, "max-batch", limit)
		})
	}
}

func TestASchemaFileMayBeAsLargeAsTheLimit(t *testing.T) {
	t.Parallel()
	const limit = 100
	files := []string{"g/fits.schema.json", fmt.Sprintf("%*s", limit, "{}"), "g/over.schema.json", fmt.Sprintf("%*s", limit+1, "{}")}
	drafts := gittest.With(t, "README.md", "")
	drafts.Write(files[0], files[1])
	drafts.Write(files[2], files[3])
	for _, c := range []struct{ name, dir, ref string }{
		{name: "committed", dir: gittest.With(t, files...).Dir, ref: "main"},
		{name: "in the work tree", dir: drafts.Dir},
	} {
		t.Run(c.name, func(t *testing.T) {
			snapshot := snapshotUnder(t, c.dir, registry.Options{Ref: c.ref, Limits: registry.Limits{SchemaSize: limit}})
			if _, err := snapshot.Validate("g/fits", []byte("1"), ""); err != nil {
				t.Errorf("at the limit: %v", err)
			}
			if _, err := snapshot.Validate("g/over", []byte("1"), ""); err == nil || !strings.Contains(err.Error(), "--max-schema-size") {
				t.Errorf("past the limit: %v", err)
			}
		})
	}
}
