package report

import (
	"errors"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry"
)

var (
	inAFile  = registry.Input{File: "f", Line: 1, Content: []byte(`{"total": -1}`)}
	inATopic = registry.Input{File: "kafka:///orders", Record: &registry.Record{Topic: "orders", Partition: 1, Offset: 7}}

	onlyData  = []registry.Stage{registry.StageData}
	tooLow    = registry.Fault{Stage: registry.StageData, InstanceLocation: "/total", KeywordLocation: "/minimum", Message: "too low"}
	valid     = registry.Verdict{Valid: true, Schema: orderVersion, Checked: onlyData}
	invalid   = registry.Verdict{Schema: orderVersion, Checked: onlyData, Errors: []registry.Fault{tooLow}}
	malformed = registry.Verdict{Errors: []registry.Fault{{Stage: registry.StageSyntax, Message: "no JSON"}}}
)

func wantNoError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestVerdictsAsText(t *testing.T) {
	for _, c := range []struct {
		name    string
		in      registry.Input
		verdict registry.Verdict
		events  bool
		want    string
	}{
		{name: "valid", in: inAFile, verdict: valid, want: lines("f:1: valid under shop/order@1")},
		{name: "a record", in: inATopic, verdict: valid, want: lines("orders/1@7: valid under shop/order@1")},
		{
			name: "a document", in: inAFile, verdict: invalid,
			want: lines("f:1: invalid under shop/order@1", "  error: /total: too low (/minimum)"),
		},
		{
			name: "an event's fault has its stage", in: inAFile, verdict: invalid, events: true,
			want: lines("f:1: invalid under shop/order@1", "  error: data /total: too low (/minimum)"),
		},
		{name: "malformed", in: inAFile, verdict: malformed, events: true, want: lines("f:1: malformed", "  error: no JSON")},
		{
			name: "unchecked", in: inAFile, verdict: registry.Verdict{Valid: true, Warnings: []registry.Fault{{Message: "no schema"}}},
			want: lines("f:1: valid, but its data was not checked", "  warning: no schema"),
		},
		{
			name: "a fault with a place", in: inAFile, verdict: registry.Verdict{Errors: []registry.Fault{{Message: "odd", Line: 1, Column: 2}}},
			want: lines("f:1: invalid", "f:1:2: error: odd", `    1 | {"total": -1}`, "      |  ^"),
		},
		{
			name: "truncated", in: inAFile, verdict: registry.Verdict{Truncated: true},
			want: lines("f:1: invalid", "  There are more errors; raise --max-errors to see them."),
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			var stdout strings.Builder
			wantNoError(t, NewVerdicts(&stdout, nil, false, c.events).Add(c.in, c.verdict))
			wantEqual(t, "the text", stdout.String(), c.want)
		})
	}
}

// placedVerdict is a line of JSON from validate or decode.
type placedVerdict struct {
	File, Place string
	Line        int
	Data        registry.JSON
	registry.Verdict
}

func TestVerdictsAsJSONAreOneLineEach(t *testing.T) {
	var stdout strings.Builder
	verdicts := NewVerdicts(&stdout, nil, true, false)
	wantNoError(t, verdicts.Add(inAFile, invalid))
	wantNoError(t, verdicts.Add(inATopic, valid))
	wantEqual(t, "the tally", verdicts.Finish(), Tally{Valid: 1, Invalid: 1})
	var got []placedVerdict
	for line := range strings.Lines(stdout.String()) {
		got = append(got, decoded[placedVerdict](t, line))
	}
	wantEqual(t, "the lines", got, []placedVerdict{
		{File: "f", Line: 1, Verdict: invalid}, {File: "kafka:///orders", Place: "orders/1@7", Verdict: valid},
	})
}

func TestTheSumOfVerdicts(t *testing.T) {
	for _, c := range []struct {
		name  string
		tally Tally
		want  string
	}{
		{name: "one document needs none", tally: Tally{Valid: 1}},
		{name: "two", tally: Tally{Valid: 1, Malformed: 1}, want: "2 in all: 1 valid, 0 invalid, 1 malformed, 0 not checked\n"},
		{name: "a tombstone", tally: Tally{Tombstones: 1}, want: "0 in all: 0 valid, 0 invalid, 0 malformed, 0 not checked; and 1 tombstone\n"},
		{
			name: "every outcome", tally: Tally{Valid: 4, Invalid: 3, Malformed: 2, Unchecked: 1},
			want: "10 in all: 4 valid, 3 invalid, 2 malformed, 1 not checked\n",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			var stdout, stderr strings.Builder
			verdicts := NewVerdicts(&stdout, &stderr, false, false)
			add := func(count int, verdict registry.Verdict) {
				for range count {
					wantNoError(t, verdicts.Add(inAFile, verdict))
				}
			}
			add(c.tally.Valid, valid)
			add(c.tally.Invalid, invalid)
			add(c.tally.Malformed, malformed)
			for range c.tally.Unchecked {
				verdicts.Unchecked("f", errors.New("too deep"))
			}
			for range c.tally.Tombstones {
				verdicts.Tombstone()
			}
			stdout.Reset()
			wantEqual(t, "the tally", verdicts.Finish(), c.tally)
			wantEqual(t, "the sum", stdout.String(), c.want)
			wantEqual(t, "standard error", stderr.String(), strings.Repeat("schemahub: f was not checked: too deep\n", c.tally.Unchecked))
		})
	}
}

func TestOnlyDecodedDataGoesToStandardOutput(t *testing.T) {
	warned := registry.Verdict{Valid: true, Warnings: []registry.Fault{{Message: "odd"}}}
	both := registry.Verdict{Errors: malformed.Errors, Warnings: warned.Warnings}
	for _, c := range []struct {
		name           string
		record         registry.Decoded
		stdout, stderr string
		faulty         int
	}{
		{name: "valid", record: registry.Decoded{JSON: `{"a": 1}`, Verdict: valid}, stdout: lines(`{"a":1}`)},
		{
			name: "a warning", record: registry.Decoded{JSON: "1", Verdict: warned},
			stdout: lines("1"), stderr: lines("f:1: valid, but its data was not checked", "  warning: odd"),
		},
		{
			name: "no data", record: registry.Decoded{Verdict: both}, faulty: 1,
			stderr: lines("f:1: malformed", "  error: no JSON", "  warning: odd"),
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			var stdout, stderr strings.Builder
			decodings := NewDecodings(&stdout, &stderr, false)
			wantNoError(t, decodings.Add(inAFile, c.record))
			wantEqual(t, "standard output", stdout.String(), c.stdout)
			wantEqual(t, "standard error", stderr.String(), c.stderr)
			wantEqual(t, "the faulty records", decodings.Faulty, c.faulty)
		})
	}
}

func TestDecodingsAsJSON(t *testing.T) {
	var stdout, stderr strings.Builder
	decodings := NewDecodings(&stdout, &stderr, true)
	wantNoError(t, decodings.Add(inAFile, registry.Decoded{JSON: "[1]", Verdict: invalid}))
	decodings.Failed(inAFile, errors.New("too deep"))
	wantEqual(t, "the line", decoded[placedVerdict](t, stdout.String()), placedVerdict{File: "f", Line: 1, Data: "[1]", Verdict: invalid})
	wantEqual(t, "standard error", stderr.String(), lines("schemahub: f was not decoded: too deep"))
	wantEqual(t, "the faulty records", decodings.Faulty, 1)
	wantEqual(t, "those not decoded", decodings.Undecoded, 1)
}
