package gitstore

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// WorkTree compares a directory with a commit. It is not safe for concurrent use.
type WorkTree struct {
	dir string
	// repository is nil for a plain directory.
	repository *Repository
	// known remembers each file's size and time, so that an unchanged file is not read again.
	known map[string]knownFile
	// only is the files that are looked at, if it is not empty.
	only []string
}

type knownFile struct {
	info      fs.FileInfo
	committed Hash
	// edit is nil if the file equals the committed blob.
	edit *Edit
}

// Edit is a file that differs from the commit.
type Edit struct {
	Change
	// Content is nil for a removal, a link, or a file that was not wanted,
	// whose Blob is then only a stand-in.
	Content []byte
	// Err is why a wanted file could not be read, such as ErrTooLarge.
	Err     error
	ModTime time.Time
}

// Status is the state of a work tree. Its lists are in order of path.
type Status struct {
	Edits []Edit
	// Ignored lists the wanted, untracked files that Git ignores. Ignored directories are not entered.
	Ignored []string
	// Dirs lists the directories that were entered, as absolute paths.
	Dirs []string
}

// NewWorkTree returns the work tree at dir. repository is nil for a plain directory.
func NewWorkTree(dir string, repository *Repository) *WorkTree {
	return &WorkTree{dir: dir, repository: repository}
}

// Restrict makes a plain directory seem to hold only some files, so that it is never walked. With none, it holds all again.
func (w *WorkTree) Restrict(files []string) { w.only = slices.Clone(files) }

type survey struct {
	*WorkTree
	status    Status
	committed map[string]Hash
	wanted    func(path string) bool
	maxSize   int64
	present   map[string]knownFile
	// index is read only if it is needed, which in a clean work tree it is not.
	index func() indexFacts
	// checkout is nil for a plain directory.
	checkout *checkout
	// stale holds the files that must be read, which is done on every core once all are known.
	stale []staleFile
}

type staleFile struct {
	name string
	info fs.FileInfo
}

// Edits compares the work tree with the regular files of a commit. It reads only the wanted files.
func (w *WorkTree) Edits(committed map[string]Hash, wanted func(path string) bool, maxSize int64) (Status, error) {
	s := &survey{WorkTree: w, committed: committed, wanted: wanted, maxSize: maxSize, present: make(map[string]knownFile, len(committed))}
	s.index = sync.OnceValue(w.readIndex)
	if err := s.visitAll(); err != nil {
		return Status{}, err
	}
	s.readStale()
	for name := range committed {
		if _, present := s.present[name]; !present && !s.index().leftOut(name) {
			s.status.Edits = append(s.status.Edits, Edit{Change: Change{Path: name}})
		}
	}
	w.known = s.present
	slices.SortFunc(s.status.Edits, func(a, b Edit) int { return strings.Compare(a.Path, b.Path) })
	slices.Sort(s.status.Ignored)
	return s.status, nil
}

func (s *survey) visitAll() error {
	if s.repository != nil {
		s.checkout = s.repository.checkout()
		rules, ignored := s.checkout.outerIgnores()
		return s.walk("", rules, ignored)
	}
	if len(s.only) == 0 {
		return s.walk("", nil, false)
	}
	s.status.Dirs = []string{s.dir}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(s.only))) {
		if info, err := os.Lstat(filepath.Join(s.dir, name)); err == nil {
			s.file(name, fs.FileInfoToDirEntry(info))
		}
	}
	return nil
}

func (s *survey) walk(dir string, ignores ignoreRules, insideIgnored bool) error {
	full := filepath.Join(s.dir, dir)
	entries, err := os.ReadDir(full)
	if dir != "" && (errors.Is(err, fs.ErrNotExist) || (errors.Is(err, fs.ErrPermission) && !s.tracksUnder(dir))) {
		return nil
	} else if err != nil {
		return err
	}
	has := func(name string) bool {
		return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == name })
	}
	if dir != "" && s.repository != nil && has(".git") && !s.tracksUnder(dir) {
		return nil
	}
	if s.repository != nil && has(".gitignore") {
		ignores = s.checkout.withIgnoresOf(ignores, s.fromTop(dir))
	}
	s.status.Dirs = append(s.status.Dirs, full)
	for _, entry := range entries {
		name := path.Join(dir, entry.Name())
		_, tracked := s.committed[name]
		ignored := !tracked && (insideIgnored || (len(ignores) > 0 && ignores.ignore(s.fromTop(name), entry.IsDir())))
		switch {
		case entry.Name() == ".git":
		case entry.IsDir():
			if (!ignored && !isOtherToolsDir(name)) || s.tracksUnder(name) {
				if err := s.walk(name, ignores, ignored); err != nil {
					return err
				}
			}
		case !ignored || s.index().staged[name]:
			s.file(name, entry)
		case s.wanted(name):
			s.status.Ignored = append(s.status.Ignored, name)
		}
	}
	return nil
}

// isOtherToolsDir tells the directories that are often huge, and are entered only for tracked files.
func isOtherToolsDir(name string) bool {
	base := path.Base(name)
	return base == "node_modules" || (base[0] == '.' && name != ".schemahub")
}

func (s *survey) tracksUnder(dir string) bool {
	for name := range s.committed {
		if len(name) > len(dir) && name[len(dir)] == '/' && strings.HasPrefix(name, dir) {
			return true
		}
	}
	return false
}

func (s *survey) file(name string, entry fs.DirEntry) {
	committed := s.committed[name]
	link := entry.Type()&fs.ModeSymlink != 0
	now := knownFile{committed: committed}
	switch {
	case !link && !entry.Type().IsRegular():
		return
	case link || !s.wanted(name):
		if link || committed.IsZero() {
			now.edit = &Edit{Change: Change{Path: name, Blob: HashBlob([]byte("unread " + name)), Link: link}}
		}
	default:
		info, err := entry.Info()
		if err != nil {
			return
		}
		now = s.known[name]
		if now.info == nil || now.committed != committed || !sameStat(now.info, info) {
			s.stale = append(s.stale, staleFile{name, info})
			return
		}
	}
	s.record(name, now)
}

func (s *survey) readStale() {
	read := make([]knownFile, len(s.stale))
	var readers errgroup.Group
	readers.SetLimit(runtime.GOMAXPROCS(0))
	for i, file := range s.stale {
		readers.Go(func() error {
			read[i] = s.read(file.name, file.info)
			return nil
		})
	}
	_ = readers.Wait() // A file that cannot be read is an Edit with an Err.
	for i, file := range s.stale {
		s.record(file.name, read[i])
	}
}

func (s *survey) record(name string, now knownFile) {
	s.present[name] = now
	if now.edit != nil {
		s.status.Edits = append(s.status.Edits, *now.edit)
	}
}

func sameStat(a, b fs.FileInfo) bool {
	return a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && os.SameFile(a, b)
}

func (s *survey) read(name string, info fs.FileInfo) knownFile {
	// File times are coarse: a file that was just written can change again and keep its time. Such a
	// file is not remembered.
	const settling = 2 * time.Second
	known := knownFile{committed: s.committed[name]}
	if time.Since(info.ModTime()) > settling {
		known.info = info
	}
	edit := &Edit{Change: Change{Path: name}, ModTime: info.ModTime(), Err: ErrTooLarge}
	if info.Size() <= s.maxSize {
		edit.Content, edit.Err = os.ReadFile(filepath.Join(s.dir, name))
	}
	edit.Blob = HashBlob(edit.Content)
	if edit.Err == nil && edit.Blob != known.committed && s.checkout != nil {
		if stored := s.checkout.asStored(s.fromTop(name), edit.Content); !bytes.Equal(stored, edit.Content) {
			edit.Content = stored
			edit.Blob = HashBlob(stored)
		}
	}
	if edit.Err != nil {
		edit.Blob = HashBlob([]byte("unreadable " + name))
		known.info = nil
	}
	if edit.Blob != known.committed && !s.checkedOutFrom(known.committed, edit) {
		known.edit = edit
	}
	return known
}

// checkedOutFrom reports whether a file counts as an unedited checkout of a blob, although their
// hashes differ. It does if only the line ends differ, or if both are too large to read.
func (s *survey) checkedOutFrom(committed Hash, edit *Edit) bool {
	if committed.IsZero() {
		return false
	}
	if errors.Is(edit.Err, ErrTooLarge) {
		_, err := s.repository.ReadBlob(committed, s.maxSize)
		return errors.Is(err, ErrTooLarge)
	}
	crlf := []byte("\r\n")
	return bytes.Contains(edit.Content, crlf) && HashBlob(bytes.ReplaceAll(edit.Content, crlf, crlf[1:])) == committed
}
