package registry_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

// draft7 returns a draft-07 schema with the given members.
func draft7(members string) string {
	return `{"$schema": "http://json-schema.org/draft-07/schema#", ` + members + "}\n"
}

func open(t testing.TB, dir string, options registry.Options) *registry.Registry {
	t.Helper()
	options.NoCache = options.CacheDir == ""
	r, err := registry.Open(t.Context(), dir, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.Close() })
	return r
}

func snapshotOf(t testing.TB, dir string) *registry.Snapshot {
	t.Helper()
	return open(t, dir, registry.Options{}).Snapshot()
}

func reload(t testing.TB, r *registry.Registry) *registry.Snapshot {
	t.Helper()
	snapshot, err := r.Reload(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return snapshot
}

func resolve(t testing.TB, s *registry.Snapshot, address string) *registry.Version {
	t.Helper()
	target, err := s.Resolve(address)
	if err != nil {
		t.Fatal(err)
	}
	return target.Version
}

// wantListing compares the listed schemas with entries like "orders/placed 1,2".
func wantListing(t testing.TB, s *registry.Snapshot, want ...string) {
	t.Helper()
	var got []string
	for _, schema := range s.Schemas() {
		var ids []string
		for _, version := range schema.Versions() {
			ids = append(ids, version.ID())
		}
		got = append(got, schema.Address()+" "+strings.Join(ids, ","))
	}
	if !slices.Equal(got, want) {
		t.Fatalf("schemas = %q, want %q; problems: %v", got, want, s.Problems())
	}
}

func wantValid(t testing.TB, s *registry.Snapshot, address, document string, want bool) {
	t.Helper()
	verdict, err := s.Validate(address, []byte(document), "")
	if err != nil || verdict.Valid != want {
		t.Fatalf("%s against %s: %+v, %v; want valid = %t", document, address, verdict, err, want)
	}
}

// wantMention checks that an error or a list of findings says each of the parts.
func wantMention[T any](t testing.TB, got T, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(fmt.Sprint(got), part) {
			t.Errorf("%q is missing from: %v", part, got)
		}
	}
}

// snapshotWith commits files, given as path and content in turn.
func snapshotWith(t testing.TB, files ...string) *registry.Snapshot {
	t.Helper()
	return snapshotOf(t, gittest.With(t, files...).Dir)
}

// plainSnapshot is quicker, and has no history.
func plainSnapshot(t testing.TB, files ...string) *registry.Snapshot {
	t.Helper()
	dir := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		writeFile(t, filepath.Join(dir, files[i]), files[i+1])
	}
	return snapshotOf(t, dir)
}

func writeFile(t testing.TB, path, content string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(content), 0o644)); err != nil {
		t.Fatal(err)
	}
}

// rulesOf lists findings like "error:rule:3".
func rulesOf(findings []registry.Finding) string {
	var rules []string
	for _, f := range findings {
		rules = append(rules, fmt.Sprintf("%s:%s:%d", f.Severity, f.Rule, f.Line))
	}
	return strings.Join(rules, " ")
}
