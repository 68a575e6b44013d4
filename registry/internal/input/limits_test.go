package input_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/input"
)

// recordsOf splits a file, with roomy limits unless some are given.
func recordsOf(t *testing.T, name, content string, options input.Options) (records []input.Record) {
	t.Helper()
	if options.Limits.Size == 0 {
		options.Limits = format.Limits{Size: 1 << 20, Depth: 10}
	}
	err := input.Split(name, strings.NewReader(content), options, func(r input.Record) bool {
		r.Content = bytes.Clone(r.Content)
		records = append(records, r)
		return true
	})
	if err != nil {
		t.Fatal(err)
	}
	return records
}

func TestADocumentMayBeAsLargeAsTheLimit(t *testing.T) {
	for _, c := range []struct {
		name, file string
		events     bool
		// The document is its start, padding and its end. The file has it at %s.
		start, end, around string
		others             int
	}{
		{name: "a value", file: "a.json", start: "{\n", end: "}", around: "%s\n{\n}", others: 1},
		{name: "a line", file: "a.jsonl", start: "{", end: "}", around: "{}\n%s\n{}", others: 2},
		{name: "an event of a batch", file: "a.json", events: true, start: "{", end: "}", around: "[\n%s,{}]", others: 1},
		{name: "a batch on a line", file: "a.jsonl", events: true, start: "[", end: "{}]", around: "{}\n%s", others: 1},
		{name: "YAML", file: "a.yaml", start: "1 #", end: "\n", around: "%s---\n2", others: 1},
		{name: "the last YAML", file: "a.yaml", start: "1 #", around: "%s"},
		{name: "XML", file: "a.xml", start: "<a", end: "/>", around: "%s"},
		{name: "binary", file: "a.bin", start: "\x01", around: "%s"},
	} {
		// The larger one does not fit what is read ahead.
		for _, limit := range []int{100, 300 << 10} {
			t.Run(fmt.Sprint(c.name, " of ", limit), func(t *testing.T) {
				options := input.Options{Events: c.events, Limits: format.Limits{Size: int64(limit), Depth: 10}}
				for over := range 2 {
					document := c.start + strings.Repeat(" ", limit+over-len(c.start+c.end)) + c.end
					records := recordsOf(t, c.file, fmt.Sprintf(c.around, document), options)
					refused := 0
					for _, r := range records {
						if refusal, ok := errors.AsType[*exceeded.Error](r.Err); ok && refusal.Value == int64(limit) && r.Content == nil {
							refused++
						}
					}
					if refused != over || len(records) != c.others+1 {
						t.Errorf("%d over the limit: %d of %d records are refused", over, refused, len(records))
					}
				}
			})
		}
	}
}

func TestSplittingStopsWhenTheCallerDoes(t *testing.T) {
	for _, c := range []struct{ name, file, content string }{
		{name: "lines", file: "a.jsonl", content: "{}\n{}"},
		{name: "values", file: "a.json", content: "{\n}{\n}"},
		{name: "a batch", file: "a.json", content: "[\n{}, {}]"},
		{name: "YAML documents", file: "a.yaml", content: "a: 1\n---\nb: 1"},
		{name: "a YAML batch", file: "a.yaml", content: "- 1\n- 2\n---\n3"},
	} {
		count := 0
		options := input.Options{Events: true, Limits: format.Limits{Size: 100, Depth: 10}}
		err := input.Split(c.file, strings.NewReader(c.content), options, func(input.Record) bool {
			count++
			return false
		})
		if count != 1 || err != nil {
			t.Errorf("%s: %d records, and the error %v", c.name, count, err)
		}
	}
}
