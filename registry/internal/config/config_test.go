package config_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/config"
)

func TestWhichEditsChangeTheLayoutOrTheMessages(t *testing.T) {
	const content = `
files: [{path: "a/*", id: g/file, format: Avro/1.9}]
exclude: [tmp]
events: [{type: a.b, schema: g/event}]
subjects: {t-value: "g/subject#Part"}
`
	for _, c := range []struct {
		name, old, updated string
		layout, messages   bool
	}{
		{name: "a comment that moves every line", old: "files", updated: "# A note\nfiles"},
		{name: "a rule's path", old: "a/*", updated: "b/*", layout: true},
		{name: "its id", old: "g/file", updated: "g/other", layout: true},
		{name: "its format", old: "Avro/1.9", updated: "Avro/1.11", layout: true},
		{name: "an exclusion", old: "tmp", updated: "build", layout: true},
		{name: "an event's type", old: "a.b", updated: "a.c", messages: true},
		{name: "its schema", old: "g/event", updated: "g/other", messages: true},
		{name: "a subject's schema", old: "g/subject", updated: "g/other", messages: true},
		{name: "its part", old: "Part", updated: "Other", messages: true},
	} {
		before := configOf(t, content)
		after := configOf(t, strings.Replace(content, c.old, c.updated, 1))
		layout := !before.Layout.Equal(after.Layout)
		messages := !before.SameMessages(after)
		if layout != c.layout || messages != c.messages {
			t.Errorf("%s changes the layout: %t; the messages: %t", c.name, layout, messages)
		}
	}
}

func TestAWaiverCanBePastedAsItIsShown(t *testing.T) {
	id := config.ID{Group: "g", Schema: "s"}
	digest := "sha256:" + strings.Repeat("a", 64)
	other := config.Waiver{Schema: config.ID{Group: "g", Schema: "other"}, From: digest}
	for _, c := range []struct{ name, to string }{
		{name: "an edit", to: "sha256:" + strings.Repeat("b", 64)},
		{name: "a deletion"},
	} {
		want := config.Waiver{Schema: id, From: digest, To: c.to, Reason: "WHY IT IS SAFE", Line: 3}
		got := configOf(t, "waivers:\n- "+other.String()+"\n- "+want.String()).WaiversFor(id)
		if len(got) != 1 || got[0] != want {
			t.Errorf("%s: got %#v", c.name, got)
		}
	}
}

func TestWhenTheServerWithholds(t *testing.T) {
	for _, c := range []struct {
		name, policy        string
		enforced, withholds bool
	}{
		{name: "by default"},
		{name: "validation", policy: "validation: true", withholds: true},
		{name: "compatibility that the gate holds", policy: "compatibility: full, compatibilityauthority: external"},
		{name: "that the server holds", policy: "compatibility: full, compatibilityauthority: server", enforced: true, withholds: true},
		{name: "no mode for it to hold", policy: "compatibility: none, compatibilityauthority: server"},
	} {
		policy := configOf(t, "defaults: {"+c.policy+"}").PolicyFor(config.ID{})
		if policy.Enforced() != c.enforced || policy.Withholds() != c.withholds {
			t.Errorf("%s: enforced: %t; withholds: %t", c.name, policy.Enforced(), policy.Withholds())
		}
	}
}
