package gitstore

import (
	"crypto/sha1"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/go-git/go-billy/v5"
	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/storage/filesystem"
	"github.com/go-git/go-git/v5/storage/filesystem/dotgit"
)

// objectPool lends each goroutine storages of its own, since go-git's are not
// safe for concurrent use.
type objectPool struct {
	dir   string
	cache cache.Object
	// turns bounds the readers, each of which holds every pack's index.
	turns chan struct{}

	damaged atomic.Bool

	mutex sync.Mutex
	idle  []objectReader
}

// objectReader has a storage for the object directory, and one for each alternate.
type objectReader []*filesystem.ObjectStorage

func newObjectPool(dir string) *objectPool {
	const mostReaders = 8
	return &objectPool{dir: dir, cache: cache.NewObjectLRU(32 * cache.MiByte), turns: make(chan struct{}, min(runtime.GOMAXPROCS(0), mostReaders))}
}

// use calls read. If that fails, it opens the storages again and retries once, because old
// storages do not see the packs that a fetch or `git gc` has written.
func (p *objectPool) use(read func(objectReader) error) error {
	p.turns <- struct{}{}
	defer func() { <-p.turns }()
	var reader objectReader
	p.mutex.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		reader = p.idle[last]
		p.idle = p.idle[:last]
	}
	p.mutex.Unlock()

	err := ErrMissing
	if reader != nil {
		err = read(reader)
	}
	for retries := 2; retries > 0 && err != nil && !errors.Is(err, ErrTooLarge); retries-- {
		_ = reader.close() // Nothing was written.
		reader = p.open()
		err = read(reader)
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, reader)
	return err
}

func (p *objectPool) open() (reader objectReader) {
	for dirs := []string{p.dir}; len(reader) < len(dirs); {
		dir := dirs[len(reader)]
		files := dotgit.NewWithOptions(objectFiles{osfs.New(dir)}, dotgit.Options{KeepDescriptors: true})
		reader = append(reader, filesystem.NewObjectStorageWithOptions(files, p.cache, filesystem.Options{KeepDescriptors: true, LargeObjectThreshold: 4 << 20}))
		alternates, _ := os.ReadFile(filepath.Join(dir, "info", "alternates")) // Most have none.
		for line := range strings.Lines(string(alternates)) {
			if other := from(dir, line); !strings.HasPrefix(line, "#") && !slices.Contains(dirs, other) && exists(other) {
				dirs = append(dirs, other)
			}
		}
	}
	return reader
}

func (p *objectPool) read(id Hash, maxSize int64) (kind plumbing.ObjectType, content []byte, err error) {
	err = p.use(func(reader objectReader) error {
		for _, storage := range reader {
			object, err := storage.EncodedObject(plumbing.AnyObject, plumbing.Hash(id))
			if errors.Is(err, plumbing.ErrObjectNotFound) {
				continue
			} else if err != nil {
				return fmt.Errorf("object %s cannot be read (%w); run `git fsck`", id, err)
			}
			kind = object.Type()
			if content, err = contentOf(object, maxSize); err == nil && hashOf(kind, content) != id {
				p.cache.Clear()
				err = fmt.Errorf("object %s is corrupt; run `git fsck`", id)
			}
			return err
		}
		return fmt.Errorf("%w %s", ErrMissing, id)
	})
	if err != nil && !errors.Is(err, ErrTooLarge) {
		p.damaged.Store(true)
	}
	return kind, content, err
}

func hashOf(kind plumbing.ObjectType, content []byte) Hash {
	hash := sha1.New()
	hash.Write(fmt.Appendf(make([]byte, 0, 32), "%s %d\x00", kind, len(content)))
	hash.Write(content)
	return Hash(hash.Sum(nil))
}

func contentOf(object plumbing.EncodedObject, maxSize int64) ([]byte, error) {
	if object.Size() > maxSize {
		return nil, ErrTooLarge
	}
	source, err := object.Reader()
	if err != nil {
		return nil, err
	}
	defer source.Close()
	content := make([]byte, object.Size())
	_, err = io.ReadFull(source, content)
	return content, err
}

func (p *objectPool) withPrefix(prefix []byte) (ids []plumbing.Hash, err error) {
	err = p.use(func(reader objectReader) error {
		ids = nil
		for _, storage := range reader {
			found, err := storage.HashesWithPrefix(prefix)
			if err != nil {
				return err
			}
			ids = append(ids, found...)
		}
		return nil
	})
	return ids, err
}

func (p *objectPool) close() (err error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, reader := range p.idle {
		err = errors.Join(err, reader.close())
	}
	p.idle = nil
	return err
}

func (r objectReader) close() (err error) {
	for _, storage := range r {
		err = errors.Join(err, storage.Close())
	}
	return err
}

// objectFiles shows an object directory as go-git expects it: under "objects",
// with no alternates, and with only complete packs, all named pack-*.
type objectFiles struct{ billy.Filesystem }

func (f objectFiles) actual(name string) string {
	name = "." + strings.TrimPrefix(name, "objects")
	if dir, base := filepath.Split(name); strings.HasPrefix(base, "pack-") {
		if _, err := f.Filesystem.Stat(name); err != nil {
			return dir + "loose-" + strings.TrimPrefix(base, "pack-")
		}
	}
	return name
}

func (f objectFiles) Open(name string) (billy.File, error) {
	if filepath.Base(name) == "alternates" {
		return nil, fs.ErrNotExist
	}
	file, err := f.Filesystem.Open(f.actual(name))
	if err != nil {
		return nil, err
	}
	return renamedFile{file, name}, nil
}

func (f objectFiles) Stat(name string) (fs.FileInfo, error) { return f.Filesystem.Stat(f.actual(name)) }

func (f objectFiles) ReadDir(name string) ([]fs.FileInfo, error) {
	entries, err := f.Filesystem.ReadDir(f.actual(name))
	if filepath.Base(name) != "pack" {
		return entries, err
	}
	var packs []fs.FileInfo
	for _, entry := range entries {
		stem, isPack := strings.CutSuffix(entry.Name(), ".pack")
		if isPack && slices.ContainsFunc(entries, func(other fs.FileInfo) bool { return other.Name() == stem+".idx" }) {
			packs = append(packs, renamed{entry, strings.Replace(entry.Name(), "loose-", "pack-", 1)})
		}
	}
	return packs, err
}

type renamed struct {
	fs.FileInfo
	name string
}

func (r renamed) Name() string { return r.name }

// renamedFile keeps the name that go-git will open it by again.
type renamedFile struct {
	billy.File
	name string
}

func (r renamedFile) Name() string { return r.name }
