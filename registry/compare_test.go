package registry_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func compare(t *testing.T, old, updated *registry.Version, options registry.CompareOptions) registry.Comparison {
	t.Helper()
	return gittest.Must(registry.Compare(registry.Target{Version: old}, registry.Target{Version: updated}, options))(t)
}

func openObject(properties string) string {
	return draft7(`"properties": {"id": {}` + properties + "}")
}

func TestTheAssumptionAndTransitiveModes(t *testing.T) {
	repo := gittest.With(t, "a/s.json", openObject(`, "note": {"type": "string"}`))
	for _, properties := range []string{"", `, "note": {"type": "integer"}`, `, "notes": {"type": "integer"}`} {
		repo.CommitFiles("a/s.json", openObject(properties))
	}
	versions := snapshotOf(t, repo.Dir).Schema("a", "s").Versions()
	returned := compare(t, versions[1], versions[2], registry.CompareOptions{})
	if returned.Verdict != registry.Breaking || returned.Changes[0].Rule != "type-narrowed" {
		t.Errorf("a name that came back with another type: %+v", returned)
	}
	renamed := compare(t, versions[2], versions[3], registry.CompareOptions{})
	if renamed.Verdict != registry.Compatible || len(renamed.Assumptions) != 1 {
		t.Fatalf("a new name: %+v", renamed)
	}
	wantMention(t, renamed.Warnings, `"note" was renamed to "notes"`)
	if strict := compare(t, versions[2], versions[3], registry.CompareOptions{Strict: true}); strict.Verdict != registry.Breaking {
		t.Errorf("a new name, with no assumption: %+v", strict)
	}
}

func TestBreaksAreWithheldUntilWaived(t *testing.T) {
	const policy = "defaults: {validation: true, compatibility: backward_transitive, compatibilityauthority: server}\n"
	bound := func(n int) string { return draft7(fmt.Sprintf(`"maximum": %d`, n)) }
	repo := gittest.With(t, "schemahub.yaml", policy, "a/s.json", bound(10))
	cache := t.TempDir()
	repo.CommitFiles("a/s.json", bound(5))
	r := open(t, repo.Dir, registry.Options{Ref: "main", CacheDir: cache})
	wantListing(t, r.Snapshot(), "a/s 1")
	history := r.Snapshot().Schema("a", "s").History()
	waiver := fmt.Sprintf(`{schema: a/s, from: %q, to: %q, reason: "WHY IT IS SAFE"}`, history[0].Digest(), history[1].Digest())
	wantMention(t, r.Snapshot().Problems(), "must be at most 5", waiver)

	repo.CommitFiles("schemahub.yaml", policy+"waivers: ["+waiver+"]")
	repo.CommitFiles("schemahub.yaml", policy, "a/s.json", bound(7))
	repo.CommitFiles("a/s.json", bound(6))
	for _, s := range []*registry.Snapshot{reload(t, r), open(t, repo.Dir, registry.Options{CacheDir: cache}).Snapshot()} {
		wantListing(t, s, "a/s 1,3,4")
		waived, _ := resolve(t, s, "a/s@3").CompatibilityValidated()
		if proven, _ := resolve(t, s, "a/s").CompatibilityValidated(); waived || !proven || resolve(t, s, "a/s@3").Ancestor() != "1" {
			t.Error("only version 4 is proven, and version 3 follows 1")
		}
	}
}

func TestBundleStandsAlone(t *testing.T) {
	for _, c := range formatCases[:2] {
		s := plainSnapshot(t, "a/order"+c.extension, c.order, "b/count"+c.extension, strings.Replace(c.shared, "WIDE", c.wide, 1))
		alone := plainSnapshot(t, "a/order"+c.extension, string(gittest.Must(resolve(t, s, "a/order").Bundle())(t)))
		got := compare(t, resolve(t, s, "a/order"), resolve(t, alone, "a/order"), registry.CompareOptions{Mode: "full"})
		if got.Verdict != registry.Compatible || len(got.Warnings) > 0 {
			t.Errorf("%s: %+v", c.format, got)
		}
	}
	mixed := plainSnapshot(t, "a/s.json", draft7(`"items": {"$ref": "t.schema.json"}`), "a/t.schema.json", `{"prefixItems": [false]}`)
	_, err := resolve(t, mixed, "a/s").Bundle()
	wantMention(t, err, "differ in draft")
}
