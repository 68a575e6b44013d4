package gitstore

import (
	"errors"

	"github.com/go-git/go-billy/v5"
	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5/config"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/storage/filesystem"
	"github.com/go-git/go-git/v5/storage/filesystem/dotgit"
)

// storage is a Repository as go-git's own code needs one, to send a pack or to make a commit. It finds objects
// where the Repository does, and hides the settings that go-git would refuse. It is not safe for concurrent use.
type storage struct {
	*filesystem.Storage
	objects objectReader
}

// files has HEAD and the index of this work tree, and the rest in common with the others.
func (r *Repository) files() billy.Filesystem {
	return dotgit.NewRepositoryFilesystem(osfs.New(r.gitDir), osfs.New(r.commonDir))
}

func (r *Repository) storage() *storage {
	return &storage{Storage: filesystem.NewStorage(r.files(), r.objects.cache), objects: r.objects.open()}
}

func (s *storage) Config() (*config.Config, error) { return config.NewConfig(), nil }

func (s *storage) Close() error { return errors.Join(s.objects.close(), s.Storage.Close()) }

// inAny asks the object directory, and then each alternate.
func inAny[T any](reader objectReader, ask func(*filesystem.ObjectStorage) (T, error)) (found T, err error) {
	for _, objects := range reader {
		if found, err = ask(objects); !errors.Is(err, plumbing.ErrObjectNotFound) {
			break
		}
	}
	return found, err
}

func (s *storage) EncodedObject(kind plumbing.ObjectType, id plumbing.Hash) (plumbing.EncodedObject, error) {
	return inAny(s.objects, func(o *filesystem.ObjectStorage) (plumbing.EncodedObject, error) { return o.EncodedObject(kind, id) })
}

func (s *storage) DeltaObject(kind plumbing.ObjectType, id plumbing.Hash) (plumbing.EncodedObject, error) {
	return inAny(s.objects, func(o *filesystem.ObjectStorage) (plumbing.EncodedObject, error) { return o.DeltaObject(kind, id) })
}

func (s *storage) EncodedObjectSize(id plumbing.Hash) (int64, error) {
	return inAny(s.objects, func(o *filesystem.ObjectStorage) (int64, error) { return o.EncodedObjectSize(id) })
}

func (s *storage) HasEncodedObject(id plumbing.Hash) error {
	_, err := s.EncodedObjectSize(id)
	return err
}
