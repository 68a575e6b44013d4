package report

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// These tests run on synctest's clock, on which a sleep is exact and takes no time.

const (
	eraseRest = "\x1b[K"
	clearLine = "\r" + eraseRest
)

func TestACounter(t *testing.T) {
	for _, c := range []struct {
		name     string
		terminal bool
		interval time.Duration
		want     string
	}{
		{name: "on a terminal", terminal: true, interval: 200 * time.Millisecond, want: "\r2 of 9 read" + eraseRest + clearLine},
		{name: "in a log", interval: 5 * time.Second, want: "2 of 9 read\n"},
	} {
		t.Run(c.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var got strings.Builder
				counter := NewCounter(&got)
				counter.terminal = c.terminal
				time.Sleep(c.interval - time.Nanosecond)
				counter.Show("read", 1, 9)
				counter.Finish()
				time.Sleep(time.Nanosecond)
				counter.Show("read", 2, 9)
				counter.Show("read", 3, 9)
				counter.Finish()
				counter.Finish()
				wantEqual(t, "the output", got.String(), c.want)
			})
		})
	}
}

func TestAProgressBar(t *testing.T) {
	const done = 4_000_000
	for _, c := range []struct {
		name  string
		total int64
		bar   string
	}{
		{name: "half", total: 2 * done, bar: "[===============               ]  50%  "},
		{name: "all", total: done, bar: "[==============================] 100%  "},
		{name: "more than was expected", total: done - 1},
		{name: "an unknown total"},
	} {
		t.Run(c.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var got strings.Builder
				progress := NewProgress(&got, c.total)
				progress.terminal = true
				time.Sleep(200*time.Millisecond - time.Nanosecond)
				progress.Add(done / 2)
				progress.Finish()
				time.Sleep(time.Nanosecond)
				progress.Add(done / 2)
				progress.Add(1)
				progress.Finish()
				wantEqual(t, "the output", got.String(), "\r"+c.bar+"4 MB, 20 MB/s"+eraseRest+clearLine)
			})
		})
	}
}

func TestNothingIsDrawnInAFile(t *testing.T) {
	file := gittest.Must(os.Create(filepath.Join(t.TempDir(), "log")))(t)
	defer file.Close()
	synctest.Test(t, func(*testing.T) {
		progress := NewProgress(file, 2)
		counter := NewCounter(file)
		time.Sleep(time.Second)
		progress.Add(1)
		progress.Finish()
		counter.Show("read", 1, 2)
	})
	wantEqual(t, "the file", string(gittest.Must(os.ReadFile(file.Name()))(t)), "")
}
