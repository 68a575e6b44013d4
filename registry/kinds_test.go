package registry_test

import (
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

const (
	userIDL  = `namespace crm; record User { long id; }`
	userJSON = `{"type": "record", "name": "crm.User", "fields": [{"name": "id", "type": "int"}]}`
	swagger  = "swagger: '2.0'\ninfo: {title: Shop}\n"
)

func TestUnderEdition1ANewerKindTakesNoID(t *testing.T) {
	repo := gittest.With(t, "a/user.avdl", userIDL, "a/api.yaml", swagger)
	repo.CommitFiles("a/user.avdl", userIDL+"\n", "a/api.yaml", swagger+"paths: {}")
	wantListing(t, snapshotOf(t, repo.Dir), "a/api 1,2", "a/user 1,2")

	// These are the first versions that edition 1 ever gave the two ids.
	repo.CommitFiles("a/user.avsc", userJSON, "a/api.yaml", swagger+"definitions: {A: {type: string}}")
	s := snapshotOf(t, repo.Dir)
	wantListing(t, s, "a/api 1", "a/user 1")
	findings := gittest.Must(s.Lint(registry.LintOptions{}))(t)
	if path := resolve(t, s, "a/user").Path(); path != "a/user.avsc" || rulesOf(findings) != "warning:id-clash:1" {
		t.Errorf("a/user is %s, and lint finds %v", path, findings)
	}

	repo.Remove("a/user.avsc")
	repo.Commit("Remove the twin")
	wantListing(t, snapshotOf(t, repo.Dir), "a/api 1")
	repo.CommitFiles("schemahub.yaml", "edition: 2")
	wantListing(t, snapshotOf(t, repo.Dir), "a/api 1", "a/user 1,2")
}

func TestUnderEdition1ANewerKindRebindsNoReference(t *testing.T) {
	repo := gittest.With(t, "a/user.avdl", userIDL, "far/user.avsc", userJSON, "a/list.avsc", `{"type": "array", "items": "crm.User"}`)
	const large = `[{"id": 5000000000}]`
	wantValid(t, snapshotOf(t, repo.Dir), "a/list", large, false)
	repo.CommitFiles("schemahub.yaml", "edition: 2")
	wantValid(t, snapshotOf(t, repo.Dir), "a/list", large, true)
}

func TestADescriptionThatWasReadAsJSONSchemaKeepsWhatIsStored(t *testing.T) {
	const settings = "files: [{path: api.yaml}]\ndefaults: {validation: true, compatibility: backward, compatibilityauthority: server}\n"
	description := func(schema string) string {
		return "openapi: 3.0.3\ninfo: {}\ncomponents: {schemas: {A: " + schema + ", B: {type: string}}}"
	}
	repo := gittest.With(t, "schemahub.yaml", settings, "api.yaml", description("{type: string, nullable: true}"))
	repo.CommitFiles("api.yaml", description("{type: string}"))
	repo.CommitFiles("api.yaml", description("{type: strng}"))
	s := snapshotOf(t, repo.Dir)

	// Neither the break nor the fault is withheld, since edition 1 saw neither.
	wantListing(t, s, "default/api 1,2,3")
	wantValid(t, s, "default/api@1#A", "null", true)
	wantValid(t, s, "default/api#/components/schemas/B", "1", false)
	wantMention(t, resolve(t, s, "default/api").Findings(), "strng", "no change to the file can be compared")
	for newer, want := range map[string]registry.Compatibility{"default/api@2": registry.Breaking, "default/api@3": registry.Unknown} {
		comparison, err := registry.Compare(registry.Target{Version: resolve(t, s, "default/api@1")}, registry.Target{Version: resolve(t, s, newer)}, registry.CompareOptions{})
		if err != nil || comparison.Verdict != want {
			t.Errorf("%s: %+v, %v", newer, comparison, err)
		}
	}

	repo.CommitFiles("schemahub.yaml", settings+"edition: 2", "api.yaml", description("{type: strin}"))
	if latest := snapshotOf(t, repo.Dir).Schema("default", "api").Latest(); latest.ID() != "4" || !latest.Withheld() {
		t.Errorf("under edition 2, version %s is withheld: %t", latest.ID(), latest.Withheld())
	}
}

func TestADescriptionStaysOneWhileItIsBroken(t *testing.T) {
	repo := gittest.With(t, "api.json", `{"openapi": "3.1.0", "info": {}}`)
	repo.CommitFiles("api.json", `{"openapi": `)
	s := snapshotOf(t, repo.Dir)
	wantListing(t, s, "default/api 1,2")
	wantMention(t, s.Problems(), "syntax")
}
