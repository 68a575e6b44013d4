package catalog_test

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
)

// commit maps paths to their new content, or to removed.
type commit map[string]string

const removed = ""

// replay commits a history, and builds its Catalog twice: a commit at a time, and all at once.
func replay(t *testing.T, history []commit) (stepwise, whole *catalog.Catalog) {
	t.Helper()
	repo := gittest.New(t)
	acceptAll := func(*catalog.Catalog) error { return nil }
	builder := newBuilder(t, repo, engine.Options{})
	for _, files := range history {
		for path, content := range files {
			if content == removed {
				repo.Remove(path)
			} else {
				repo.Write(path, content)
			}
		}
		repo.Commit("Edit")
		stepwise = gittest.Must(builder.Build(t.Context(), acceptAll))(t)
	}
	return stepwise, gittest.Must(newBuilder(t, repo, engine.Options{}).Build(t.Context(), acceptAll))(t)
}

func newBuilder(t *testing.T, repo *gittest.Repo, options engine.Options) *catalog.Builder {
	options.Ref = "main"
	options.NoCache = true
	root := gittest.Must(engine.Locate(repo.Dir, options))(t)
	t.Cleanup(func() { _ = root.Close() })
	return root.Builder
}

// version is what a test expects of one version.
type version struct {
	// files is its paths, with a space between them.
	files    string
	withheld bool
}

type historyCase struct {
	name    string
	history []commit
	// want is the versions of g/a, oldest first.
	want []version
}

var watched = config.ID{Group: "g", Schema: "a"}

func runHistories(t *testing.T, cases []historyCase) {
	t.Helper()
	for _, test := range cases {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			stepwise, whole := replay(t, test.history)
			for _, built := range []*catalog.Catalog{stepwise, whole} {
				var got []version
				for v := built.Schema(watched).Latest; v != nil; v = v.Previous {
					got = slices.Insert(got, 0, version{files: strings.Join(v.Paths(), " "), withheld: v.Withheld != nil})
				}
				if !slices.Equal(got, test.want) {
					t.Errorf("versions = %+v, want %+v", got, test.want)
				}
			}
		})
	}
}

const (
	a = "g/a.schema.json"
	b = "g/b.schema.json"

	enforced = "defaults: {validation: true, compatibility: backward, compatibilityauthority: server}\n"
)

var (
	served   = version{files: a}
	withheld = version{files: a, withheld: true}
)

func atMost(n int) string { return fmt.Sprintf(`{"maximum": %d}`, n) }

// digestOf follows docs/versions.md, for a file that references nothing.
func digestOf(content string) string {
	manifest := fmt.Sprintf("schemahub digest 1\nfile %x\n", sha256.Sum256([]byte(content)))
	return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(manifest)))
}

func TestWhatMakesAVersion(t *testing.T) {
	const refersToB = `{"$ref": "b.schema.json"}`
	both := version{files: a + " " + b}
	runHistories(t, []historyCase{
		{name: "an edit", history: []commit{{a: atMost(1)}, {a: atMost(2)}}, want: []version{served, served}},
		{name: "not an edit elsewhere", history: []commit{{a: atMost(1)}, {b: atMost(2)}}, want: []version{served}},
		{name: "an edit to a referenced file", history: []commit{{a: refersToB, b: atMost(1)}, {b: atMost(2)}}, want: []version{both, both}},
		{name: "a missing file that arrives", history: []commit{{a: refersToB}, {b: atMost(1)}}, want: []version{served, both}},
		{name: "coming back unchanged", history: []commit{{a: atMost(1), b: "{}"}, {a: removed}, {a: atMost(1)}}, want: []version{served, served}},
		{name: "a setting that changes verdicts", history: []commit{{a: atMost(1)}, {config.FileName: "defaults: {assertformats: true}"}}, want: []version{served, served}},
		{name: "not any other setting", history: []commit{{a: atMost(1)}, {config.FileName: enforced}}, want: []version{served}},
		{
			name:    "a file that starts to declare an $id",
			history: []commit{{a: `{"$ref": "urn:b"}`, b: "{}"}, {b: `{"$id": "urn:b"}`}},
			want:    []version{served, both},
		},
	})
}

func TestWhatIsWithheld(t *testing.T) {
	const invalid = `{"type": "strng"}`
	waived := enforced + fmt.Sprintf("waivers: [{schema: g/a, from: %q, to: %q, reason: Agreed}]", digestOf(atMost(9)), digestOf(atMost(5)))
	transitive := strings.Replace(enforced, "backward", "backward_transitive", 1)
	external := strings.Replace(enforced, "server", "external", 1)
	runHistories(t, []historyCase{
		{name: "an invalid schema", history: []commit{{config.FileName: enforced, a: atMost(9)}, {a: invalid}}, want: []version{served, withheld}},
		{name: "not without validation", history: []commit{{a: atMost(9)}, {a: invalid}}, want: []version{served, served}},
		{name: "a break", history: []commit{{config.FileName: enforced, a: atMost(9)}, {a: atMost(5)}}, want: []version{served, withheld}},
		{name: "not under an external authority", history: []commit{{config.FileName: external, a: atMost(9)}, {a: atMost(5)}}, want: []version{served, served}},
		{
			name:    "a break of the last served version, though not of the withheld one",
			history: []commit{{config.FileName: enforced, a: atMost(9)}, {a: atMost(5)}, {a: atMost(7)}},
			want:    []version{served, withheld, withheld},
		},
		{
			name:    "a later waiver makes a new version",
			history: []commit{{config.FileName: enforced, a: atMost(9)}, {a: atMost(5)}, {config.FileName: waived}},
			want:    []version{served, withheld, served},
		},
		{
			name:    "a waiver covers only its own digests",
			history: []commit{{config.FileName: waived, a: atMost(9)}, {a: atMost(4)}},
			want:    []version{served, withheld},
		},
		{
			name:    "a transitive mode looks past the last version",
			history: []commit{{a: atMost(9)}, {a: atMost(5)}, {config.FileName: transitive, a: atMost(7)}},
			want:    []version{served, served, withheld},
		},
		{
			name:    "a plain mode does not",
			history: []commit{{a: atMost(9)}, {a: atMost(5)}, {config.FileName: enforced, a: atMost(7)}},
			want:    []version{served, served, served},
		},
	})
}

func TestWhoHoldsAnID(t *testing.T) {
	const yaml = "g/a.schema.yaml"
	runHistories(t, []historyCase{
		{name: "the first to ask", history: []commit{{yaml: "{}"}, {a: "{}"}}, want: []version{{files: yaml}}},
		{name: "also once it is deleted", history: []commit{{a: "{}"}, {a: removed, yaml: "{}"}}, want: []version{served}},
		{
			name:    "unless a rule passes it on",
			history: []commit{{a: "{}"}, {a: removed, yaml: "{}", config.FileName: "files: [{path: " + yaml + ", id: g/a}]"}},
			want:    []version{served, {files: yaml}},
		},
	})
}

func TestADigestIgnoresLineEndsAndTheMark(t *testing.T) {
	_, built := replay(t, []commit{{a: "\uFEFF{\r\n}\r\n"}})
	if got, want := built.Schema(watched).Latest.Digest, digestOf("{\n}\n"); got != want {
		t.Errorf("digest = %s, want %s", got, want)
	}
}
