package xreg

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/yamljson"
)

// Document is an xRegistry document of either specification version, as far as it is about schemas.
type Document struct {
	root    tape.Value
	schemas []documentSchema
}

type documentSchema struct {
	group, id string
	resource  tape.Value
	// versions is oldest first, and chosen is the default one's place.
	versions []documentVersion
	chosen   int
}

type documentVersion struct {
	DocumentVersion
	entity  tape.Value
	format  string
	created time.Time
}

// DocumentVersion is one version in a Document.
type DocumentVersion struct {
	GroupID, SchemaID, VersionID string
	// Digest is set if schemahub wrote the document.
	Digest string
	// Content is nil if the document only links to the schema.
	Content []byte
}

// ReadDocument reads JSON or YAML. An error gives the line.
func ReadDocument(content []byte) (*Document, error) {
	// An export inlines whatever encoding/json accepts, which is 10,000 levels, under a few of its own.
	const deepest = 10_100
	content = text.Plain(content)
	// A slash starts a comment in what was meant as JSON, which its parser names.
	if bytes.IndexAny(bytes.TrimSpace(content), "{/") != 0 {
		documents, err := yamljson.Convert(content, yamljson.Limits{Size: 8*int64(len(content)) + 1<<20, Depth: deepest})
		if err != nil || len(documents) != 1 {
			return nil, withFix(cmp.Or(err, errors.New("it is not one JSON or YAML document")))
		}
		content = documents[0].JSON
	}
	parsed := new(tape.Tape)
	if err := parsed.Parse(content, deepest); err != nil {
		return nil, withFix(err)
	}
	d := &Document{root: parsed.Root()}
	if groups, ok := d.root.Get("schemagroups"); !ok || groups.Kind() != tape.Object {
		return nil, errors.New("it has no schemagroups; give an xRegistry document with everything inlined, such as the answer to /export")
	}
	for groupID, group := range entitiesOf(d.root, "schemagroups") {
		for id, resource := range entitiesOf(group, "schemas") {
			schema, err := readSchema(groupID, id, resource)
			if err != nil {
				return nil, fmt.Errorf("%s/%s: %w", groupID, id, err)
			}
			d.schemas = append(d.schemas, schema)
		}
	}
	return d, nil
}

func withFix(err error) error {
	if syntax, ok := errors.AsType[*text.Error](err); ok && syntax.Fix != "" {
		return fmt.Errorf("%w. %s", err, syntax.Fix)
	}
	return err
}

// Versions lists every version.
func (d *Document) Versions() (versions []DocumentVersion) {
	for _, schema := range d.schemas {
		for _, version := range schema.versions {
			versions = append(versions, version.DocumentVersion)
		}
	}
	return versions
}

func entitiesOf(parent tape.Value, name string) iter.Seq2[string, tape.Value] {
	return func(yield func(string, tape.Value) bool) {
		if collection, ok := parent.Get(name); ok && collection.Kind() == tape.Object {
			for key, value := range collection.Members() {
				if !yield(key.Text(), value) {
					return
				}
			}
		}
	}
}

// scalar returns an attribute of the first entity that has it. YAML often makes a number of an id.
func scalar(name string, entities ...tape.Value) string {
	for _, entity := range entities {
		if value, ok := entity.Get(name); ok && value.Kind() == tape.String {
			return value.Text()
		} else if ok && (value.Kind() == tape.Number || value.Kind() == tape.Bool) {
			return string(value.Raw())
		}
	}
	return ""
}

func readSchema(group, id string, resource tape.Value) (s documentSchema, err error) {
	s = documentSchema{group: group, id: id, resource: resource}
	ancestors := map[string]string{}
	add := func(versionID string, entity tape.Value) {
		v := documentVersion{DocumentVersion{group, id, versionID, scalar("digest", entity), nil}, entity, scalar("format", entity, resource), time.Time{}}
		v.created, _ = time.Parse(time.RFC3339, scalar("createdat", entity)) // It is optional.
		content, contentErr := contentOf(entity)
		v.Content = content
		err = cmp.Or(err, contentErr)
		s.versions = append(s.versions, v)
		ancestors[versionID] = cmp.Or(scalar("ancestorid", entity), scalar("ancestor", entity))
	}
	for versionID, entity := range entitiesOf(resource, "versions") {
		add(versionID, entity)
	}
	if len(s.versions) == 0 {
		add(cmp.Or(scalar("versionid", resource), "1"), resource)
	}
	depths := map[string]int{}
	for versionID := range ancestors {
		for at := versionID; ancestors[at] != "" && ancestors[at] != at && depths[versionID] < len(ancestors); at = ancestors[at] {
			depths[versionID]++
		}
	}
	slices.SortStableFunc(s.versions, func(a, b documentVersion) int {
		return cmp.Or(depths[a.VersionID]-depths[b.VersionID], a.created.Compare(b.created),
			len(a.VersionID)-len(b.VersionID), cmp.Compare(a.VersionID, b.VersionID))
	})
	meta, _ := resource.Get("meta")
	wanted := cmp.Or(scalar("defaultversionid", meta, resource), scalar("versionid", resource))
	s.chosen = slices.IndexFunc(s.versions, func(v documentVersion) bool {
		return v.VersionID == wanted || (wanted == "" && scalar("isdefault", v.entity) == "true")
	})
	if s.chosen < 0 {
		s.chosen = len(s.versions) - 1
	}
	return s, err
}

func contentOf(version tape.Value) ([]byte, error) {
	if encoded := scalar("schemabase64", version); encoded != "" {
		content, err := base64.StdEncoding.DecodeString(encoded)
		if err != nil {
			return nil, fmt.Errorf("schemabase64 is not Base64: %w", err)
		}
		return content, nil
	}
	value, ok := version.Get("schema")
	switch {
	case !ok || value.Kind() == tape.Null:
		return nil, nil
	case value.Kind() == tape.String && !format.IsJSON(scalar("contenttype", version)), value.Kind() == tape.String && json.Valid(value.Bytes()):
		return slices.Clone(value.Bytes()), nil
	}
	var indented bytes.Buffer
	err := json.Indent(&indented, value.Raw(), "", "  ")
	return append(indented.Bytes(), '\n'), err
}
