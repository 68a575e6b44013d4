package gitstore

import (
	"bufio"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/format/index"
)

// indexFacts is what the index says of the work tree.
type indexFacts struct {
	// prefix leads from the repository's top to the work tree's directory.
	prefix string
	// staged holds the files below that directory, by their paths from it.
	staged map[string]bool
	// skipped holds what a sparse checkout leaves out, by paths from the top.
	// A sparse index has one entry for a whole directory.
	skipped map[string]bool
	// incomplete is set for a sparse checkout whose index has entries that cannot be read.
	incomplete bool
}

// leftOut reports whether a file's absence is a sparse checkout's doing.
func (f indexFacts) leftOut(name string) bool {
	for at := path.Join(f.prefix, name); at != "."; at = path.Dir(at) {
		if f.skipped[at] {
			return true
		}
	}
	return f.incomplete
}

func (w *WorkTree) readIndex() indexFacts {
	r := w.repository
	facts := indexFacts{prefix: r.prefix, staged: map[string]bool{}, skipped: map[string]bool{}}
	decoded, err := r.decodeIndex()
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		lacksEntries := r.hasSharedIndex() || len(decoded.Entries) == 0
		facts.incomplete = lacksEntries && exists(filepath.Join(r.gitDir, "info", "sparse-checkout"))
	}
	directory := asPrefix(r.prefix)
	for _, entry := range decoded.Entries {
		if entry.SkipWorktree {
			facts.skipped[strings.TrimSuffix(entry.Name, "/")] = true
		}
		if name, below := strings.CutPrefix(entry.Name, directory); below {
			facts.staged[name] = true
		}
	}
	return facts
}

// decodeIndex returns what it could read, even with an error. go-git refuses the extensions of a sparse
// index and of a split one, but only after it has read the entries. Of the two, a split index lacks some.
func (r *Repository) decodeIndex() (decoded index.Index, err error) {
	file, err := os.Open(filepath.Join(r.gitDir, "index"))
	if err != nil {
		return decoded, err
	}
	defer file.Close()
	err = index.NewDecoder(bufio.NewReader(file)).Decode(&decoded)
	return decoded, err
}

// hasSharedIndex tells of a split index only if decodeIndex fails too, since Git leaves the file behind when it stops using it.
func (r *Repository) hasSharedIndex() bool {
	shared, _ := filepath.Glob(filepath.Join(r.gitDir, "sharedindex.*")) // The pattern is well formed.
	return len(shared) > 0
}
