//go:build promises

package promises

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// fieldsOf lists the path and type of each member in a run of JSON values.
func fieldsOf(t *testing.T, source, text string) (fields []string) {
	t.Helper()
	var walk func(path string, value any)
	walk = func(path string, value any) {
		fields = append(fields, fmt.Sprintf("%s: %s is %T", source, path, value))
		switch value := value.(type) {
		case map[string]any:
			for name, member := range value {
				// A counterexample is a user's document, of any shape.
				if name == "counterexample" {
					member = nil
				}
				walk(path+"/"+name, member)
			}
		case []any:
			for _, item := range value {
				walk(path+"/*", item)
			}
		}
	}
	for decoder := json.NewDecoder(strings.NewReader(text)); decoder.More(); {
		var value any
		if err := decoder.Decode(&value); err != nil {
			t.Fatalf("%s: %v in %.200s", source, err, text)
		}
		walk("", value)
	}
	return fields
}

// shop is the release's sample repository, with a history that has a break, and an uncommitted edit that has another.
func shop(t *testing.T) *gittest.Repo {
	t.Helper()
	repo := gittest.New(t)
	if err := os.CopyFS(repo.Dir, os.DirFS(filepath.Join(released.source, "sample-repo"))); err != nil {
		t.Fatal(err)
	}
	repo.CommitFiles("a/n.schema.json", `{"properties": {"n": {"maximum": 9}}}`, "a/broken.schema.json", `{"type": "strng"}`, "a/data.json", "{}", "a/gone.schema.json", "{}")
	repo.Remove("a/gone.schema.json")
	repo.CommitFiles("a/n.schema.json", `{"properties": {"n": {"maximum": 5}, "m": {"type": "null"}}}`)
	repo.Write("a/n.schema.json", `{"properties": {"n": {"maximum": 1}}}`)
	return repo
}

func TestTheFieldsThatCommandsPrint(t *testing.T) {
	repo := shop(t)
	exported := filepath.Join(t.TempDir(), "export.json")
	if err := os.WriteFile(exported, []byte(gittest.Must(run(repo.Dir, released.schemahub, "export"))(t)), 0o600); err != nil {
		t.Fatal(err)
	}
	fields := func(b build) (all []string) {
		for _, command := range []string{
			"ls", "ls --skipped", "log a/n", "log a/gone", "lint", "lint --format sarif", "diff a/n@1 a/n@2", "check --replay examples/captured",
			"validate examples/captured", "validate --schema orders/placed examples/orders/placed/invalid", "audit events examples/captured",
			"audit history --against " + exported, "export", "export --specversion 1.0-rc2", "import " + exported + " --repo EMPTY", "init --ci github --repo EMPTY",
		} {
			words := strings.Fields(strings.Replace(command, "EMPTY", t.TempDir(), 1))
			if !strings.Contains(command, "--format") {
				words = append(words, "--format", "json")
			}
			output, status := b.exitStatus(t, repo.Dir, words...)
			all = append(append(all, fmt.Sprintf("%s: exits with %d", command, status)), fieldsOf(t, command, output)...)
		}
		return all
	}
	wantKept(t, fields(released), fields(current), 1000)
}

func TestRoutesAndTheirFields(t *testing.T) {
	repo := shop(t)
	event := string(gittest.Must(os.ReadFile(filepath.Join(repo.Dir, "examples/events/order-placed.json")))(t))
	const schema = "/schemagroups/orders/schemas/placed"
	answers := func(b build) (all []string) {
		server := b.serve(t, repo.Dir)
		for _, path := range []string{
			"/", "/?inline=*&specversion=1.0-rc2", "/export", "/model", "/modelsource", "/capabilities", "/capabilitiesoffered", "/.xregistry", "/.well-known/xregistry",
			"/schemagroups", "/schemagroups?limit=1", "/schemagroups/orders", "/schemagroups/orders/schemas", "/schemagroups/none",
			schema, schema + "$details", schema + "/meta", schema + "/versions", schema + "/versions/1", schema + "/versions/1$details",
			"/diff?old=a/n@1&new=a/n@2", "/bundle?schema=orders/placed", "/files/" + repo.Git("rev-parse", "HEAD") + "/a/n.schema.json",
			"/status", "/healthz", "/readyz", "/metrics", "/ui/", "/ui/try", "/ui/schemas/a/n", "/ui/schemas/a/n/history", "/ui/schemas/a/n/compare", "/ui/schemas/a/n/try",
		} {
			all = append(all, ask(t, "GET", server, path, "")...)
		}
		for path, body := range map[string]string{"/validate": event, "/validate?requireschema": "[" + event + ", {}]", "/validate?schema=a/n": `{"n": 99}`, "/validate?schema=a/none": "1", "/": "{}"} {
			all = append(all, ask(t, "POST", server, path, body)...)
		}
		return append(all, describedRoutes(t, server)...)
	}
	wantKept(t, answers(released), answers(current), 1000)
}

func (b build) serve(t *testing.T, root string) (url string) {
	t.Helper()
	server := exec.CommandContext(t.Context(), b.schemahub, "serve", root, "--addr", "127.0.0.1:0")
	output := gittest.Must(server.StdoutPipe())(t)
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() }) // The context has killed it.
	line := gittest.Must(bufio.NewReader(output).ReadString('\n'))(t)
	return strings.TrimSpace(strings.TrimPrefix(line, "listening on "))
}

func fetch(t *testing.T, method, url, body string) (status int, header http.Header, text string) {
	t.Helper()
	request := gittest.Must(http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body)))(t)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode, response.Header, string(gittest.Must(io.ReadAll(response.Body))(t))
}

// ask lists an answer's status, content type, xRegistry headers and fields.
func ask(t *testing.T, method, server, path, body string) []string {
	t.Helper()
	status, header, text := fetch(t, method, server+path, body)
	source := method + " " + path
	items := []string{fmt.Sprintf("%s: %d %s", source, status, header.Get("Content-Type"))}
	for name := range header {
		if strings.HasPrefix(name, "Xregistry-") || name == "Link" || name == "Etag" || name == "Allow" {
			items = append(items, source+": the header "+name)
		}
	}
	if strings.Contains(header.Get("Content-Type"), "json") {
		items = append(items, fieldsOf(t, source, text)...)
	}
	return items
}

// describedRoutes covers those that cannot simply be fetched, such as the stream of events.
func describedRoutes(t *testing.T, server string) (routes []string) {
	t.Helper()
	_, _, text := fetch(t, "GET", server+"/openapi.json", "")
	var description struct {
		Paths map[string]map[string]json.RawMessage
	}
	if err := json.Unmarshal([]byte(text), &description); err != nil {
		t.Fatal(err)
	}
	for path, methods := range description.Paths {
		for method := range methods {
			routes = append(routes, "described: "+method+" "+path)
		}
	}
	return routes
}
