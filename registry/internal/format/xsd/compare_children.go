package xsd

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format/xsd/particle"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// childComparison compares the children that two types allow in one element.
type childComparison struct {
	*comparison
	parent   site
	terms    *particle.Terms
	was, now *contentModel
}

func (x *comparison) children(at site, writer, reader content) {
	if len(writer.particles)+len(reader.particles) == 0 {
		return
	}
	c := &childComparison{comparison: x, parent: at, terms: particle.NewTerms(&x.budget)}
	written := modelReader{Schema: x.writer, terms: c.terms, names: x.wildcardNames(writer, reader)}
	c.was = written.read(writer)
	c.now = modelReader{Schema: x.reader, terms: c.terms, names: written.names}.read(reader)
	outcome := c.terms.Include(c.was.term, c.now.term)
	if outcome.Proved && !c.was.tooLarge && !c.now.tooLarge {
		c.compareMatches(outcome.Matches)
		return
	}
	// Each element that is gone gets its own finding. Only what is wrong without them is about their order.
	written.without = c.reportMissing()
	rest := written.read(writer)
	outcome = c.terms.Include(rest.term, c.now.term)
	at = x.edited(at, childrenAspect)
	switch {
	case outcome.Refuted:
		message := at.path + x.Worded(" no longer allows", " did not allow") + " the children (" + listChildren(outcome.Children) + ")"
		x.report(at, rules.ContentChanged, message, func(e *instance) { e.children = x.sampler.children(rest, outcome.Children) })
	case !outcome.Proved || rest.tooLarge || c.now.tooLarge:
		x.report(at, rules.ContentChanged, "the children of "+at.path+" have too many orders to compare")
	}
	for _, leaf := range c.was.leaves {
		for _, name := range leaf.Names {
			if reader := c.now.leafFor(name); reader != nil && !c.was.slots[leaf].tag.is("any") && c.was.term.Has(leaf) {
				c.compareLater(particle.Match{Name: name, Writer: leaf, Reader: reader})
			}
		}
	}
}

// compareMatches also covers an element that competes with a wildcard for its name, and that libxml2 then prefers.
func (c *childComparison) compareMatches(matches []particle.Match) {
	written := c.was.rivals(c.terms)
	read := c.now.rivals(c.terms)
	for _, match := range matches {
		c.compareLater(match)
		takesName := func(rival *particle.Leaf) bool { return rival.Matches(match.Name) }
		if slices.ContainsFunc(written[match.Writer], takesName) && c.was.slots[match.Writer].tag.is("any") {
			continue
		}
		for _, rival := range read[match.Reader] {
			if takesName(rival) {
				c.compareLater(particle.Match{Name: match.Name, Writer: match.Writer, Reader: rival})
			}
		}
	}
}

// wildcardNames lists the names to try the wildcards of two types with.
func (x *comparison) wildcardNames(writer, reader content) []xml.Name {
	written, writerHasWildcard := x.writer.localNames(writer.particles)
	read, readerHasWildcard := x.reader.localNames(reader.particles)
	if !writerHasWildcard && !readerHasWildcard {
		return nil
	}
	x.budget -= int64(len(x.sampler.vocabulary.elements))
	return appendNew(x.sampler.vocabulary.elements, slices.Concat(written, read))
}

// siteOf places one of the writer's children in a document.
func (c *childComparison) siteOf(child particle.Child) site {
	at := site{writer: c.was.governor(child), name: child.Name, path: c.parent.path + "/" + child.Name.Local, near: c.tagOf(c.parent)}
	at.enclose = func(e *instance) *instance {
		parent := c.sampler.element(c.parent.writer, c.parent.name)
		siblings, _ := c.terms.Through(c.was.term, child.Leaf, 1).Shortest()
		parent.children = c.sampler.children(c.was, siblings)
		if i := slices.IndexFunc(siblings, func(sibling particle.Child) bool { return sibling.Leaf == child.Leaf }); i >= 0 {
			parent.children[i] = e
		}
		return c.parent.enclose(parent)
	}
	return at
}

func (c *childComparison) compareLater(match particle.Match) {
	at := c.siteOf(particle.Child{Name: match.Name, Leaf: match.Writer})
	at.reader = c.now.governor(particle.Child{Name: match.Name, Leaf: match.Reader})
	if at.writer == skippedElement() {
		// However many names it starts to check, it is the wildcard that changed.
		at.edit = edit{tag: c.newOf(c.was.slots[match.Writer].tag, c.now.slots[match.Reader].tag), name: "wildcard"}
	}
	c.later(at)
}

// reportMissing reports the names that the writer allows, and the reader does nowhere among the children. It returns them.
func (c *childComparison) reportMissing() map[xml.Name]bool {
	missing := map[xml.Name]bool{}
	edited := c.edited(c.parent, childrenAspect).edit.tag
	for _, leaf := range c.was.leaves {
		for _, name := range leaf.Names {
			if missing[name] || c.now.leafFor(name) != nil || !c.was.term.Has(leaf) {
				continue
			}
			missing[name] = true
			at := c.siteOf(particle.Child{Name: name, Leaf: leaf})
			at.reader = c.parent.reader
			message := at.path + c.Worded(" is no longer allowed", " is not allowed in the old version")
			if tag := c.was.slots[leaf].tag; tag.is("any") {
				at.edit = edit{tag: c.newOf(tag, edited), name: "wildcard"}
				c.report(at, rules.WildcardChanged, message, unchanged)
			} else {
				at.edit = edit{tag: c.newOf(nil, edited), name: "element " + name.Local}
				c.report(at, c.Rule(rules.Element), message, unchanged)
			}
		}
	}
	return missing
}

// listChildren names the first few, and counts a run of one name.
func listChildren(children []particle.Child) string {
	const mostListed = 20
	var names []string
	for len(children) > 0 && len(names) < mostListed {
		first := children[0].Name
		run := slices.IndexFunc(children, func(child particle.Child) bool { return child.Name != first })
		run = cmp.Or(max(run, 0), len(children))
		if run > 3 {
			names = append(names, fmt.Sprintf("%s × %d", first.Local, run))
		} else {
			names = append(names, slices.Repeat([]string{first.Local}, run)...)
		}
		children = children[run:]
	}
	if len(children) > 0 {
		names = append(names, fmt.Sprintf("and %d more", len(children)))
	}
	return strings.Join(names, ", ")
}
