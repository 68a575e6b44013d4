// Package advice works out the configuration that a repository needs, from the files that it has.
package advice

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/series"
)

// For returns the files, exclude and series keys as YAML, or "" if none is needed.
func For(c *catalog.Catalog) string {
	all := c.Files()
	lookalikes := c.Lookalikes()
	// A doubtful file gets no rule of its own, but does not stand in the way of one for its neighbours.
	certain := slices.DeleteFunc(slices.Clone(all), func(file string) bool { return lookalikes[file].Doubtful })
	maps.DeleteFunc(lookalikes, func(_ string, l catalog.Lookalike) bool { return l.Doubtful })

	schemas := slices.Concat(c.SeriesFiles(), slices.Collect(maps.Keys(lookalikes)), slices.Concat(c.Twins()...))
	exclusions, forTests := testDirectories(schemas)
	maps.DeleteFunc(lookalikes, func(file string, _ catalog.Lookalike) bool { return forTests(file) })
	generated, rivals := sortTwins(c)
	unwanted := slices.DeleteFunc(append(generated, templates(c)...), forTests)
	for _, shape := range cover(unwanted, all) {
		exclusions = append(exclusions, fmt.Sprintf("%q", shape.glob()))
	}

	schemas = slices.DeleteFunc(schemas, func(file string) bool { return forTests(file) || slices.Contains(unwanted, file) })
	slices.Sort(schemas)
	files := append(ownIDs(c, slices.DeleteFunc(rivals, forTests), all), fileRules(lookalikes, certain)...)
	return section("files", "These look like schemas, though their names do not say so, or they need ids of their own.", files) +
		section("exclude", "These look like data for tests or like templates, or say that they are generated from a file of the same name.", exclusions) +
		section("series", "These look like releases, each of which may not break the one before.", seriesRules(slices.Compact(schemas)))
}

var testDirectory = regexp.MustCompile(`^(?i:(.*?/)??_*(tests?|test[-_]?data|(test[-_]?)?fixtures|testing)_*)/`)

// testDirectories gives a pattern for each directory of schemas whose name says that it is for tests. If all are in such, there are none.
func testDirectories(schemas []string) (patterns []string, holds func(file string) bool) {
	if !slices.ContainsFunc(schemas, func(file string) bool { return !testDirectory.MatchString(file) }) {
		return nil, func(string) bool { return false }
	}
	for _, file := range schemas {
		if directory := testDirectory.FindString(file); directory != "" {
			patterns = append(patterns, fmt.Sprintf("%q", escaper.Replace(directory)+"**"))
		}
	}
	slices.Sort(patterns)
	return slices.Compact(patterns), testDirectory.MatchString
}

var saysGenerated = regexp.MustCompile(`(?i)do not edit|@generated|(code|file|schema)( is| was| has been)? (auto-?|automatically )?generated (by|from|with)|(auto-?|automatically )generated (file|code|schema)`)

// sortTwins finds, among files that differ only in their extension, those that say at their top that they are generated,
// and those of the rest that have to leave the id to the first.
func sortTwins(c *catalog.Catalog) (generated, rivals []string) {
	const top = 600
	for _, twins := range c.Twins() {
		var made, written []string
		for _, file := range twins {
			content, _ := c.Store().Read(c.File(file)) // What cannot be read says nothing.
			head := content[:min(len(content), top)]
			if opening := bytes.IndexByte(head, '{'); opening > 0 {
				// What follows is about one type.
				head = head[:opening]
			}
			if saysGenerated.Match(head) {
				made = append(made, file)
			} else {
				written = append(written, file)
			}
		}
		if written == nil {
			written = made
			made = nil
		}
		generated = append(generated, made...)
		rivals = append(rivals, written[1:]...)
	}
	return generated, rivals
}

// ownIDs gives each file an id that keeps its extension. One rule serves a directory in which all files of that extension need one.
func ownIDs(c *catalog.Catalog, files, all []string) (rules []string) {
	for _, file := range files {
		directory, name := path.Split(file)
		ending := strings.TrimPrefix(name, config.Stem(name))
		id := c.File(file).Role.ID
		rule := fmt.Sprintf("{path: %q, id: %q}", escaper.Replace(file), id.String()+path.Ext(file))
		siblings := slices.DeleteFunc(slices.Clone(all), func(other string) bool { return path.Dir(other) != path.Dir(file) || !strings.HasSuffix(other, ending) })
		if len(siblings) > 1 && !slices.ContainsFunc(siblings, func(other string) bool { return !slices.Contains(files, other) }) {
			rule = fmt.Sprintf("{path: %q, id: %q}", escaper.Replace(directory)+"{name}"+ending, id.Group+"/{name}"+path.Ext(file))
		}
		if !slices.Contains(rules, rule) {
			rules = append(rules, rule)
		}
	}
	return rules
}

func section(key, comment string, items []string) string {
	if len(items) == 0 {
		return ""
	}
	return fmt.Sprintf("\n# %s\n%s:\n  - %s\n", comment, key, strings.Join(items, "\n  - "))
}

var placeholder = regexp.MustCompile(`\{\{|\{%|<%|\$\{\w|@[A-Z_]{3,}@`)

// templates lists the schemas with an error on a line that has a placeholder.
func templates(c *catalog.Catalog) (files []string) {
	for _, schema := range c.Schemas {
		latest := schema.Latest
		if !schema.Live() || latest.Compiles() {
			continue
		}
		lines := strings.Split(string(latest.Source(latest.Path())), "\n")
		for _, f := range latest.Findings() {
			if f.IsError() && f.File == latest.Path() && f.Line >= 1 && f.Line <= len(lines) && placeholder.MatchString(lines[f.Line-1]) {
				files = append(files, f.File)
				break
			}
		}
	}
	return files
}

func fileRules(lookalikes map[string]catalog.Lookalike, all []string) (rules []string) {
	byFormat := map[string][]string{}
	for file, lookalike := range lookalikes {
		byFormat[lookalike.Format] = append(byFormat[lookalike.Format], file)
	}
	for _, name := range slices.Sorted(maps.Keys(byFormat)) {
		for _, shape := range cover(byFormat[name], all) {
			rule := fmt.Sprintf("{path: %q", shape.glob())
			// Dropping what seems to be an extension would give 1.0.0 and 1.0.1 one id.
			if slices.ContainsFunc(byFormat[name], func(file string) bool { return shape.matches(file) && endsInNumber.MatchString(file) }) {
				pattern, id := shape.captured()
				rule = fmt.Sprintf("{path: %q, id: %q", pattern, id)
			}
			if name != "" {
				rule += ", format: " + name
			}
			rules = append(rules, rule+"}")
		}
	}
	return rules
}

var endsInNumber = regexp.MustCompile(`\.\d[^./]*$`)

// captured returns the shape with a name for each wildcard, and an id that keeps the whole name of the file.
func (s shape) captured() (pattern, id string) {
	var inPath, inID []string
	for i, segment := range s {
		if isWild(segment) {
			inPath = append(inPath, fmt.Sprintf("{part%d}", i+1))
			inID = append(inID, inPath[i])
		} else {
			inPath = append(inPath, escaper.Replace(segment))
			inID = append(inID, config.CleanID(segment))
		}
	}
	last := len(s) - 1
	group := strings.TrimPrefix(strings.Join(inID[:last], "."), "schemas.")
	return strings.Join(inPath, "/"), cmp.Or(group, "default") + "/" + inID[last]
}

// namedRelease splits a segment like order-{version}.json after the name.
var namedRelease = regexp.MustCompile(`^([^{]+?)([-_.@][vV]?\{version\}.*)$`)

// seriesRules gives one rule to the series whose paths differ only in names.
func seriesRules(files []string) (rules []string) {
	byOutline := map[string][][]string{}
	for _, found := range series.Suggest(files) {
		pieces, outline := piecesOf(found.Rule.Path)
		byOutline[outline] = append(byOutline[outline], pieces)
	}
	for _, outline := range slices.Sorted(maps.Keys(byOutline)) {
		alike := byOutline[outline]
		merged := slices.Clone(alike[0])
		names := 0
		for i, piece := range alike[0] {
			if slices.ContainsFunc(alike, func(other []string) bool { return other[i] != piece }) {
				names++
				merged[i] = fmt.Sprintf("{name%d}", names)
			}
		}
		rules = append(rules, fmt.Sprintf("{path: %q}", strings.Join(merged, "")))
	}
	return rules
}

// piecesOf cuts a series' path into names and what stands between them. The outline is the same with the names left out.
func piecesOf(pattern string) (pieces []string, outline string) {
	for segment := range strings.SplitSeq(pattern, "/") {
		name, rest := cutName(segment)
		pieces = append(pieces, name, rest, "/")
		outline += fmt.Sprintf("%t %s/", name != "", rest)
	}
	return pieces[:len(pieces)-1], outline
}

// cutName splits a segment into the name that it starts with, and any release that follows.
func cutName(segment string) (name, rest string) {
	if parts := namedRelease.FindStringSubmatch(segment); parts != nil {
		return parts[1], parts[2]
	}
	if strings.Contains(segment, "{version}") {
		return "", segment
	}
	return segment, ""
}
