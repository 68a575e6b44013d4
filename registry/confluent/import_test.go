package confluent_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/confluent"
)

// record returns an Avro record whose fields are ints with defaults.
func record(name string, fields ...string) string {
	for i, field := range fields {
		fields[i] = fmt.Sprintf(`{"name":%q,"type":"int","default":0}`, field)
	}
	return fmt.Sprintf(`{"type":"record","name":%q,"fields":[%s]}`, name, strings.Join(fields, ","))
}

const (
	moneyProto = `syntax = "proto3"; package m; message Money { int64 cents = 1; %s }`
	usesMoney  = `syntax = "proto3"; import "common/money.proto"; message %s { m.Money sum = 1; }`
)

func moneyAt(version int) []reference {
	return []reference{{Name: "common/money.proto", Subject: "common/money.proto", Version: version}}
}

// busy has gaps, soft deletions, one id in two subjects, and in each format a reference to an old version.
func busy(t *testing.T) *source {
	s := newSource(t,
		held{Subject: "users-value", Version: 1, ID: 1, Schema: record("User", "a"), deleted: true},
		held{Subject: "users-value", Version: 2, ID: 2, Schema: record("User", "a", "b"), GUID: "11111111-2222-3333-4444-555555555555"},
		held{Subject: "users-value", Version: 5, ID: 9, Schema: record("User", "a", "b", "c")},
		held{Subject: "users-value", Version: 6, ID: 10, Schema: record("User", "z"), deleted: true},
		held{Subject: "Users-Value", Version: 1, ID: 2, Schema: record("User", "a", "b"), GUID: "11111111-2222-3333-4444-555555555555"},
		held{Subject: "retired", Version: 1, ID: 3, Schema: `"string"`, deleted: true},
		held{Subject: "../logins", Version: 1, ID: 11, Schema: `{"type":"array","items":"User"}`, References: []reference{{"User", "users-value", 1}}},
		held{Subject: "common/money.proto", Version: 1, ID: 20, Type: "PROTOBUF", Schema: fmt.Sprintf(moneyProto, "")},
		held{Subject: "common/money.proto", Version: 2, ID: 21, Type: "PROTOBUF", Schema: fmt.Sprintf(moneyProto, "string currency = 2;")},
		held{Subject: "old-value", Version: 1, ID: 22, Type: "PROTOBUF", Schema: fmt.Sprintf(usesMoney, "Old"), References: moneyAt(1)},
		held{Subject: "new-value", Version: 1, ID: 23, Type: "PROTOBUF", Schema: fmt.Sprintf(usesMoney, "New"), References: moneyAt(2)},
		held{Subject: "email", Version: 1, ID: 30, Type: "JSON", Schema: `{"type":"string","format":"email"}`},
		held{Subject: "email", Version: 2, ID: 31, Type: "JSON", Schema: `{"type":["string","null"]}`},
		held{Subject: "mail-value", Version: 1, ID: 32, Type: "JSON", Schema: `{"properties":{"to":{"$ref":"email.json"}}}`, References: []reference{{"email.json", "email", 1}}},
	)
	s.configs["/config/new-value"] = `{"compatibilityLevel": "FULL_TRANSITIVE"}`
	return s
}

func importInto(t *testing.T, dir string, from *source) confluent.Imported {
	t.Helper()
	return gittest.Must(confluent.Import(t.Context(), dir, confluent.ImportOptions{URL: from.URL}))(t)
}

func open(t *testing.T, repo *gittest.Repo) *registry.Registry {
	t.Helper()
	opened := gittest.Must(registry.Open(t.Context(), repo.Dir, registry.Options{Ref: "main", NoCache: true}))(t)
	t.Cleanup(func() { _ = opened.Close() })
	return opened
}

func ask[T any](t *testing.T, repo *gittest.Repo, path string) (answer T) {
	t.Helper()
	path, query, _ := strings.Cut(path, "?")
	response := confluent.New(open(t, repo).Snapshot()).Answer(confluent.Request{Method: http.MethodGet, Path: path, RawQuery: query})
	if err := json.Unmarshal(response.Body, &answer); err != nil || response.Status != http.StatusOK {
		t.Fatalf("%s: %d %s", path, response.Status, response.Body)
	}
	return answer
}

func wantVersions(t *testing.T, repo *gittest.Repo, subject string, want ...int) {
	t.Helper()
	if got := ask[[]int](t, repo, "/subjects/"+url.PathEscape(subject)+"/versions"); !slices.Equal(got, want) {
		t.Errorf("%s has the versions %v, want %v", subject, got, want)
	}
}

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("want %q in: %s", part, text)
		}
	}
}

func read(t *testing.T, repo *gittest.Repo, path string) string {
	t.Helper()
	return string(gittest.Must(os.ReadFile(filepath.Join(repo.Dir, path)))(t))
}

func imported(t *testing.T, from *source) *gittest.Repo {
	t.Helper()
	repo := gittest.New(t)
	importInto(t, repo.Dir, from)
	repo.Commit("Import")
	return repo
}

func TestImportKeepsEveryIDAndVersion(t *testing.T) {
	from := busy(t)
	repo := gittest.New(t)
	if result := importInto(t, repo.Dir, from); result.Verified != 13 || result.NewVersions != 14 || len(result.LeftOut)+len(result.Conflicts) > 0 {
		t.Errorf("got %+v", result)
	}
	repo.Commit("Import")
	for _, want := range from.versions {
		got := ask[held](t, repo, fmt.Sprintf("/subjects/%s/versions/%d?deleted=true", url.PathEscape(want.Subject), want.Version))
		if got.ID != want.ID || ask[held](t, repo, "/schemas/guids/"+got.GUID).ID != want.ID || (want.GUID != "" && got.GUID != want.GUID) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	wantVersions(t, repo, "users-value", 2, 5)
	if names := ask[[]string](t, repo, "/subjects"); slices.Contains(names, "retired") {
		t.Errorf("a deleted subject is listed: %v", names)
	}
	if level := ask[map[string]string](t, repo, "/config/new-value"); level["compatibilityLevel"] != "FULL_TRANSITIVE" {
		t.Errorf("got %v", level)
	}
	snapshot := open(t, repo).Snapshot()
	for _, finding := range gittest.Must(snapshot.Lint(registry.LintOptions{}))(t) {
		if finding.Severity == registry.SeverityError || finding.Rule == "subject-ambiguous" {
			t.Error(finding)
		}
	}
	for _, c := range []struct {
		address, document string
		clean             bool
	}{
		{address: "id:11", document: `[{"a": 1}]`, clean: true},
		{address: "kafka/_._logins", document: `[{"a": 1, "b": 1}]`},
		{address: "id:22", document: `{"sum": {"currency": "EUR"}}`},
		{address: "id:23", document: `{"sum": {"currency": "EUR"}}`, clean: true},
		{address: "id:30", document: `"no address"`},
		{address: "kafka/mail-value", document: `{"to": "no address"}`},
		{address: "kafka/mail-value", document: `{"to": "a@example.com"}`, clean: true},
	} {
		verdict := gittest.Must(snapshot.Validate(c.address, []byte(c.document), ""))(t)
		if clean := verdict.Valid && len(verdict.Warnings) == 0; clean != c.clean {
			t.Errorf("%s under %s: %+v", c.document, c.address, verdict)
		}
	}
	wantAll(t, read(t, repo, "schemas/kafka/new-value.proto"), `import "common/money.proto"`)
	wantAll(t, read(t, repo, "schemas/kafka/old-value.proto"), `import "vendor/old-value/common/money.proto"`)
}

func TestNumbersGoOnFromTheLast(t *testing.T) {
	repo := imported(t, busy(t))
	repo.CommitFiles("schemas/kafka/users-value.avsc", record("User", "a", "b", "c", "d"))
	repo.CommitFiles("schemas/kafka/users-value.avsc", record("User", "a", "b", "c", "d", "e"))
	wantVersions(t, repo, "users-value", 2, 5, 7, 8)
	wantVersions(t, repo, "Users-Value", 1)
	body := gittest.Must(json.Marshal(held{Schema: " " + record("User", "a", "b", "c")}))(t)
	answer := confluent.New(open(t, repo).Snapshot()).Answer(confluent.Request{Method: http.MethodPost, Path: "/subjects/users-value/versions", Body: body})
	wantAll(t, string(answer.Body), `"version":5,"id":9,`)
}

func TestATransitiveModeCoversImportedVersions(t *testing.T) {
	repo := imported(t, newSource(t,
		held{Subject: "users-value", Version: 1, ID: 7, Schema: record("User", "a")},
		held{Subject: "users-value", Version: 2, ID: 8, Schema: record("User")},
	))
	repo.Write("schemas/kafka/users-value.avsc", `{"type": "record", "name": "User", "fields": [{"name": "a", "type": "string", "default": ""}]}`)
	repo.Commit("Bring a back")
	snapshot := open(t, repo).Snapshot()
	old := gittest.Must(snapshot.Resolve("kafka/users-value@1"))(t)
	updated := gittest.Must(snapshot.Resolve("kafka/users-value@2"))(t)

	for mode, want := range map[string][]string{"backward_transitive": {"id:7"}, "backward": nil} {
		var against []string
		for _, change := range gittest.Must(registry.Compare(old, updated, registry.CompareOptions{Mode: mode}))(t).Changes {
			against = append(against, change.Against)
		}
		if !slices.Equal(against, want) {
			t.Errorf("%s: it breaks %q, want %q", mode, against, want)
		}
	}
}

func TestImportingAgainAddsOnlyWhatIsNew(t *testing.T) {
	from := busy(t)
	repo := imported(t, from)
	if again := importInto(t, repo.Dir, from); len(again.Files) > 0 || again.Verified != 13 {
		t.Errorf("with nothing new: %+v", again)
	}
	server := open(t, repo)
	from.add(held{Subject: "users-value", Version: 7, ID: 40, Schema: record("User", "a", "b", "c", "d")},
		held{Subject: "common/money.proto", Version: 3, ID: 41, Type: "PROTOBUF", Schema: fmt.Sprintf(moneyProto, "string currency = 2; bool due = 3;")},
		held{Subject: "old-value", Version: 2, ID: 42, Type: "PROTOBUF", Schema: fmt.Sprintf(usesMoney, "Old"), References: moneyAt(3)})
	from.change(func() { from.versions[1].deleted = true })
	if again := importInto(t, repo.Dir, from); again.NewVersions != 3 || slices.Contains(again.Files, ".schemahub/confluent/000001.json") {
		t.Errorf("got %+v", again)
	}
	repo.Commit("Import again")
	if _, err := server.Reload(t.Context()); err != nil {
		t.Errorf("a running server refuses it: %v", err)
	}
	wantVersions(t, repo, "users-value", 5, 7)
	wantVersions(t, repo, "new-value", 1)
	wantVersions(t, repo, "old-value", 1, 2)
	if tracked := repo.Git("ls-files", "schemas/kafka/vendor"); tracked != "schemas/kafka/vendor/new-value/common/money.proto" {
		t.Errorf("the copies are %q", tracked)
	}
	repo.CommitFiles("schemas/kafka/users-value.avsc", record("User", "a", "here"))
	wantVersions(t, repo, "users-value", 5, 7, 8)

	from.add(held{Subject: "users-value", Version: 8, ID: 50, Schema: record("User", "a", "there")})
	wantAll(t, fmt.Sprint(importInto(t, repo.Dir, from).Conflicts), "version 8 of users-value")
	repo.Commit("Import a third time")
	wantAll(t, ask[held](t, repo, "/subjects/users-value/versions/8").Schema, "here")
	wantAll(t, ask[held](t, repo, "/schemas/ids/50").Schema, "there")
}

func TestImportListsWhatItLeavesOut(t *testing.T) {
	from := newSource(t,
		held{Subject: "a", Version: 1, ID: 1, Schema: `"int"`, RuleSet: json.RawMessage(`{"domainRules": [{"name": "encrypt"}]}`)},
		held{Subject: ":.staging:a", Version: 1, ID: 1, Schema: `"long"`},
		held{Subject: "dialect", Version: 1, ID: 4, Type: "JSON", Schema: `{"$schema": "https://example.com/meta", "format": "email"}`},
		held{Subject: "thrift", Version: 1, ID: 2, Type: "THRIFT", Schema: "struct A {}"},
		held{Subject: "lax", Version: 1, ID: 3, Schema: `{"type":"record","name":"R","fields":[{"name":"n","type":"int","default":"x"}]}`})
	from.configs["/config/a"] = `{"compatibilityLevel": "NONE", "alias": "b", "normalize": false}`
	from.configs["/mode/a"] = `{"mode": "READONLY"}`
	repo := gittest.New(t)
	result := importInto(t, repo.Dir, from)
	repo.Commit("Import")
	wantAll(t, strings.Join(result.LeftOut, "\n"), "a, version 1: its rules", "context .staging", ":.staging:a", "THRIFT", "setting alias", "setting mode", "lax: version 1 is served as it is")
	if got := ask[held](t, repo, "/schemas/ids/3").Schema; len(result.LeftOut) != 6 || got != from.versions[4].Schema {
		t.Errorf("left out %q, and serves %s", result.LeftOut, got)
	}
	if again := importInto(t, repo.Dir, from); len(again.Files) > 0 {
		t.Errorf("importing again wrote %v", again.Files)
	}
}

func TestImportIntoARepositoryThatHasSchemas(t *testing.T) {
	const settings = "# Ours.\r\nsubjects: {users-value: people/user}\r\nschemas:\r\n    # A comment.\r\n    people/user: {name: User}\r\n"
	repo := gittest.With(t, "schemahub.yaml", settings, "people/user.avsc", record("User", "a", "b", "c"), "schemas/kafka/email.avsc", `"int"`)
	importInto(t, repo.Dir, busy(t))
	if changed := repo.Git("diff", "--name-only"); changed != "schemahub.yaml" || !strings.HasSuffix(repo.Git("diff", "--numstat"), "0\tschemahub.yaml") {
		t.Errorf("the import changed %s", repo.Git("diff"))
	}
	repo.Commit("Import")
	wantAll(t, read(t, repo, "schemahub.yaml"), "schemas:\r\n    \"kafka/new-value\": {compatibility: full_transitive}\r\n    # A comment.")
	if target := gittest.Must(open(t, repo).Snapshot().Resolve("id:9"))(t); target.Version.Address() != "people/user@1" {
		t.Errorf("id:9 is %s", target.Version.Address())
	}
	repo.CommitFiles("people/user.avsc", record("User", "a"))
	wantVersions(t, repo, "users-value", 2, 5, 7)
}

func TestAFailedImportWritesNothing(t *testing.T) {
	answering := func(path string, status int, body string) func(*source, *gittest.Repo, context.CancelFunc) {
		return func(s *source, _ *gittest.Repo, _ context.CancelFunc) {
			s.intercept = func(w http.ResponseWriter, r *http.Request) bool {
				if r.URL.Path == path {
					http.Error(w, body, status)
				}
				return r.URL.Path == path
			}
		}
	}
	for name, c := range map[string]struct {
		prepare func(*source, *gittest.Repo, context.CancelFunc)
		says    string
	}{
		"the login is refused":   {prepare: answering("/subjects", 401, "{}"), says: "--credentials-file"},
		"it is no registry":      {prepare: answering("/subjects", 200, "<html>"), says: "did not answer as a Confluent registry"},
		"an id gives other text": {prepare: answering("/schemas/ids/9", 200, `{"schema": "\"int\""}`), says: "the id 9 would not give"},
		"Git ignores the records": {prepare: func(_ *source, repo *gittest.Repo, _ context.CancelFunc) {
			repo.CommitFiles(".gitignore", ".schemahub")
		}, says: "Git ignores"},
		"it is another registry": {says: "not the same registry", prepare: func(_ *source, repo *gittest.Repo, _ context.CancelFunc) {
			importInto(t, repo.Dir, newSource(t, held{Subject: "a", Version: 1, ID: 1, Schema: `"int"`}))
			repo.Commit("Import")
		}},
		"it is interrupted": {says: "canceled", prepare: func(s *source, _ *gittest.Repo, cancel context.CancelFunc) {
			s.intercept = func(_ http.ResponseWriter, r *http.Request) bool {
				if r.URL.Path == "/schemas/ids/32" {
					cancel()
				}
				return false
			}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			from := busy(t)
			repo := gittest.With(t, "README.md", "Schemas")
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			c.prepare(from, repo, cancel)
			_, err := confluent.Import(ctx, repo.Dir, confluent.ImportOptions{URL: from.URL})
			wantAll(t, fmt.Sprint(err), "nothing was imported", c.says)
			if left := repo.Git("clean", "-ndx") + repo.Git("status", "--short"); left != "" {
				t.Errorf("it left %s", left)
			}
		})
	}
}

func TestAKilledImportCanBeRepeated(t *testing.T) {
	from := busy(t)
	repo := gittest.New(t)
	importInto(t, repo.Dir, from)
	whole := repo.Git("status", "--short", "--untracked-files=all")
	repo.Remove(".schemahub")
	repo.Remove("schemas/kafka/users-value.avsc")
	importInto(t, repo.Dir, from)
	if now := repo.Git("status", "--short", "--untracked-files=all"); now != whole {
		t.Errorf("got\n%s\nwant\n%s", now, whole)
	}
}

func TestAServerKeepsWhatWasImported(t *testing.T) {
	const first = ".schemahub/confluent/000001.json"
	for name, edit := range map[string]func(string) string{
		"a schema is edited":  func(text string) string { return strings.Replace(text, `"\"string\""`, `"\"int\""`, 1) },
		"a number is changed": func(text string) string { return strings.Replace(text, `"version": 5`, `"version": 4`, 1) },
		"the file is damaged": func(text string) string { return text[:len(text)/2] },
	} {
		t.Run(name, func(t *testing.T) {
			repo := imported(t, busy(t))
			server := open(t, repo)
			repo.CommitFiles(first, "\uFEFF"+strings.ReplaceAll(read(t, repo, first), "\n", "\r\n"))
			gittest.Must(server.Reload(t.Context()))(t)
			repo.CommitFiles(first, edit(read(t, repo, first)))
			if _, err := server.Reload(t.Context()); !errors.As(err, new(*registry.RewriteError)) {
				t.Errorf("got %v, want a refusal", err)
			}
		})
	}
}

func TestImportRetriesAndLogsIn(t *testing.T) {
	from := srfake.New(srfake.WithAuth("Basic a2V5OnNlY3JldA=="))
	defer from.Close()
	from.SeedSchema("a-value", 3, 7, sr.Schema{Schema: record("A", "n")})
	statuses := make(chan int, 2)
	statuses <- http.StatusServiceUnavailable
	statuses <- http.StatusTooManyRequests
	from.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
		select {
		case status := <-statuses:
			w.WriteHeader(status)
			return true
		default:
			return false
		}
	})
	repo := gittest.New(t)
	var steps []confluent.Progress
	options := confluent.ImportOptions{URL: strings.Replace(from.URL(), "//", "//key:secret@", 1), OnProgress: func(p confluent.Progress) { steps = append(steps, p) }}
	gittest.Must(confluent.Import(t.Context(), repo.Dir, options))(t)
	repo.Commit("Import")
	wantVersions(t, repo, "a-value", 3)
	if len(steps) != 2 || strings.Contains(repo.Git("show"), "secret") {
		t.Errorf("the progress was %v, and the commit is %s", steps, repo.Git("show"))
	}
}
