package pages

import (
	"cmp"
	"path"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry"
)

type tryPage struct {
	frame
	// Text is what the editor starts with, and Kind says how to read it.
	Text, Kind, Fragment string
	Kinds                []documentKind
	Fragments            []string
	Starters             []starter
}

type documentKind struct{ MediaType, Label string }

type starter struct{ Label, URL string }

const eventKind = "event"

func (s *Site) try(f frame) (Page, error) {
	if f.Schema == nil {
		f.Title = "Try an event"
		return execute(s, "try", tryPage{frame: f, Kind: eventKind, Text: eventAround("", "", "{}")})
	}
	page := tryPage{frame: f, Fragment: cmp.Or(f.Query.Get("fragment"), usualFragment(f.Version))}
	page.Kind = documentType(f.Version)
	for _, mediaType := range formatOf(f.Version.Format()).DocumentTypes {
		page.Kinds = append(page.Kinds, documentKind{MediaType: mediaType, Label: strings.ToUpper(subtype(mediaType))})
	}
	for _, field := range f.Version.Fields() {
		// A JSON pointer always names a schema. Checking it would compile the file, for no gain.
		usable := strings.HasPrefix(field.Fragment, "/") || (registry.Target{Version: f.Version, Fragment: field.Fragment}).Err() == nil
		if field.Fragment != "" && usable {
			page.Fragments = append(page.Fragments, field.Fragment)
		}
	}
	s.startFromExample(&page)
	if page.Text == "" {
		sample, _ := registry.Target{Version: f.Version, Fragment: page.Fragment}.Sample()
		page.Text = readable(sample, f.Version)
	}
	if f.Query.Has("change") {
		if err := startFromCounterexample(&page); err != nil {
			return Page{}, err
		}
	}
	page.Starters = append(page.Starters, starter{"as an event", s.link(f.Schema, "try", "version", f.Pinned(), "as", eventKind)})
	if f.Query.Get("as") == eventKind {
		page.Text = eventAround(strings.TrimSuffix(f.BaseURL+f.Version.XID()+"#"+page.Fragment, "#"), page.Kind, page.Text)
		page.Kind = eventKind
	}
	return execute(s, "try", page)
}

// startFromExample takes the example that the URL names, or else the first valid one.
func (s *Site) startFromExample(page *tryPage) {
	const mostOffered, largest = 12, 1 << 20
	wanted := page.Query.Get("example")
	for _, example := range page.Schema.Examples() {
		kind := example.ContentType
		if kind != "application/json" && kind != "application/yaml" && kind != "application/xml" {
			continue
		}
		label := "✗ " + path.Base(example.File)
		if example.Valid {
			label = "✓ " + path.Base(example.File)
		}
		if len(page.Starters) < mostOffered {
			page.Starters = append(page.Starters, starter{label, s.link(page.Schema, "try", "version", page.Pinned(), "example", example.File)})
		}
		if example.File != wanted && (wanted != "" || !example.Valid || page.Text != "" || page.Query.Has("fragment") || kind != page.Kind) {
			continue
		}
		if content, err := example.Read(); err == nil && utf8.Valid(content) && len(content) <= largest {
			page.Text = strings.TrimPrefix(string(content), "\uFEFF")
			page.Kind = kind
			page.Fragment = cmp.Or(example.Fragment, page.Fragment)
		}
	}
}

// startFromCounterexample fills the editor with a counterexample. It finds it by comparing again,
// so that the URL need not carry the document.
func startFromCounterexample(page *tryPage) error {
	choice, err := choose(page.frame)
	if err != nil {
		return err
	}
	comparison, _ := choice.run() // Without a verdict there is no such change.
	index, err := strconv.Atoi(page.Query.Get("change"))
	if err != nil || index < 0 || index >= len(comparison.Changes) {
		return &registry.NotFoundError{Address: choice.New.Address(), Reason: "these versions no longer have that counterexample"}
	}
	page.Text = readable(comparison.Changes[index].Counterexample, page.Version)
	return nil
}

func eventAround(dataSchema, mediaType, data string) string {
	lines := []string{`"specversion": "1.0"`, `"id": "1"`, `"source": "/try"`, `"type": "com.example.tried"`}
	if dataSchema != "" {
		lines = append(lines, `"dataschema": `+strconv.Quote(dataSchema), `"datacontenttype": `+strconv.Quote(mediaType))
	}
	data = cmp.Or(strings.TrimSpace(data), "{}")
	if mediaType == "application/xml" {
		data = strconv.Quote(data)
	}
	return "{\n  " + strings.Join(append(lines, `"data": `+strings.ReplaceAll(data, "\n", "\n  ")), ",\n  ") + "\n}\n"
}
