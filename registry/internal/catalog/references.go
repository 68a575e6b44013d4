package catalog

import (
	"cmp"
	"path"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// lookup is one question that resolving a reference asked. When its answer
// may have changed, the schemas that asked it are looked at again.
type lookup struct {
	kind lookupKind
	name string
}

type lookupKind int

const (
	byPath lookupKind = iota
	byBaseName
	byDeclaredName
	byDeclaredHost
)

func compareLookups(a, b lookup) int {
	return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.name, b.name))
}

// recordingIndex is a format.Index that notes what it is asked.
type recordingIndex struct {
	state    *state
	language format.Format
	edition  rules.Edition
	asked    []lookup
	// err is the first failure to read a file.
	err error
}

func (x *recordingIndex) FactsOf(path string) *format.Facts {
	if !x.Has(path) {
		return &format.Facts{}
	}
	scanned, err := x.state.scanAs(&x.state.files[path].File, x.language)
	if err != nil {
		x.err = cmp.Or(x.err, err)
		return &format.Facts{}
	}
	return &scanned.Facts
}

func (x *recordingIndex) UsesHost(host string) bool {
	question := lookup{byDeclaredHost, host}
	x.asked = append(x.asked, question)
	return slices.ContainsFunc(x.state.everAnswered[question], func(path string) bool {
		return slices.Contains(x.state.files[path].hosts(), host)
	})
}

func (x *recordingIndex) Has(path string) bool {
	x.asked = append(x.asked, lookup{byPath, path})
	f := x.state.files[path]
	return f != nil && !f.Link
}

func (x *recordingIndex) Named(base string) []string {
	return x.current(lookup{byBaseName, base}, func(*file) bool { return true })
}

func (x *recordingIndex) Declaring(name string) []string {
	return x.current(lookup{byDeclaredName, name}, func(f *file) bool {
		return x.knows(f) && f.Role.Language == x.language && slices.Contains(f.declares(), name)
	})
}

// current keeps, of the paths that have ever matched a lookup, those that still do.
func (x *recordingIndex) current(question lookup, answers func(*file) bool) []string {
	x.asked = append(x.asked, question)
	var paths []string
	for _, path := range x.state.everAnswered[question] {
		if f := x.state.files[path]; f != nil && !f.Link && answers(f) {
			paths = append(paths, path)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

func (f *file) declares() []string {
	if f == nil || f.Scan == nil {
		return nil
	}
	return f.Scan.Facts.Declares
}

// hosts lists, sorted, those of the URLs that a file declares. f may be nil.
func (f *file) hosts() (hosts []string) {
	for _, name := range f.declares() {
		if host := format.HostOf(name); host != "" {
			hosts = append(hosts, host)
		}
	}
	slices.Sort(hosts)
	return slices.Compact(hosts)
}

// reindex records that a path's file changed from before to after, either of which may be nil. It
// returns the lookups that may now have another answer.
func (s *state) reindex(filePath string, before, after *file) []lookup {
	changed := []lookup{{byPath, filePath}}
	if before == nil || after == nil || before.Link != after.Link {
		question := lookup{byBaseName, path.Base(filePath)}
		changed = append(changed, question)
		if before == nil {
			s.everAnswered[question] = append(s.everAnswered[question], filePath)
		}
	}
	if slices.Equal(before.declares(), after.declares()) {
		return changed
	}
	changed = append(changed, s.reanswer(byDeclaredName, filePath, before.declares(), after.declares())...)
	if slices.Equal(before.hosts(), after.hosts()) {
		return changed
	}
	return append(changed, s.reanswer(byDeclaredHost, filePath, before.hosts(), after.hosts())...)
}

// reanswer records that a file answers other lookups of one kind than it did, and returns both the old and the new ones.
func (s *state) reanswer(kind lookupKind, filePath string, before, after []string) (changed []lookup) {
	for _, name := range before {
		changed = append(changed, lookup{kind, name})
	}
	for _, name := range after {
		question := lookup{kind, name}
		changed = append(changed, question)
		s.everAnswered[question] = append(s.everAnswered[question], filePath)
	}
	return changed
}

// scanAs returns what a language makes of a file, which need not be one of its own.
func (s *state) scanAs(f *unit.File, language format.Format) (*unit.Scan, error) {
	if f.Scan != nil && f.Role.Language == language {
		return f.Scan, nil
	}
	scanned, err := s.store.Scanned(f, language)
	return scanned.Under(s.edition), err
}

// closure gathers a file and all that it references, breadth first.
func (s *state) closure(root *file, language format.Format, settings format.Settings) (*unit.Unit, []lookup, error) {
	index := &recordingIndex{state: s, language: language, edition: s.edition}
	members := []unit.Member{{File: &root.File}}
	position := map[string]int{root.Path: 0}
	for i := 0; i < len(members); i++ {
		f := members[i].File
		scanned, err := s.scanAs(f, language)
		if err != nil {
			return nil, nil, err
		}
		var links []int
		for _, reference := range scanned.Facts.References {
			target := index.resolve(f.Path, reference).Path
			if target == "" || !index.Has(target) {
				links = append(links, -1)
				continue
			}
			if _, seen := position[target]; !seen {
				position[target] = len(members)
				members = append(members, unit.Member{File: &s.files[target].File})
			}
			links = append(links, position[target])
		}
		members[i] = unit.Member{File: f, Declared: f.DeclaredIn(language), Scan: scanned, Links: links}
	}
	slices.SortFunc(index.asked, compareLookups)
	return s.store.New(language, settings, members), slices.Compact(index.asked), index.err
}
