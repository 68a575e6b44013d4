package vendoring_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/vendoring"
)

// rootReferringTo makes a plain directory with one schema.
func rootReferringTo(t *testing.T, addresses ...string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "own.schema.json"), []byte(refersTo(addresses...)), 0o644); err != nil {
		t.Fatal(err)
	}
	return dir
}

func reasonsOf(report vendoring.Report) string {
	var reasons []string
	for _, failure := range report.Failures {
		reasons = append(reasons, failure.Reason)
	}
	return strings.Join(reasons, "\n")
}

// wantOutcome checks that a run wrote, or else that it was refused for a reason and made no directory.
func wantOutcome(t *testing.T, dir string, options vendoring.Options, refusal string) {
	t.Helper()
	report, err := vendor(t, dir, options)
	said := reasonsOf(report)
	if err != nil {
		said = err.Error()
	}
	if !strings.Contains(said, refusal) || (said == "") != (refusal == "") {
		t.Errorf("it says %q, want %q", said, refusal)
	}
	_, err = os.Stat(filepath.Join(dir, "vendor"))
	if made := err == nil; made != (refusal == "") || report.Written != made {
		t.Errorf("vendor/ is made: %t; written: %t", made, report.Written)
	}
}

func TestLimitsOfARun(t *testing.T) {
	t.Parallel()
	const size = 500
	files := map[string]string{"/a.schema.json": "{}", "/b.schema.json": "{}", "/c.schema.json": fmt.Sprintf("%*s", size, "{}")}
	s := serve(t, files)
	source := gittest.New(t)
	var addresses []string
	for name, content := range files {
		source.Write(name, content)
		addresses = append(addresses, s.URL+name)
	}
	source.Commit("Add")
	for _, c := range []struct {
		name, refusal string
		maxFiles      int
		schemaSize    int64
	}{
		{name: "as many files as allowed", maxFiles: len(files)},
		{name: "one file more", maxFiles: len(files) - 1, refusal: "raise --max-files"},
		{name: "as many bytes as allowed", schemaSize: size},
		{name: "one byte more", schemaSize: size - 1, refusal: "raise --max-schema-size"},
	} {
		options := vendoring.Options{MaxFiles: c.maxFiles, Registry: registry.Options{Limits: registry.Limits{SchemaSize: c.schemaSize}}}
		t.Run("by URL/"+c.name, func(t *testing.T) { wantOutcome(t, rootReferringTo(t, addresses...), options, c.refusal) })
		options.Repository = "file://" + filepath.ToSlash(source.Dir)
		t.Run("from a repository/"+c.name, func(t *testing.T) { wantOutcome(t, rootReferringTo(t, "#"), options, c.refusal) })
	}
}

func TestFailuresAreBoundedToo(t *testing.T) {
	t.Parallel()
	s := serve(t, nil)
	dir := rootReferringTo(t, s.URL+"/a.json", s.URL+"/b.json")
	wantOutcome(t, dir, vendoring.Options{MaxFiles: 2}, "404 Not Found\nthe server answered 404")
	wantOutcome(t, dir, vendoring.Options{MaxFiles: 1}, "more than 1 URLs failed")
}

func TestNamesOfCopies(t *testing.T) {
	t.Parallel()
	const unsafe = "not a safe name"
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "{}") }))
	defer server.Close()
	for _, c := range []struct{ name, path, refusal string }{
		{name: "a well-known directory", path: "/.well-known/a.json"},
		{name: "dots and spaces inside a name", path: "/a..b/c%20d.json"},
		{name: "another hidden directory", path: "/.well-known2/a.json", refusal: unsafe},
		{name: "a hidden file", path: "/a/.gitattributes", refusal: unsafe},
		{name: "the short name of .git", path: "/GIT~1/a.json", refusal: unsafe},
		{name: "a final dot", path: "/a./b.json", refusal: unsafe},
		{name: "a control character", path: "/a%1B.json", refusal: unsafe},
		{name: "no path", path: "/", refusal: "no path"},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantOutcome(t, rootReferringTo(t, server.URL+c.path), vendoring.Options{}, c.refusal)
		})
	}
}

// Whoever can edit vendor/SOURCES chooses these paths.
func TestAnUpdateWritesOnlyUnderVendor(t *testing.T) {
	t.Parallel()
	s := serve(t, map[string]string{"/a.json": "{}"})
	origins := map[string]string{
		"a URL":        "url: " + s.URL + "/a.json",
		"a repository": "git: file://" + filepath.ToSlash(gittest.With(t, "a.schema.json", "{}").Dir),
	}
	for _, c := range []struct {
		name, path string
		written    bool
	}{
		{name: "inside", path: "vendor/host/a.json", written: true},
		{name: "beside", path: "orders/host/a.json"},
		{name: "in a directory that starts alike", path: "vendored/host/a.json"},
		{name: "up and out", path: "vendor/host/../../a.json"},
		{name: "vendor itself", path: "vendor"},
	} {
		for kind, origin := range origins {
			t.Run(kind+" "+c.name, func(t *testing.T) {
				dir := rootWithSources(t, fmt.Sprintf("- {path: %q, %s}", c.path, origin))
				report, err := vendor(t, dir, vendoring.Options{Update: true})
				refused := strings.Contains(fmt.Sprint(err, report.Failures), "not inside vendor/")
				if report.Written != c.written || refused == c.written {
					t.Errorf("report = %+v; the error is %v", report, err)
				}
			})
		}
	}
}

func rootWithSources(t *testing.T, sources string) string {
	t.Helper()
	dir := rootReferringTo(t, "#")
	if err := os.CopyFS(dir, fstest.MapFS{"vendor/SOURCES": {Data: []byte(sources)}}); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestTheTokenGoesOnlyToTheRepositoryThatIsNamed(t *testing.T) {
	t.Parallel()
	var password atomic.Pointer[string]
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, given, _ := r.BasicAuth()
		password.Store(&given)
		w.WriteHeader(http.StatusNotFound)
	}))
	defer server.Close()
	address := server.URL + "/types.git"
	for _, c := range []struct {
		name, want string
		options    vendoring.Options
	}{
		{name: "on the command line", options: vendoring.Options{Repository: address}, want: "secret"},
		{name: "in vendor/SOURCES", options: vendoring.Options{Update: true}},
	} {
		t.Run(c.name, func(t *testing.T) {
			password.Store(nil)
			c.options.Registry.Remote.Token = "secret"
			_, err := vendor(t, rootWithSources(t, fmt.Sprintf("- {path: vendor/host/types, git: %q}", address)), c.options)
			if got := password.Load(); got == nil {
				t.Errorf("the host was not asked: %v", err)
			} else if *got != c.want {
				t.Errorf("the host got the password %q, want %q", *got, c.want)
			}
		})
	}
}

func TestNothingThatIsReportedHasCredentials(t *testing.T) {
	t.Parallel()
	s := serve(t, map[string]string{"/good.json": "{}", "/loop.json": "> /loop.json"})
	private := strings.Replace(s.URL, "//", "//me:secret@", 1)
	for _, c := range []struct{ name, repository string }{
		{name: "downloads"},
		{name: "a repository", repository: private + "/types.git"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var announced []string
			options := vendoring.Options{Repository: c.repository, KeepGoing: true}
			options.Progress = func(url string) { announced = append(announced, url) }
			dir := rootReferringTo(t, private+"/good.json", private+"/good.json?v=2", private+"/absent.json", private+"/loop.json")
			report := gittest.Must(vendor(t, dir, options))(t)
			if len(announced) == 0 || len(report.Failures) == 0 || strings.Contains(fmt.Sprint(announced, report), "secret") {
				t.Errorf("it announced %q, and reported %+v", announced, report)
			}
		})
	}
}

func TestSomeRunsUseNoNetwork(t *testing.T) {
	t.Parallel()
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("%s is fetched", r.URL) }))
	defer server.Close()
	for _, c := range []struct {
		name    string
		options vendoring.Options
		want    []vendoring.Status
	}{
		{name: "a dry run", options: vendoring.Options{DryRun: true}, want: []vendoring.Status{vendoring.Planned, vendoring.Planned}},
		{name: "copying from the root", options: vendoring.Options{FromRoot: true}, want: []vendoring.Status{vendoring.Added}},
	} {
		t.Run(c.name, func(t *testing.T) {
			const schema = `<schema xmlns="http://www.w3.org/2001/XMLSchema">%s</schema>`
			includes := fmt.Sprintf(`<include schemaLocation="%s/types/here.xsd"/><include schemaLocation="%[1]s/absent.xsd"/>`, server.URL)
			repo := gittest.With(t, "schemahub.yaml", "edition: 2",
				"own.xsd", fmt.Sprintf(schema, includes), "types/here.xsd", fmt.Sprintf(schema, ""))
			report := gittest.Must(vendor(t, repo.Dir, c.options))(t)
			var got []vendoring.Status
			for _, file := range report.Files {
				got = append(got, file.Status)
			}
			if !slices.Equal(got, c.want) || report.Written == c.options.DryRun || len(report.Failures) > 0 {
				t.Errorf("report = %+v", report)
			}
		})
	}
}

func TestLinksAndHiddenFilesOfARepositoryAreNotCopied(t *testing.T) {
	t.Parallel()
	source := gittest.With(t, "in/a.proto", "", "in/.hidden/b.proto", "", "in/.c.proto", "", "inner/d.proto", "")
	if err := os.Symlink("a.proto", filepath.Join(source.Dir, "in", "link.proto")); err != nil {
		t.Fatal(err)
	}
	source.Commit("Link")
	options := vendoring.Options{Repository: "file://" + filepath.ToSlash(source.Dir), Path: "in"}
	report := gittest.Must(vendor(t, rootReferringTo(t, "#"), options))(t)
	wantFiles(t, report, "vendor/local/"+filepath.Base(source.Dir), "added in/a.proto")
}
