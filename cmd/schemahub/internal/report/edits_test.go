package report

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

func editList(t *testing.T, edits ...registry.Edit) registry.EditList {
	t.Helper()
	encoded, err := json.Marshal(edits)
	if err != nil {
		t.Fatal(err)
	}
	return registry.EditList(encoded)
}

func TestAnEditToASharedFileIsSaidOnce(t *testing.T) {
	shared := registry.Edit{Kind: "added", Location: "/a", File: "money.json", Line: 3, Message: `the property "cents" is added`}
	own := registry.Edit{Kind: "removed", Location: "/b", File: "order.json", Line: 2, Message: "the property \"@all [x](y) `\" is removed"}
	changes := check.ChangesReport{From: "v1.0", To: "main", Schemas: []check.SchemaChange{
		{Schema: "g/bill", Status: "changed", Order: registry.OrderAny, Edits: editList(t, shared)},
		{Schema: "g/fresh", Status: "added", Order: registry.OrderAny, Edits: editList(t, registry.Edit{Kind: "added"})},
		{Schema: "g/order", Status: "changed", Order: registry.OrderReadersFirst, Edits: editList(t, own, shared)},
	}}
	for format, want := range map[string][]string{
		"text": {
			"money.json: edited, and part of 2 schemas",
			`  money.json:3: the property "cents" is added`,
			"g/bill: changed; deploy in any order; it has the edits to money.json",
			"g/fresh: added",
			"g/order: changed; deploy readers first; it has the edits to money.json",
			"  order.json:2: the property \"@all [x](y) `\" is removed",
			"3 schemas changed from v1.0 to main",
		},
		"markdown": {
			"## 3 schemas changed from `v1.0` to main",
			"",
			"- **`money.json`**: edited, and part of 2 schemas",
			"  - the property `cents` is added",
			"- **`g/bill`**: changed; deploy in any order; it has the edits to `money.json`",
			"- **`g/fresh`**: added",
			"- **`g/order`**: changed; deploy readers first; it has the edits to `money.json`",
			"  - the property ``` @all [x](y) ` ``` is removed",
		},
	} {
		var got strings.Builder
		if err := Changes(&got, changes, format); err != nil || got.String() != strings.Join(want, "\n")+"\n" {
			t.Errorf("%s: got %v:\n%s", format, err, &got)
		}
	}
}

func TestASchemaSpeaksForItsOwnFile(t *testing.T) {
	edits := []registry.Edit{{File: "money.json", Line: 1, Message: "m"}}
	got := listing{}.of([]note{{subject: "bill", file: "bill.json", about: "changed", edits: edits}, {subject: "money", file: "money.json", about: "changed", edits: edits}})
	wantEqual(t, "the list", got, lines("bill: changed; it has the edits to money.json", "money: changed", "  money.json:1: m"))
}

func TestAListingSaysWhatItLeavesOut(t *testing.T) {
	notes := []note{{subject: "a", about: "changed", edits: []registry.Edit{{Message: "one"}, {Message: "two"}, {Message: "three"}}}, {subject: "b"}}
	want := "a: changed\n  one\n  and 2 more, which `schemahub changes` lists\nand 1 more, which `schemahub changes` lists\n"
	if got := (listing{mostEdits: 1, mostBytes: 10}).of(notes); got != want {
		t.Errorf("got:\n%s", got)
	}
}

func TestAWaiverIsPrintedAsItCanBePasted(t *testing.T) {
	findings := []registry.Finding{{Waiver: "- {a}\n- {b}"}}
	for want, place := range map[string]check.WaiverPlace{
		"waivers:\n  - {a}\n  - {b}": {},
		"    - {a}\n    - {b}":       {After: 7, Indent: "    "},
		"{a},\n{b},":                 {After: 7, Inline: true},
	} {
		if got := (gate{findings: findings, nextWaiver: place}).waiverBlock(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
