package subjects

import (
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// Subject is a name with its versions.
type Subject struct {
	Name string
	// Schema is where its new versions come from. It is nil if there is no such schema.
	Schema *catalog.Schema
	// Part is the type that the subject is about, if it says so.
	Part string
	// Versions are oldest first, and never empty. Deleted ones are among them.
	Versions []Version
	// unlisted are states of the file that only references lead to.
	unlisted []Version
	// supplied is set for an import that is built in.
	supplied bool
}

// Version is one version of a subject.
type Version struct {
	Number int
	*Entry
	Deleted bool
	// Own is the schema's version that has this content. It may be nil for one that is imported or only referenced.
	Own *catalog.Version
}

// Content prefers the schema's own version, which has a history, to another with the same digest.
func (v Version) Content() *catalog.Version {
	if v.Own != nil && v.imported == nil {
		return v.Own
	}
	return v.Version()
}

// WithoutDeleted returns a copy that has only the Live versions, which may be none.
func (s *Subject) WithoutDeleted() *Subject {
	live := *s
	live.Versions = s.Live()
	return &live
}

// Live returns the versions that are not deleted.
func (s *Subject) Live() []Version {
	return slices.DeleteFunc(slices.Clone(s.Versions), func(v Version) bool { return v.Deleted })
}

// Numbered finds a version, deleted or not.
func (s *Subject) Numbered(number int) (Version, bool) {
	for _, v := range slices.Concat(s.Versions, s.unlisted) {
		if v.Number == number {
			return v, true
		}
	}
	return Version{}, false
}

// Latest returns the schema's pinned default, or else the newest version that is not deleted, or else the newest.
func (d *Directory) Latest(s *Subject) Version {
	versions := s.Live()
	if len(versions) == 0 {
		versions = s.Versions
	}
	newest := versions[len(versions)-1]
	if s.Schema == nil {
		return newest
	}
	pinned := d.catalog.Config.Schemas[s.Schema.ID].DefaultVersion
	for _, v := range versions {
		if v.Own != nil && v.Own.ID == pinned {
			return v
		}
	}
	return newest
}

// UnknownError says why there is no such subject, and what to do.
type UnknownError struct{ Subject, Reason string }

func (e *UnknownError) Error() string {
	return fmt.Sprintf("Subject '%s' not found. %s", e.Subject, e.Reason)
}

func (d *Directory) isExplicit(name string) bool {
	_, configured := d.catalog.Config.Subjects[name]
	return configured || d.archive().subjects[name] != nil
}

// boundTo returns the schema that the configuration or an import gives a subject, or nil.
func (d *Directory) boundTo(name string) *catalog.Schema {
	if configured, ok := d.catalog.Config.Subjects[name]; ok {
		return d.catalog.Schema(configured.Schema)
	}
	if imported := d.archive().subjects[name]; imported != nil {
		id, _ := config.ParseID(imported.file.Schema)
		return d.catalog.Schema(id)
	}
	return nil
}

// Binding returns the schema that a configured or imported subject has, which may be nil, and the part of it.
func (d *Directory) Binding(name string) (schema *catalog.Schema, part string) {
	return d.boundTo(name), d.catalog.Config.Subjects[name].Part
}

// SchemaOf returns the schema in which a subject goes on, which may be nil, and all that claim it if it is an automatic one.
func (d *Directory) SchemaOf(name string) (schema *catalog.Schema, part string, rivals []*catalog.Schema) {
	id, _ := config.ParseID(name)
	switch {
	case d.isExplicit(name):
		schema, part = d.Binding(name)
		return schema, part, nil
	case d.catalog.Schema(id) != nil:
		return d.catalog.Schema(id), "", nil
	}
	rivals, part = d.claimantsOf(name)
	if len(rivals) == 1 {
		schema = rivals[0]
	}
	return schema, part, rivals
}

// Subject finds a subject, even one that is deleted. The error is an *UnknownError.
func (d *Directory) Subject(name string) (*Subject, error) {
	s := &Subject{Name: name}
	var rivals []*catalog.Schema
	s.Schema, s.Part, rivals = d.SchemaOf(name)
	s.Versions = d.ownVersions(s)
	if imported := d.archive().subjects[name]; imported != nil {
		s.Versions = d.afterImport(imported, s)
	}
	d.addDependencies(s, rivals)
	if len(s.Versions) == 0 {
		return nil, &UnknownError{Subject: name, Reason: whyUnknown(s, rivals)}
	}
	return s, nil
}

func whyUnknown(s *Subject, rivals []*catalog.Schema) string {
	switch {
	case len(rivals) > 1:
		return fmt.Sprintf("Several schemas claim it (%s); say which under subjects in %s.", listIDs(rivals), config.FileName)
	case s.Schema != nil && typeOf(s.Schema.Latest.Unit) == "":
		return fmt.Sprintf("%s is %s, which the Confluent API does not have.", s.Schema.ID, s.Schema.Latest.FormatName())
	case s.Schema != nil:
		return fmt.Sprintf("%s has no version that is served.", s.Schema.ID)
	}
	return fmt.Sprintf("To add it, open a pull request that puts `%s: GROUP/SCHEMA` under subjects in %s.", s.Name, config.FileName)
}

func listIDs(schemas []*catalog.Schema) string {
	ids := make([]string, len(schemas))
	for i, schema := range schemas {
		ids[i] = schema.ID.String()
	}
	return format.Listing(ids)
}

// ownVersions lists the schema's served versions, under their own numbers.
func (d *Directory) ownVersions(s *Subject) (versions []Version) {
	if s.Schema == nil {
		return nil
	}
	for v := s.Schema.Latest.LastServed(); v != nil; v = v.Previous.LastServed() {
		part, has := partNamed(v, s.Part)
		if entry := d.EntryOf(v, part); entry != nil && has {
			versions = append(versions, Version{Number: v.Number, Entry: entry, Deleted: !s.Schema.Live(), Own: v})
		}
	}
	slices.Reverse(versions)
	return versions
}

// partNamed finds the one of a version's parts that a name, full or not, means. Any name will do for a version that has no parts.
func partNamed(v *catalog.Version, name string) (part string, has bool) {
	parts := partsOf(v)
	if name == "" || parts == nil {
		return "", true
	}
	part, err := format.Pick(name, "type", parts)
	return part, err == nil
}

// afterImport lists a subject's imported versions, and then those that its schema has had since, with numbers that go on from the last.
func (d *Directory) afterImport(imported *importedSubject, s *Subject) (versions []Version) {
	isGone := s.Schema != nil && !s.Schema.Live()
	for _, recorded := range imported.versions {
		versions = append(versions, Version{Number: recorded.Version, Entry: d.ids().byID[recorded.ID], Deleted: recorded.Deleted || isGone})
	}
	if s.Schema == nil {
		return versions
	}
	last := imported.versions[len(imported.versions)-1].Version
	first := imported.firstNew(s.Schema)
	for _, own := range s.Versions {
		if own.Number >= first {
			own.Number = last + 1 + own.Number - first
			versions = append(versions, own)
		} else if own.Own.Digest == imported.file.Digest {
			linkOwn(versions, imported.file.ID, own.Own)
		}
	}
	return versions
}

// Forerunner is a version that a subject had in the registry that it came from. Its ID has its Confluent id.
type Forerunner struct {
	*catalog.Version
	// Part is the type that has taken its place, if the schema has several.
	Part string
}

// Forerunners lists those of a schema's subjects that are not deleted, newest first.
func (d *Directory) Forerunners(schema *catalog.Schema) (all []Forerunner) {
	for _, name := range d.Explicit() {
		bound, part := d.Binding(name)
		if bound != schema || d.archive().subjects[name] == nil {
			continue
		}
		part, _ = partNamed(schema.Latest, part)
		for _, recorded := range slices.Backward(d.archive().subjects[name].versions) {
			if !recorded.Deleted {
				imported := d.ids().byID[recorded.ID].Version()
				version := catalog.Detached(imported.Unit, imported.Origin)
				version.ID = fmt.Sprintf("id:%d", recorded.ID)
				all = append(all, Forerunner{version, part})
			}
		}
	}
	return all
}

// linkOwn notes which of the schema's versions is the copy of an imported one, so that it can be pinned.
func linkOwn(versions []Version, id int32, own *catalog.Version) {
	for i := range versions {
		if versions[i].ID == id && versions[i].Own == nil {
			versions[i].Own = own
		}
	}
}

// firstNew returns the number of the schema's first version that is not just the import's copy. It may not exist yet.
func (s *importedSubject) firstNew(schema *catalog.Schema) int {
	first := schema.Latest.Number + 1
	for v := schema.Latest; v != nil; v = v.Previous {
		if v.Digest != s.file.Digest {
			first = v.Number
		}
		if v.Origin.Position <= s.position {
			break
		}
	}
	return first
}

// WithoutContext drops the prefix that names Confluent's default context.
func WithoutContext(subject string) string { return strings.TrimPrefix(subject, ":.:") }
