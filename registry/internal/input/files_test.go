package input_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/input"
)

func TestWhichFilesAreRead(t *testing.T) {
	dir := t.TempDir()
	oneByte := &fstest.MapFile{Data: []byte("1")}
	err := os.CopyFS(dir, fstest.MapFS{
		"d/a.json": oneByte, "d/in/b.GZ": oneByte, "d/notes.txt": oneByte, "d/.c.json": oneByte, "d/.hidden/e.json": oneByte,
		"empty": {Mode: fs.ModeDir},
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	type paths = []string
	for _, c := range []struct {
		name, mediaType              string
		given, read, skipped, failed paths
		stopsAtOnce                  bool
	}{
		{name: "a directory", given: paths{"d"}, read: paths{"d/a.json", "d/in/b.GZ"}, skipped: paths{"d/notes.txt"}},
		{name: "any name, if a type is given", mediaType: input.JSON, given: paths{"d"}, read: paths{"d/a.json", "d/in/b.GZ", "d/notes.txt"}},
		{name: "what is named is read", given: paths{"d/notes.txt", "d/.hidden"}, read: paths{"d/notes.txt", "d/.hidden/e.json"}},
		{name: "standard input", given: paths{"-"}, read: paths{"-"}},
		{
			name: "the rest follows a failure", given: paths{"absent", "empty", "d/a.json"}, failed: paths{"absent", "empty"},
			read: paths{"d/a.json"},
		},
		{name: "stopping at a record", stopsAtOnce: true, given: paths{"d/a.json", "d/in"}, read: paths{"d/a.json"}},
		{name: "stopping at a missing file", stopsAtOnce: true, given: paths{"absent", "d/in"}, failed: paths{"absent"}},
		{name: "stopping at an empty directory", stopsAtOnce: true, given: paths{"empty", "d/in"}, failed: paths{"empty"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			var read, skipped, failed paths
			bytesRead := 0
			files := input.Files{
				Options: input.Options{MediaType: c.mediaType, Limits: format.Limits{Size: 100}},
				Stdin:   strings.NewReader("1"),
				OnSkip:  func(path string) { skipped = append(skipped, filepath.ToSlash(path)) },
				OnRead:  func(count int) { bytesRead += count },
			}
			files.Read(c.given, func(file string, _ input.Record, err error) bool {
				switch {
				case err == nil:
					read = append(read, filepath.ToSlash(file))
				case strings.Contains(err.Error(), file):
					t.Errorf("the error repeats the path: %v", err)
				default:
					failed = append(failed, file)
				}
				return !c.stopsAtOnce
			})
			if !slices.Equal(read, c.read) || !slices.Equal(skipped, c.skipped) || !slices.Equal(failed, c.failed) || bytesRead != len(read) {
				t.Errorf("read %q in %d bytes, skipped %q, failed %q", read, bytesRead, skipped, failed)
			}
		})
	}
}
