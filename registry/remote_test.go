package registry_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

// spoilObjects overwrites the middle of every pack under a directory, and returns how many there were.
func spoilObjects(t *testing.T, dir string) (spoilt int) {
	t.Helper()
	err := filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".pack" {
			return err
		}
		spoilt++
		content := gittest.Must(os.ReadFile(path))(t)
		const header = 12
		copy(content[header:], strings.Repeat("?", len(content)))
		return errors.Join(os.Remove(path), os.WriteFile(path, content, 0o600))
	})
	if err != nil {
		t.Fatal(err)
	}
	return spoilt
}

func TestADamagedMirrorIsFetchedAgain(t *testing.T) {
	repo := gittest.With(t, "g/a.schema.json", `{"const": 1}`)
	repo.CommitFiles("g/a.schema.json", `{"const": 2}`)
	options := registry.Options{Ref: "main", CacheDir: t.TempDir()}
	if err := open(t, "file://"+repo.Dir, options).Close(); err != nil {
		t.Fatal(err)
	}
	if spoilObjects(t, options.CacheDir) == 0 {
		t.Fatal("the mirror has no pack")
	}
	repaired := open(t, "file://"+repo.Dir, options).Snapshot()
	wantListing(t, repaired, "g/a 1,2")
	wantValid(t, repaired, "g/a@1", "1", true)
}
