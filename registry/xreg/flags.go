package xreg

import (
	"cmp"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// flags is a request's query.
type flags struct {
	doc, binary, collections, offered bool
	inlines, filters                  []string
	// single holds the flags that take one value.
	single map[string]string
}

var patchNumber = regexp.MustCompile(`^(\d+\.\d+)\.\d+`)

// parseFlags splits the query itself: url.ParseQuery reads "+" as a space, and drops a pair that has ";".
func (v *view) parseFlags() (problem *Problem) {
	v.SpecVersion = cmp.Or(v.SpecVersion, RC4)
	v.single = map[string]string{}
	switches := map[string]*bool{"doc": &v.doc, "binary": &v.binary, "collections": &v.collections, "offered": &v.offered}
	for pair := range strings.SplitSeq(v.RawQuery, "&") {
		name, written, _ := strings.Cut(pair, "=")
		value, err := url.PathUnescape(written)
		_, repeated := v.single[name]
		switch {
		case err != nil:
			problem = badRequest(fmt.Sprintf("The value of %q has a %% that starts no escape; write %%25", name))
		case switches[name] != nil && value != "" && value != "true" && value != "false":
			problem = badFlag(name, "It takes no value.")
		case switches[name] != nil:
			*switches[name] = value != "false"
		case name == "inline":
			v.inlines = append(v.inlines, strings.Split(cmp.Or(value, "*"), ",")...)
		case name == "filter":
			v.filters = append(v.filters, value)
		case repeated:
			problem = badFlag(name, "Give it once.")
		case slices.Contains([]string{"sort", "limit", "cursor", "specversion"}, name):
			v.single[name] = value
		}
	}
	asked, given := v.single["specversion"]
	if specVersion := patchNumber.ReplaceAllString(strings.ToLower(asked), "$1"); specVersion == RC2 || specVersion == RC4 {
		v.SpecVersion = specVersion
	} else if given || (v.SpecVersion != RC2 && v.SpecVersion != RC4) {
		asked := cmp.Or(asked, v.SpecVersion)
		list := RC4 + ", " + RC2
		return &Problem{Status: 400, Name: "unsupported_specversion", Args: map[string]string{"specversion": asked, "list": list},
			Title: fmt.Sprintf("The specversion %s is not supported; use one of %s.", asked, list)}
	}
	return problem
}

// selectionAt checks the flags that depend on what was asked for.
func (v *view) selectionAt(at place) (s selection, problem *Problem) {
	_, sorted := v.single["sort"]
	_, limited := v.single["limit"]
	switch {
	case v.collections && (at.collection || at.level > groupLevel):
		return s, badFlag("collections", "It applies to the registry and to a schemagroup.")
	case sorted && !at.collection:
		return s, &Problem{Status: 400, Name: "sort_noncollection", Title: "Only a collection can be sorted, and " + v.Path + " is none."}
	case limited && !at.collection:
		return s, badFlag("limit", "It applies to a collection.")
	case v.collections:
		v.inlines = append(v.inlines, "*")
	}
	s.inline = inlineTree{}
	for _, path := range v.inlines {
		if problem := v.addInline(s.inline, at.kind, path); problem != nil {
			return s, problem
		}
	}
	s.filter, problem = v.parseFilter(v.filters, at.kind)
	return s, problem
}

// inlineTree holds the names to inline, each with those below it.
type inlineTree map[string]inlineTree

var (
	inlinableAtRoot = []string{"capabilities", "model", "modelsource"}
	inlineAll       = inlineTree{"*": nil}
)

// inlinable lists the names that can be inlined in an entity of a kind.
func (v *view) inlinable(at kind) (names []string) {
	if at.domain == schemaDomain && (at.level == resourceLevel || at.level == versionLevel) {
		names = append(names, "schema")
	}
	if at.level == resourceLevel {
		names = append(names, "meta")
	}
	for _, of := range v.kindsIn(at) {
		names = append(names, of.plural())
	}
	if at.level == registryLevel {
		names = append(names, inlinableAtRoot...)
	}
	return names
}

func (t inlineTree) child(name string) (below inlineTree, inlined bool) {
	if _, all := t["*"]; all {
		return inlineAll, true
	}
	below, inlined = t[name]
	return below, inlined
}

func (v *view) addInline(t inlineTree, at kind, path string) *Problem {
	names := strings.Split(path, ".")
	for i, name := range names {
		deeper, isCollection := v.kindNamed(at, name)
		switch last := i == len(names)-1; {
		case last && name == "*", isCollection, last && slices.Contains(v.inlinable(at), name):
		case last && at.domain == schemaDomain && declares(at.level, name):
			return &Problem{Status: 400, Name: "inline_noninlineable", Args: map[string]string{"name": name},
				Title: "The attribute " + name + " cannot be inlined."}
		default:
			choices := strings.Join(append([]string{"*"}, v.inlinable(at)...), ", ")
			return badValue("inline", path, fmt.Sprintf("%q cannot be inlined there; use one of %s", name, choices))
		}
		if t[name] == nil {
			t[name] = inlineTree{}
		}
		t = t[name]
		at = deeper
	}
	return nil
}
