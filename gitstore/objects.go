package gitstore

import (
	"crypto/sha1"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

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
		files := dotgit.NewWithOptions(newObjectFiles(dir), dotgit.Options{KeepDescriptors: true})
		options := filesystem.Options{KeepDescriptors: true, LargeObjectThreshold: 4 << 20}
		reader = append(reader, filesystem.NewObjectStorageWithOptions(files, p.cache, options))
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
		object, err := inAny(reader, func(o *filesystem.ObjectStorage) (plumbing.EncodedObject, error) {
			return o.EncodedObject(plumbing.AnyObject, plumbing.Hash(id))
		})
		if errors.Is(err, plumbing.ErrObjectNotFound) {
			return fmt.Errorf("%w %s", ErrMissing, id)
		} else if err != nil {
			return fmt.Errorf("object %s cannot be read (%w); run `git fsck`", id, err)
		}
		kind = object.Type()
		content, err = contentOf(object, maxSize)
		if err == nil && hashOf(kind, content) != id {
			p.cache.Clear()
			return fmt.Errorf("object %s is corrupt; run `git fsck`", id)
		}
		return err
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
