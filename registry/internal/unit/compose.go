package unit

import (
	"cmp"
	"iter"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// Link is one reference of a unit's own file.
type Link struct {
	format.Reference
	// Target is nil if the reference means no file.
	Target *Unit
}

func (u *Unit) rootedAt(index int) *Unit {
	return u.store.New(u.Language(), u.Settings, reachable(u.Members, index, nil))
}

// Links lists the references of the unit's own file.
func (u *Unit) Links() []Link {
	own := u.Members[0]
	links := make([]Link, len(own.Links))
	for i, target := range own.Links {
		links[i].Reference = own.Scan.Facts.References[i]
		if target >= 0 {
			links[i].Target = u.rootedAt(target)
		}
	}
	return links
}

// reachable lists a member and all that it leads to, in the order of a digest. Of members with one path, the first counts.
// If byImport is not nil, so does the first target of each reference's text.
func reachable(all []Member, root int, byImport map[string]int) []Member {
	members := []Member{all[root]}
	byPath := map[string]int{all[root].File.Path: 0}
	for i := 0; i < len(members); i++ {
		links := slices.Clone(members[i].Links)
		for j, target := range links {
			written := members[i].Scan.Facts.References[j].Text
			if position, seen := byImport[written]; seen {
				links[j] = position
				continue
			} else if target < 0 {
				continue
			}
			path := all[target].File.Path
			if _, seen := byPath[path]; !seen {
				byPath[path] = len(members)
				members = append(members, all[target])
			}
			links[j] = byPath[path]
			if byImport != nil {
				byImport[written] = links[j]
			}
		}
		members[i].Links = links
	}
	return members
}

// Contains reports whether the unit is made of all the files of another, among others.
func (u *Unit) Contains(other *Unit) bool {
	return !slices.ContainsFunc(other.Members, func(wanted Member) bool {
		return !slices.ContainsFunc(u.Members, func(m Member) bool { return m.Scan.Sum == wanted.Scan.Sum })
	})
}

// Loose is a schema from outside the repository.
type Loose struct {
	Path     string
	Content  []byte
	Language format.Format
	// Assumed is the format name that applies if the content does not state one. It may be empty.
	Assumed string
	// Given is what the references mean, in the order written.
	Given []Link
	// Like, if set, lends its settings, and its own targets for references that Given leaves open.
	Like *Unit
}

// Compose makes a Unit of a loose schema.
func (s *Store) Compose(loose Loose) *Unit {
	source := format.File{Path: loose.Path, Content: loose.Content}
	facts := loose.Language.Scan(source)
	if facts.Guessed && loose.Assumed != "" {
		source.Declared = loose.Assumed
		facts = loose.Language.Scan(source)
	}
	if facts.MediaType == "" {
		_, facts.MediaType = loose.Language.Document(source)
	}
	own := Member{
		File:     &File{Path: loose.Path, Edit: &gitstore.Edit{Content: loose.Content}},
		Declared: source.Declared, Scan: &Scan{Facts: facts, Sum: contentSum(loose.Content)},
	}
	p := &pool{members: []Member{own}, named: map[string]int{}}
	for _, link := range loose.Given {
		p.named[link.Text] = p.add(link.Target)
	}
	var settings format.Settings
	if loose.Like != nil {
		p.lender = p.add(loose.Like)
		settings = loose.Like.Settings
	}
	for _, reference := range facts.References {
		p.members[0].Links = append(p.members[0].Links, p.find(reference))
	}
	var byImport map[string]int
	if _, importing := loose.Language.(format.Importing); importing {
		byImport = map[string]int{}
	}
	return s.New(loose.Language, settings, reachable(p.members, 0, byImport))
}

// pool is the members of several units, end to end, after that of a loose schema.
type pool struct {
	members []Member
	// named gives the place of each given unit, and lender that of Loose.Like, or 0.
	named  map[string]int
	lender int
}

func (p *pool) add(u *Unit) (start int) {
	start = len(p.members)
	for _, m := range u.Members {
		m.Links = slices.Clone(m.Links)
		for i, target := range m.Links {
			if target >= 0 {
				m.Links[i] += start
			}
		}
		p.members = append(p.members, m)
	}
	return start
}

// find returns the member that a reference means, or -1.
func (p *pool) find(reference format.Reference) int {
	if found := cmp.Or(p.named[reference.Text], p.named[reference.Name]); found > 0 {
		return found
	}
	for i := 1; i < len(p.members); i++ {
		if declares := p.members[i].Scan.Facts.Declares; i != p.lender && (slices.Contains(declares, reference.Name) || slices.Contains(declares, reference.Text)) {
			return i
		}
	}
	if p.lender > 0 {
		lender := p.members[p.lender]
		if i := slices.IndexFunc(lender.Scan.Facts.References, func(r format.Reference) bool { return r.Text == reference.Text }); i >= 0 {
			return lender.Links[i]
		}
	}
	return -1
}

// Use is a reference in any of a unit's files.
type Use struct {
	// Text is the reference as written.
	Text string
	// File is the one that it means, or nil.
	File *File

	unit   *Unit
	target int
}

// Uses yields them all.
func (u *Unit) Uses() iter.Seq[Use] {
	return func(yield func(Use) bool) {
		for _, m := range u.Members {
			for i, target := range m.Links {
				use := Use{Text: m.Scan.Facts.References[i].Text, unit: u, target: target}
				if target >= 0 {
					use.File = u.Members[target].File
				}
				if !yield(use) {
					return
				}
			}
		}
	}
}

// Target returns the file that is meant, with all that it references, or nil.
func (u Use) Target() *Unit {
	if u.File == nil {
		return nil
	}
	return u.unit.rootedAt(u.target)
}
