package registry_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func TestDrafts(t *testing.T) {
	repo := gittest.New(t)
	repo.Write("g/a.json", draft7(`"$ref": "part.txt"`))
	repo.Write("g/part.txt", anyString)
	repo.Write("g/gone.json", anyString)
	repo.Commit("Add")
	repo.Write("g/part.txt", anyInteger)
	repo.Write("g/new.json", anyString)
	repo.Remove("g/gone.json")

	r := open(t, repo.Dir, registry.Options{})
	wantListing(t, r.Snapshot(), "g/a 1,draft", "g/new draft")
	wantValid(t, r.Snapshot(), "g/a", `5`, true)
	wantListing(t, open(t, repo.Dir, registry.Options{Ref: "HEAD"}).Snapshot(), "g/a 1", "g/gone 1")
	if before := r.Snapshot(); reload(t, r) != before {
		t.Error("a reload with no change made a new Snapshot")
	}

	repo.Write("schemahub.yaml", `schemas: {g/a: {defaultversion: 1}}`)
	wantValid(t, reload(t, r), "g/a", `5`, false)
	repo.Commit("Commit the drafts")
	wantListing(t, reload(t, r), "g/a 1,2", "g/new 1")
}

func TestAHalfSavedFile(t *testing.T) {
	repo := gittest.New(t)
	repo.Write("g/a.json", anyString)
	repo.Commit("Add")
	repo.Write("g/untracked.json", anyString)
	server := open(t, repo.Dir, registry.Options{KeepLastGood: true})

	repo.Write("g/a.json", anyString[:20])
	repo.Write("g/untracked.json", "")
	wantListing(t, reload(t, server), "g/a 1", "g/untracked draft")
	wantValid(t, server.Snapshot(), "g/untracked", `"x"`, true)
	wantMention(t, server.Snapshot().Problems(), "g/a.json:1:", "g/untracked.json:1:")
	wantMention(t, resolve(t, snapshotOf(t, repo.Dir), "g/a").Err(), "g/a@draft", "g/a.json:1:")

	repo.Write("g/a.json", anyInteger)
	reload(t, server)
	repo.Write("g/a.json", "{")
	wantValid(t, reload(t, server), "g/a", `5`, true)
}

func TestABrokenConfiguration(t *testing.T) {
	repo := gittest.New(t)
	repo.Write("g/a.json", anyString)
	repo.Write("schemahub.yaml", "id: shop\n")
	repo.Commit("Add")
	local := open(t, repo.Dir, registry.Options{KeepLastGood: true})

	repo.Write("schemahub.yaml", "id: shop\nexclud: []\n")
	s, err := local.Reload(t.Context())
	if !errors.As(err, new(*registry.BrokenError)) {
		t.Fatalf("reload gave %v", err)
	}
	wantListing(t, s, "g/a 1")
	wantMention(t, s.Problems(), "schemahub.yaml:2:1", `"exclude"`)

	repo.Write("g/a.json", anyInteger)
	repo.Commit("Break the configuration")
	_, err = registry.Open(t.Context(), repo.Dir, registry.Options{Ref: "main", NoCache: true})
	wantMention(t, err, "schemahub.yaml:2:1")
	s = open(t, repo.Dir, registry.Options{Ref: "main", KeepLastGood: true}).Snapshot()
	wantListing(t, s, "g/a 1,2")
	wantMention(t, s.Problems(), "schemahub.yaml:2:1")
	if s.ID() != "shop" {
		t.Errorf("id = %s", s.ID())
	}
}

func TestAPlainDirectory(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "a.json"), []byte(anyString), 0o600); err != nil {
		t.Fatal(err)
	}
	s := snapshotOf(t, dir)
	wantListing(t, s, "default/a 1")
	wantMention(t, s.Notices(), "not in a Git repository")
	_, err := registry.Open(t.Context(), filepath.Join(dir, "missing"), registry.Options{})
	wantMention(t, err, "missing does not exist")
}

func TestWatchFollowsTheRepository(t *testing.T) {
	repo := gittest.New(t)
	r := open(t, repo.Dir, registry.Options{KeepLastGood: true})
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- r.Watch(ctx, registry.WatchOptions{}) }()
	await := func(address string, present bool) {
		t.Helper()
		for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(5 * time.Millisecond) {
			if _, err := r.Snapshot().Resolve(address); (err == nil) == present {
				return
			} else if time.Now().After(deadline) {
				t.Fatalf("%s: present never became %t: %v", address, present, err)
			}
		}
	}
	repo.Write("new/dir/a.json", anyString)
	await("new.dir/a@draft", true)
	repo.Commit("Add")
	await("new.dir/a@1", true)
	repo.Git("checkout", "-b", "feature/x")
	repo.Git("gc", "--quiet", "--prune=now")
	repo.Write("new/dir/a.json", anyInteger)
	repo.Commit("Edit")
	await("new.dir/a@2", true)
	repo.Git("checkout", "main")
	await("new.dir/a@2", false)
	wantValid(t, r.Snapshot(), "new.dir/a@1", `"x"`, true)
	stop()
	select {
	case err := <-done:
		if err != nil {
			t.Error(err)
		}
	case <-time.After(time.Minute):
		t.Error("gave up waiting for Watch to return")
	}
}

func TestAnyUncommittedEditMakesASnapshotUncommitted(t *testing.T) {
	for name, c := range map[string]struct {
		edit        func(*gittest.Repo)
		isCommitted bool
	}{
		"a file that does not matter": {edit: func(r *gittest.Repo) { r.Write("notes.txt", "x") }, isCommitted: true},
		"an edited schema":            {edit: func(r *gittest.Repo) { r.Write("g/a.schema.json", "true") }},
		"a new schema":                {edit: func(r *gittest.Repo) { r.Write("g/c.schema.json", "{}") }},
		"a deleted schema":            {edit: func(r *gittest.Repo) { r.Remove("g/a.schema.json") }},
	} {
		repo := gittest.With(t, "g/a.schema.json", "{}", "g/b.schema.json", "{}")
		c.edit(repo)
		opened := gittest.Must(registry.Open(t.Context(), repo.Dir, registry.Options{NoCache: true}))(t)
		if got := opened.Snapshot().IsCommitted(); got != c.isCommitted {
			t.Errorf("with %s, IsCommitted = %t", name, got)
		}
		_ = opened.Close()
	}
}
