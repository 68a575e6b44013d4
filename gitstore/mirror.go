package gitstore

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/moby/sys/atomicwriter"
)

// Mirror is a bare repository that follows one ref of a remote. A ref moves
// only once its objects are whole, so a fetch can be killed at any point.
type Mirror struct {
	dir    string
	remote Remote
	// needsMultiACK is set once the remote has refused a fetch without that, as Azure DevOps does.
	needsMultiACK atomic.Bool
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
	remote, err := m.remote.withCurrentToken()
	if err != nil {
		return m.remote.explain(err)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(stalled, func() { cancel(fmt.Errorf("the remote has sent nothing for %s", stalled)) })
	defer watchdog.Stop()
	// The download runs on the side, because some transports ignore the context while they connect.
	done := make(chan error, 1)
	go func() {
		done <- m.fetch(ctx, download{remote: remote, afresh: afresh, progress: func() { watchdog.Reset(stalled) }})
	}()
	select {
	case err = <-done:
	case <-ctx.Done():
		err = context.Cause(ctx)
	}
	return remote.explain(err)
}

func (m *Mirror) fetch(ctx context.Context, d download) error {
	if err := m.prepare(); err != nil {
		return err
	}
	d.dir = m.dir
	if repository, err := Open(m.dir); err == nil && !d.afresh {
		if _, named := repository.follow(FetchedRef); !named.IsZero() {
			if _, err := repository.peel(named); err == nil {
				d.have = named
			}
		}
		_ = repository.Close() // Nothing was written.
	}
	tip, err := m.negotiate(ctx, d)
	if err = errors.Join(err, ctx.Err()); err != nil {
		return err
	}
	return m.SetRef(FetchedRef, tip)
}

// negotiate tries the ways of asking for a pack, cheapest first.
func (m *Mirror) negotiate(ctx context.Context, d download) (Hash, error) {
	d.multiACK = m.needsMultiACK.Load()
	tip, err := d.run(ctx)
	if errors.Is(err, plumbing.ErrObjectNotFound) && !d.have.IsZero() {
		// After a forced push the server may no longer have the mirror's commit, and may refuse to send only what is newer.
		d.have = Hash{}
		return d.run(ctx)
	}
	if _, refused := errors.AsType[refusal](err); !refused {
		return tip, err
	}
	var retries []download
	if !d.multiACK {
		d.multiACK = true
		retries = append(retries, d)
	}
	if !d.have.IsZero() {
		// go-git promises only a first fetch under multi_ack.
		d.have = Hash{}
		d.afresh = true
		retries = append(retries, d)
	}
	for _, retry := range retries {
		if tip, again := retry.run(ctx); again == nil {
			m.needsMultiACK.Store(true)
			return tip, nil
		}
	}
	return tip, err
}
