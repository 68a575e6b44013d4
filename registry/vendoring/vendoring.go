// Package vendoring copies other people's schemas into a root's vendor directory, to be
// reviewed and committed. It is the only way by which a reference leads to the network.
package vendoring

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/filetree"
)

// DefaultMaxFiles is the default of Options.MaxFiles.
const DefaultMaxFiles = 1000

// Options say what to copy. The zero value downloads what unresolved references name by URL.
type Options struct {
	// Repository is a Git URL, optionally with @REF. If it is set, its schema files are copied instead.
	Repository string
	// Path limits that to one directory of the repository.
	Path string
	// Update fetches again all that vendor/SOURCES lists.
	Update bool
	// DryRun lists what would be fetched. It fetches no URL, and writes nothing.
	DryRun bool
	// FromRoot uses no network. It copies only the URLs whose path is that of a file in the root, from that file.
	FromRoot bool
	// KeepGoing writes what could be fetched even if something else could not.
	KeepGoing bool
	// MaxFiles bounds the files of one run.
	MaxFiles int
	// Registry has the size limit of a file, and the credentials for Repository. It may not have a Ref.
	Registry registry.Options
	// Progress, if set, is told each URL before it is fetched.
	Progress func(url string)
}

// Report is what a run did, or with DryRun would do.
type Report struct {
	Files []File `json:"files"`
	// Failures is what could not be fetched. If there are any, nothing was written without KeepGoing.
	Failures []Failure `json:"failures"`
	// Written is set if the tree was changed.
	Written bool `json:"written"`
}

// File is one file under vendor/.
type File struct {
	Path   string `json:"path"`
	URL    string `json:"url"`
	Status Status `json:"status"`

	content []byte
}

// Status is what became of a file.
type Status string

// The statuses. Only a dry run has Planned.
const (
	Added     Status = "added"
	Changed   Status = "changed"
	Unchanged Status = "unchanged"
	Removed   Status = "removed"
	Planned   Status = "planned"
)

// Failure is one source that could not be fetched.
type Failure struct {
	URL string `json:"url"`
	// From is the file that names it.
	From   string `json:"from,omitempty"`
	Reason string `json:"reason"`
}

// run is one call of Run.
type run struct {
	options Options
	catalog *catalog.Catalog
	tree    tree
	sources sources
	limits  registry.Limits
	report  Report
	// size is that of all the content held.
	size int64
}

// Run copies into the vendor directory of a root, which must be a directory with files in it.
// After an error the tree is as it was.
func Run(ctx context.Context, root string, options Options) (Report, error) {
	if gitstore.IsURL(root) || options.Registry.Ref != "" {
		return Report{}, errors.New("vendor writes to a work tree, so it takes neither a URL as the root nor a ref")
	}
	if options.Path != "" && options.Repository == "" {
		return Report{}, errors.New("--path is a directory of the repository to copy from; give that repository's URL too")
	}
	opened, err := registry.Open(ctx, root, options.Registry)
	if err != nil {
		return Report{}, err
	}
	defer opened.Close()
	snapshot := opened.Snapshot()
	if snapshot.Published() {
		return Report{}, fmt.Errorf("%s has no work tree to write to; clone it", root)
	}
	options.MaxFiles = cmp.Or(options.MaxFiles, DefaultMaxFiles)
	r := &run{
		options: options, catalog: (*engine.Snapshot)(snapshot).Catalog(), tree: tree{filetree.Tree{Root: opened.Root()}}, limits: snapshot.Limits(),
		report: Report{Files: []File{}, Failures: []Failure{}},
	}
	if r.sources, err = readSources(r.tree); err != nil {
		return Report{}, err
	}
	if err := r.fetchAll(ctx); err != nil {
		return Report{}, err
	}
	slices.SortFunc(r.report.Files, func(a, b File) int { return cmp.Compare(a.Path, b.Path) })
	if options.DryRun || (len(r.report.Failures) > 0 && !options.KeepGoing) {
		return r.report, nil
	}
	return r.report, r.write()
}

func (r *run) fetchAll(ctx context.Context) error {
	if r.options.Repository != "" {
		return r.copyRepository(ctx, repositorySource(r.options.Repository, r.options.Path), r.options.Registry.Remote)
	}
	var wanted []wish
	if r.options.Update {
		for _, known := range slices.Clone(r.sources) {
			if known.Git == "" {
				wanted = append(wanted, wish{from: sourcesFile, places: []place{{path: known.Path, url: known.URL}}, again: true})
			} else if err := r.copyRepository(ctx, known, registry.RemoteOptions{SSHKeyFile: r.options.Registry.Remote.SSHKeyFile}); err != nil {
				// The token is left out, since whoever edits the list would choose where it goes.
				return err
			}
		}
	}
	return r.download(ctx, append(wanted, r.wishesOfTheRoot()...))
}

// keep adds a file to the report. The error is for a limit on the whole run.
func (r *run) keep(file File) error {
	const mostBytes = 256 << 20
	r.size += int64(len(file.content))
	switch {
	case len(r.report.Files) >= r.options.MaxFiles:
		return fmt.Errorf("there are more than %d files to copy, so nothing was written; raise --max-files, or narrow --path", r.options.MaxFiles)
	case r.size > mostBytes:
		return fmt.Errorf("the files come to more than %d MiB, so nothing was written; copy them in several runs", mostBytes>>20)
	}
	if file.Status == "" {
		file.Status = r.tree.statusOf(file)
	}
	r.report.Files = append(r.report.Files, file)
	return nil
}

func (r *run) write() error {
	changes := slices.DeleteFunc(slices.Clone(r.report.Files), func(f File) bool { return f.Status == Unchanged })
	if len(r.report.Files) > 0 {
		list := File{Path: sourcesFile, content: r.sources.encode()}
		if r.tree.statusOf(list) != Unchanged {
			changes = append(changes, list)
		}
	}
	if len(changes) == 0 {
		return nil
	}
	if err := r.tree.apply(changes); err != nil {
		return fmt.Errorf("nothing was written: %w", err)
	}
	r.report.Written = true
	return nil
}

func (r *run) announce(url string) {
	if r.options.Progress != nil {
		r.options.Progress(url)
	}
}
