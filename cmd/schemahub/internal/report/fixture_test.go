package report

import (
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

const (
	// hostile would clear a terminal, overwrite a line, start another and reverse what follows. tamed is how it must show.
	hostile = "a\x1b[2J\r\n\u009b\u202eb"
	tamed   = `a\u001b[2J\u000d\u000a\u009b\u202eb`

	orderVersion = "/schemagroups/shop/schemas/order/versions/1"
)

// written returns what a function writes, which must not fail.
func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var text strings.Builder
	if err := write(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func decoded[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %#v\nwant %#v", what, got, want)
	}
}

func wantPart(t *testing.T, text, part string) {
	t.Helper()
	if !strings.Contains(text, part) {
		t.Errorf("%q is not in\n%s", part, text)
	}
}

func lines(each ...string) string { return strings.Join(each, "\n") + "\n" }

var betweenCells = regexp.MustCompile(` {2,}`)

// rowsOf splits an aligned table into its cells.
func rowsOf(table string) (rows [][]string) {
	for line := range strings.Lines(table) {
		rows = append(rows, betweenCells.Split(strings.TrimSpace(line), -1))
	}
	return rows
}

// numbered returns names like a1, a2 and a3.
func numbered(prefix string, count int) (names []string) {
	for i := range count {
		names = append(names, prefix+strconv.Itoa(i+1))
	}
	return names
}

var errFull = errors.New("the disk is full")

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func snapshotOf(t *testing.T, repo *gittest.Repo) *registry.Snapshot {
	t.Helper()
	return gittest.Must(registry.Open(t.Context(), repo.Dir, registry.Options{NoCache: true}))(t).Snapshot()
}

// aBreak has every field of a finding.
var aBreak = registry.Finding{
	Severity: registry.SeverityError, Rule: "required-added", Schema: "shop/order", File: "order.json", Line: 3, Column: 2, Source: `["id"]`,
	Message: "id is required", Fix: "Make it optional.", Counterexample: "{}", Affects: "shop/cart", EventTypes: "placed", Topics: "orders",
	Waiver: "- first\n- second",
}

// aWarning has only what every finding has.
var aWarning = registry.Finding{Severity: registry.SeverityWarning, Rule: "edition-differs", Message: "look"}

// aBreakInFull is the message of aBreak in the formats that have one field for all of it.
const aBreakInFull = "id is required\nCounterexample: {}\nAffects: shop/cart\nReaches: event type placed, topic orders\n" +
	"Make it optional.\nOr add to waivers in schemahub.yaml:\n- first\n- second"

// linted writes findings as lint does, for a root at the top of its repository.
func linted(t *testing.T, format string, findings ...registry.Finding) string {
	t.Helper()
	return written(t, func(w io.Writer) error { return Lint{Findings: findings, Checked: 1}.Write(w, format, "") })
}
