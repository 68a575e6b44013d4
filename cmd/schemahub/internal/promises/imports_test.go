//go:build promises

package promises

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// registered is one version of a subject, as a Confluent registry gives it.
type registered struct {
	Subject    string      `json:"subject"`
	Version    int         `json:"version"`
	ID         int         `json:"id"`
	GUID       string      `json:"guid,omitempty"`
	Type       string      `json:"schemaType,omitempty"`
	Schema     string      `json:"schema"`
	References []reference `json:"references,omitempty"`
	deleted    bool
}

type reference struct {
	Name    string `json:"name"`
	Subject string `json:"subject"`
	Version int    `json:"version"`
}

// fakeRegistry answers what an import asks, and returns its URL.
func fakeRegistry(t *testing.T, versions []registered) string {
	answers := map[string][]byte{"/config": []byte(`{"compatibilityLevel": "BACKWARD"}`)}
	for query, withDeleted := range map[string]bool{"": false, "?deleted": true} {
		var subjects []string
		numbers := map[string][]int{}
		for _, v := range versions {
			encoded := gittest.Must(json.Marshal(v))(t)
			answers[fmt.Sprint("/schemas/ids/", v.ID, query)] = encoded
			if v.deleted && !withDeleted {
				continue
			}
			path := "/subjects/" + v.Subject + "/versions"
			subjects = append(subjects, v.Subject)
			numbers[path] = append(numbers[path], v.Version)
			answers[path+query] = gittest.Must(json.Marshal(numbers[path]))(t)
			answers[fmt.Sprint(path, "/", v.Version, query)] = encoded
		}
		slices.Sort(subjects)
		answers["/subjects"+query] = gittest.Must(json.Marshal(slices.Compact(subjects)))(t)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		key := r.URL.Path
		if r.URL.Query().Get("deleted") == "true" {
			key += "?deleted"
		}
		if answers[key] == nil {
			w.WriteHeader(http.StatusNotFound)
		}
		_, _ = w.Write(answers[key]) // The importer reports a broken connection.
	}))
	t.Cleanup(server.Close)
	return server.URL
}

const paint = `{"type": "enum", "name": "Paint", "symbols": ["RED"]}`

// contentID is the id that docs/versions.md gives a file without references, if no other content holds it.
func contentID(content string) int {
	digest := sha256.Sum256(fmt.Appendf(nil, "schemahub digest 1\nfile %x\n", sha256.Sum256([]byte(content))))
	return 1<<24 + int(binary.BigEndian.Uint64(digest[:])%(1<<31-1<<24))
}

func firstRegistrations() []registered {
	money := []reference{{Name: "Money", Subject: "money", Version: 1}}
	return []registered{
		{Subject: "users-value", Version: 1, ID: 1, GUID: "11111111-2222-3333-4444-555555555555", Schema: record("User", "")},
		{Subject: "users-value", Version: 2, ID: 2, Schema: record("User", `{"name": "a", "type": "int", "default": 0}`), deleted: true},
		{Subject: "users-value", Version: 4, ID: 3, Schema: record("User", `{"name": "b", "type": "int", "default": 0}`)},
		{Subject: "people-value", Version: 1, ID: 1, GUID: "11111111-2222-3333-4444-555555555555", Schema: record("User", "")},
		{Subject: "retired", Version: 1, ID: 4, Schema: `"string"`, deleted: true},
		{Subject: "money", Version: 1, ID: 5, Schema: record("Money", "")},
		{Subject: "money", Version: 2, ID: 6, Schema: record("Money", `{"name": "c", "type": "int", "default": 0}`)},
		{Subject: "orders-value", Version: 1, ID: 7, Schema: holding(`"Money"`), References: money},
		{Subject: "shop/q.proto", Version: 1, ID: 8, Type: "PROTOBUF", Schema: definesQ},
		{
			Subject: "parcels-value", Version: 1, ID: 9, Type: "PROTOBUF", Schema: importsQ,
			References: []reference{{Name: "q.proto", Subject: "shop/q.proto", Version: 1}},
		},
		{
			Subject: "prices-value", Version: 1, ID: 10, Type: "PROTOBUF",
			Schema: proto(`import "google/type/money.proto"; message Price { google.type.Money f = 1; }`),
		},
		{Subject: "clicks-value", Version: 1, ID: 11, Type: "JSON", Schema: `{"type": "object", "properties": {"n": {"maximum": 1}}}`},
		{Subject: "columns-value", Version: 1, ID: 12, Schema: record("Row", `{"name": "f", "type": {"type": "int", "connect.type": "int8"}}`)},
		{Subject: "columns-value", Version: 2, ID: 13, Schema: record("Row", `{"name": "f", "type": {"type": "int", "connect.type": "int16"}}`)},
		{Subject: "known-value", Version: 3, ID: 14, Schema: record("Known", "")},
		// This makes paint, which is committed later, move on to another id.
		{Subject: "squatter", Version: 1, ID: contentID(paint), Schema: `"bytes"`},
	}
}

// TestImportRecordsOfTheRelease has the release import twice, and then edits the files as their owners would.
func TestImportRecordsOfTheRelease(t *testing.T) {
	needKafka(t)
	for _, c := range []struct{ name, configuration string }{
		{name: "edition 1", configuration: "subjects: {known-value: shop/known}\n"},
		{name: "edition 2", configuration: "subjects: {known-value: shop/known}\n" + edition2 + enforceBackward},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			repo := gittest.With(t, configFile, c.configuration, "shop/known.avsc", record("Known", ""))
			versions := firstRegistrations()
			released.importFrom(t, repo, versions)
			repo.Commit("Import")
			wantSameLedger(t, repo.Dir, "")

			versions[0].deleted = true
			versions = append(versions, registered{Subject: "users-value", Version: 7, ID: 20, Schema: record("User", `{"name": "c", "type": "int", "default": 0}`)})
			released.importFrom(t, repo, versions)
			repo.Commit("Import again")
			wantSameLedger(t, repo.Dir, "")

			current.importFrom(t, repo, versions)
			if changes := repo.Git("status", "--porcelain"); changes != "" {
				t.Errorf("the work tree imports again what the release has recorded:\n%s", changes)
			}

			repo.CommitFiles("schemas/kafka/users-value.avsc", record("User", `{"name": "d", "type": "int", "default": 0}`), "shop/paint.avsc", paint)
			repo.CommitFiles("schemas/kafka/users-value.avsc", record("User", `{"name": "d", "type": "boolean"}`))
			repo.Remove("schemas/kafka/people-value.avsc")
			repo.CommitFiles("shop/known.avsc", record("Known", `{"name": "a", "type": "int", "default": 0}`))
			agreed := string(wantSameLedger(t, repo.Dir, ""))
			knownID := fmt.Sprint("shop/known@1 kafka-id=", contentID(record("Known", "")))
			for _, wanted := range []string{"subject:users-value@8 status=200", "subject:known-value@4 status=200", knownID} {
				if !strings.Contains(agreed, wanted) {
					t.Errorf("the history does not reach %q:\n%s", wanted, agreed)
				}
			}
			wantRegistered(t, current.serve(t, repo.Dir)+"/confluent", released.serve(t, repo.Dir)+"/confluent", versions)
		})
	}
}

func (b build) importFrom(t *testing.T, repo *gittest.Repo, versions []registered) {
	t.Helper()
	gittest.Must(run(repo.Dir, b.schemahub, "import", "--confluent", fakeRegistry(t, versions)))(t)
	gittest.Must(os.Stat(filepath.Join(repo.Dir, ".schemahub/confluent/000001.json")))(t)
}

func askRegistry(t *testing.T, method, address, body string) (answer registered) {
	t.Helper()
	status, _, text := fetch(t, method, address, body)
	if err := json.Unmarshal([]byte(text), &answer); err != nil || status != http.StatusOK {
		t.Fatalf("%s %s answers %d: %s", method, address, status, text)
	}
	return answer
}

// wantRegistered wants each id and GUID to give the text that the release gives, and a producer of the source's own text to get its id.
func wantRegistered(t *testing.T, now, was string, versions []registered) {
	t.Helper()
	for _, v := range versions {
		byID := fmt.Sprint("/schemas/ids/", v.ID)
		old := askRegistry(t, "GET", was+byID, "")
		for _, path := range []string{byID, "/schemas/guids/" + old.GUID} {
			got := askRegistry(t, "GET", now+path, "")
			if got.Schema != old.Schema || got.GUID != old.GUID || got.Type != old.Type || !slices.Equal(got.References, old.References) {
				t.Errorf("%s was %+v, and is %+v", path, old, got)
			}
		}
		lookUp := now + "/subjects/" + url.PathEscape(v.Subject) + "?deleted=true"
		got := askRegistry(t, "POST", lookUp, string(gittest.Must(json.Marshal(v))(t)))
		if got.ID != v.ID || got.Version != v.Version {
			t.Errorf("%s@%d with the id %d is looked up as version %d with the id %d", v.Subject, v.Version, v.ID, got.Version, got.ID)
		}
	}
}

// TestKafkaIDsThatShareASeed covers what random histories seldom reach.
func TestKafkaIDsThatShareASeed(t *testing.T) {
	needKafka(t)
	const both = `{"type": "string"}`
	for _, c := range []struct {
		name    string
		commits history
	}{
		{name: "one text in two formats", commits: history{{"a.schema.json": both, "b.avsc": both}}},
		{name: "the later format first", commits: history{{"a.schema.json": both}, {"b.avsc": both}}},
		{name: "one text at two paths", commits: history{{"a.avsc": both}, {"b.avsc": both, "a.avsc": deleted}}},
		{name: "several types in a file", commits: edits("m.avsc", "["+record("a.R", "")+", "+record("b.R", "")+"]", "["+record("a.R", "")+"]")},
	} {
		t.Run(c.name, func(t *testing.T) {
			agreed := wantSameLedger(t, c.commits.repository(t), "")
			if strings.Count(string(agreed), "kafka-id=") != 2 {
				t.Errorf("want two versions with ids:\n%s", agreed)
			}
		})
	}
}
