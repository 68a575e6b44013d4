package pages

import (
	"bytes"
	"cmp"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

type schemaPage struct {
	frame
	Sections []fieldView
	Source   listing
	Graph    graph
	// Broken is why the version cannot be used, if it cannot.
	Broken               []registry.Finding
	DataSchema, CurlLine string
	// Alternative links to what a deprecation recommends, if that is a schema here.
	Alternative *registry.Schema
	// Release is the schema's place in a series. Its Name is empty if it has none.
	Release    registry.Release
	Neighbours []neighbour
	Kafka      *kafkaView
}

// neighbour is the release before or after a schema's own.
type neighbour struct {
	Relation, Name, URL, CompareURL string
	MayBreak                        bool
}

func (s *Site) neighboursOf(schema *registry.Schema) (neighbours []neighbour) {
	add := func(relation string, other, newer *registry.Schema) {
		release, _ := other.Release()
		step, _ := newer.Release()
		neighbours = append(neighbours, neighbour{
			Relation: relation, Name: release.Name, MayBreak: step.MayBreak,
			URL: s.link(other, ""), CompareURL: s.link(newer, "compare", "release", "previous"),
		})
	}
	own, _ := schema.Release()
	if own.Previous != nil {
		add("Previous", own.Previous, schema)
	}
	if own.Next != nil {
		add("Next", own.Next, own.Next)
	}
	return neighbours
}

type fieldView struct {
	registry.Field
	Anchor, RefLabel, RefURL string
	Children                 []fieldView
}

func anchorOf(fragment string) string {
	return "def-" + strings.Map(func(r rune) rune {
		if r == '/' || r == '$' || r == '%' || r <= ' ' {
			return '-'
		}
		return r
	}, fragment)
}

// versionWith returns the version of the schema at a file that has the content which user references.
func versionWith(user *registry.Version, file string) *registry.Version {
	schema := user.Schema().Snapshot().SchemaAt(file)
	if schema == nil || schema.Default() == nil {
		return nil
	}
	if user != user.Schema().Default() {
		for _, version := range slices.Backward(schema.Versions()) {
			if bytes.Equal(version.Source(file), user.Source(file)) {
				return version
			}
		}
	}
	return schema.Default()
}

func (s *Site) versionLink(version *registry.Version) string {
	if version == version.Schema().Default() {
		return s.link(version.Schema(), "")
	}
	return s.link(version.Schema(), "", "version", version.ID())
}

// viewFields is given the page of each file that the version references.
func viewFields(fields []registry.Field, pageOf map[string]string) (views []fieldView) {
	for _, field := range fields {
		view := fieldView{Field: field, Anchor: anchorOf(field.Fragment), Children: viewFields(field.Fields, pageOf)}
		if field.RefFile != "" {
			view.RefLabel = cmp.Or(field.RefFragment[strings.LastIndexAny(field.RefFragment, "/:")+1:], path.Base(field.RefFile))
		}
		if page, ok := pageOf[field.RefFile]; ok {
			view.RefURL = page + "#" + url.PathEscape(anchorOf(field.RefFragment))
		}
		views = append(views, view)
	}
	return views
}

// usualFragment is the first definition, for a schema that cannot be used without one.
func usualFragment(version *registry.Version) string {
	if (registry.Target{Version: version}).Err() != nil {
		for _, field := range version.Fields() {
			if (registry.Target{Version: version, Fragment: field.Fragment}).Err() == nil {
				return field.Fragment
			}
		}
	}
	return ""
}

func (s *Site) schema(f frame) (Page, error) {
	version := f.Version
	pageOf := map[string]string{f.Version.Path(): ""}
	var uses, users []graphNode
	for _, file := range version.Files()[1:] {
		node := graphNode{Label: file}
		if used := versionWith(version, file); used != nil {
			node = graphNode{Label: used.Schema().Address(), URL: s.versionLink(used)}
			pageOf[file] = node.URL
		}
		uses = append(uses, node)
	}
	for _, other := range f.Snapshot.Schemas() {
		if other != f.Schema && slices.Contains(other.Default().Files(), f.Schema.Path()) {
			users = append(users, graphNode{Label: other.Address(), URL: s.link(other, "")})
		}
	}
	page := schemaPage{
		frame: f, Sections: viewFields(version.Fields(), pageOf), Graph: layOut(users, f.Schema.Address(), uses),
		Source: highlight(version.Path(), version.Format(), version.Source(version.Path())), DataSchema: f.BaseURL + version.XID(),
	}
	page.Release, _ = f.Schema.Release()
	page.Kafka = kafkaOf(version, f.BaseURL)
	page.Neighbours = s.neighboursOf(f.Schema)
	if version.Err() != nil && len(f.Problems) == 0 {
		page.Broken = version.Findings()
	}
	address := version.Address()
	if fragment := usualFragment(version); fragment != "" {
		page.DataSchema = page.DataSchema + "#" + fragment
		address = address + "%23" + fragment
	}
	mediaType := documentType(version)
	target := strings.ReplaceAll(f.BaseURL+"/validate?schema="+address, "'", "%27")
	page.CurlLine = fmt.Sprintf("curl '%s' -H 'Content-Type: %s' --data-binary @document.%s", target, mediaType, subtype(mediaType))
	if deprecated := f.Schema.Metadata().Deprecated; deprecated != nil && strings.HasPrefix(deprecated.Alternative, "/") {
		if alternative, err := f.Snapshot.Resolve(deprecated.Alternative); err == nil {
			page.Alternative = alternative.Version.Schema()
		}
	}
	return execute(s, "schema", page)
}

// kafkaView is what a Kafka client needs to produce a version.
type kafkaView struct {
	registry.ConfluentID
	Subjects []string
	// Properties is the lines for a client's configuration.
	Properties string
	// TopicLine is what to add to the configuration, if no topic has the schema yet.
	TopicLine string
}

// kafkaOf returns nil for a version that has no Confluent id.
func kafkaOf(version *registry.Version, baseURL string) *kafkaView {
	id, has := version.ConfluentID()
	if !has {
		return nil
	}
	schema := version.Schema()
	view := &kafkaView{ConfluentID: id, Subjects: schema.Subjects()}
	choice := "use.latest.version=true"
	if version != schema.Default() {
		choice = fmt.Sprintf("use.schema.id=%d", id.ID)
	}
	view.Properties = strings.Join([]string{"schema.registry.url=" + baseURL + "/confluent", "auto.register.schemas=false", choice}, "\n")
	if len(view.Subjects) > 0 && view.Subjects[0] == schema.Address() {
		view.TopicLine = fmt.Sprintf("subjects: {TOPIC-value: %s}", schema.Address())
	}
	return view
}
