package catalog

import (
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
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// file is one state of one path.
type file struct {
	path string
	blob gitstore.Hash
	link bool
	role *role
	// scan is set when the role is indexed.
	scan *scan
	// newerKind is the language of a schema that is not in its role's. newcomer is set unless edition 1 counts it as one.
	newerKind format.Format
	newcomer  bool
	// edit is set when the content is in the work tree and not in Git.
	edit *gitstore.Edit
}

func (f *file) modTime() time.Time {
	if f.edit == nil {
		return time.Time{}
	}
	return f.edit.ModTime.UTC().Truncate(time.Second)
}

// scanKey is all that a scan depends on.
type scanKey struct {
	Blob                        gitstore.Hash
	Family, Extension, Declared string
}

// scan is what is kept of a blob, in place of its content.
type scan struct {
	Facts format.Facts
	// Sum is the SHA-256 of the content, with line ends normalised.
	Sum [sha256.Size]byte
	// Unreadable is why there is no content, if there is none.
	Unreadable string
	// Lack is set if the content exists, but out of this clone's reach.
	Lack lack
	// NewerKind is the family that recognizes the content as its own, if that is another.
	NewerKind string
	// whole is set if Facts is only what an older edition sees. It is the scan that has all of them.
	whole *scan
}

// store reads content and remembers what was learnt from it.
type store struct {
	repository  *gitstore.Repository
	formats     format.Set
	maxFileSize int64
	retained    retainer

	mutex sync.Mutex
	scans map[scanKey]*scan
	// compiles holds whether each committed unit compiles.
	compiles map[soundnessKey]bool
	rulings  map[unitKey]ruling
	unsaved  bool
	// editScans are for work-tree content, and last only while a build still uses them.
	editScans, earlierEditScans map[scanKey]*scan
}

// unreadableError is a lack of content that trying again would not mend.
type unreadableError struct {
	reason string
	lack   lack
}

func (e *unreadableError) Error() string { return e.reason }

// read returns a file's content as plain UTF-8, where it is text.
func (s *store) read(f *file) ([]byte, error) {
	content, err := s.readRaw(f)
	if f.role != nil && f.role.language == (format.Opaque{}) {
		return content, err
	}
	return text.Plain(content), err
}

func (s *store) readRaw(f *file) ([]byte, error) {
	var content []byte
	var err error
	if f.edit != nil {
		content = f.edit.Content
		err = f.edit.Err
	} else {
		content, err = s.repository.ReadBlob(f.blob, s.maxFileSize)
	}
	switch {
	case errors.Is(err, gitstore.ErrTooLarge):
		limit := exceeded.Error{Limit: exceeded.MaxSchemaSize, Value: s.maxFileSize, What: "the file has too many bytes"}
		return nil, &unreadableError{reason: limit.Error()}
	case errors.Is(err, gitstore.ErrMissing) && s.repository.Partial():
		return nil, &unreadableError{reason: "this partial clone does not have the file's content", lack: lackAbsent}
	case err != nil && f.edit != nil:
		return nil, &unreadableError{reason: err.Error()}
	case err != nil:
		return nil, fmt.Errorf("read %s: %w", f.path, err)
	case isLFSPointer(content):
		return nil, &unreadableError{reason: "Git holds only an LFS pointer for this file", lack: lackLFS}
	}
	return content, nil
}

func keyOf(f *file, language format.Format) scanKey {
	key := scanKey{Blob: f.blob, Family: language.Description().Family, Extension: strings.ToLower(path.Ext(f.path))}
	if f.role.language == language {
		key.Declared = f.role.declared
	}
	return key
}

// scanned reads a file as language, once.
func (s *store) scanned(f *file, language format.Format) (*scan, error) {
	key := keyOf(f, language)
	if known := s.knownScan(key); known != nil {
		return known, nil
	}
	content, err := s.read(f)
	result := &scan{}
	if unreadable, ok := errors.AsType[*unreadableError](err); ok {
		result.Unreadable = unreadable.reason
		result.Lack = unreadable.lack
		result.Sum = sha256.Sum256([]byte("unreadable " + f.blob.String()))
		result.Facts = language.Scan(format.File{Path: f.path, Declared: key.Declared})
	} else if err != nil {
		return nil, err
	} else {
		source := format.File{Path: f.path, Content: content, Declared: key.Declared}
		result.Facts = language.Scan(source)
		result.NewerKind = s.formats.NewerKind(source, language)
		result.Sum = contentSum(content)
		if result.Facts.MediaType == "" {
			_, result.Facts.MediaType = language.Document(source)
		}
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if f.edit != nil {
		s.editScans[key] = result
	} else {
		s.unsaved = true
		s.scans[key] = result
	}
	return result, nil
}

func (s *store) knownScan(key scanKey) *scan {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if known := s.scans[key]; known != nil {
		return known
	}
	if known := s.earlierEditScans[key]; known != nil {
		s.editScans[key] = known
	}
	return s.editScans[key]
}

func (s *store) ageEditScans() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.earlierEditScans = s.editScans
	s.editScans = map[scanKey]*scan{}
}

// scanInAdvance also scans a file as its newer kind, which the replay would otherwise do on one core.
func (s *store) scanInAdvance(f *file) (err error) {
	if f.scan, err = s.scanned(f, f.role.language); err != nil {
		return err
	}
	if newer := s.formats.Family(f.scan.NewerKind); newer != nil && f.role.barred == "" {
		_, err = s.scanned(f, newer)
	}
	return err
}

// scanAll fills in the scan of every indexed file, on every core.
func (s *store) scanAll(ctx context.Context, files []*file) error {
	workers, ctx := errgroup.WithContext(ctx)
	// Git stores a file's states as deltas of one another, so reading them together finds each base in the cache.
	var histories [][]*file
	places := map[string]int{}
	for _, f := range files {
		if !f.role.indexed || f.link || f.blob.IsZero() {
			continue
		}
		if _, known := places[f.path]; !known {
			places[f.path] = len(histories)
			histories = append(histories, nil)
		}
		histories[places[f.path]] = append(histories[places[f.path]], f)
	}
	const run = 64
	runs := make(chan []*file)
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
