package unit

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Store reads content and remembers what was learnt from it. It is safe for concurrent use.
type Store struct {
	// Repository is nil for a plain directory.
	Repository *gitstore.Repository
	// Formats starts with the one assumed when a files rule names none.
	Formats     format.Set
	MaxFileSize int64

	retained retainer
	// cacheFile is empty if nothing is to be kept for the next start.
	cacheFile string

	mutex sync.Mutex
	learnt
	unsaved bool
	// editScans are for work-tree content, and last only while a build still uses them.
	editScans, earlierEditScans map[scanKey]*Scan
}

// scanKey is all that a scan depends on.
type scanKey struct {
	Blob                        gitstore.Hash
	Family, Extension, Declared string
}

// unreadableError is a lack of content that trying again would not mend.
type unreadableError struct {
	reason string
	lack   Lack
}

func (e *unreadableError) Error() string { return e.reason }

// Read returns a file's content as plain UTF-8, where it is text.
func (s *Store) Read(f *File) ([]byte, error) {
	content, err := s.ReadRaw(f)
	if f.Role != nil && f.Role.Language == (format.Opaque{}) {
		return content, err
	}
	return text.Plain(content), err
}

// ReadRaw returns a file's bytes as they are.
func (s *Store) ReadRaw(f *File) ([]byte, error) {
	var content []byte
	var err error
	if f.Edit != nil {
		content = f.Edit.Content
		err = f.Edit.Err
	} else {
		content, err = s.Repository.ReadBlob(f.Blob, s.MaxFileSize)
	}
	switch {
	case errors.Is(err, gitstore.ErrTooLarge):
		limit := exceeded.Error{Limit: exceeded.MaxSchemaSize, Value: s.MaxFileSize, What: "the file has too many bytes"}
		return nil, &unreadableError{reason: limit.Error()}
	case errors.Is(err, gitstore.ErrMissing) && s.Repository.Partial():
		return nil, &unreadableError{reason: "this partial clone does not have the file's content", lack: LackAbsent}
	case err != nil && f.Edit != nil:
		return nil, &unreadableError{reason: err.Error()}
	case err != nil:
		return nil, fmt.Errorf("read %s: %w", f.Path, err)
	case isLFSPointer(content):
		return nil, &unreadableError{reason: "Git holds only an LFS pointer for this file", lack: LackLFS}
	}
	return content, nil
}

// Scanned reads a file as language, once.
func (s *Store) Scanned(f *File, language format.Format) (*Scan, error) {
	key := scanKey{Blob: f.Blob, Family: language.Description().Family, Extension: strings.ToLower(path.Ext(f.Path)), Declared: f.DeclaredIn(language)}
	if known := s.knownScan(key); known != nil {
		return known, nil
	}
	content, err := s.Read(f)
	result := &Scan{}
	if unreadable, ok := errors.AsType[*unreadableError](err); ok {
		result.Unreadable = unreadable.reason
		result.Lack = unreadable.lack
		result.Sum = sha256.Sum256([]byte("unreadable " + f.Blob.String()))
		result.Facts = language.Scan(format.File{Path: f.Path, Declared: key.Declared})
	} else if err != nil {
		return nil, err
	} else {
		source := format.File{Path: f.Path, Content: content, Declared: key.Declared}
		result.Facts = language.Scan(source)
		result.NewerKind = s.Formats.NewerKind(source, language)
		result.Sum = contentSum(content)
		if result.Facts.MediaType == "" {
			_, result.Facts.MediaType = language.Document(source)
		}
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if f.Edit != nil {
		s.editScans[key] = result
	} else {
		s.unsaved = true
		s.Scans[key] = result
	}
	return result, nil
}

func (s *Store) knownScan(key scanKey) *Scan {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if known := s.Scans[key]; known != nil {
		return known
	}
	if known := s.earlierEditScans[key]; known != nil {
		s.editScans[key] = known
	}
	return s.editScans[key]
}

// AgeEditScans starts a build. What the one before it did not use of the work tree is forgotten.
func (s *Store) AgeEditScans() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.earlierEditScans = s.editScans
	s.editScans = map[scanKey]*Scan{}
}

// scanInAdvance also scans a file as its newer kind, which the replay would otherwise do on one core.
func (s *Store) scanInAdvance(f *File) (err error) {
	if f.Scan, err = s.Scanned(f, f.Role.Language); err != nil {
		return err
	}
	if newer := s.Formats.Family(f.Scan.NewerKind); newer != nil && f.Role.Barred == "" {
		_, err = s.Scanned(f, newer)
	}
	return err
}

// ScanAll fills in the scan of every indexed file, on every core.
func (s *Store) ScanAll(ctx context.Context, files []*File) error {
	workers, ctx := errgroup.WithContext(ctx)
	// Git stores a file's states as deltas of one another, so reading them together finds each base in the cache.
	var histories [][]*File
	places := map[string]int{}
	for _, f := range files {
		if !f.Role.Indexed || f.Link || f.Blob.IsZero() {
			continue
		}
		if _, known := places[f.Path]; !known {
			places[f.Path] = len(histories)
			histories = append(histories, nil)
		}
		histories[places[f.Path]] = append(histories[places[f.Path]], f)
	}
	const run = 64
	runs := make(chan []*File)
	for range min(runtime.GOMAXPROCS(0), len(files)) {
		workers.Go(func() (err error) {
			for states := range runs {
				for i := 0; i < len(states) && err == nil && ctx.Err() == nil; i++ {
					err = s.scanInAdvance(states[i])
				}
			}
			return cmp.Or(err, ctx.Err())
		})
	}
	for states := range slices.Chunk(slices.Concat(histories...), run) {
		runs <- states
	}
	close(runs)
	return workers.Wait()
}

// largestLFSPointer is the limit that Git LFS itself sets.
const largestLFSPointer = 1024

func isLFSPointer(content []byte) bool {
	return bytes.HasPrefix(content, []byte("version https://git-lfs.github.com/spec/"))
}

// PointsTo reports whether a blob is the LFS pointer to some content.
func (s *Store) PointsTo(blob gitstore.Hash, content []byte) bool {
	if blob.IsZero() || content == nil {
		return false
	}
	pointer, err := s.Repository.ReadBlob(blob, largestLFSPointer)
	if err != nil || !isLFSPointer(pointer) {
		return false
	}
	return bytes.Contains(pointer, fmt.Appendf(nil, "\noid sha256:%x", sha256.Sum256(content)))
}
