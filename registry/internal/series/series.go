// Package series orders the files that are releases of one schema. It knows only their paths.
package series

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// Series is files in order of release.
type Series struct {
	// Name is the path of every member, with {version} in place of its release.
	Name    string
	Rule    *Rule
	Members []Member
}

// Member is one file of a series.
type Member struct {
	Path    string
	Release Release
}

// Find sorts files into series, each by the first rule that matches it. It also returns the files that no rule matches.
func Find(rules []Rule, files []string) (found []*Series, unmatched []string) {
	gathered := gathering{}
	for _, file := range files {
		matched := false
		for i := 0; i < len(rules) && !matched; i++ {
			matched = gathered.add(&rules[i], file)
		}
		if !matched {
			unmatched = append(unmatched, file)
		}
	}
	return gathered.sorted(), unmatched
}

// gathering holds series by name.
type gathering map[string]*Series

func (g gathering) add(rule *Rule, file string) bool {
	name, release, ok := rule.match(file)
	if !ok {
		return false
	}
	if g[name] == nil {
		g[name] = &Series{Name: name, Rule: rule}
	}
	g[name].Members = append(g[name].Members, Member{Path: file, Release: release})
	return true
}

func (g gathering) sorted() []*Series {
	for _, series := range g {
		slices.SortFunc(series.Members, func(a, b Member) int { return cmp.Or(a.Release.Compare(b.Release), cmp.Compare(a.Path, b.Path)) })
	}
	return slices.SortedFunc(maps.Values(g), func(a, b *Series) int { return cmp.Compare(a.Name, b.Name) })
}

var (
	severalNumbers = regexp.MustCompile(`\d+(?:[._-]\d+)+`)
	escaper        = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "{", `\{`, "}", `\}`)
)

// Suggest finds the series that paths suggest: two or more files that differ only in a part with several numbers.
func Suggest(files []string) []*Series {
	sharers := map[string]int{}
	for _, file := range files {
		for _, pattern := range patternsOf(file) {
			sharers[pattern]++
		}
	}
	gathered := gathering{}
	rules := map[string]*Rule{}
	for _, file := range files {
		for _, pattern := range slices.Backward(patternsOf(file)) {
			if sharers[pattern] < 2 {
				continue
			}
			if rules[pattern] == nil {
				rule, _ := NewRule(pattern, Major) // It is escaped, and has a version.
				rules[pattern] = &rule
			}
			gathered.add(rules[pattern], file)
			break
		}
	}
	return slices.DeleteFunc(gathered.sorted(), func(s *Series) bool { return len(s.Members) < 2 })
}

// patternsOf gives a file's path once for each release in it, with {version} for that release.
func patternsOf(file string) (patterns []string) {
	escaped := escaper.Replace(file)
	for _, release := range severalNumbers.FindAllString(escaped, -1) {
		pattern := severalNumbers.ReplaceAllStringFunc(escaped, func(found string) string {
			if found == release {
				return versionToken
			}
			return found
		})
		if !slices.Contains(patterns, pattern) {
			patterns = append(patterns, pattern)
		}
	}
	return patterns
}

// Twins returns two members that are the same release, if there are any. Such a series has no order.
func (s *Series) Twins() (first, second Member, found bool) {
	for i := 1; i < len(s.Members); i++ {
		if s.Members[i-1].Release == s.Members[i].Release {
			return s.Members[i-1], s.Members[i], true
		}
	}
	return Member{}, Member{}, false
}

// Before lists the members that the one at an index must not break, nearest first.
func (s *Series) Before(index int) (earlier []Member) {
	for _, member := range slices.Backward(s.Members[:index]) {
		if s.Rule.Breaks.Allows(member.Release, s.Members[index].Release) {
			break
		}
		earlier = append(earlier, member)
	}
	return earlier
}
