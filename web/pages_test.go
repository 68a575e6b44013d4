package web_test

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

// These tests need no browser, so they run wherever `make test` does.

// page is the text of a rendered page, and the links in it.
type page struct {
	text  string
	links []string
}

func readPage(t *testing.T, body string) (p page) {
	t.Helper()
	var text strings.Builder
	for node := range gittest.Must(html.Parse(strings.NewReader(body)))(t).Descendants() {
		if node.Type == html.TextNode {
			text.WriteString(node.Data)
		}
		for _, attribute := range node.Attr {
			if attribute.Key == "href" || attribute.Key == "src" {
				p.links = append(p.links, attribute.Val)
			}
		}
	}
	p.text = strings.Join(strings.Fields(text.String()), " ")
	return p
}

func TestEachPageRenders(t *testing.T) {
	s := serveShop(t)
	const placedPage = "/ui/schemas/orders/placed"
	for _, test := range []struct {
		name, path   string
		status       int
		shows, hides []string
	}{
		{name: "home", path: "/ui/", shows: []string{"placed", "Avro/1.11.0"}},
		{name: "a search", path: "/ui/?q=grams", shows: []string{"a~b"}, hides: []string{"invoice"}},
		{name: "JSON Schema", path: placedPage, shows: []string{"Order placed", "total", "common/money"}},
		{name: "Avro", path: "/ui/schemas/orders/cancelled", shows: []string{"reason", "Why."}},
		{name: "Protobuf", path: "/ui/schemas/orders/a~b", shows: []string{"grams", "field 1"}},
		{name: "XSD", path: "/ui/schemas/orders/invoice", shows: []string{"xs:date"}},
		{name: "history", path: placedPage + "/history", shows: []string{"Test Author", "breaking"}},
		{name: "a comparison", path: placedPage + "/compare?old=1&new=2", shows: []string{"total is now required"}},
		{name: "trying a document", path: placedPage + "/try", shows: []string{"JSON"}},
		{name: "trying an event", path: "/ui/try", shows: []string{"specversion"}},
		{name: "a misspelt id", path: "/ui/schemas/orders/plased", status: http.StatusNotFound, shows: []string{"did you mean orders/placed"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			got := s.get(test.path).want(t, max(test.status, http.StatusOK), "content-type: text/html")
			text := readPage(t, got.body).text
			lacks := func(part string) bool { return !strings.Contains(text, part) }
			has := func(part string) bool { return strings.Contains(text, part) }
			if slices.ContainsFunc(test.shows, lacks) || slices.ContainsFunc(test.hides, has) {
				t.Errorf("want %q and not %q in: %s", test.shows, test.hides, text)
			}
		})
	}
}

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	s := serveShop(t)
	queue := []string{s.URL + "/ui/"}
	for i := 0; i < len(queue); i++ {
		got := s.get(queue[i])
		if got.status != http.StatusOK {
			t.Errorf("%s: %d", queue[i], got.status)
		}
		if !strings.HasPrefix(got.header.Get("Content-Type"), "text/html") {
			continue
		}
		from := gittest.Must(url.Parse(queue[i]))(t)
		for _, link := range readPage(t, got.body).links {
			target := gittest.Must(from.Parse(link))(t)
			target.Fragment = ""
			if target.Host == from.Host && !slices.Contains(queue, target.String()) {
				queue = append(queue, target.String())
			}
		}
	}
	if !slices.Contains(queue, s.URL+"/ui/schemas/orders/placed/history") {
		t.Errorf("the walk reached only %q", queue)
	}
}

func TestAReleaseLinksToItsNeighbours(t *testing.T) {
	repo := gittest.With(t, "schemahub.yaml", `series: [{path: "o/{version}.json"}]`,
		"o/1.9.json", `{"properties": {"v": {"const": "1.9"}}}`,
		"o/1.10.json", `{"properties": {"v": {"const": "1.10"}}, "required": ["v"]}`)
	s := serve(t, repo.Dir, registry.Options{}, web.Options{})
	const comparison = "/ui/schemas/o/1.10/compare?release=previous"
	for own, other := range map[string]string{"1.9": "1.10", "1.10": "1.9"} {
		links := readPage(t, s.get("/ui/schemas/o/"+own).want(t, http.StatusOK).body).links
		if !slices.Contains(links, "/ui/schemas/o/"+other) || !slices.Contains(links, comparison) {
			t.Errorf("release %s links to %q", own, links)
		}
	}
	text := readPage(t, s.get(comparison).want(t, http.StatusOK).body).text
	if !strings.Contains(text, "Release 1.9 to 1.10") || !strings.Contains(text, "required-added") || strings.Contains(text, "const-changed") {
		t.Errorf("the comparison says: %s", text)
	}
	s.get("/ui/schemas/o/1.9/compare?release=previous").want(t, http.StatusNotFound)
}
