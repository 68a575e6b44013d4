package xreg

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// selection is what to show of an entity and below it.
type selection struct {
	inline inlineTree
	filter filter
}

// member is an entity of a collection, with the filter that is left for its children.
type member struct {
	entity
	filter filter
}

func (v *view) members(parent entity, of kind, f filter) (members []member) {
	for _, child := range v.children(parent, of) {
		if rest, matches := f.narrow(v, child, true); matches {
			members = append(members, member{child, rest})
		}
	}
	return members
}

func (v *view) writeEntity(e *encoder, at entity, s selection, onlyCollections bool) {
	e.open()
	defer e.close()
	kinds := v.kindsIn(at.kind)
	members := make([][]member, len(kinds))
	for i, of := range kinds {
		members[i] = v.members(at, of, s.filter)
	}
	if !onlyCollections {
		_, versionsShown := s.inline.child("versions")
		isDefault := func(m member) bool { return m.version == at.version }
		e.members(v.attributesOf(at, false))
		v.writeInlined(e, at, s.inline, at.level == resourceLevel && versionsShown && slices.ContainsFunc(members[0], isDefault))
	}
	for i, of := range kinds {
		below, inlined := s.inline.child(of.plural())
		if !onlyCollections {
			e.members(v.collectionLinks(at, of, s.filter, len(members[i]), inlined))
		}
		if inlined {
			e.key(of.plural())
			v.writeMembers(e, members[i], below)
		}
	}
}

func (v *view) writeMembers(e *encoder, members []member, inline inlineTree) {
	e.open()
	for _, m := range members {
		if e.err == nil {
			e.key(m.id())
			v.writeEntity(e, m.entity, selection{inline, m.filter}, false)
		}
	}
	e.close()
}

func (v *view) writeInlined(e *encoder, at entity, inline inlineTree, defaultShown bool) {
	for _, name := range inlinableAtRoot {
		if _, asked := inline[name]; asked {
			e.members(attributes{{name, v.fixedDocument("/" + name)}})
		}
	}
	if _, asked := inline.child("schema"); asked && at.version != nil && v.showsVersion(at) {
		inlined, err := v.inlineDocument(at.version)
		if e.err = cmp.Or(e.err, err); e.err == nil {
			e.members(attributes{inlined})
		}
	}
	if at.level == resourceLevel {
		_, asked := inline.child("meta")
		e.members(attributes{{"metaurl", quoted(v.url(at.meta().xid(), "", asked))}})
		if asked {
			e.key("meta")
			e.open()
			e.members(v.attributesOf(at.meta(), defaultShown))
			e.close()
		}
	}
}

func (v *view) collectionLinks(at entity, of kind, f filter, count int, inlined bool) (list attributes) {
	list.add(of.plural()+"url", quoted(v.url(at.collectionXID(of), f.query(of, count), inlined)))
	list.count(of.plural()+"count", uint64(count))
	return list
}

// flatAttributes is an entity as it shows with nothing inlined.
func (v *view) flatAttributes(at entity) attributes {
	list := v.attributesOf(at, false)
	if at.level == resourceLevel {
		list.text("metaurl", v.url(at.meta().xid(), "", false))
	}
	for _, of := range v.kindsIn(at.kind) {
		list = append(list, v.collectionLinks(at, of, nil, len(v.children(at, of)), false)...)
	}
	return list
}

// inlineDocument gives JSON as JSON and other text as a string. The rest is
// Base64, as is a broken JSON document.
func (v *view) inlineDocument(version *registry.Version) (attribute, error) {
	content, mediaType, err := version.Document()
	trimmed := bytes.TrimSpace(content)
	switch {
	case err != nil && gapOf(version) != nil:
		// One version that the clone lacks must not take all the others with it. Its own URL says why it cannot be read.
		return attribute{"schemaurl", quoted(v.BaseURL + version.XID())}, nil
	case err != nil:
		return attribute{}, err
	case v.binary || !utf8.Valid(content):
	case !format.IsJSON(mediaType):
		return attribute{"schema", quoted(string(content))}, nil
	case json.Valid(trimmed) && string(trimmed) != "null":
		return attribute{"schema", trimmed}, nil
	}
	return attribute{"schemabase64", quoted(base64.StdEncoding.EncodeToString(content))}, nil
}

func gapOf(version *registry.Version) *unit.Gap { return (*engine.Version)(version).Record().Gap() }

func isOutOfReach(version *registry.Version) bool {
	if gapOf(version) == nil {
		return false
	}
	_, _, err := version.Document()
	return err != nil
}

// errOutOfReach is for an export that has been written whole, but for some documents.
func errOutOfReach(lacking []*registry.Version) error {
	if len(lacking) == 0 {
		return nil
	}
	gap := gapOf(lacking[0])
	return fmt.Errorf("the export lacks %d of its documents, first that of %s: %s. %s", len(lacking), lacking[0].Address(), gap.Reason, gap.Fix)
}

func (v *view) document(at entity) (*Response, *Problem) {
	content, mediaType, err := at.version.Document()
	if err != nil {
		return nil, &Problem{Status: 500, Name: "data_retrieval_error", Title: "The document cannot be read.", Detail: err.Error()}
	}
	commit := cmp.Or(at.version.Commit().ID, registry.DraftID)
	file := (&url.URL{Path: "/files/" + commit + "/" + at.version.Path()}).EscapedPath()
	header := map[string][]string{
		"Content-Type":        {mediaType},
		"Content-Disposition": {at.schema.ID()},
		"Content-Location":    {v.BaseURL + at.version.XID()},
		"Link":                {"<" + v.BaseURL + file + ">;rel=alternate"},
	}
	var scratch tape.Tape
	for _, a := range v.flatAttributes(at) {
		if a.name == "contenttype" || scratch.Parse(a.value, 2) != nil {
			continue
		}
		v.addHeaders(header, a.name, scratch.Root())
	}
	header["xRegistry-self"] = []string{v.BaseURL + at.xid()}
	return &Response{Header: header, Version: at.version, Document: content, Permanent: at.level == versionLevel && v.snapshot.Published()}, nil
}

func (v *view) addHeaders(header map[string][]string, name string, value tape.Value) {
	switch {
	case name == "labels":
		separator := v.bySpecVersion(".", "-")
		for key, label := range value.Members() {
			header["xRegistry-labels"+separator+strings.ReplaceAll(key.Text(), ":", "%3A")] = []string{headerValue(label.Bytes())}
		}
	case value.Kind() == tape.String:
		header["xRegistry-"+name] = []string{headerValue(value.Bytes())}
	case value.Kind() == tape.Bool || value.Kind() == tape.Number:
		header["xRegistry-"+name] = []string{string(value.Raw())}
	}
}

func headerValue(text []byte) string {
	encoded := make([]byte, 0, len(text))
	for _, c := range text {
		if c <= ' ' || c > '~' || c == '"' || c == '%' {
			encoded = fmt.Appendf(encoded, "%%%02X", c)
		} else {
			encoded = append(encoded, c)
		}
	}
	return string(encoded)
}
