package confluent

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path"
	"regexp"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/subjects"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// textOf returns a subject's latest version as a file.
func (m *importer) textOf(w *workingFile) []byte {
	v := m.preview.ByID(w.latest.ID).Version()
	return asFile(v.Unit, v.Source(v.Path()))
}

// asFile lays out JSON, which the source keeps on one line, and states the draft that Confluent assumes.
func asFile(v *unit.Unit, text []byte) []byte {
	text = bytes.TrimSpace(text)
	if subjects.AssumedFormat(v.Language().Description().ConfluentType, text) != "" && text[0] == '{' {
		members := bytes.TrimSpace(text[1:])
		separator := ","
		if bytes.HasPrefix(members, []byte("}")) {
			separator = ""
		}
		text = fmt.Appendf(nil, `{"$schema": "http://json-schema.org/draft-07/schema#"%s%s`, separator, members)
	}
	var indented bytes.Buffer
	if json.Indent(&indented, text, "", "  ") == nil {
		text = indented.Bytes()
	}
	return fmt.Appendf(nil, "%s\n", text)
}

// render plans a working file as its stage demands.
func (m *importer) render(w *workingFile) {
	// The id is unique, and is a safe name.
	copies := path.Join(format.VendorDir, strings.TrimPrefix(w.id.Group+"."+w.id.Schema, "kafka."))
	for _, name := range m.tree().FilesUnder(workingDir + copies) {
		m.files[name] = nil
	}
	m.files[w.path] = m.textOf(w)
	v := m.preview.ByID(w.latest.ID).Version()
	servable, compiles := v.Compile().(format.Servable)
	if w.stage == sharing || !compiles {
		return
	}
	if _, importing := v.Language().(format.Importing); importing {
		m.renderWithCopies(v.Unit, w.path, copies)
	} else if text, selfContained := servable.ForClients(""); selfContained {
		m.files[w.path] = asFile(v.Unit, text)
	}
}

// renderWithCopies plans a file whose imports lead to copies of the versions that it pins, in a directory of its own.
func (m *importer) renderWithCopies(v *unit.Unit, file, copies string) {
	text := asFile(v, v.Source(v.Path()))
	m.files[file] = text
	for _, link := range v.Links() {
		if link.Target == nil || v.Language().(format.Importing).ClientsHave(link.Text) {
			continue
		}
		copied := path.Join(copies, link.Text)
		if !isPlainPath(link.Text) {
			copied = path.Join(copies, link.Target.Path())
		}
		statement := regexp.MustCompile(`(\bimport\s*(?:public|weak)?\s*["'])` + regexp.QuoteMeta(link.Text) + `(["'])`)
		text = statement.ReplaceAll(text, []byte("${1}"+strings.ReplaceAll(copied, "$", "$$")+"${2}"))
		if m.files[workingDir+copied] == nil {
			m.renderWithCopies(link.Target, workingDir+copied, copies)
		}
	}
	m.files[file] = text
}
