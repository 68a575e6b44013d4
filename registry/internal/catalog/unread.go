package catalog

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Unresolved is a reference that means no file.
type Unresolved struct {
	From      string
	Reference format.Reference
	Language  format.Format
}

// Unresolved lists those of the schemas' newest versions.
func (c *Catalog) Unresolved() (all []Unresolved) {
	seen := map[Unresolved]bool{}
	for _, schema := range c.Schemas {
		for _, m := range schema.Latest.Members {
			for i, target := range m.Links {
				missing := Unresolved{From: m.File.Path, Reference: m.Scan.Facts.References[i], Language: schema.Latest.Language()}
				if schema.Live() && target < 0 && !seen[missing] {
					seen[missing] = true
					all = append(all, missing)
				}
			}
		}
	}
	return all
}

// Declares reports whether some file of a format has a name, such as an $id.
func (c *Catalog) Declares(language format.Format, name string) bool {
	return len((&recordingIndex{state: c.state, language: language, edition: c.state.edition}).Declaring(name)) > 0
}

const vendorRepository = "`schemahub vendor GIT_URL --path DIR`"

var leadingDots = regexp.MustCompile(`^(\.{0,2}/)+`)

// Remedy says what to do about a reference that means no file, if there is more to say than fix.
func (c *Catalog) Remedy(wanted, fix string) string {
	if format.HostOf(wanted) != "" {
		return "Run `schemahub vendor` to download it for review; references never use the network."
	}
	ending := "/" + leadingDots.ReplaceAllString(wanted, "")
	for _, file := range c.unreadFiles() {
		switch {
		case !strings.HasSuffix("/"+file.path, ending):
		case file.submodule != "":
			return fmt.Sprintf("%s is in the submodule %s, and submodules are not read. Copy its schemas with %s.", file.path, file.submodule, vendorRepository)
		default:
			return fmt.Sprintf("%s is here, but Git ignores it or does not have it, so no clone does. Commit it, or copy it from its repository with %s.", file.path, vendorRepository)
		}
	}
	if c.HasFile(".gitmodules") {
		return fix + " Submodules are not read: if it is in one, copy its schemas with " + vendorRepository + "."
	}
	return fix
}

// unreadFile is on the disk, and no part of the catalogue.
type unreadFile struct{ path, submodule string }

// findUnread walks a work tree, into submodules and ignored directories too. It is only for advice, so it gives up on a huge one.
func (c *Catalog) findUnread() (found []unreadFile) {
	entriesLeft := 100_000
	var submodules []string
	_ = fs.WalkDir(os.DirFS(c.dir), ".", func(name string, entry fs.DirEntry, err error) error {
		entriesLeft--
		switch language, _ := c.state.store.Formats.ForPath(name); {
		case entriesLeft < 0:
			return fs.SkipAll
		case err != nil:
		case entry.IsDir() && path.Base(name) == ".git":
			return fs.SkipDir
		case entry.IsDir() && name != ".":
			if _, err := os.Lstat(filepath.Join(c.dir, name, ".git")); err == nil {
				submodules = append(submodules, name)
			}
		case language != nil && !c.HasFile(name):
			file := unreadFile{path: name}
			if i := slices.IndexFunc(submodules, func(top string) bool { return strings.HasPrefix(name, top+"/") }); i >= 0 {
				file.submodule = submodules[i]
			}
			found = append(found, file)
		}
		return nil
	})
	return found
}
