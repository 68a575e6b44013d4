package jsonschema

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

const mostFindings = 1000

// compilation links and compiles the subschemas of one unit.
type compilation struct {
	unit  format.Unit
	files []*File
	// reached lists the nodes in use: all of the first file, and what they refer to.
	reached  []*node
	nodes    map[*v5.Schema]*node
	patterns map[string]*regexp.Regexp
	misses   int
	// backtracks is set if some pattern does.
	backtracks bool
	lowering
}

// Compile implements format.Format. The Schema is a *Schema.
func (Format) Compile(unit format.Unit) (format.Schema, []format.Finding) {
	c, findings := compile(unit, "")
	if c == nil {
		return nil, findings
	}
	whole := sync.OnceValue(func() *Validator { return c.lower(c.files[0].top.compiled) })
	return &Schema{compilation: c, whole: whole, selected: map[string]*Validator{}}, findings
}

// untimed returns the schema with patterns that give up rather than backtrack.
func (s *Schema) untimed() *Schema {
	unit := s.compilation.unit
	if !s.compilation.backtracks || unit.Untimed {
		return s
	}
	unit.Untimed = true
	untimed, _ := Format{}.Compile(unit) // It has compiled before.
	return untimed.(*Schema)
}

// compile also takes in what extra, a fragment, names in the first file.
func compile(unit format.Unit, extra string) (c *compilation, findings []format.Finding) {
	defer func() {
		if cause := recover(); cause != nil {
			c = nil
			findings = []format.Finding{{
				Rule: rules.InvalidSchema, File: unit.Files[0].Path, Line: 1, Column: 1,
				Message: fmt.Sprintf("the compiler failed: %v", cause), Fix: "Report this as a bug, with the schema.",
			}}
		}
	}()
	c = &compilation{
		unit: unit, nodes: map[*v5.Schema]*node{},
		patterns: map[string]*regexp.Regexp{}, lowering: newLowering(),
	}
	findings = c.readFiles()
	if findings != nil {
		return nil, findings
	}
	first := c.files[0]
	c.reach(first.top.resource.find(extra))
	for _, offset := range slices.Sorted(maps.Keys(first.nodes)) {
		if n := first.nodes[offset]; !n.latent {
			c.reach(n)
		}
	}
	for i := 0; i < len(c.reached); i++ {
		c.link(c.reached[i])
	}
	c.findCycles()
	findings, broken := c.findings()
	if broken {
		return nil, findings
	}
	return c, findings
}

func (c *compilation) readFiles() (findings []format.Finding) {
	otherwise := ""
	if c.unit.Settings.Profile == format.ProfileTaxonomy {
		otherwise = draft4.name()
	}
	for _, linked := range c.unit.Files {
		f := &File{Path: linked.Path, links: linked.Links}
		t := new(tape.Tape)
		if err := f.parse(linked.Content, t); err != nil {
			findings = append(findings, format.SyntaxFinding(f.Path, err))
			continue
		}
		f.read(linked.Declared, otherwise, true)
		c.files = append(c.files, f)
		if key, ok := t.Duplicate(); ok {
			f.repeated = &fault{
				rule: rules.DuplicateMember, offset: key.Offset(),
				message: brief(key) + " appears twice in one object, and only the last counts", fix: "Remove or rename one of them.",
			}
		}
	}
	if findings == nil {
		for _, f := range c.files {
			c.applyMetaschema(f)
		}
	}
	return findings
}

var knownVocabulary = regexp.MustCompile(`^https://json-schema\.org/draft/(2019-09|2020-12)/vocab/` +
	`(core|applicator|unevaluated|validation|meta-data|content|format|format-annotation|format-assertion)$`)

func (c *compilation) applyMetaschema(f *File) {
	if f.metaschema.Text == "" {
		return
	}
	at, _ := f.Root.Get("$schema")
	place, linked := f.links[f.metaschema]
	// The file must declare the URL. Sharing its last segment is not enough to be taken as a
	// metaschema.
	if !linked || (strings.Contains(f.metaschema.Text, ":") && !slices.Contains(c.files[place].declares, f.metaschema.Name)) {
		f.top.note(rules.UnknownMetaschema, at,
			fmt.Sprintf("$schema %s is neither a supported draft nor a file here, so the schema is read as %s", brief(at), draftLabels[f.draft]),
			`Name a draft, like "https://json-schema.org/draft/2020-12/schema", or add the metaschema to the repository.`)
		return
	}
	meta := c.files[place]
	f.walk(meta.draft, true)
	f.top.note(rules.CustomMetaschema, at, "the draft and vocabularies of "+meta.Path+" apply, but its own rules were not checked",
		"Validate this file against the metaschema to check them.")
	listed, _, ok := meta.follow(meta.top, "/$vocabulary")
	if !ok || meta.draft < draft2019 {
		return
	}
	f.vocabularies = map[string]bool{core: true, annotation: true}
	for _, m := range membersOf(listed) {
		if knownVocabulary.MatchString(m.name) {
			f.vocabularies[path.Base(m.name)] = true
		} else if isTrue(m.value) {
			f.top.note(rules.UnknownVocabulary, at, "the metaschema requires the unknown vocabulary "+brief(m.key),
				"Mark it false in $vocabulary, or use a standard draft.")
		}
	}
	if meta.draft == draft2019 {
		f.vocabularies[unevaluated] = f.vocabularies[applicator]
	}
}

// reach puts a node in use, and returns the schema that it will be compiled into.
func (c *compilation) reach(n *node) *v5.Schema {
	if n == nil {
		return nil
	}
	if n.compiled == nil {
		n.compiled = new(v5.Schema)
		c.nodes[n.compiled] = n
		c.reached = append(c.reached, n)
	}
	return n.compiled
}

// resolve returns the schema that a reference means, or notes why there is none.
func (c *compilation) resolve(r *reference) *v5.Schema {
	f := r.from.file
	home := f.own(r)
	if home == nil && isBuiltin(r.Name) {
		if schema := builtin(r.Name, r.fragment); schema != nil {
			return schema
		}
	}
	if place, ok := f.link(r.Reference); home == nil && ok {
		home = cmp.Or(c.files[place].resources[r.uri], c.files[place].top.resource)
	}
	if home == nil {
		r.from.faults = append(r.from.faults, fault{
			rule: rules.UnresolvedReference, offset: r.at.Offset(), wanted: r.Text,
			message: "cannot resolve " + brief(r.at) + ": no single file here has that path or $id",
			fix:     "Correct the path, or add the schema to the repository; references never use the network.",
		})
		return nil
	}
	r.target = home.find(r.fragment)
	if r.target == nil {
		message := fmt.Sprintf("cannot resolve %s: %s has no such part", brief(r.at), home.root.file.Path)
		// Suggestions cost a pass over the definitions each.
		c.misses++
		if c.misses <= 20 {
			message += text.DidYouMean("#"+r.fragment, home.definitions())
		}
		r.from.note(rules.UnresolvedReference, r.at, message, "Correct the part after the #, or add the definition.")
	}
	return c.reach(r.target)
}

func (f *File) link(wanted format.Reference) (int, bool) {
	if place, ok := f.links[wanted]; ok || !f.guessed {
		return place, ok
	}
	// Scan may have guessed another draft, and so another base URI.
	best := -1
	for reference, place := range f.links {
		if reference.Text == wanted.Text {
			best = max(best, place)
		}
	}
	return best, best >= 0
}

// definitions lists the fragments that people are likely to mean.
func (r *resource) definitions() (fragments []string) {
	for _, holder := range []string{"$defs", "definitions"} {
		if value, ok := r.root.value.Get(holder); ok {
			for _, m := range membersOf(value) {
				fragments = append(fragments, "#/"+holder+jsonpointer.Step(m.name))
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.anchors)) {
		fragments = append(fragments, "#"+name)
	}
	return fragments
}

var inPlace = []string{"allOf", "anyOf", "oneOf", "not", "if", "then", "else", "dependencies", "dependentSchemas"}

// findCycles reports references that come back without moving into the document.
func (c *compilation) findCycles() {
	open := map[*node]bool{}
	var descend func(n *node, via *reference)
	descend = func(n *node, via *reference) {
		if stillOpen, seen := open[n]; seen {
			if stillOpen {
				via.from.note(rules.ReferenceCycle, via.at, brief(via.at)+" leads back here without moving into the document, so validation would never end",
					`Remove a reference from the loop, or put it under "properties" or "items".`)
			}
			return
		}
		open[n] = true
		for _, r := range n.references {
			if r.target != nil && r.keyword == "$ref" {
				descend(r.target, r)
			}
		}
		for _, e := range n.children {
			if slices.Contains(inPlace, e.keyword) && n.applies(e.keyword) {
				descend(e.node, via)
			}
		}
		open[n] = false
	}
	for _, n := range c.reached {
		descend(n, nil)
	}
}

func (c *compilation) findings() (findings []format.Finding, broken bool) {
	byFile := map[*File][]fault{}
	for _, n := range c.reached {
		byFile[n.file] = append(byFile[n.file], n.faults...)
	}
	omitted := 0
	listed := map[*rules.Rule]bool{}
	for _, f := range c.files {
		faults := byFile[f]
		if f.repeated != nil {
			faults = append(faults, *f.repeated)
		}
		if f.yaml != nil && f.yaml.HasSlashEscape {
			faults = append(faults, fault{rule: rules.SlashEscape, message: errSlashEscape.Error()})
		}
		slices.SortFunc(faults, func(a, b fault) int { return cmp.Or(a.offset-b.offset, cmp.Compare(a.message, b.message)) })
		for _, x := range slices.Compact(faults) {
			if x.harmless {
				x.rule = rules.AnnotationIgnored
			}
			broken = broken || x.rule.Severity == rules.Error
			isNeeded := x.rule.WithheldOnce() && !listed[x.rule]
			listed[x.rule] = true
			if len(findings) >= mostFindings && !isNeeded {
				omitted++
				continue
			}
			findings = append(findings, f.finding(x))
		}
	}
	if omitted > 0 {
		rest := format.Finding{
			Rule: rules.MoreFindings, File: c.files[0].Path, Line: 1, Column: 1,
			Message: fmt.Sprintf("%d more findings are not shown", omitted), Fix: "Mend those shown, and check again.",
		}
		if !broken {
			rest.Exception = rules.Warning
		}
		findings = append(findings, rest)
	}
	return findings, broken
}
