package gitstore

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/go-git/go-billy/v5"
	"github.com/go-git/go-billy/v5/osfs"
)

// objectFiles shows an object directory as go-git expects it: under "objects", with no alternates,
// and with only complete packs, each named by its checksum. Git itself reads a pack of any name.
type objectFiles struct {
	billy.Filesystem
	// stems maps the name that a pack is shown under to its own. Neither has an extension.
	stems *sync.Map
}

func newObjectFiles(dir string) objectFiles { return objectFiles{osfs.New(dir), new(sync.Map)} }

func (f objectFiles) actual(name string) string {
	name = "." + strings.TrimPrefix(name, "objects")
	dir, base := filepath.Split(name)
	extension := filepath.Ext(base)
	if stem, isPack := f.stems.Load(strings.TrimSuffix(base, extension)); isPack {
		return dir + stem.(string) + extension
	}
	return name
}

func (f objectFiles) Open(name string) (billy.File, error) {
	if filepath.Base(name) == "alternates" {
		return nil, fs.ErrNotExist
	}
	file, err := f.Filesystem.Open(f.actual(name))
	if err != nil {
		return nil, err
	}
	return renamedFile{file, name}, nil
}

func (f objectFiles) Stat(name string) (fs.FileInfo, error) { return f.Filesystem.Stat(f.actual(name)) }

func (f objectFiles) ReadDir(name string) ([]fs.FileInfo, error) {
	entries, err := f.Filesystem.ReadDir(f.actual(name))
	if filepath.Base(name) != "pack" {
		return entries, err
	}
	var packs []fs.FileInfo
	for _, entry := range entries {
		stem, isPack := strings.CutSuffix(entry.Name(), ".pack")
		// Git writes a new pack under a name that starts with a dot.
		if !isPack || strings.HasPrefix(stem, ".") {
			continue
		}
		if checksum, ok := packChecksum(filepath.Join(f.Root(), "pack", stem+".idx")); ok {
			shown := "pack-" + checksum.String()
			f.stems.Store(shown, stem)
			packs = append(packs, renamed{entry, shown + ".pack"})
		}
	}
	return packs, err
}

// packChecksum reads an index, which ends in its pack's checksum and then its own.
func packChecksum(index string) (checksum Hash, ok bool) {
	file, err := os.Open(index)
	if err != nil {
		return checksum, false
	}
	defer file.Close()
	info, err := file.Stat()
	if err == nil {
		_, err = file.ReadAt(checksum[:], info.Size()-2*int64(len(checksum)))
	}
	return checksum, err == nil
}

type renamed struct {
	fs.FileInfo
	name string
}

func (r renamed) Name() string { return r.name }

// renamedFile keeps the name that go-git will open it by again.
type renamedFile struct {
	billy.File
	name string
}

func (r renamedFile) Name() string { return r.name }
