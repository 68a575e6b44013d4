package catalog

import (
	"cmp"
	"path"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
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
	edition  format.Edition
	asked    []lookup
	// err is the first failure to read a file.
	err error
}

func (x *recordingIndex) Edition() format.Edition { return x.edition }

func (x *recordingIndex) FactsOf(path string) *format.Facts {
	if !x.Has(path) {
		return &format.Facts{}
	}
	scanned, err := x.state.scanAs(x.state.files[path], x.language)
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
	return f != nil && !f.link
}

func (x *recordingIndex) Named(base string) []string {
	return x.current(lookup{byBaseName, base}, func(*file) bool { return true })
}

func (x *recordingIndex) Declaring(name string) []string {
	return x.current(lookup{byDeclaredName, name}, func(f *file) bool {
		isKnown := !f.role.newcomer || x.edition.KnowsNewerKinds()
		return isKnown && f.role.language == x.language && slices.Contains(f.declares(), name)
	})
}

// current keeps, of the paths that have ever matched a lookup, those that still do.
func (x *recordingIndex) current(question lookup, answers func(*file) bool) []string {
	x.asked = append(x.asked, question)
	var paths []string
	for _, path := range x.state.everAnswered[question] {
		if f := x.state.files[path]; f != nil && !f.link && answers(f) {
			paths = append(paths, path)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

func (f *file) declares() []string {
	if f == nil || f.scan == nil {
		return nil
	}
	return f.scan.Facts.Declares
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
	if before == nil || after == nil || before.link != after.link {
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
func (s *state) scanAs(f *file, language format.Format) (*scan, error) {
	if f.scan != nil && f.role.language == language {
		return f.scan, nil
	}
	scanned, err := s.store.scanned(f, language)
	return scanned.under(s.edition), err
}

// closure gathers a file and all that it references, breadth first.
func (s *state) closure(root *file, language format.Format) ([]member, []lookup, error) {
	index := &recordingIndex{state: s, language: language, edition: s.edition}
	members := []member{{file: root}}
	position := map[string]int{root.path: 0}
	for i := 0; i < len(members); i++ {
		f := members[i].file
		scanned, err := s.scanAs(f, language)
		if err != nil {
			return nil, nil, err
		}
		var links []int
		for _, reference := range scanned.Facts.References {
			target := language.Resolve(f.path, reference, index).Path
			if target == "" || !index.Has(target) {
				links = append(links, -1)
				continue
			}
			if _, seen := position[target]; !seen {
				position[target] = len(members)
				members = append(members, member{file: s.files[target]})
			}
			links = append(links, position[target])
		}
		members[i] = member{file: f, declared: keyOf(f, language).Declared, scan: scanned, links: links}
	}
	slices.SortFunc(index.asked, compareLookups)
	return members, slices.Compact(index.asked), index.err
}
