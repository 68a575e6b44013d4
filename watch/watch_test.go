package watch_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/watch"
)

func await(t *testing.T, w *watch.Watcher, what string) {
	t.Helper()
	select {
	case <-w.Changes():
	case <-time.After(time.Minute):
		t.Fatal("no signal for " + what)
	}
}

func TestSignalsASaveByRename(t *testing.T) {
	for _, options := range []watch.Options{{}, {Poll: time.Millisecond}} {
		dir := t.TempDir()
		staged := filepath.Join(t.TempDir(), "new")
		w := watch.New(options)
		w.Set([]string{dir, filepath.Join(dir, "absent")})
		await(t, w, "a new directory")
		if err := os.WriteFile(staged, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		if err := os.Rename(staged, filepath.Join(dir, "a")); err != nil {
			t.Fatal(err)
		}
		await(t, w, "a save")
		if err := w.Close(); err != nil {
			t.Error(err)
		}
	}
}

func TestPollsWhenAWatchIsRefused(t *testing.T) {
	var cause error
	w := watch.New(watch.Options{OnFallback: func(err error) { cause = err }})
	defer w.Close()
	w.Set([]string{filepath.Join(t.TempDir(), strings.Repeat("x", 5000))})
	if cause == nil {
		t.Fatal("the refusal was not reported")
	}
	await(t, w, "a poll")
}
