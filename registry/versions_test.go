package registry_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

var (
	anyString  = draft7(`"type": "string"`)
	anyInteger = draft7(`"type": "integer"`)
	anyNumber  = draft7(`"type": "number"`)
)

func TestDiscoveryAndIDs(t *testing.T) {
	repo := gittest.New(t)
	for _, path := range []string{
		"schemas/shop/orders/placed.schema.json", "top.json", "schemagroups/g/schemas/s.v1.json", "a b/ü.JSON", "at/x@2.json",
		".hidden/a.json", "vendor/a.json", "x/node_modules/a.json", "examples/a.json", "legacy/a.json",
	} {
		repo.Write(path, anyString)
	}
	repo.Write("plain/shape.yaml", "properties:\n  id: {type: string}\n")
	repo.Write("package.json", `{"name": "shop"}`)
	repo.Write("iglu/com.acme/click/1-0-0", `{"type": "object"}`)
	repo.Write("schemahub.yaml", `{exclude: [legacy], files: [{path: "iglu/{vendor}/{name}/{rev}", id: "{vendor}/{name}.{rev}", format: JSONSchema/Draft-04}]}`)
	repo.Write(".gitignore", "ignored.json\n")
	if err := os.Symlink("top.json", filepath.Join(repo.Dir, "link.json")); err != nil {
		t.Fatal(err)
	}
	repo.Commit("Add everything")
	repo.Write("ignored.json", anyString)

	s := snapshotOf(t, repo.Dir)
	wantListing(t, s, "a_b/_ 1", "at/x@2 1", "com.acme/click.1-0-0 1", "default/top 1", "g/s.v1 1", "plain/shape 1", "shop.orders/placed 1")
	if got := resolve(t, s, "com.acme/click.1-0-0").Format(); got != "JsonSchema/draft-04" {
		t.Errorf("format = %s", got)
	}
	if got := resolve(t, s, "at/x@2@1").Address(); got != "at/x@2@1" {
		t.Errorf("address = %s", got)
	}
	wantMention(t, s.Skipped(), ".hidden/a.json inside .hidden/", "vendor/a.json inside vendor/", "examples/a.json examples/",
		"legacy/a.json excluded by", "link.json a symbolic link", "ignored.json untracked", "package.json")
}

// The values here are a stored format. If this test fails, the code is wrong.
func TestFrozenNumbersAndDigests(t *testing.T) {
	order := draft7(`"properties": {"total": {"$ref": "../common/money.json"}}`)
	repo := gittest.New(t)
	repo.Write("common/money.json", anyInteger)
	repo.Write("orders/placed.schema.json", order)
	repo.Commit("Add orders")
	repo.Write("common/money.json", anyNumber)
	second := repo.Commit("Allow cents\n\nBody.")
	repo.Git("update-index", "--chmod=+x", "common/money.json")
	repo.Git("commit", "-m", "Change a mode")
	repo.Git("checkout", "--", ".")
	repo.Git("checkout", "-b", "side")
	for _, title := range []string{"One", "Two"} {
		repo.Write("orders/placed.schema.json", strings.Replace(order, `"properties"`, `"title": "`+title+`", "properties"`, 1))
		repo.Commit(title)
	}
	repo.Git("checkout", "main")
	repo.Git("merge", "--no-ff", "-m", "Merge side", "side")
	repo.Git("revert", "--no-edit", "-m", "1", "HEAD")
	repo.Write("schemahub.yaml", "schemas:\n  orders/placed: {assertformats: false, profile: attrschema}\n")
	repo.Commit("Change settings")

	s := snapshotOf(t, repo.Dir)
	wantListing(t, s, "common/money 1,2", "orders/placed 1,2,3,4,5")
	var got []string
	for _, version := range s.Schema("orders", "placed").Versions() {
		got = append(got, version.Digest())
	}
	want := []string{
		"sha256:3a20b12cb3c3004f9eb598d6237467efd8e333ea980925641abb48f9280638e3",
		"sha256:e9dd167d7b65841b1c9fdb5f5613ae3e1bba3239add77d3f73082da5925bf4d9",
		"sha256:ef8f58208c5ce1bb27deae819c0b9f293060f8603758ff149906a3b757a5dc76",
		"sha256:e9dd167d7b65841b1c9fdb5f5613ae3e1bba3239add77d3f73082da5925bf4d9",
		"sha256:a0a312326fb26aa621c08ab0a8da00b715bcd3ad3d61451ba7abc216365f5dd0",
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("digests = %q", got)
	}
	documented := fmt.Sprintf("schemahub digest 1\nfile %x\nref 1\nfile %x\n", sha256.Sum256([]byte(order)), sha256.Sum256([]byte(anyInteger)))
	if digest := fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(documented))); digest != got[0] {
		t.Errorf("the documented bytes give %s, not %s", digest, got[0])
	}
	wantCommit := registry.Commit{ID: second, Author: "Test Author", Subject: "Allow cents", Time: time.Date(2026, 1, 1, 1, 0, 0, 0, time.UTC)}
	if commit := resolve(t, s, "orders/placed@"+got[3]).Commit(); commit != wantCommit {
		t.Errorf("commit = %+v", commit)
	}
	wantValid(t, s, "orders/placed@1", `{"total": 1.5}`, false)
	wantValid(t, s, "orders/placed@2", `{"total": 1.5}`, true)
}

func TestLineEndsAndMarksKeepTheDigest(t *testing.T) {
	repo := gittest.New(t)
	repo.Write("a.json", anyString)
	repo.Write("b.json", "\xEF\xBB\xBF"+strings.ReplaceAll(anyString, "\n", "\r\n"))
	repo.Commit("Add")
	s := snapshotOf(t, repo.Dir)
	a := resolve(t, s, "default/a")
	b := resolve(t, s, "default/b")
	if document, _, _ := b.Document(); a.Digest() != b.Digest() || string(document) != strings.ReplaceAll(anyString, "\n", "\r\n") {
		t.Errorf("digests %s and %s, document %q", a.Digest(), b.Digest(), document)
	}
}

func TestAReferenceFollowsTheFileThatItComesToMean(t *testing.T) {
	repo := gittest.New(t)
	repo.Write("a/user.json", draft7(`"$ref": "https://example.com/types/id.json"`))
	repo.Commit("Refer to nothing")
	repo.Write("vendor/types/id.json", anyString)
	repo.Commit("Match by suffix")
	repo.Write("b/other.json", draft7(`"$id": "https://example.com/types/id.json", "type": "integer"`))
	repo.Commit("Match by $id")

	s := snapshotOf(t, repo.Dir)
	wantListing(t, s, "a/user 1,2,3", "b/other 1")
	wantMention(t, resolve(t, s, "a/user@1").Err(), "a/user.json:1:", "unresolved-reference")
	wantValid(t, s, "a/user@2", `"x"`, true)
	wantValid(t, s, "a/user@3", `"x"`, false)
	wantValid(t, s, "https://example.com/types/id.json", `5`, true)
}

func TestDeletionAndReturn(t *testing.T) {
	repo := gittest.New(t)
	repo.Write("g/a.json", anyString)
	repo.Commit("Add")
	repo.Remove("g")
	deletion := repo.Commit("Delete")
	r := open(t, repo.Dir, registry.Options{})
	wantListing(t, r.Snapshot())
	_, err := r.Snapshot().Resolve("g/a")
	wantMention(t, err, deletion)
	wantValid(t, r.Snapshot(), "/schemagroups/g/schemas/a/versions/1", `"x"`, true)

	repo.Write("g/a.json", anyString)
	repo.Commit("Restore")
	wantListing(t, reload(t, r), "g/a 1,2")
}

func TestAnIDStaysWithItsPath(t *testing.T) {
	repo := gittest.New(t)
	repo.Write("g/z.schema.json", anyString)
	repo.Commit("Add")
	repo.Write("g/Z.json", anyInteger)
	repo.Write("G/other.json", anyInteger)
	repo.Commit("Clash")
	r := open(t, repo.Dir, registry.Options{})
	wantListing(t, r.Snapshot(), "g/z 1")
	wantMention(t, r.Snapshot().Problems(), "g/Z.json:1: the id g/z is held by g/z.schema.json", "differs only in case")

	repo.Remove("g/z.schema.json")
	repo.Remove("G")
	repo.Commit("Delete the holder")
	wantListing(t, reload(t, r))
	wantMention(t, r.Snapshot().Problems(), `files: [{path: "g/Z.json", id: "g/z"}]`)

	repo.Write("schemahub.yaml", `files: [{path: "g/Z.json", id: "g/z"}]`)
	repo.Commit("Pass the id on")
	wantListing(t, reload(t, r), "g/z 1,2")
	wantValid(t, r.Snapshot(), "g/z", `5`, true)
}

func TestValidationWithholdsFromTheCommitThatSetsIt(t *testing.T) {
	repo := gittest.New(t)
	for _, content := range []string{`{"broken`, anyString} {
		repo.Write("g/a.schema.json", content)
		repo.Commit("Edit")
	}
	repo.Write("schemahub.yaml", "defaults: {validation: true}")
	repo.Commit("Turn validation on")
	repo.Write("g/a.schema.json", draft7(`"type": "strng"`))
	repo.Commit("Break")

	r := open(t, repo.Dir, registry.Options{Ref: "main"})
	s := r.Snapshot()
	wantListing(t, s, "g/a 1,2")
	wantMention(t, s.Problems(), "g/a@3 is withheld", "strng")
	if _, err := s.Validate("g/a@1", []byte(`1`), ""); !errors.As(err, new(*registry.BrokenError)) {
		t.Errorf("a broken version gave %v", err)
	}
	first, _ := resolve(t, s, "g/a@1").FormatValidated()
	second, _ := resolve(t, s, "g/a@2").FormatValidated()
	if first || !second {
		t.Errorf("validated = %t, %t", first, second)
	}

	repo.Write("g/a.schema.json", anyInteger)
	repo.Commit("Mend")
	wantListing(t, reload(t, r), "g/a 1,2,4")
	if ancestor := resolve(t, r.Snapshot(), "g/a").Ancestor(); ancestor != "2" {
		t.Errorf("ancestor = %s", ancestor)
	}
}

func TestEpochs(t *testing.T) {
	repo := gittest.New(t)
	repo.Write("g/a.json", anyString)
	repo.Commit("Add")
	r := open(t, repo.Dir, registry.Options{})
	for _, step := range []struct{ path, content, want string }{
		{"README.md", "Hello", "1 1 1 1"},
		{"g/a.json", anyInteger, "1 1 2 1"},
		{"g/b.json", anyString, "1 2 2 1"},
		{"h/a.json", anyString, "2 2 2 1"},
		{"schemahub.yaml", "schemas: {g/a: {labels: {team: x}}}", "2 2 2 2"},
	} {
		repo.Write(step.path, step.content)
		repo.Commit("Step")
		s := reload(t, r)
		got := fmt.Sprint(s.Metadata().Epoch, s.Group("g").Metadata().Epoch, s.Schema("g", "a").Metadata().Epoch, resolve(t, s, "g/a@1").Metadata().Epoch)
		if got != step.want {
			t.Errorf("after %s, registry, group, meta and version epochs = %s, want %s", step.path, got, step.want)
		}
	}
}

func TestRewritesAreRefused(t *testing.T) {
	rewrites := map[string]func(repo *gittest.Repo){
		"force push": func(repo *gittest.Repo) {
			repo.Git("reset", "--hard", "HEAD~1")
			repo.Write("g/a.json", anyNumber)
			repo.Commit("Replace")
		},
		"fast-forward to a branch that merged main": func(repo *gittest.Repo) {
			repo.Git("checkout", "-b", "side", "HEAD~1")
			repo.Write("g/a.json", anyNumber)
			repo.Commit("Side")
			repo.Git("merge", "-X", "theirs", "-m", "Merge main", "main")
			repo.Git("checkout", "main")
			repo.Git("merge", "--ff-only", "side")
		},
		"files rule": func(repo *gittest.Repo) {
			repo.Write("schemahub.yaml", "files: [{path: g/a.json, format: JsonSchema/draft-04}]")
			repo.Commit("Reread history")
		},
	}
	for name, rewrite := range rewrites {
		t.Run(name, func(t *testing.T) {
			repo := gittest.New(t)
			for _, content := range []string{anyString, anyInteger} {
				repo.Write("g/a.json", content)
				repo.Commit("Edit")
			}
			strict := open(t, repo.Dir, registry.Options{Ref: "main"})
			lax := open(t, repo.Dir, registry.Options{Ref: "main", AllowRewrite: true})
			tip := strict.Snapshot().Commit()
			rewrite(repo)
			s, err := strict.Reload(t.Context())
			if !errors.As(err, new(*registry.RewriteError)) || s.Commit() != tip {
				t.Fatalf("reload gave %v at %s", err, s.Commit())
			}
			wantMention(t, s.Problems(), "g/a@", "--allow-rewrite")
			if reload(t, lax).Commit() == tip {
				t.Error("AllowRewrite did not move on")
			}
			repo.Git("reset", "--hard", tip)
			if problems := reload(t, strict).Problems(); len(problems) > 0 {
				t.Errorf("still reported: %v", problems)
			}
		})
	}
}
