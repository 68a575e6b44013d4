package confluent

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// workingFile is the ordinary schema file in which a subject goes on. It starts as a copy of the subject's latest version.
type workingFile struct {
	subject string
	latest  subjects.RecordedVersion
	// recorded is zero for a subject that is imported for the first time.
	recorded subjects.RecordedFile
	id       config.ID
	path     string
	stage    stage
}

// stage is how far the import has had to go to give a working file the meaning of the latest version.
type stage int

const (
	// asFound is what the root has, which may be nothing.
	asFound stage = iota
	// sharing is the source's text, whose references mean the other working files.
	sharing
	// standingAlone has its own copies of all that it references.
	standingAlone
)

// isOurs reports whether the import made the file, and so may replace it.
func (w *workingFile) isOurs() bool { return strings.HasPrefix(w.path, workingDir) }

// planFiles takes each file to the first stage at which it means the same as the source's. One file's change
// can alter another's meaning, so it goes round until none moves.
func (m *importer) planFiles(ctx context.Context) error {
	working, err := m.workingFiles()
	if err != nil {
		return err
	}
	for moved := true; moved; {
		moved = false
		for _, w := range working {
			// A new version is copied even if only its comments differ.
			isOutdated := w.stage == asFound && w.recorded.Schema != "" && m.subjects[w.subject].changed && w.recorded.ID != w.latest.ID
			if w.isOurs() && w.stage < standingAlone && (isOutdated || !m.isFaithful(w)) {
				w.stage++
				m.render(w)
				moved = true
			}
		}
		if err := m.refresh(ctx); err != nil {
			return err
		}
	}
	for _, w := range working {
		m.recordFile(w)
	}
	return m.refresh(ctx)
}

func (m *importer) workingFiles() (working []*workingFile, err error) {
	places := newPlaces(m)
	// Those that are imported by a path choose first.
	names := slices.SortedFunc(maps.Keys(m.subjects), places.compare)
	for _, name := range names {
		w := &workingFile{subject: name}
		_, w.recorded = m.before.RecordedSubject(name)
		_, wentOn := m.firstCommittedAfterImport(name)
		var live bool
		w.latest, live = m.subjects[name].latest()
		existing := m.existingSchema(w)
		switch {
		case !live && existing.Live() && w.recorded.Schema != "":
			m.note("%s is deleted at the source; delete %s when nothing uses it", name, existing.Latest.Path())
		case !live || wentOn:
		case existing.Live():
			w.id = existing.ID
			w.path = existing.Latest.Path()
			if w.recorded.Schema != "" && w.isOurs() && existing.Latest.Digest != w.recorded.Digest && !m.isFaithful(w) {
				if !m.subjects[name].changed {
					continue
				}
				return nil, fmt.Errorf("%s has a new version at the source, and %s is edited here; commit the edit, or undo it", name, w.path)
			}
			working = append(working, w)
		case w.recorded.Schema == "":
			places.choose(w)
			working = append(working, w)
		}
	}
	return working, nil
}

// existingSchema returns the schema that is a subject's already, or nil. A file that was written for another subject is never shared.
func (m *importer) existingSchema(w *workingFile) *catalog.Schema {
	subject, err := m.before.Subject(w.subject)
	if err != nil || subject.Schema == nil {
		return nil
	}
	_, isConfigured := m.before.Catalog().Config.Subjects[w.subject]
	if w.recorded.Schema == "" && !isConfigured && strings.HasPrefix(subject.Schema.Latest.Path(), workingDir) {
		return nil
	}
	return subject.Schema
}

// previewOf returns the version that the file would be, or nil.
func (m *importer) previewOf(w *workingFile) *catalog.Version {
	if schema := m.preview.Catalog().Schema(w.id); schema.Live() && schema.Latest.Path() == w.path {
		return schema.Latest
	}
	return nil
}

// isFaithful reports whether a file would mean the same as its subject's latest version.
func (m *importer) isFaithful(w *workingFile) bool {
	own := m.previewOf(w)
	wanted := m.preview.ByID(w.latest.ID).Version()
	if own == nil || own.Language() != wanted.Language() {
		return false
	}
	compiled, compiles := own.AsStored().Compile().(format.Servable)
	if !compiles || wanted.Compile() == nil {
		return !compiles && wanted.Compile() == nil && bytes.Equal(own.Source(w.path), m.textOf(w))
	}
	return compiled.Likeness(m.preview.Catalog().Config.Subjects[w.subject].Part, wanted.Compile()) >= format.AlikeInMeaning
}

func (m *importer) recordFile(w *workingFile) {
	own := m.previewOf(w)
	if own == nil {
		m.leaveOut("%s: its versions are served, but %s would not be a schema, so it cannot go on here: %s",
			w.subject, w.path, m.preview.Catalog().WhySkipped(w.path))
		return
	}
	file := subjects.RecordedFile{Subject: w.subject, Schema: w.id.String(), Digest: own.Digest}
	if m.isFaithful(w) {
		file.ID = w.latest.ID
	}
	if file != w.recorded {
		m.record.Files = append(m.record.Files, file)
	}
	m.modes[w.id] = m.subjects[w.subject].level
	switch {
	case file.ID == 0:
		m.leaveOut("%s goes on in %s, which differs from its version %d; that version is served until the file is next changed",
			w.subject, w.path, w.latest.Version)
	case file == w.recorded:
	case own.Compile() == nil:
		m.leaveOut("%s: version %d is served as it is, but records cannot be validated against it, and `schemahub lint` will fail on %s",
			w.subject, w.latest.Version, w.path)
	case w.stage == standingAlone:
		m.note("%s has its own copy of what it references, since the other files here would give it another meaning", w.path)
	}
}
