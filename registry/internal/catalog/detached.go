package catalog

import (
	"cmp"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// A detached Version is in no schema's history. It is a file that a version
// references, or one that came from outside the repository.

// Language returns the format that gave the version its files and its digest.
func (v *Version) Language() format.Format { return v.storedAs() }

// CompileAsStored is like Compile, but always in Language.
func (v *Version) CompileAsStored() format.Schema { return v.compiledFor(format.Edition1) }

// Link is one reference of a version's own file.
type Link struct {
	format.Reference
	// Target is detached. It is nil if the reference means no file.
	Target *Version
}

// Links lists the references of the version's own file.
func (v *Version) Links() []Link {
	own := v.members[0]
	links := make([]Link, len(own.links))
	for i, target := range own.links {
		links[i].Reference = own.scan.Facts.References[i]
		if target >= 0 {
			links[i].Target = v.rootedAt(target)
		}
	}
	return links
}

func (v *Version) rootedAt(index int) *Version {
	return v.store.detached(v.storedAs(), v.settings, v.Origin, reachable(v.members, index, nil))
}

func (s *store) detached(language format.Format, settings format.Settings, origin *Origin, members []member) *Version {
	return &Version{ID: "1", Number: 1, Origin: origin, Digest: digestOf(members, settings), store: s, language: language, members: members, settings: settings}
}

// reachable lists a member and all that it leads to, in the order of a digest. Of members with one path, the first counts.
// If byImport is not nil, so does the first target of each reference's text.
func reachable(all []member, root int, byImport map[string]int) []member {
	members := []member{all[root]}
	byPath := map[string]int{all[root].file.path: 0}
	for i := 0; i < len(members); i++ {
		links := slices.Clone(members[i].links)
		for j, target := range links {
			written := members[i].scan.Facts.References[j].Text
			if position, seen := byImport[written]; seen {
				links[j] = position
				continue
			} else if target < 0 {
				continue
			}
			path := all[target].file.path
			if _, seen := byPath[path]; !seen {
				byPath[path] = len(members)
				members = append(members, all[target])
			}
			links[j] = byPath[path]
			if byImport != nil {
				byImport[written] = links[j]
			}
		}
		members[i].links = links
	}
	return members
}

// Contains reports whether the version is made of all the files of another, among others.
func (v *Version) Contains(other *Version) bool {
	return !slices.ContainsFunc(other.members, func(wanted member) bool {
		return !slices.ContainsFunc(v.members, func(m member) bool { return m.scan.Sum == wanted.scan.Sum })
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
	Like   *Version
	Origin *Origin
}

// Compose makes a detached Version of a loose schema.
func (c *Catalog) Compose(loose Loose) *Version {
	source := format.File{Path: loose.Path, Content: loose.Content}
	facts := loose.Language.Scan(source)
	if facts.Guessed && loose.Assumed != "" {
		source.Declared = loose.Assumed
		facts = loose.Language.Scan(source)
	}
	if facts.MediaType == "" {
		_, facts.MediaType = loose.Language.Document(source)
	}
	own := member{
		file:     &file{path: loose.Path, edit: &gitstore.Edit{Content: loose.Content}},
		declared: source.Declared, scan: &scan{Facts: facts, Sum: contentSum(loose.Content)},
	}
	p := &pool{members: []member{own}, named: map[string]int{}}
	for _, link := range loose.Given {
		p.named[link.Text] = p.add(link.Target)
	}
	var settings format.Settings
	if loose.Like != nil {
		p.lender = p.add(loose.Like)
		settings = loose.Like.settings
	}
	for _, reference := range facts.References {
		p.members[0].links = append(p.members[0].links, p.find(reference))
	}
	var byImport map[string]int
	if _, importing := loose.Language.(format.Importing); importing {
		byImport = map[string]int{}
	}
	return c.state.store.detached(loose.Language, settings, cmp.Or(loose.Origin, &Origin{}), reachable(p.members, 0, byImport))
}

// pool is the members of several versions, end to end, after that of a loose schema.
type pool struct {
	members []member
	// named gives the place of each given version, and lender that of Loose.Like, or 0.
	named  map[string]int
	lender int
}

func (p *pool) add(v *Version) (start int) {
	start = len(p.members)
	for _, m := range v.members {
		m.links = slices.Clone(m.links)
		for i, target := range m.links {
			if target >= 0 {
				m.links[i] += start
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
		if declares := p.members[i].scan.Facts.Declares; i != p.lender && (slices.Contains(declares, reference.Name) || slices.Contains(declares, reference.Text)) {
			return i
		}
	}
	if p.lender > 0 {
		lender := p.members[p.lender]
		if i := slices.IndexFunc(lender.scan.Facts.References, func(r format.Reference) bool { return r.Text == reference.Text }); i >= 0 {
			return lender.links[i]
		}
	}
	return -1
}
