package web_test

import (
	"bufio"
	"context"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

type sentEvent struct{ id, kind, subject string }

// listenTo returns a function that reads messages up to the first for which isLast holds.
func listenTo(t *testing.T, s *server, lastID string) func(isLast func(sentEvent) bool) []sentEvent {
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	t.Cleanup(cancel)
	request := gittest.Must(http.NewRequestWithContext(ctx, http.MethodGet, s.URL+"/events", nil))(t)
	request.Header.Set("Last-Event-ID", lastID)
	response := gittest.Must(s.Client().Do(request))(t) //nolint:bodyclose // The context ends it.
	lines := bufio.NewScanner(response.Body)
	return func(isLast func(sentEvent) bool) (events []sentEvent) {
		var event sentEvent
		for lines.Scan() {
			switch field, value, _ := strings.Cut(lines.Text(), ": "); {
			case field == "id":
				event.id = value
			case field == "event":
				event.kind = value
			case field == "data":
				event.subject = objectOf(t, value).text("subject")
			case lines.Text() == "" && event != sentEvent{}:
				events = append(events, event)
				if isLast(event) {
					return events
				}
				event = sentEvent{}
			}
		}
		t.Fatalf("the stream ended after %v", events)
		return nil
	}
}

func first(sentEvent) bool { return true }

func about(ending string) func(sentEvent) bool {
	return func(e sentEvent) bool { return strings.HasSuffix(e.subject, ending) }
}

func TestAListenerResumesOnAnotherReplica(t *testing.T) {
	repo := gittest.With(t, "g/a.schema.json", "{}")
	repo.Git("branch", "lagging")
	one := serve(t, repo.Dir, registry.Options{Ref: "main"}, web.Options{})
	lagging := serve(t, repo.Dir, registry.Options{Ref: "lagging"}, web.Options{})
	read := listenTo(t, one, "")
	start := read(first)[0]
	repo.CommitFiles("g/b.schema.json", "{}")
	all := read(about("b/versions/1"))
	repo.CommitFiles("g/c.schema.json", "{}")
	all = append(all, read(about("c/versions/1"))...)

	other := serve(t, repo.Dir, registry.Options{}, web.Options{})
	for i := range len(all) / 2 {
		if got := listenTo(t, other, all[i].id)(about("c/versions/1")); !slices.Equal(got, all[i+1:]) {
			t.Errorf("after event %d: got %v, want %v", i, got, all[i+1:])
		}
	}
	if got := listenTo(t, other, start.id)(about("c/versions/1")); !slices.ContainsFunc(got, about("b/versions/1")) {
		t.Errorf("from before the first event: got %v", got)
	}
	waiting := listenTo(t, lagging, all[0].id)
	repo.Git("branch", "--force", "lagging", "main")
	if got := waiting(about("c/versions/1")); !slices.Equal(got, all[1:]) {
		t.Errorf("from a replica that was behind: got %v", got)
	}
	if got := listenTo(t, one, "unknown")(first)[0]; got.kind != "reset" || got.id == "" {
		t.Errorf("after an unknown id: got %v", got)
	}
}

func TestNoOtherBranchCanBeResumedFrom(t *testing.T) {
	repo := gittest.With(t, "g/a.schema.json", "{}")
	repo.Git("switch", "--quiet", "--create", "unreviewed")
	secret := repo.CommitFiles("g/secret.schema.json", "{}")
	if _, err := serve(t, repo.Dir, registry.Options{Ref: "main"}, web.Options{}).registry.Earlier(t.Context(), secret); err == nil {
		t.Error("it was read")
	}
}
