package check_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/check"
)

func TestWhatKafkasClientsRelyOn(t *testing.T) {
	const (
		settings = "schemahub.yaml"
		first    = ".schemahub/confluent/000001.json"
		second   = ".schemahub/confluent/000002.json"
		recorded = `{"format": 1, "schemas": [{"id": 1, "guid": "11111111-1111-1111-1111-111111111111", "schemaType": "JSON", "schema": "true"}],
			"versions": [{"subject": "old", "version": 4, "id": 1}], "files": [{"subject": "old", "schema": "g/wide", "digest": "sha256:other"}]}`
	)
	base := files{
		settings: "subjects: {a-value: g/narrow, p-value: g/p}", first: recorded,
		"g/narrow.schema.json": `{"enum": [1]}`, "g/wide.schema.json": `{"enum": [1, 2]}`, "g/other.schema.json": `{"enum": [3]}`, "g/p.proto": "message A {}",
	}
	for name, c := range map[string]struct {
		change files
		rule   string
		passes bool
	}{
		"a subject gets a wider schema":   {change: files{settings: "subjects: {a-value: g/wide, p-value: g/p}"}, rule: "subject-renumbered"},
		"a subject gets another schema":   {change: files{settings: "subjects: {a-value: g/other, p-value: g/p}"}, rule: "subject-rebound"},
		"a subject gets another format":   {change: files{settings: "subjects: {a-value: g/p, p-value: g/p}"}, rule: "subject-rebound"},
		"a subject gets no schema":        {change: files{settings: "subjects: {a-value: g/nothing, p-value: g/p}"}, rule: "subject-rule"},
		"a subject is removed":            {change: files{settings: "subjects: {p-value: g/p}"}, rule: "subject-removed"},
		"a message is added last":         {change: files{"g/p.proto": "message A {} message B {}"}, rule: "name-removed", passes: true},
		"a message is added first":        {change: files{"g/p.proto": "message B {} message A {}"}, rule: "message-moved", passes: true},
		"a name is claimed again":         {change: files{"h/p.proto": "message A {}"}, rule: "subject-ambiguous", passes: true},
		"a record is laid out anew":       {change: files{first: strings.ReplaceAll(recorded, ", ", ",\r\n")}, passes: true},
		"a record is deleted":             {change: files{first: ""}, rule: "history-rewritten"},
		"a recorded schema is edited":     {change: files{first: strings.Replace(recorded, "true", "false", 1)}, rule: "history-rewritten"},
		"a recorded GUID is edited":       {change: files{first: strings.Replace(recorded, "11111111-", "22222222-", 1)}, rule: "history-rewritten"},
		"a new record takes a number":     {change: files{second: `{"format": 1, "versions": [{"subject": "old", "version": 5, "id": 1}]}`}, rule: "history-rewritten"},
		"a new record contradicts an old": {change: files{second: strings.Replace(recorded, "true", "false", 1)}, rule: "import-record"},
		"a new record adds a subject":     {change: files{second: `{"format": 1, "versions": [{"subject": "new", "version": 1, "id": 1}]}`}, passes: true},
		"an imported subject is rebound":  {change: files{settings: "subjects: {a-value: g/narrow, p-value: g/p, old: g/other}"}, rule: "history-rewritten"},
	} {
		t.Run(name, func(t *testing.T) {
			repo := gittest.New(t)
			base.write(repo)
			repo.Commit("Base")
			c.change.write(repo)
			report := run(t, repo.Dir, check.Options{})
			if report.OK != c.passes || (c.rule == "" && len(report.Findings) > 0) || (c.rule != "" && !hasRule(report, c.rule)) {
				t.Errorf("OK is %t with %v, want %t with %q", report.OK, report.Findings, c.passes, c.rule)
			}
		})
	}
}

func TestABreakNamesWhatItReaches(t *testing.T) {
	repo := gittest.With(t, "schemahub.yaml", `
events: [{type: com.a.order, schema: g/order}, {type: com.a.pinned, schema: g/order@1}, {type: com.a.other, schema: g/other}]
subjects: {orders-value: g/order, prices-key: g/money}`,
		"g/money.schema.json", `{"minimum": 0}`, "g/order.schema.json", `{"items": {"$ref": "money.schema.json"}}`, "g/other.schema.json", "{}")
	repo.Write("g/money.schema.json", `{"minimum": 1}`)
	found := run(t, repo.Dir, check.Options{}).Findings[0]
	if !slices.Equal(found.EventTypes.Names(), []string{"com.a.order"}) || !slices.Equal(found.Topics.Names(), []string{"orders", "prices"}) {
		t.Errorf("it reaches %q and %q", found.EventTypes, found.Topics)
	}
}
