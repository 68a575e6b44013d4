package web_test

import (
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

func directivesOf(policy string) map[string]string {
	directives := map[string]string{}
	for directive := range strings.SplitSeq(policy, ";") {
		if name, sources, _ := strings.Cut(strings.TrimSpace(directive), " "); name != "" {
			directives[name] = sources
		}
	}
	return directives
}

func TestWhatABrowserMayDoWithAnAnswer(t *testing.T) {
	t.Parallel()
	reg := oneSchemaRegistry(t, registry.Limits{})
	handler := gittest.Must(web.New(reg, web.Options{}))(t)
	sandboxed := map[string]string{"sandbox": "", "default-src": "'none'"}
	strict := map[string]string{
		"default-src": "'none'", "base-uri": "'none'", "frame-ancestors": "'none'",
		"script-src": "'self'", "style-src": "'self'", "img-src": "'self'", "connect-src": "'self'", "form-action": "'self'",
	}
	for _, c := range []struct {
		name, method, target string
		status               int
		policy               map[string]string
	}{
		{name: "a document", target: anySchema, status: http.StatusOK, policy: sandboxed},
		{name: "the same, from the cache", target: anySchema, status: http.StatusOK, policy: sandboxed},
		{name: "a version", target: anySchema + "/versions/1", status: http.StatusOK, policy: sandboxed},
		{name: "a file", target: "/files/" + reg.Snapshot().Commit() + "/g/any.schema.json", status: http.StatusOK, policy: sandboxed},
		{name: "a bundle", target: "/bundle?schema=g/any", status: http.StatusOK, policy: sandboxed},
		{name: "a page", target: "/ui/schemas/g/any", status: http.StatusOK, policy: strict},
		{name: "a missing page", target: "/ui/absent", status: http.StatusNotFound, policy: strict},
		{name: "an image", target: "/ui/static/icon.svg", status: http.StatusOK, policy: strict},
		{name: "metadata", target: anySchema + "$details", status: http.StatusOK},
		{name: "Confluent's API", target: "/confluent/subjects", status: http.StatusOK},
		{name: "a verdict", method: http.MethodPost, target: "/validate?schema=g/any", status: http.StatusBadRequest},
		{name: "an error that repeats the path", target: "/<script>", status: http.StatusNotFound},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := call{method: c.method, target: c.target}.to(handler)
			if got.Code != c.status || got.Header().Get("X-Content-Type-Options") != "nosniff" {
				t.Errorf("status %d, with %v", got.Code, got.Header())
			}
			if policy := directivesOf(got.Header().Get("Content-Security-Policy")); !maps.Equal(policy, c.policy) {
				t.Errorf("the policy is %q, want %q", policy, c.policy)
			}
			if contentType := got.Header().Get("Content-Type"); c.policy == nil && !strings.Contains(contentType, "json") {
				t.Errorf("%q is sent with no policy", contentType)
			}
		})
	}
}

func TestWhoMayKeepAStoredDocument(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "g/any.schema.json", "{}")
	for _, c := range []struct {
		name, ref, want string
		tokens          []string
	}{
		{name: "an open server", ref: "main", want: "public, max-age=86400, immutable"},
		{name: "one with a token", ref: "main", tokens: []string{"token"}, want: "private, max-age=86400, immutable"},
		{name: "a work tree, whose commits may be amended", want: "no-cache"},
	} {
		t.Run(c.name, func(t *testing.T) {
			reg := openUnwatched(t, repo.Dir, registry.Options{Ref: c.ref})
			handler := gittest.Must(web.New(reg, web.Options{Tokens: c.tokens}))(t)
			for _, target := range []string{anySchema + "/versions/1", "/files/" + reg.Snapshot().Commit() + "/g/any.schema.json"} {
				answer := call{target: target, header: map[string]string{"Authorization": "Bearer token"}}.to(handler)
				if got := answer.Header().Get("Cache-Control"); got != c.want {
					t.Errorf("%s: Cache-Control = %q", target, got)
				}
			}
		})
	}
}

func TestFilesHasOnlyWhatServedVersionsAreMadeOf(t *testing.T) {
	t.Parallel()
	const user = `{"$ref": "../parts/used.txt", "title": "%d"}`
	repo := gittest.New(t)
	first := repo.CommitFiles("schemahub.yaml", "defaults: {validation: true}", "g/user.schema.json", fmt.Sprintf(user, 1),
		"parts/used.txt", "{}", "parts/unused.txt", "{}", "g/gone.schema.json", "{}", "g/linker.schema.json", "{}")
	repo.Remove("g/gone.schema.json")
	second := repo.CommitFiles("g/user.schema.json", fmt.Sprintf(user, 2))
	if err := os.Symlink("unused.txt", filepath.Join(repo.Dir, "parts", "link.txt")); err != nil {
		t.Fatal(err)
	}
	broken := repo.CommitFiles("g/broken.schema.json", "{", "g/linker.schema.json", `{"$ref": "../parts/link.txt"}`)
	tip := repo.CommitFiles("README.md", "Words.")
	repo.Git("checkout", "--quiet", "-b", "side")
	unmerged := repo.CommitFiles("g/user.schema.json", fmt.Sprintf(user, 3))
	repo.Write("g/user.schema.json", fmt.Sprintf(user, 4))
	handler := gittest.Must(web.New(openUnwatched(t, repo.Dir, registry.Options{Ref: "main"}), web.Options{}))(t)

	// content is empty for what must not be found.
	for _, c := range []struct{ name, commit, path, content string }{
		{name: "an old version", commit: first, path: "g/user.schema.json", content: fmt.Sprintf(user, 1)},
		{name: "the newest, at its commit", commit: second, path: "g/user.schema.json", content: fmt.Sprintf(user, 2)},
		{name: "the newest, at the tip", commit: tip, path: "g/user.schema.json", content: fmt.Sprintf(user, 2)},
		{name: "a file that is referenced", commit: tip, path: "parts/used.txt", content: "{}"},
		{name: "its neighbour", commit: tip, path: "parts/unused.txt"},
		{name: "its directory", commit: tip, path: "parts"},
		{name: "the start of its name", commit: tip, path: "parts/used"},
		{name: "a path that goes through it", commit: tip, path: "parts/used.txt/../unused.txt"},
		{name: "a link that is referenced", commit: broken, path: "parts/link.txt"},
		{name: "the link's target", commit: broken, path: "parts/unused.txt"},
		{name: "a deleted schema, at its commit", commit: first, path: "g/gone.schema.json", content: "{}"},
		{name: "a deleted schema, at the tip", commit: tip, path: "g/gone.schema.json"},
		{name: "a withheld version", commit: broken, path: "g/broken.schema.json"},
		{name: "a withheld version, at the tip", commit: tip, path: "g/broken.schema.json"},
		{name: "the configuration", commit: first, path: "schemahub.yaml"},
		{name: "another branch", commit: unmerged, path: "g/user.schema.json"},
		{name: "another branch, by name", commit: "side", path: "g/user.schema.json"},
		{name: "the work tree", commit: registry.DraftID, path: "g/user.schema.json"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := call{target: "/files/" + c.commit + "/" + c.path}.to(handler)
			if c.content == "" && got.Code != http.StatusNotFound {
				t.Errorf("status %d: %s", got.Code, got.Body)
			}
			if c.content != "" && got.Body.String() != c.content {
				t.Errorf("status %d: %s, want %s", got.Code, got.Body, c.content)
			}
		})
	}
}

func TestRepositoryTextStaysTextInHeaders(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "g/any.schema.json", `{"title": "a\r\nSet-Cookie: b", "description": "\u001b[31m é"}`)
	handler := gittest.Must(web.New(openUnwatched(t, repo.Dir, registry.Options{Ref: "main"}), web.Options{}))(t)
	header := call{target: anySchema}.to(handler).Header()
	values := slices.Concat(slices.Collect(maps.Values(header))...)
	for _, want := range []string{"a%0D%0ASet-Cookie:%20b", "%1B[31m%20%C3%A9"} {
		if !slices.Contains(values, want) {
			t.Errorf("%q is not in %q", want, header)
		}
	}
}
