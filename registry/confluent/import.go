package confluent

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/filetree"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// ImportOptions say what to import.
type ImportOptions struct {
	URL string
	// Credentials is KEY:SECRET for basic authentication, or else a bearer token. It may be empty.
	Credentials string
	// Client may be nil.
	Client *http.Client
	// OnProgress, if set, is called by one goroutine at a time.
	OnProgress func(Progress)
}

// Progress is how far one step of an import has come.
type Progress struct {
	// Step is like "subjects read".
	Step        string
	Done, Total int
}

// Imported is what an import did.
type Imported struct {
	// Files are those written or removed, relative to the root.
	Files []string `json:"files"`
	// Subjects, Versions and IDs count what the source has, and NewVersions what this run added.
	Subjects    int `json:"subjects"`
	Versions    int `json:"versions"`
	NewVersions int `json:"newversions"`
	IDs         int `json:"ids"`
	// Verified counts the ids that give the same schema here as at the source.
	Verified int `json:"verified"`
	// Notes say what was carried over in another form, and LeftOut what was not.
	Notes   []string `json:"notes"`
	LeftOut []string `json:"leftout"`
	// Conflicts are the ids and versions that already mean something else here. Clients that use them cannot be switched over.
	Conflicts []string `json:"conflicts"`
}

// importer is one run.
type importer struct {
	Imported
	*survey
	root *engine.Root
	// before is the root as it is, and preview as it would be with files.
	before, preview *subjects.Directory
	// files holds all that is to be written. Nil is a removal.
	files  map[string][]byte
	record subjects.Record
	// records lists the files that the record takes.
	records []string
	// refused holds the ids that cannot be carried over.
	refused map[int32]bool
	// modes gives the compatibility that each subject's schema has at the source.
	modes map[config.ID]mode.Mode
}

// Import copies a Confluent registry into the work tree at root, and commits nothing. It reads all of the source
// and checks the outcome before it writes, so after an error, or if ctx ends, the root is as it was.
func Import(ctx context.Context, root string, options ImportOptions) (result Imported, err error) {
	source, err := newSource(options)
	if err != nil {
		return Imported{}, err
	}
	if _, missing := os.Stat(root); errors.Is(missing, fs.ErrNotExist) {
		if err := os.MkdirAll(root, 0o755); err != nil {
			return Imported{}, err
		}
		// This removes it only if it is still empty.
		defer os.Remove(root)
	}
	m := &importer{
		Imported: Imported{Files: []string{}, Notes: []string{}, Conflicts: []string{}},
		files:    map[string][]byte{}, refused: map[int32]bool{}, modes: map[config.ID]mode.Mode{},
	}
	if err := m.open(ctx, root); err != nil {
		return Imported{}, err
	}
	if m.root.Repository != nil {
		defer m.root.Repository.Close()
	}
	m.survey = &survey{
		source: source, progress: options.OnProgress, types: m.before.Types(),
		schemas: map[int32]subjects.RecordedSchema{}, subjects: map[string]*sourceSubject{},
	}
	if m.progress == nil {
		m.progress = func(Progress) {}
	}
	for _, step := range []func(context.Context) error{m.read, m.planRecord, m.planFiles, m.planModes, m.verify, m.write} {
		if err := step(ctx); err != nil {
			return Imported{}, fmt.Errorf("nothing was imported: %w", err)
		}
	}
	m.LeftOut = append([]string{}, m.leftOut...)
	return m.Imported, nil
}

func (m *importer) open(ctx context.Context, root string) (err error) {
	if m.root, err = engine.Locate(root, engine.Options{}); err != nil {
		return err
	}
	if m.root.Repository != nil && m.root.Repository.Bare() {
		return fmt.Errorf("%s is a bare repository; import into a clone of it", root)
	}
	if m.before, err = m.build(ctx, nil); err != nil {
		return err
	}
	if faults := m.before.RecordErrors(); len(faults) > 0 {
		return fmt.Errorf("%s: %s; mend that first", faults[0].File, faults[0].Message)
	}
	return nil
}

// build reads the root as it would be with some files.
func (m *importer) build(ctx context.Context, files map[string][]byte) (*subjects.Directory, error) {
	m.root.Builder.Overlay(files)
	built, err := m.root.Builder.Build(ctx, func(*catalog.Catalog) error { return nil })
	if err != nil {
		return nil, err
	}
	return subjects.New(built, formats.All), nil
}

func (m *importer) refresh(ctx context.Context) (err error) {
	m.encodeRecord()
	m.preview, err = m.build(ctx, m.files)
	return err
}

func (m *importer) note(what string, args ...any) {
	m.Notes = append(m.Notes, fmt.Sprintf(what, args...))
}

func (m *importer) tree() filetree.Tree { return filetree.Tree{Root: m.root.Dir} }

// write puts the records last, so that a run which is killed here can be repeated.
func (m *importer) write(ctx context.Context) error {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(m.files)), func(name string) bool { return slices.Contains(m.records, name) })
	var changes []filetree.Change
	for _, name := range append(names, m.records...) {
		if present, err := os.ReadFile(m.tree().Full(name)); err == nil && m.files[name] != nil && bytes.Equal(present, m.files[name]) {
			continue
		}
		changes = append(changes, filetree.Change{Name: name, Content: m.files[name], Remove: m.files[name] == nil})
		m.Files = append(m.Files, name)
	}
	if len(changes) == 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	return m.tree().Apply(changes, path.Dir(catalog.ImportsDir), func() error {
		written, err := m.build(context.WithoutCancel(ctx), nil)
		if err != nil {
			return err
		}
		for _, change := range changes {
			if !change.Remove && !written.Catalog().HasFile(change.Name) {
				return fmt.Errorf("%s would not be committed, since Git ignores it; take out the rule that `git check-ignore -v %[1]s` shows", change.Name)
			}
		}
		return nil
	})
}
