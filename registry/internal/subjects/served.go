package subjects

import (
	"cmp"
	"encoding/base64"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// References lists what a client needs beside an entry's text, if that is not self-contained. It has the indirect
// ones too, each before its users, since Confluent's JavaScript client would ask for those in the wrong form.
func (d *Directory) References(e *Entry) []Reference {
	l := &referenceList{Directory: d, seen: map[string]bool{}}
	l.addThoseOf(e)
	return l.references
}

type referenceList struct {
	*Directory
	references []Reference
	seen       map[string]bool
}

func (l *referenceList) addThoseOf(e *Entry) {
	for _, direct := range l.directReferences(e) {
		if l.seen[direct.Name] {
			continue
		}
		l.seen[direct.Name] = true
		l.addThoseOf(direct.target)
		if direct.Subject == "" {
			direct.Subject, direct.Version = l.homeOf(direct.target, direct.Name)
		}
		l.references = append(l.references, direct.Reference)
	}
}

// directReference has a Subject and a Version only if it is imported.
type directReference struct {
	Reference
	target *Entry
}

func (d *Directory) directReferences(e *Entry) (references []directReference) {
	if e.imported != nil {
		for _, reference := range e.imported.References {
			subject := d.archive().subjects[reference.Subject]
			if i, found := subject.find(reference.Version); found {
				references = append(references, directReference{reference, d.ids().byID[subject.versions[i].ID]})
			}
		}
		return references
	}
	importing, isImport := e.version.Language().(format.Importing)
	for _, link := range e.version.Links() {
		if target := d.entryFor(link); target != nil && (!isImport || !importing.ClientsHave(link.Text)) {
			references = append(references, directReference{Reference{Name: link.Text}, target})
		}
	}
	return references
}

func (d *Directory) entryFor(link unit.Link) *Entry {
	if link.Target == nil {
		return d.dependencies().supplied[link.Text]
	}
	key := contentOf(link.Target, "")
	return cmp.Or(d.ids().byContent[key], d.dependencies().byContent[key])
}

// Targets lists what an entry's own file references.
func (d *Directory) Targets(e *Entry) (targets []*Entry) {
	for _, direct := range d.directReferences(e) {
		targets = append(targets, direct.target)
	}
	return targets
}

// homeOf returns a subject and a version that will always give an entry.
func (d *Directory) homeOf(e *Entry, name string) (subject string, number int) {
	var homes []string
	switch {
	case e.imported != nil:
		homes = e.imported.subjects
	case e.Schema != nil && !d.isExplicit(e.Schema.ID.String()):
		return e.Schema.ID.String(), e.version.Number
	case e.Schema != nil:
		homes = d.Of(e.Schema.ID)
	}
	for _, home := range homes {
		if s, err := d.Subject(home); err == nil {
			if i := slices.IndexFunc(s.Versions, func(v Version) bool { return v.Entry == e }); i >= 0 {
				return home, s.Versions[i].Number
			}
		}
	}
	return name, int(e.ID)
}

// Encoding is the form in which a client wants a schema.
type Encoding int

// The encodings.
const (
	AsText Encoding = iota
	// AsDescriptor is the binary form in base64, for a format that has one.
	AsDescriptor
)

// Served returns an entry as clients get it.
func (d *Directory) Served(e *Entry, encoding Encoding) (Schema, error) {
	v := e.Version()
	compiled := v.AsStored().Compile()
	served := Schema{Type: e.Type}
	servable, compiles := compiled.(format.Servable)
	if !compiles && e.imported != nil {
		// The source served it, so clients may well be able to use it.
		return e.imported.Schema, nil
	} else if !compiles {
		return Schema{}, &InvalidError{What: "the schema with this id", Findings: v.Findings()}
	}
	text, selfContained := servable.ForClients(e.Part)
	served.Text = string(text)
	if !selfContained {
		served.References = d.References(e)
	}
	if indexed, ok := compiled.(format.Indexed); ok && encoding == AsDescriptor {
		descriptor, err := indexed.Descriptor()
		if err != nil {
			return Schema{}, err
		}
		served.Text = base64.StdEncoding.EncodeToString(descriptor)
	}
	return served, nil
}
