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
)

func compareLookups(a, b lookup) int {
	return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.name, b.name))
}

// recordingIndex is a format.Index that notes what it is asked.
type recordingIndex struct {
	state    *state
	language format.Format
	asked    []lookup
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
		return f.role.language == x.language && slices.Contains(f.declares(), name)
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
	for _, name := range before.declares() {
		changed = append(changed, lookup{byDeclaredName, name})
	}
	for _, name := range after.declares() {
		question := lookup{byDeclaredName, name}
		changed = append(changed, question)
		s.everAnswered[question] = append(s.everAnswered[question], filePath)
	}
	return changed
}

// closure gathers a file and all that it references, breadth first.
func (s *state) closure(root *file) ([]member, []lookup, error) {
	language := root.role.language
	index := &recordingIndex{state: s, language: language}
	members := []member{{file: root}}
	position := map[string]int{root.path: 0}
	for i := 0; i < len(members); i++ {
		f := members[i].file
		scanned := f.scan
		if scanned == nil || f.role.language != language {
			var err error
			if scanned, err = s.store.scanned(f, language); err != nil {
				return nil, nil, err
			}
		}
		var links []int
		for _, reference := range scanned.Facts.References {
			target, ok := language.Resolve(f.path, reference, index)
			if !ok || !index.Has(target) {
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
	return members, slices.Compact(index.asked), nil
}
