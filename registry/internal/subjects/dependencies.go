package subjects

import (
	"cmp"
	"crypto/sha256"
	"slices"

	"github.com/google/uuid"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// A reference has to name a subject and a version. Some files that are referenced are no served version of any
// schema: vendored and excluded ones, withheld ones, and imports that are built in. Each of these is a dependency.
// Its subject is the reference's text. Its version number is its id, which comes from content, so that all servers agree.

type dependencyTable struct {
	idTable
	// bySubject lists each subject's dependencies, in order of last use.
	bySubject map[string][]*Entry
	// supplied holds the imports that are built in, and listed the subjects that clients register.
	supplied map[string]*Entry
	listed   []string
}

func (d *Directory) findDependencies() *dependencyTable {
	t := &dependencyTable{
		idTable:   idTable{byID: map[int32]*Entry{}, byGUID: map[uuid.UUID]*Entry{}, byContent: map[content]*Entry{}},
		bySubject: map[string][]*Entry{}, supplied: map[string]*Entry{},
	}
	var users []*catalog.Version
	for _, v := range d.catalog.Served() {
		// Avro is always served self-contained.
		if typeOf(v.Unit) != "" && typeOf(v.Unit) != defaultType && len(v.Facts().References) > 0 {
			users = append(users, v)
		}
	}
	if len(users) == 0 {
		return t
	}
	slices.SortStableFunc(users, func(a, b *catalog.Version) int { return cmp.Compare(a.Origin.Position, b.Origin.Position) })
	isServed := d.catalog.AlwaysServed()
	for _, v := range users {
		for use := range v.Uses() {
			if !isServed(use.File, v.Settings) {
				d.addDependency(t, v, use.Text, use.Target())
			}
		}
	}
	return t
}

// addDependency takes a nil target for a reference that means no file.
func (d *Directory) addDependency(t *dependencyTable, user *catalog.Version, name string, target *unit.Unit) {
	importing, isImport := user.Language().(format.Importing)
	switch {
	case isImport && importing.ClientsHave(name):
	case target != nil:
		if d.ids().byContent[contentOf(target, "")] == nil {
			t.add(d, name, catalog.Detached(target, user.Origin))
		}
	case isImport && t.supplied[name] == nil:
		text, ok := importing.Supplied(name)
		if !ok {
			return
		}
		target = d.catalog.Store().Compose(unit.Loose{Path: name, Content: text, Language: user.Language()})
		t.supplied[name] = t.add(d, name, catalog.Detached(target, user.Origin))
		for _, link := range target.Links() {
			d.addDependency(t, user, link.Text, nil)
		}
	}
}

func (t *dependencyTable) add(d *Directory, name string, target *catalog.Version) *Entry {
	key := contentOf(target.Unit, "")
	entry := t.byContent[key]
	if entry == nil {
		entry = &Entry{Type: key.confluentType, version: target}
		// A withheld version has no id, so this must not be the one that it would have.
		own := key.seed()
		first := seed(sha256.Sum256(append(own[:], " referenced"...)))
		for d.ids().byID[first.id()] != nil {
			first = first.next()
		}
		t.place(entry, first)
		t.byContent[key] = entry
	}
	if _, isImport := target.Language().(format.Importing); isImport && t.bySubject[name] == nil {
		t.listed = append(t.listed, name)
	}
	others := slices.DeleteFunc(t.bySubject[name], func(e *Entry) bool { return e == entry })
	t.bySubject[name] = append(others, entry)
	return entry
}

// addDependencies gives a subject the dependencies of its name. They are its versions only if it has no others.
func (d *Directory) addDependencies(s *Subject, rivals []*catalog.Schema) {
	table := d.dependencies()
	for _, entry := range table.bySubject[s.Name] {
		s.unlisted = append(s.unlisted, Version{Number: int(entry.ID), Entry: entry})
	}
	if len(s.Versions) > 0 {
		return
	}
	s.Versions = s.unlisted
	s.unlisted = nil
	s.supplied = table.supplied[s.Name] != nil && len(rivals) == 0
}
