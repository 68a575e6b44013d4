// Package pages renders the browser pages. Everything that comes from a
// repository goes through html/template as text.
package pages

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"html/template"
	"maps"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/schemahub/schemahub/registry"
)

//go:embed templates static
var files embed.FS

// Site renders one server's pages.
type Site struct {
	// root is the server's path, without a final slash.
	root      string
	templates func() *template.Template
	index     searchIndex
}

// Request asks for a page.
type Request struct {
	Snapshot *registry.Snapshot
	// Path is what follows /ui/.
	Path    string
	Query   url.Values
	BaseURL string
}

// Page is an answer.
type Page struct {
	Status      int
	ContentType string
	Body        []byte
}

// New returns the Site of a server whose URLs start with a path.
func New(root string) *Site {
	s := &Site{root: root}
	s.templates = sync.OnceValue(func() *template.Template {
		return template.Must(template.New("").Funcs(template.FuncMap{
			"root": func() string { return root }, "link": s.link,
			"short": func(id string) string { return id[:min(len(id), 8)] },
			"day":   func(t time.Time) string { return t.UTC().Format("2 Jan 2006") },
			"brief": func(text string) string { return clip(text, 160) }, "clip": clip,
			"tone": toneOf, "extensions": extensions,
			"isWeb": func(address string) bool {
				return strings.HasPrefix(address, "https://") || strings.HasPrefix(address, "http://")
			},
		}).ParseFS(files, "templates/*.html"))
	})
	return s
}

func clip(text string, width ...int) string {
	limit := append(width, 2000)[0]
	if runes := []rune(text); len(runes) > limit {
		return string(runes[:limit]) + "…"
	}
	return text
}

// link gives the URL of a view of a schema. query is names and values in turn; empty values are left out.
func (s *Site) link(schema *registry.Schema, view string, query ...string) string {
	values := url.Values{}
	for i := 0; i+1 < len(query); i += 2 {
		if query[i+1] != "" {
			values.Set(query[i], query[i+1])
		}
	}
	return strings.TrimSuffix(s.root+path.Join("/ui/schemas", schema.Address(), view)+"?"+values.Encode(), "?")
}

var assetTypes = map[string]string{".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml"}

// Asset returns a style sheet, script or icon.
func Asset(name string) (Page, bool) {
	content, err := files.ReadFile(name)
	return Page{http.StatusOK, assetTypes[path.Ext(name)], content}, err == nil && strings.HasPrefix(name, "static/")
}

// State changes whenever an open page may be out of date.
func State(snapshot *registry.Snapshot) string {
	return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, snapshot.Fingerprint(), snapshot.Ref(), snapshot.Problems())))
}

// frame is what every page has around its own content.
type frame struct {
	Request
	Title, State, Name string
	// Tab, Schema and Version are set on a schema's pages.
	Tab      string
	Schema   *registry.Schema
	Version  *registry.Version
	Problems []registry.Finding
	// MoreProblems counts those that are not shown.
	MoreProblems int
}

func (f *frame) showProblems(keep func(registry.Finding) bool) {
	const mostShown = 50
	for _, problem := range f.Snapshot.Problems() {
		if kept := keep(problem); kept && len(f.Problems) < mostShown {
			f.Problems = append(f.Problems, problem)
		} else if kept {
			f.MoreProblems++
		}
	}
}

// Pinned is the version that the URL names, to carry over into links.
func (f frame) Pinned() string { return f.Query.Get("version") }

// Render answers with a page, also for what is not found.
func (s *Site) Render(r Request) (Page, error) {
	f := frame{Request: r, State: State(r.Snapshot), Name: cmp.Or(r.Snapshot.Metadata().Name, r.Snapshot.ID())}
	page, err := s.route(f)
	if missing, ok := errors.AsType[*registry.NotFoundError](err); ok {
		f.Title = "Not found"
		f.showProblems(func(p registry.Finding) bool { return p.Schema != "" && strings.HasPrefix(missing.Address, p.Schema) })
		page, err = execute(s, "missing", struct {
			frame
			Error *registry.NotFoundError
		}{f, missing})
		page.Status = http.StatusNotFound
	}
	return page, err
}

func (s *Site) route(f frame) (Page, error) {
	segments := strings.Split(strings.TrimSuffix(f.Path, "/")+"/", "/")
	switch {
	case f.Path == "":
		return s.home(f)
	case f.Path == "try":
		return s.try(f)
	case f.Path == "messages":
		f.Title = "Event types and topics"
		return execute(s, "messages", f)
	case segments[0] != "schemas" || len(segments) < 4 || len(segments) > 5:
		return Page{}, &registry.NotFoundError{Address: f.Path, Reason: "there is no such page"}
	}
	address := segments[1] + "/" + segments[2]
	f.Schema = f.Snapshot.Schema(segments[1], segments[2])
	if f.Schema == nil || f.Schema.Default() == nil {
		_, err := f.Snapshot.Resolve(address)
		return Page{}, cmp.Or[error](err, &registry.NotFoundError{Address: address, Reason: "there is no such schema"})
	}
	var err error
	if f.Version, err = f.Schema.Version(cmp.Or(f.Pinned(), f.Schema.Default().ID())); err != nil {
		return Page{}, err
	}
	f.Title = address
	f.Tab = cmp.Or(segments[3], "schema")
	f.showProblems(func(p registry.Finding) bool {
		return p.Schema == address || (p.Schema == "" && p.File == f.Snapshot.ConfigFile()) || slices.Contains(f.Version.Files(), p.File)
	})
	if view := map[string]func(frame) (Page, error){"": s.schema, "history": s.history, "compare": s.compare, "try": s.try}[segments[3]]; view != nil {
		return view(f)
	}
	return Page{}, &registry.NotFoundError{Address: f.Path, Reason: "there is no such page"}
}

func execute[T any](s *Site, name string, data T) (Page, error) {
	var body bytes.Buffer
	err := s.templates().ExecuteTemplate(&body, name+".html", data)
	return Page{http.StatusOK, "text/html; charset=utf-8", body.Bytes()}, err
}

// pager is one page of a long list.
type pager struct {
	From, To, Total int
	// Previous and Next are queries, or empty at the ends.
	Previous, Next string
}

func paginate[T any](items []T, size int, query url.Values) ([]T, pager) {
	number, _ := strconv.Atoi(query.Get("page"))
	number = max(1, min(number, (len(items)+size-1)/size))
	at := func(n int) string {
		values := maps.Clone(query)
		values.Set("page", strconv.Itoa(n))
		return "?" + values.Encode()
	}
	p := pager{From: (number-1)*size + 1, To: min(number*size, len(items)), Total: len(items)}
	if number > 1 {
		p.Previous = at(number - 1)
	}
	if p.To < p.Total {
		p.Next = at(number + 1)
	}
	return items[p.From-1 : p.To], p
}
