package vendoring_test

import (
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/vendoring"
)

// site serves files on loopback. Content that starts with "> " is a redirect.
type site struct {
	*httptest.Server
	files sync.Map
}

func serve(t *testing.T, files map[string]string) *site {
	t.Helper()
	s := &site{}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		stored, ok := s.files.Load(r.URL.Path)
		if !ok {
			http.NotFound(w, r)
		} else if target, isRedirect := strings.CutPrefix(stored.(string), "> "); isRedirect {
			http.Redirect(w, r, target, http.StatusFound)
		} else {
			fmt.Fprint(w, stored)
		}
	}))
	t.Cleanup(s.Close)
	for name, content := range files {
		s.files.Store(name, content)
	}
	return s
}

func (s *site) dir() string {
	return "vendor/" + strings.ReplaceAll(s.Listener.Addr().String(), ":", "_")
}

func refersTo(addresses ...string) string {
	return `{"allOf": [{"$ref": "` + strings.Join(addresses, `"}, {"$ref": "`) + `"}]}`
}

func vendor(t *testing.T, dir string, options vendoring.Options) (vendoring.Report, error) {
	t.Helper()
	options.Registry.NoCache = true
	return vendoring.Run(t.Context(), dir, options)
}

func wantFiles(t *testing.T, report vendoring.Report, prefix string, want ...string) {
	t.Helper()
	var got []string
	for _, file := range report.Files {
		got = append(got, fmt.Sprint(file.Status, " ", strings.TrimPrefix(file.Path, prefix+"/")))
	}
	if !slices.Equal(got, want) || len(report.Failures) > 0 {
		t.Fatalf("files = %q, want %q; failures: %v", got, want, report.Failures)
	}
}

func problemsIn(t *testing.T, dir string) []registry.Finding {
	t.Helper()
	opened := gittest.Must(registry.Open(t.Context(), dir, registry.Options{NoCache: true}))(t)
	defer opened.Close()
	return opened.Snapshot().Problems()
}

// contentOf reads all that is under a directory, directories too.
func contentOf(t *testing.T, dir string) map[string]string {
	t.Helper()
	all := map[string]string{}
	if err := filepath.WalkDir(dir, func(name string, _ fs.DirEntry, err error) error {
		content, _ := os.ReadFile(name) // A directory has none.
		all[name] = string(content)
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return all
}

func TestReferencesAreFollowedAndUpdated(t *testing.T) {
	for _, edition := range []string{"edition: 1", "edition: 2"} {
		t.Run(edition, func(t *testing.T) {
			s := serve(t, map[string]string{
				"/latest/a.json": "> /v2/a.json", "/v2/a.json": refersTo("parts/b.json"), "/v2/parts/b.json": `{"type": "string"}`,
				"/x.xsd": `<schema xmlns="http://www.w3.org/2001/XMLSchema"><include schemaLocation="y.xsd"/></schema>`,
				"/y.xsd": `<schema xmlns="http://www.w3.org/2001/XMLSchema"/>`,
			})
			repo := gittest.With(t, "schemahub.yaml", edition, "own.schema.json", refersTo(s.URL+"/latest/a.json"),
				"doc.xsd", `<schema xmlns="http://www.w3.org/2001/XMLSchema"><include schemaLocation="`+s.URL+`/x.xsd"/></schema>`)
			if problems := problemsIn(t, repo.Dir); len(problems) != 2 || !strings.Contains(problems[0].Fix, "`schemahub vendor`") {
				t.Fatalf("problems before: %v", problems)
			}
			wantFiles(t, gittest.Must(vendor(t, repo.Dir, vendoring.Options{DryRun: true}))(t), s.dir(), "planned latest/a.json", "planned x.xsd")
			wantFiles(t, gittest.Must(vendor(t, repo.Dir, vendoring.Options{}))(t), s.dir(), "added latest/a.json", "added latest/parts/b.json", "added x.xsd", "added y.xsd")
			if problems := problemsIn(t, repo.Dir); len(problems) > 0 {
				t.Fatalf("problems after: %v", problems)
			}
			s.files.Store("/v2/parts/b.json", `{"type": "null"}`)
			wantFiles(t, gittest.Must(vendor(t, repo.Dir, vendoring.Options{}))(t), s.dir())
			wantFiles(t, gittest.Must(vendor(t, repo.Dir, vendoring.Options{Update: true}))(t), s.dir(),
				"unchanged latest/a.json", "changed latest/parts/b.json", "unchanged x.xsd", "unchanged y.xsd")
		})
	}
}

func TestAFailedRunLeavesTheTreeAsItWas(t *testing.T) {
	s := serve(t, map[string]string{
		"/good.json": "{}", "/good.json/inner.json": "{}", "/loop": "> /loop", "/page": "<!DOCTYPE html><p>Sign in", "/cut.json": `{"type":`,
		"/big.json": strings.Repeat(" ", 2000) + "{}", "/up.json": refersTo("../../../escaped.json"), "/escaped.json": "{}",
		"/.git/config": "{}", "/two.json": refersTo("good2.json"), "/good2.json": "{}",
	})
	for _, c := range []struct {
		name, path, says string
		maxFiles         int
		link             bool
	}{
		{name: "not found", path: "/absent.json", says: "404"},
		{name: "endless redirects", path: "/loop", says: "redirects more than"},
		{name: "a login page", path: "/page", says: "web page"},
		{name: "a cut file", path: "/cut.json", says: "cannot be parsed"},
		{name: "too large", path: "/big.json", says: "--max-schema-size"},
		{name: "too many", path: "/two.json", maxFiles: 2, says: "--max-files"},
		{name: "a reference out of vendor", path: "/up.json", says: "not inside vendor/"},
		{name: "a name that Git would act on", path: "/.git/config", says: "not a safe name"},
		{name: "a backslash", path: "/..%5C..%5Cx.json", says: "not a safe name"},
		{name: "two queries", path: "/good.json?v=2", says: "only after the ?"},
		{name: "a file that must be a directory too", path: "/good.json/inner.json", says: "both a file and a directory"},
		{name: "a link in the way", path: "/good2.json", link: true, says: "symbolic link"},
	} {
		t.Run(c.name, func(t *testing.T) {
			repo := gittest.With(t, "own.schema.json", refersTo(s.URL+"/good.json", s.URL+c.path))
			if c.link {
				if err := os.Symlink(".", filepath.Join(repo.Dir, "vendor")); err != nil {
					t.Fatal(err)
				}
			}
			before := contentOf(t, repo.Dir)
			report, err := vendor(t, repo.Dir, vendoring.Options{MaxFiles: c.maxFiles, Registry: registry.Options{Limits: registry.Limits{SchemaSize: 1000}}})
			if said := fmt.Sprint(err, report.Failures); !strings.Contains(said, c.says) || report.Written {
				t.Errorf("written = %t, and it says: %s", report.Written, said)
			}
			if after := contentOf(t, repo.Dir); !maps.Equal(before, after) {
				t.Errorf("the tree has %d entries, and had %d", len(after), len(before))
			}
		})
	}
}

func TestKeepGoingWritesTheRestWithoutCredentials(t *testing.T) {
	s := serve(t, map[string]string{"/good.json": "{}"})
	repo := gittest.With(t, "own.schema.json", refersTo(strings.Replace(s.URL, "//", "//me:secret@", 1)+"/good.json", s.URL+"/absent.json"))
	report := gittest.Must(vendor(t, repo.Dir, vendoring.Options{KeepGoing: true}))(t)
	sources := contentOf(t, repo.Dir)[filepath.Join(repo.Dir, "vendor", "SOURCES")]
	if !report.Written || len(report.Failures) != 1 || !strings.Contains(sources, s.URL+"/good.json") || strings.Contains(sources, "secret") {
		t.Errorf("report = %+v, and SOURCES is:\n%s", report, sources)
	}
}

func TestARepositoryIsCopied(t *testing.T) {
	const money = `syntax = "proto3"; package money; message Money {}`
	source := gittest.With(t, "proto/money/money.proto", money, "proto/old.proto", "", "proto/package.json", `{"name": "a"}`, "other/x.proto", "")
	source.Git("tag", "v1")
	source.Remove("proto/old.proto")
	source.Commit("Remove")
	repo := gittest.With(t, "order.proto", `syntax = "proto3"; import "money/money.proto"; message Order { money.Money m = 1; }`)
	address := "file://" + filepath.ToSlash(source.Dir)
	dir := "vendor/local/" + filepath.Base(source.Dir) + "/proto"

	wantFiles(t, gittest.Must(vendor(t, repo.Dir, vendoring.Options{Repository: address + "@v1", Path: "proto"}))(t), dir, "added money/money.proto", "added old.proto")
	if problems := problemsIn(t, repo.Dir); len(problems) > 0 {
		t.Errorf("problems: %v", problems)
	}
	wantFiles(t, gittest.Must(vendor(t, repo.Dir, vendoring.Options{Repository: address, Path: "./proto/"}))(t), dir, "unchanged money/money.proto", "removed old.proto")
	source.CommitFiles("proto/money/money.proto", money+"\n")
	wantFiles(t, gittest.Must(vendor(t, repo.Dir, vendoring.Options{Update: true}))(t), dir, "changed money/money.proto")
	if _, err := vendor(t, repo.Dir, vendoring.Options{Repository: address, Path: "absent"}); !strings.Contains(fmt.Sprint(err), "no schema files") {
		t.Errorf("a wrong path gives %v", err)
	}
}

func TestAnUnresolvedReferenceSaysWhereItsFileIs(t *testing.T) {
	repo := gittest.With(t, ".gitignore", "build/", "a.schema.json", refersTo("build/made.json"), "b.schema.json", refersTo("../types/money.json"))
	repo.Write("build/made.json", "{}")
	repo.Git("submodule", "add", "--quiet", gittest.With(t, "money.json", "{}").Dir, "third/types")
	problems := problemsIn(t, repo.Dir)
	if len(problems) != 2 || !strings.Contains(problems[0].Fix, "Git ignores it") || !strings.Contains(problems[1].Fix, "in the submodule third/types") {
		t.Errorf("problems: %v", problems)
	}
}
