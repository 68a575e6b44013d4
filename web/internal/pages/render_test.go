package pages_test

import (
	"bytes"
	"net/url"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web/internal/pages"
)

const baseURL = "https://hub.example/at"

// site renders one root's pages, for a server under /at.
type site struct {
	*pages.Site
	*registry.Registry
}

func siteOf(t *testing.T, dir string) site {
	t.Helper()
	opened := gittest.Must(registry.Open(t.Context(), dir, registry.Options{NoCache: true}))(t)
	t.Cleanup(func() { _ = opened.Close() })
	return site{Site: pages.New("/at"), Registry: opened}
}

type page struct {
	status int
	root   *html.Node
}

// render takes a link, or what follows /ui/ in one.
func (s site) render(t *testing.T, link string) page {
	t.Helper()
	address := gittest.Must(url.Parse(strings.TrimPrefix(link, "/at/ui/")))(t)
	rendered := gittest.Must(s.Render(pages.Request{Snapshot: s.Snapshot(), Path: address.Path, Query: address.Query(), BaseURL: baseURL}))(t)
	return page{status: rendered.Status, root: gittest.Must(html.Parse(bytes.NewReader(rendered.Body)))(t)}
}

func attributeOf(node *html.Node, name string) string {
	for _, attribute := range node.Attr {
		if attribute.Key == name {
			return attribute.Val
		}
	}
	return ""
}

// find takes a CSS selector of names, #ids and .classes, with spaces between them.
func (p page) find(selector string) []*html.Node {
	found := []*html.Node{p.root}
	for step := range strings.FieldsSeq(selector) {
		var inside []*html.Node
		for _, outer := range found {
			for node := range outer.Descendants() {
				if node.Type == html.ElementNode && isSelected(node, step) && !slices.Contains(inside, node) {
					inside = append(inside, node)
				}
			}
		}
		found = inside
	}
	return found
}

func isSelected(node *html.Node, step string) bool {
	switch step[0] {
	case '#':
		return attributeOf(node, "id") == step[1:]
	case '.':
		return slices.Contains(strings.Fields(attributeOf(node, "class")), step[1:])
	}
	return node.Data == step
}

// texts gives the text of each element that is selected, with single spaces.
func (p page) texts(selector string) (texts []string) {
	for _, element := range p.find(selector) {
		var text strings.Builder
		for node := range element.Descendants() {
			if node.Type == html.TextNode {
				text.WriteString(node.Data)
			}
		}
		texts = append(texts, strings.Join(strings.Fields(text.String()), " "))
	}
	return texts
}

func (p page) attributes(selector, name string) (values []string) {
	for _, element := range p.find(selector) {
		values = append(values, attributeOf(element, name))
	}
	return values
}

// sight is all that one selector finds on one page: the text of each element, or else an attribute.
type sight struct {
	name, link, selector, attribute string
	want                            []string
}

func (s site) wantSights(t *testing.T, sights []sight) {
	t.Helper()
	for _, c := range sights {
		t.Run(c.name, func(t *testing.T) {
			rendered := s.render(t, c.link)
			got := rendered.texts(c.selector)
			if c.attribute != "" {
				got = rendered.attributes(c.selector, c.attribute)
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("got  %q\nwant %q", got, c.want)
			}
		})
	}
}
