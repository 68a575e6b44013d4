//go:build promises

package promises

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// ledger is what testdata/ledger prints.
type ledger string

func (l ledger) versions() int { return strings.Count(string(l), "withheld=") }
func (l ledger) withheld() int { return strings.Count(string(l), "withheld=true") }

func save(t *testing.T, file, content string) string {
	t.Helper()
	if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

// wantSameLedger compares ids, numbers, digests and withholding. configuration is the text of one to use for all history, or empty.
func wantSameLedger(t *testing.T, root, configuration string) ledger {
	t.Helper()
	file := ""
	if configuration != "" {
		file = save(t, filepath.Join(t.TempDir(), configFile), configuration)
	}
	was := gittest.Must(run("", released.ledger, root, file))(t)
	now := gittest.Must(run("", current.ledger, root, file))(t)
	// Each ends in an empty line, so a shorter ledger differs there.
	oldLines := strings.Split(was, "\n")
	newLines := strings.Split(now, "\n")
	for i := range min(len(oldLines), len(newLines)) {
		if oldLines[i] != newLines[i] {
			save(t, filepath.Join(t.ArtifactDir(), "released.txt"), was)
			save(t, filepath.Join(t.ArtifactDir(), "current.txt"), now)
			t.Fatalf("with --config %q, the release has\n\t%s\nwhere the work tree has\n\t%s", configuration, oldLines[i], newLines[i])
		}
	}
	return ledger(was)
}

// wantSameLedgers compares the history of each seed, and wants them to exercise both serving and withholding.
func wantSameLedgers(t *testing.T, seeds int, historyOf func(seed uint64) history) {
	var mutex sync.Mutex
	var compared, versions, withheld int
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			agreed := wantSameLedger(t, historyOf(seed).repository(t), "")
			mutex.Lock()
			defer mutex.Unlock()
			compared++
			versions += agreed.versions()
			withheld += agreed.withheld()
		})
	}
	t.Cleanup(func() {
		t.Logf("%d versions, %d withheld", versions, withheld)
		isBalanced := withheld > versions/10 && withheld < versions*9/10
		if compared == seeds && !isBalanced {
			t.Error("the histories do not exercise both serving and withholding")
		}
	})
}
