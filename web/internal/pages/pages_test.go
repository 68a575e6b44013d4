package pages_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/web/internal/pages"
)

func TestWhichPagesThereAre(t *testing.T) {
	t.Parallel()
	s := siteOf(t, gittest.With(t, "g/a.schema.json", "{}").Dir)
	for _, c := range []struct{ name, link, title string }{
		{name: "home", title: "Schemas"},
		{name: "trying an event", link: "try", title: "Try an event"},
		{name: "messages", link: "messages", title: "Event types and topics"},
		{name: "a schema", link: "schemas/g/a", title: "g/a"},
		{name: "a final slash", link: "schemas/g/a/history/", title: "g/a"},
		{name: "only a group", link: "schemas/g", title: "Not found"},
		{name: "another section", link: "other/g/a", title: "Not found"},
		{name: "an unknown schema", link: "schemas/g/b", title: "Not found"},
		{name: "an unknown view", link: "schemas/g/a/other", title: "Not found"},
		{name: "below a view", link: "schemas/g/a/history/1", title: "Not found"},
		{name: "an unknown version", link: "schemas/g/a?version=2", title: "Not found"},
		{name: "comparing one", link: "schemas/g/a/compare?old=2", title: "Not found"},
		{name: "comparing releases of no series", link: "schemas/g/a/compare?release=previous", title: "Not found"},
		{name: "a counterexample past the last", link: "schemas/g/a/try?change=0", title: "Not found"},
		{name: "one before the first", link: "schemas/g/a/try?change=-1", title: "Not found"},
	} {
		t.Run(c.name, func(t *testing.T) {
			status := http.StatusOK
			if c.title == "Not found" {
				status = http.StatusNotFound
			}
			got := s.render(t, c.link)
			if title, _, _ := strings.Cut(got.texts("title")[0], " · "); title != c.title || got.status != status {
				t.Errorf("status %d, with the title %q", got.status, title)
			}
		})
	}
}

func TestOnlyStaticFilesAreAssets(t *testing.T) {
	for _, c := range []struct{ name, path, contentType string }{
		{name: "a style sheet", path: "static/app.css", contentType: "text/css; charset=utf-8"},
		{name: "a script", path: "static/app.js", contentType: "text/javascript; charset=utf-8"},
		{name: "the icon", path: "static/icon.svg", contentType: "image/svg+xml"},
		{name: "a missing file", path: "static/absent.js"},
		{name: "a template", path: "templates/home.html"},
		{name: "a template, by way of static", path: "static/../templates/home.html"},
	} {
		got, found := pages.Asset(c.path)
		if found != (c.contentType != "") || (found && got.ContentType != c.contentType) {
			t.Errorf("%s is found: %t, as %q", c.name, found, got.ContentType)
		}
	}
}

func TestTextFromOutsideStaysText(t *testing.T) {
	t.Parallel()
	const markup = `'></textarea></pre></title><marquee onstart=a>`
	const schema = `{"title": "%[1]s", "description": "%[1]s", "properties": {"%[1]s": {"enum": ["%[1]s"]}}, "required": [%[2]s]}`
	settings := fmt.Sprintf(`schemas: {g/a: {labels: {team: %q}}}`, markup)
	repo := gittest.With(t, "schemahub.yaml", settings, "g/a.schema.json", fmt.Sprintf(schema, markup, ""), "g/broken.schema.json", markup)
	repo.Write("g/a.schema.json", fmt.Sprintf(schema, markup, `"`+markup+`"`))
	repo.Commit(markup)
	s := siteOf(t, repo.Dir)
	for _, link := range []string{
		"", "?q=" + markup, markup, "schemas/g/a", "schemas/g/broken", "schemas/g/a/history", "schemas/g/a/compare",
		"schemas/g/a/compare?mode=" + markup, "schemas/g/a/try", "schemas/g/a?version=" + markup,
	} {
		got := s.render(t, link)
		if len(got.find("marquee")) > 0 || !strings.Contains(got.texts("body")[0], markup) {
			t.Errorf("%q shows: %s", link, got.texts("body"))
		}
	}
}

func TestOnlyAWebAddressBecomesALink(t *testing.T) {
	t.Parallel()
	const settings = `
schemas:
  g/https: {deprecated: {documentation: "https://docs.example/a"}}
  g/http: {deprecated: {documentation: "http://docs.example/a"}}
  g/script: {deprecated: {documentation: "javascript:a//https://"}}
  g/moved: {deprecated: {alternative: g/https}}
`
	repo := gittest.With(t, "schemahub.yaml", settings,
		"g/https.schema.json", "{}", "g/http.schema.json", "{}", "g/script.schema.json", "{}", "g/moved.schema.json", "{}")
	const links = "#deprecation a"
	siteOf(t, repo.Dir).wantSights(t, []sight{
		{name: "HTTPS", link: "schemas/g/https", selector: links, attribute: "href", want: []string{"https://docs.example/a"}},
		{name: "HTTP", link: "schemas/g/http", selector: links, attribute: "href", want: []string{"http://docs.example/a"}},
		{name: "a script", link: "schemas/g/script", selector: "#deprecation code", want: []string{"javascript:a//https://"}},
		{name: "a schema here", link: "schemas/g/moved", selector: links, attribute: "href", want: []string{"/at/ui/schemas/g/https"}},
	})
}

func TestAPageShowsTheProblemsThatConcernIt(t *testing.T) {
	t.Parallel()
	const mostShown = 50
	repo := gittest.With(t, "g/sound.schema.json", "{}")
	for i := range mostShown + 2 {
		repo.Write(fmt.Sprintf("g/broken%02d.schema.json", i), "{")
	}
	s := siteOf(t, repo.Dir)
	if got := len(s.render(t, "").find("#problems li")); got != mostShown {
		t.Errorf("home shows %d problems", got)
	}
	s.wantSights(t, []sight{
		{name: "home counts the rest", selector: "#problems p", want: []string{"And 2 more; schemahub lint lists them all."}},
		{name: "a schema's own", link: "schemas/g/broken07", selector: "#problems code", want: []string{"g/broken07.schema.json:1"}},
		{name: "nobody else's", link: "schemas/g/sound", selector: "#problems"},
	})
}

func TestAnEditReachesTheStateAndTheSearch(t *testing.T) {
	t.Parallel()
	repo := gittest.With(t, "g/a.schema.json", `{"properties": {"before": {}}}`, "g/b.schema.json", `{"properties": {"kept": {}}}`)
	s := siteOf(t, repo.Dir)
	s.wantSights(t, []sight{{name: "before the edit", link: "?q=before", selector: ".name", want: []string{"a"}}})
	states := []string{pages.State(s.Snapshot()), pages.State(gittest.Must(s.Reload(t.Context()))(t))}
	repo.Write("g/a.schema.json", `{"properties": {"after": {}}}`)
	states = append(states, pages.State(gittest.Must(s.Reload(t.Context()))(t)))
	if states[1] != states[0] || states[2] == states[0] {
		t.Errorf("the states are %q", states)
	}
	s.wantSights(t, []sight{
		{name: "the old name", link: "?q=before", selector: ".name"},
		{name: "the new name", link: "?q=after", selector: ".name", want: []string{"a"}},
		{name: "a schema that stayed", link: "?q=kept", selector: ".name", want: []string{"b"}},
	})
}
