package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/engine"
)

// RemoteOptions apply when the root is a URL.
type RemoteOptions struct {
	// Subdir is the root's directory in the remote.
	Subdir string
	// Token is the password for HTTPS, and SSHKeyFile a private key for SSH.
	Token, SSHKeyFile string
	// TokenFile, if set, has the token, and is read for each fetch.
	TokenFile string
}

// RemoteStatus says how fresh the mirror of a remote is.
type RemoteStatus struct {
	// URL has no credentials.
	URL       string    `json:"url"`
	FetchedAt time.Time `json:"fetchedat"`
	// Error is why the last fetch failed, if it did.
	Error string `json:"error,omitempty"`
}

// servedRef marks, in the mirror, the commit last served, so that a rewrite is refused after a restart too.
const servedRef = "refs/schemahub/served"

// follower is a Registry's tie to a remote.
type follower struct {
	mirror *gitstore.Mirror
	url    string
	// temporary is set if the mirror could not be kept in the cache.
	temporary bool
	notices   []string
	fetching  sync.Mutex
	status    atomic.Pointer[RemoteStatus]
}

func newFollower(url string, options Options) (*follower, error) {
	remote := gitstore.Remote{URL: url, Ref: options.Ref, Token: options.Remote.Token, TokenFile: options.Remote.TokenFile, SSHKeyFile: options.Remote.SSHKeyFile}
	f := &follower{url: remote.String()}
	err := errors.New("it is off")
	if cache := options.core().Cache(); cache != "" {
		name := gitstore.HashBlob(fmt.Appendf(nil, "%q %q %q", remote, options.Ref, options.Remote.Subdir))
		if f.mirror, err = gitstore.OpenMirror(filepath.Join(cache, "mirrors", name.String()), remote); err == nil {
			return f, nil
		}
	}
	f.notices = []string{fmt.Sprintf("the cache cannot hold the mirror (%v), so a restart needs the remote and forgets what was served; set SCHEMAHUB_CACHE_DIR", err)}
	dir, err := os.MkdirTemp("", "schemahub-mirror-")
	if err == nil {
		f.temporary = true
		f.mirror, err = gitstore.OpenMirror(dir, remote)
	}
	return f, err
}

func (f *follower) fetch(ctx context.Context, afresh bool) error {
	f.fetching.Lock()
	defer f.fetching.Unlock()
	err := f.mirror.Fetch(ctx, afresh)
	status := &RemoteStatus{URL: f.url, FetchedAt: f.mirror.LastFetch().UTC()}
	if earlier := f.status.Load(); err != nil && earlier != nil {
		status.FetchedAt = earlier.FetchedAt
	}
	if err != nil {
		status.Error = err.Error()
	}
	f.status.Store(status)
	return err
}

func openRemote(ctx context.Context, url string, options Options) (*Registry, error) {
	f, err := newFollower(url, options)
	if err != nil {
		return nil, err
	}
	r := &Registry{name: f.url, options: options, follower: f}
	// If there is a mirror to serve from, a remote that hangs must not delay the start.
	const patience = 5 * time.Second
	fetchCtx := ctx
	mirrored := !f.mirror.LastFetch().IsZero()
	if mirrored {
		var cancel context.CancelFunc
		fetchCtx, cancel = context.WithTimeoutCause(ctx, patience, errors.New("the remote is slow to answer"))
		defer cancel()
	}
	if err = f.fetch(fetchCtx, false); err == nil || mirrored {
		if err = r.loadMirror(ctx); err != nil && (r.root == nil || r.root.Repository.Damaged()) {
			if err = f.fetch(ctx, true); err == nil {
				err = r.loadMirror(ctx)
			}
		}
	}
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// loadMirror serves what was served before, and then tries what was fetched.
func (r *Registry) loadMirror(ctx context.Context) error {
	if r.root != nil {
		_ = r.root.Repository.Close() // Nothing was written.
	}
	root, err := engine.Locate(r.follower.mirror.Dir(), r.options.core())
	if err != nil {
		return err
	}
	if root.Repository == nil {
		return gitstore.ErrNotRepository
	}
	root.Notices = r.follower.notices
	r.root = root
	r.served = catalog.Served{}
	if _, err := r.root.Repository.Resolve(servedRef); err == nil {
		r.root.Builder.Follow(servedRef)
		_, _ = r.Reload(ctx) // If it cannot be served any more, the tip starts afresh.
	}
	r.root.Builder.Follow(gitstore.FetchedRef)
	if current, err := r.Reload(ctx); current == nil || (err != nil && r.root.Repository.Damaged()) {
		return cmp.Or(err, ctx.Err())
	}
	root.Builder.Store().Save()
	return nil
}

// Remote returns the state of the mirror, if the root is a URL.
func (r *Registry) Remote() (status RemoteStatus, ok bool) {
	if r.follower == nil {
		return RemoteStatus{}, false
	}
	return *r.follower.status.Load(), true
}

// Sync fetches the remote, if the root is one, and reloads. After a failure the
// registry keeps what it served.
func (r *Registry) Sync(ctx context.Context) (*Snapshot, error) {
	if r.follower != nil {
		damaged := r.root.Repository.Damaged()
		if err := r.follower.fetch(ctx, damaged); err != nil {
			return r.Snapshot(), err
		} else if damaged {
			r.root.Repository.Mended()
		}
	}
	return r.Reload(ctx)
}

// poll backs off while fetches fail, with jitter so that replicas spread out.
func (r *Registry) poll(ctx context.Context, options WatchOptions) {
	const longestDelay = 5 * time.Minute
	interval := cmp.Or(options.Poll, 30*time.Second)
	seen := r.Snapshot()
	failure := ""
	delay := interval
	due := time.After(min(interval, time.Second))
	for {
		var err error
		select {
		case <-ctx.Done():
			return
		case <-seen.Superseded():
		case <-due:
			if _, err = r.Sync(ctx); r.follower.status.Load().Error == "" {
				delay = interval
			} else {
				delay = min(2*delay, 8*interval, max(longestDelay, interval))
			}
			due = time.After(delay - rand.N(delay/10+1))
		}
		status := r.follower.status.Load()
		current := r.Snapshot()
		if status.Error != failure && options.OnFetch != nil && ctx.Err() == nil {
			options.OnFetch(*status)
		}
		if current != seen && options.OnReload != nil {
			options.OnReload(current, err)
		}
		seen = current
		failure = status.Error
	}
}
