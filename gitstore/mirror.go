package gitstore

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/plumbing/format/packfile"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/capability"
	"github.com/go-git/go-git/v5/plumbing/storer"
	"github.com/go-git/go-git/v5/storage/filesystem"
	"github.com/moby/sys/atomicwriter"
)

// Mirror is a bare repository that follows one ref of a remote. A ref moves
// only once its objects are whole, so a fetch can be killed at any point.
type Mirror struct {
	dir    string
	remote Remote
}

// FetchedRef is the mirror's name for the remote's ref.
const FetchedRef = "refs/schemahub/fetched"

// stalled is how long a remote may send nothing.
const stalled = 30 * time.Second

// OpenMirror makes dir a mirror, unless it is one. It fails if dir cannot be written.
func OpenMirror(dir string, remote Remote) (*Mirror, error) {
	m := &Mirror{dir: dir, remote: remote}
	return m, m.prepare()
}

func (m *Mirror) prepare() error {
	if err := os.MkdirAll(filepath.Join(m.dir, "objects", "pack"), 0o700); err != nil {
		return err
	}
	leftovers, _ := filepath.Glob(filepath.Join(m.dir, "objects", "pack", "tmp_*"))
	for _, file := range leftovers {
		if info, err := os.Stat(file); err == nil && time.Since(info.ModTime()) > time.Hour {
			_ = os.Remove(file) // It only wastes space.
		}
	}
	return m.write("HEAD", "ref: "+FetchedRef)
}

// Dir returns the mirror's directory, for Open.
func (m *Mirror) Dir() string { return m.dir }

// SetRef points a ref, such as "refs/x", at a commit.
func (m *Mirror) SetRef(name string, id Hash) error { return m.write(name, id.String()) }

// write replaces a file whole, since other processes may share the mirror.
func (m *Mirror) write(name, line string) error {
	path := filepath.Join(m.dir, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return atomicwriter.WriteFile(path, []byte(line+"\n"), 0o600)
}

// LastFetch returns when a fetch last succeeded, or the zero time.
func (m *Mirror) LastFetch() time.Time {
	if info, err := os.Stat(filepath.Join(m.dir, FetchedRef)); err == nil {
		return info.ModTime()
	}
	return time.Time{}
}

// Fetch brings FetchedRef up to date. With afresh it trusts nothing that is
// there, and replaces the objects. The error never holds a credential.
func (m *Mirror) Fetch(ctx context.Context, afresh bool) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(stalled, func() { cancel(fmt.Errorf("the remote has sent nothing for %s", stalled)) })
	defer watchdog.Stop()
	// The download runs on the side, because some transports ignore the context while they connect.
	done := make(chan error, 1)
	go func() { done <- m.fetch(ctx, afresh, func() { watchdog.Reset(stalled) }) }()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		err = context.Cause(ctx)
	}
	return m.remote.explain(err)
}

func (m *Mirror) fetch(ctx context.Context, afresh bool, progress func()) error {
	if err := m.prepare(); err != nil {
		return err
	}
	var have Hash
	if repository, err := Open(m.dir); err == nil && !afresh {
		if _, named := repository.follow(FetchedRef); !named.IsZero() {
			if _, err := repository.peel(named); err == nil {
				have = named
			}
		}
		_ = repository.Close() // Nothing was written.
	}
	tip, err := m.download(ctx, have, afresh, progress)
	// After a forced push the server may no longer have the mirror's commit, and may refuse to send
	// only what is newer.
	if errors.Is(err, plumbing.ErrObjectNotFound) && !have.IsZero() {
		tip, err = m.download(ctx, Hash{}, false, progress)
	}
	if err = errors.Join(err, ctx.Err()); err != nil {
		return err
	}
	return m.SetRef(FetchedRef, tip)
}

func (m *Mirror) download(ctx context.Context, have Hash, afresh bool, progress func()) (tip Hash, err error) {
	session, err := m.remote.connect()
	if err != nil {
		return tip, err
	}
	defer session.Close()
	advertised, err := session.AdvertisedReferencesContext(ctx)
	if err != nil {
		return tip, err
	}
	if tip, err = m.remote.tipIn(advertised); err != nil || tip == have {
		return tip, err
	}
	request := packp.NewUploadPackRequestFromCapabilities(advertised.Capabilities)
	request.Capabilities.Delete(capability.Sideband)
	request.Capabilities.Delete(capability.Sideband64k)
	if advertised.Capabilities.Supports(capability.NoProgress) {
		_ = request.Capabilities.Set(capability.NoProgress) // It takes no argument, and so cannot fail.
	}
	request.Wants = []plumbing.Hash{plumbing.Hash(tip)}
	if !have.IsZero() {
		request.Haves = []plumbing.Hash{plumbing.Hash(have)}
	}
	response, err := session.UploadPack(ctx, request)
	if err != nil {
		return tip, err
	}
	defer response.Close()
	if afresh {
		return tip, m.replaceObjects(progressReader{response, progress})
	}
	return tip, store(m.dir, progressReader{response, progress}, !have.IsZero())
}

// store keeps an update as loose objects, so that years of fetches do not leave a pack open for each.
func store(dir string, pack io.Reader, loose bool) error {
	storage := filesystem.NewStorage(osfs.New(dir), cache.NewObjectLRU(8*cache.MiByte))
	defer storage.Close()
	if loose {
		return packfile.UpdateObjectStorage(struct{ storer.Storer }{storage}, pack)
	}
	return packfile.UpdateObjectStorage(storage, pack)
}

// replaceObjects removes the old objects only once the new ones are whole.
func (m *Mirror) replaceObjects(pack io.Reader) error {
	staging, err := os.MkdirTemp(m.dir, "tmp_")
	if err != nil {
		return err
	}
	defer os.RemoveAll(staging)
	if err := store(staging, pack, false); err != nil {
		return err
	}
	objects := filepath.Join(m.dir, "objects")
	return errors.Join(os.Rename(objects, filepath.Join(staging, "old")), os.Rename(filepath.Join(staging, "objects"), objects))
}

type progressReader struct {
	io.Reader
	progress func()
}

func (r progressReader) Read(p []byte) (int, error) {
	defer r.progress()
	return r.Reader.Read(p)
}
