package pages

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strconv"

	"github.com/schemahub/schemahub/registry"
)

type historyPage struct {
	frame
	Steps  []step
	Pager  pager
	Choice comparisonChoice
}

// step is a version with its verdict against the one before, which is Against.
type step struct {
	Version, Against *registry.Version
	Verdict, Summary string
	Comparison       registry.Comparison
}

// comparisonChoice is the state of the form that picks two versions.
type comparisonChoice struct {
	Schema   *registry.Schema
	Old, New *registry.Version
	Mode     string
}

// Modes lists what the form offers.
func (comparisonChoice) Modes() []string { return registry.Modes() }

// modeOf returns the schema's mode, or the default if it has none that compares.
func modeOf(schema *registry.Schema) string {
	modes := registry.Modes()
	return modes[max(0, slices.Index(modes, schema.Policy().Compatibility))]
}

// choose reads old, new and mode. Withheld versions can be compared too, to see why they are.
func choose(f frame) (c comparisonChoice, err error) {
	find := func(id string, otherwise *registry.Version) *registry.Version {
		history := f.Schema.History()
		if at := slices.IndexFunc(history, func(v *registry.Version) bool { return v.ID() == id }); at >= 0 {
			return history[at]
		} else if id != "" {
			err = &registry.NotFoundError{Address: f.Schema.Address() + "@" + id, Reason: "there is no such version"}
		}
		return otherwise
	}
	c = comparisonChoice{Schema: f.Schema, New: find(f.Query.Get("new"), f.Version), Mode: cmp.Or(f.Query.Get("mode"), modeOf(f.Schema))}
	if !f.Query.Has("release") {
		c.Old = find(f.Query.Get("old"), cmp.Or(c.New.Previous().Baseline(), c.New))
		return c, err
	}
	release, _ := f.Schema.Release()
	if release.Previous == nil {
		return c, &registry.NotFoundError{Address: f.Schema.Address(), Reason: "it follows no other release of a series"}
	}
	c.Old = release.Previous.Default()
	return c, err
}

// AcrossReleases reports whether the two versions are of different members of a series.
func (c comparisonChoice) AcrossReleases() bool { return c.Old.Schema() != c.New.Schema() }

// Label names one side.
func (c comparisonChoice) Label(side *registry.Version) string {
	if release, _ := side.Schema().Release(); c.AcrossReleases() {
		return release.Name
	}
	return side.ID()
}

// Noun is what each side is.
func (c comparisonChoice) Noun() string {
	if c.AcrossReleases() {
		return "Release"
	}
	return "Version"
}

func (c comparisonChoice) run() (registry.Comparison, error) {
	options := registry.CompareOptions{Mode: c.Mode, Strict: c.Schema.Policy().Strict}
	return registry.Compare(registry.Target{Version: c.Old}, registry.Target{Version: c.New}, options)
}

func (s *Site) history(f frame) (Page, error) {
	const pageSize = 20
	choice, err := choose(f)
	if err != nil {
		return Page{}, err
	}
	page := historyPage{frame: f, Choice: choice}
	versions := f.Schema.History()
	slices.Reverse(versions)
	versions, page.Pager = paginate(versions, pageSize, f.Query)
	for _, version := range versions {
		entry := step{Version: version, Against: version.Previous().Baseline(), Verdict: "first"}
		if version.Err() != nil {
			entry.Verdict = "broken"
			entry.Summary = version.Findings()[0].Message
		} else if entry.Against != nil {
			comparison, err := comparisonChoice{f.Schema, entry.Against, version, choice.Mode}.run()
			entry.Verdict = string(comparison.Verdict)
			entry.Comparison = comparison
			if lacking, ok := errors.AsType[*registry.BrokenError](err); ok {
				entry.Verdict = "uncompared"
				entry.Summary = lacking.Findings[0].Message
			} else if err != nil {
				return Page{}, err
			} else if changes := slices.Concat(comparison.Changes, comparison.Warnings); len(changes) > 0 {
				entry.Summary = changes[0].Message
			}
		} else if version.Previous() != nil {
			entry.Verdict = "uncompared"
			entry.Summary = "No earlier version is both served and sound."
		}
		page.Steps = append(page.Steps, entry)
	}
	return execute(s, "history", page)
}

type comparePage struct {
	frame
	Choice     comparisonChoice
	Comparison registry.Comparison
	// Obstacle is why there is no verdict.
	Obstacle string
	Changes  []changeView
	Files    []sideBySide
}

type changeView struct {
	registry.Change
	Document, TryURL string
}

// readable indents JSON, and takes XML out of the string that holds it.
func readable(example registry.JSON, version *registry.Version) string {
	var text string
	if documentType(version) == xmlType && json.Unmarshal([]byte(example), &text) == nil {
		return text
	}
	var indented bytes.Buffer
	_ = json.Indent(&indented, []byte(example), "", "  ") // An absent example stays empty.
	return indented.String()
}

func (s *Site) compare(f frame) (Page, error) {
	choice, err := choose(f)
	if err != nil {
		return Page{}, err
	}
	f.Tab = "history"
	page := comparePage{frame: f, Choice: choice}
	if page.Comparison, err = choice.run(); err != nil {
		page.Obstacle = err.Error()
	}
	for i, change := range slices.Concat(page.Comparison.Changes, page.Comparison.Warnings) {
		view := changeView{Change: change, Document: string(change.Counterexample)}
		reader := choice.New.ID()
		if change.Direction == "forward" {
			reader = change.Against
		}
		if documentType(choice.New) == xmlType {
			view.Document = readable(change.Counterexample, choice.New)
		}
		if _, err := f.Schema.Version(reader); err == nil && view.Document != "" && !choice.AcrossReleases() {
			view.TryURL = s.link(f.Schema, "try", "version", reader, "old", choice.Old.ID(), "new", choice.New.ID(),
				"mode", choice.Mode, "change", strconv.Itoa(i))
		}
		page.Changes = append(page.Changes, view)
	}
	seen := map[string]bool{choice.Old.Path(): choice.Old.Path() != choice.New.Path()}
	for _, file := range slices.Concat(choice.New.Files(), choice.Old.Files()) {
		before := choice.Old.Source(file)
		after := choice.New.Source(file)
		if file == choice.New.Path() {
			before = choice.Old.Source(choice.Old.Path())
		}
		if !seen[file] && !bytes.Equal(before, after) {
			page.Files = append(page.Files, compareSources(file, choice.New.Format(), before, after))
		}
		seen[file] = true
	}
	return execute(s, "compare", page)
}
