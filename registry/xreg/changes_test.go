package xreg_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/xreg"
)

func TestChanges(t *testing.T) {
	t.Parallel()
	const group, a, b = "/schemagroups/g", "/schemagroups/g/schemas/a", "/schemagroups/g/schemas/b"
	// change is an event, with one of the attributes that it must name.
	type change struct{ action, subject, changed string }
	repo := gittest.With(t, "g/a.schema.json", "{}")
	before := snapshotOf(t, repo.Dir)
	for _, step := range []struct {
		name, path, content string
		want                []change
	}{
		{name: "a file that is no schema", path: "README.md", content: "Words."},
		{name: "a new schema", path: "g/b.schema.json", content: "{}", want: []change{
			{action: "group.updated", subject: group, changed: "schemascount"},
			{action: "resource.created", subject: b},
			{action: "version.created", subject: b + "/versions/1"},
		}},
		{name: "a new version", path: "g/a.schema.json", content: "true", want: []change{
			{action: "resource.updated", subject: a, changed: "meta.defaultversionid"},
			{action: "version.created", subject: a + "/versions/2"},
		}},
		{name: "a deprecation", path: "schemahub.yaml", content: "schemas: {g/a: {deprecated: {alternative: g/b}}}", want: []change{
			{action: "resource.updated", subject: a, changed: "meta.deprecated"},
			{action: "resource.deprecation", subject: a, changed: "alternative"},
		}},
		{name: "a deletion", path: "g/b.schema.json", want: []change{
			{action: "group.updated", subject: group, changed: "schemas"},
			{action: "resource.deleted", subject: b},
			{action: "version.deleted", subject: b + "/versions/1"},
		}},
	} {
		if step.content == "" {
			repo.Remove(step.path)
		} else {
			repo.Write(step.path, step.content)
		}
		repo.Commit(step.name)
		after := snapshotOf(t, repo.Dir)
		events := xreg.Changes(before, after, hubURL, time.Time{})
		fits := func(e xreg.Event, want change) bool {
			names := want.changed == "" && e.Data == nil
			if e.Data != nil {
				names = slices.Contains(e.Data.Changed, want.changed)
			}
			return names && e.Type == "io.xregistry."+want.action && e.Subject == want.subject
		}
		if !slices.EqualFunc(events, step.want, fits) {
			t.Errorf("%s: got %+v\nwant %+v", step.name, events, step.want)
		}
		for i, e := range events {
			want := xreg.Position{From: before.Commit(), To: after.Commit(), Seen: i + 1, Total: len(events)}
			if got, ok := xreg.ParsePosition(e.ID); !ok || got != want {
				t.Errorf("%s: event %d has the id %s", step.name, i, e.ID)
			}
		}
		before = after
	}
}

func TestAnEditOfADraftHasNoPosition(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "g/a.schema.json", "{}")
	if at, ok := xreg.PositionAt(snapshotOf(t, repo.Dir)); !ok || at.From != repo.Git("rev-parse", "HEAD") || at.To != at.From {
		t.Errorf("a commit is at %v", at)
	}
	repo.Write("new/b.schema.json", "true")
	before := snapshotOf(t, repo.Dir)
	repo.Write("new/b.schema.json", "false")
	events := xreg.Changes(before, snapshotOf(t, repo.Dir), hubURL, time.Time{})
	last := events[len(events)-1]
	if last.Type != "io.xregistry.version.updated" || !slices.Contains(last.Data.Changed, "schema") {
		t.Errorf("the last event is %+v, of %q", last, last.Data.Changed)
	}
	_, hasPosition := xreg.PositionAt(before)
	_, resumable := xreg.ParsePosition(last.ID)
	if hasPosition || resumable || events[0].ID != last.CorrelationID+"-1" {
		t.Errorf("the draft has a position: %t; the events are %+v", hasPosition, events)
	}
}

func TestAPositionIsNeverPastItsEnd(t *testing.T) {
	commit := strings.Repeat("a", 40)
	if _, ok := xreg.ParsePosition(xreg.Position{From: commit, To: commit, Seen: 3, Total: 2}.String()); ok {
		t.Error("the third of two events is taken")
	}
}
