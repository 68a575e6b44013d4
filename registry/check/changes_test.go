package check_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

func TestChangesGivesEachSchemaAStatusAndAnOrder(t *testing.T) {
	base := files{}
	for _, name := range []string{"gone", "laid", "narrower", "other", "same", "wider"} {
		base["g/"+name+".schema.json"] = enum("1, 2")
	}
	repo := pullRequest{
		base: history{base},
		branch: history{{
			"g/fresh.schema.json": "{}", "g/gone.schema.json": "", "g/laid.schema.json": enum("2,1"),
			"g/narrower.schema.json": enum("1"), "g/other.schema.json": enum("2, 3"),
		}},
		later:       history{{"g/same.schema.json": enum("9")}},
		uncommitted: files{"g/wider.schema.json": enum("1, 2, 3")},
	}.build(t)
	committed := []string{"g/fresh added any 1", "g/gone deleted neither 1", "g/laid changed any 0", "g/narrower changed writers-first 1", "g/other changed neither 2"}

	for name, c := range map[string]struct {
		from, to string
		want     []string
	}{
		"from the merge base to the work tree": {want: append(slices.Clone(committed), "g/wider changed readers-first 1")},
		"two refs":                             {from: "change~", to: "change", want: committed},
		"backwards":                            {from: "main", to: "main~", want: []string{"g/same changed neither 3"}},
	} {
		report := gittest.Must(check.Changes(t.Context(), repo.Dir, check.ChangesOptions{From: c.from, Registry: registry.Options{Ref: c.to, NoCache: true}}))(t)
		var got []string
		for _, s := range report.Schemas {
			got = append(got, fmt.Sprint(s.Schema, " ", s.Status, " ", s.Order, " ", len(s.Edits.Edits())))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestTheOrderCoversWhatClientsUse(t *testing.T) {
	api := func(required string) string {
		return `{"openapi": "3.0.3", "info": {"title": "A", "version": "1"}, "paths": {"/a": {"post": {"responses": {"200": {"description": "Done"}},
			"requestBody": {"content": {"application/json": {"schema": {"required": [` + required + `]}}}}}}}}`
	}
	part := func(values string) string { return `{"minimum": 0, "$defs": {"a": ` + enum(values) + `}}` }
	for name, change := range map[string]pullRequest{
		"a request asks for less": {base: history{{"g/openapi.json": api(`"a", "b"`)}}, uncommitted: files{"g/openapi.json": api(`"a"`)}},
		"a named fragment widens": {
			base: history{{settings: `events: [{type: a, schema: "g/a#/$defs/a"}]`, "g/a.schema.json": part("1")}}, uncommitted: files{"g/a.schema.json": part("1, 2")},
		},
		"a pin is lifted": {
			base:        history{{settings: `schemas: {g/a: {defaultversion: "1"}}`, "g/a.schema.json": enum("1")}, {"g/a.schema.json": enum("1, 2")}},
			uncommitted: files{settings: "id: shop"},
		},
		"a release is added": {
			base: history{{settings: `series: [{path: "{version}/a.schema.json"}]`, "1.0/a.schema.json": enum("1")}}, uncommitted: files{"1.1/a.schema.json": enum("1, 2")},
		},
	} {
		dir := change.build(t).Dir
		judged := run(t, dir, check.Options{Base: "main"}).Schemas[0]
		listed := gittest.Must(check.Changes(t.Context(), dir, check.ChangesOptions{From: "main"}))(t).Schemas[0]
		if judged.Order != registry.OrderReadersFirst || listed.Order != judged.Order || listed.Edits != judged.Edits {
			t.Errorf("%s: check gives %+v, and changes %+v", name, judged, listed)
		}
	}
}
