// Package watch turns file notifications, or polling where there are none,
// into one debounced signal that something may have changed.
package watch

import (
	"errors"
	"io/fs"
	"strings"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"
)

const (
	// quiet is how long changes must pause before the signal; longestDelay
	// bounds the wait when they never do.
	quiet        = 25 * time.Millisecond
	longestDelay = 500 * time.Millisecond
	fallbackPoll = time.Second
	// safetyPoll covers mounts that accept a watch and then send nothing.
	safetyPoll = 5 * time.Second
)

// Options tune a Watcher.
type Options struct {
	// Poll, if positive, signals at this interval and uses no notifications.
	Poll time.Duration
	// OnFallback is called once if notifications fail, and polling takes over.
	OnFallback func(err error)
}

// Watcher watches a set of directories, not recursively. The receiver of a
// signal finds out what changed, and calls Set again.
type Watcher struct {
	options Options
	changes chan struct{}
	poll    *time.Ticker
	// notifier is nil when there are no notifications.
	notifier *fsnotify.Watcher
	fellBack sync.Once
	stop     chan struct{}
	stopped  sync.WaitGroup
}

// New starts a Watcher of no directories.
func New(options Options) *Watcher {
	w := &Watcher{options: options, changes: make(chan struct{}, 1), poll: time.NewTicker(safetyPoll), stop: make(chan struct{})}
	var err error
	if options.Poll > 0 {
		w.poll.Reset(options.Poll)
	} else if w.notifier, err = fsnotify.NewWatcher(); err != nil {
		w.fallBack(err)
	}
	w.stopped.Go(w.run)
	return w
}

// Changes receives a signal after changes. Signals that are not taken merge into one.
func (w *Watcher) Changes() <-chan struct{} { return w.changes }

// Set replaces the directories. A new one causes a signal, since it may have
// changed before its watch began.
func (w *Watcher) Set(directories []string) {
	if w.notifier == nil {
		return
	}
	wanted := map[string]bool{}
	for _, directory := range directories {
		wanted[directory] = true
	}
	for _, directory := range w.notifier.WatchList() {
		if !wanted[directory] {
			_ = w.notifier.Remove(directory) // It may be gone already.
		}
		delete(wanted, directory)
	}
	for directory := range wanted {
		if err := w.notifier.Add(directory); err == nil {
			w.signal()
		} else if !errors.Is(err, fs.ErrNotExist) {
			w.fallBack(err)
		}
	}
}

// Close stops the Watcher.
func (w *Watcher) Close() error {
	close(w.stop)
	w.stopped.Wait()
	w.poll.Stop()
	if w.notifier == nil {
		return nil
	}
	return w.notifier.Close()
}

func (w *Watcher) fallBack(err error) {
	w.fellBack.Do(func() {
		w.poll.Reset(fallbackPoll)
		if w.options.OnFallback != nil {
			w.options.OnFallback(err)
		}
	})
}

func (w *Watcher) signal() {
	select {
	case w.changes <- struct{}{}:
	default:
	}
}

func (w *Watcher) run() {
	var events <-chan fsnotify.Event
	var failures <-chan error
	if w.notifier != nil {
		events = w.notifier.Events
		failures = w.notifier.Errors
	}
	var settled, overdue <-chan time.Time
	for {
		select {
		case <-w.stop:
			return
		case event := <-events:
			// Git renames a lock file into place, which is an event of its own.
			if !strings.HasSuffix(event.Name, ".lock") {
				settled = time.After(quiet)
				if overdue == nil {
					overdue = time.After(longestDelay)
				}
			}
			continue
		case <-failures: //nolint:errcheck // Events may have been lost, so any failure is a reason to look again.
		case <-settled:
		case <-overdue:
		case <-w.poll.C:
		}
		settled = nil
		overdue = nil
		w.signal()
	}
}
