// Package unit reads files, and compiles each schema with all that it references. It knows nothing of ids or history.
package unit

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Unit is a schema's file with all that it referenced at one commit. It is safe for concurrent use.
type Unit struct {
	Digest string
	// Members starts with the schema's own file.
	Members  []Member
	Settings format.Settings

	store    *Store
	language format.Format
	// former is set if edition 1 reads the files in another language. ownFacts is then what the unit's own language finds.
	former   *Unit
	ownFacts *format.Facts

	document atomic.Pointer[document]
	compiler
}

// Member is one file of a Unit.
type Member struct {
	File     *File
	Declared string
	Scan     *Scan
	// Links gives the member that each of the scan's references means, or -1.
	Links []int
}

// New makes a Unit. It drops the settings that the language's verdicts do not depend on.
func (s *Store) New(language format.Format, settings format.Settings, members []Member) *Unit {
	if _, configurable := language.(format.Configurable); !configurable {
		settings = format.Settings{}
	}
	return &Unit{Digest: digestOf(members, settings), Members: members, Settings: settings, store: s, language: language}
}

// digestOf hashes the bytes that docs/versions.md defines. Waivers and stored
// addresses hold digests, so these bytes can never change.
func digestOf(members []Member, settings format.Settings) string {
	manifest := []byte("schemahub digest 1\n")
	if settings.AssertFormats != format.Unset {
		manifest = fmt.Appendf(manifest, "assertformats %t\n", settings.AssertFormats.On())
	}
	if settings.Profile != "" {
		manifest = fmt.Appendf(manifest, "profile %s\n", settings.Profile)
	}
	for _, m := range members {
		manifest = append(hex.AppendEncode(append(manifest, "file "...), m.Scan.Sum[:]), '\n')
		if m.Declared != "" {
			manifest = fmt.Appendf(manifest, "format %s\n", m.Declared)
		}
		for _, target := range m.Links {
			manifest = append(strconv.AppendInt(append(manifest, "ref "...), int64(target), 10), '\n')
		}
	}
	sum := sha256.Sum256(manifest)
	return "sha256:" + hex.EncodeToString(sum[:])
}

// Key identifies all that compiling depends on: the digest, and the language and paths, which say how each file is read.
func (u *Unit) Key() Key {
	identity := fmt.Append(nil, u.Digest, u.language.Description().Family, u.former != nil)
	for _, m := range u.Members {
		identity = append(append(identity, 0), m.File.Path...)
	}
	return sha256.Sum256(identity)
}

// Equal reports whether two units are made of the same files, read the same way.
func (u *Unit) Equal(other *Unit) bool {
	return u.Digest == other.Digest && slices.EqualFunc(u.Members, other.Members, func(a, b Member) bool {
		return a.File.Path == b.File.Path && a.File.Blob == b.File.Blob
	})
}

// WithProfile returns the same content under another profile, for linting.
func (u *Unit) WithProfile(profile string) *Unit {
	profiled := u.store.New(u.language, format.Settings{AssertFormats: u.Settings.AssertFormats, Profile: profile}, u.Members)
	profiled.former = u.former
	profiled.ownFacts = u.ownFacts
	return profiled
}

// Reader returns the language in which the unit is validated and compared.
func (u *Unit) Reader() format.Format { return u.language }

// Path returns the unit's own file.
func (u *Unit) Path() string { return u.Members[0].File.Path }

// Paths returns Path, then the files that it references.
func (u *Unit) Paths() []string {
	paths := make([]string, len(u.Members))
	for i, m := range u.Members {
		paths[i] = m.File.Path
	}
	return paths
}

// Facts returns what is known of the unit's own file without compiling it.
func (u *Unit) Facts() *format.Facts { return cmp.Or(u.ownFacts, &u.Members[0].Scan.Facts) }

// OwnName returns the name that the schema gives itself, such as its $id.
func (u *Unit) OwnName() string {
	if declares := u.Facts().Declares; len(declares) > 0 && !u.Facts().Nameless {
		return declares[0]
	}
	return ""
}

// FormatName returns the xRegistry format name.
func (u *Unit) FormatName() string {
	if configurable, ok := u.language.(format.Configurable); ok {
		return configurable.NameUnder(u.Facts(), u.Settings)
	}
	return u.Facts().Format
}

// Checkable reports whether the registry understands the unit's format.
func (u *Unit) Checkable() bool { return u.language != format.Opaque{} }

// DependsOnHost reports whether a library of this machine has a say in the unit's verdicts.
func (u *Unit) DependsOnHost() bool { return u.language.Description().HostLibrary != "" }

type document struct {
	content   []byte
	mediaType string
}

func (u *Unit) read(m Member) (format.File, error) {
	content, err := u.store.Read(m.File)
	return format.File{Path: m.File.Path, Content: content, Declared: m.Declared}, err
}

// Source returns the text of one of Paths, or nil.
func (u *Unit) Source(path string) []byte {
	i := slices.Index(u.Paths(), path)
	if i < 0 {
		return nil
	}
	file, _ := u.read(u.Members[i]) // Findings reports an unreadable file.
	return file.Content
}

// File returns one of Paths as it is served.
func (u *Unit) File(path string) (content []byte, mediaType string, err error) {
	file, err := u.read(u.Members[slices.Index(u.Paths(), path)])
	if err != nil {
		return nil, "", err
	}
	content, mediaType = u.Language().Document(file)
	return content, mediaType, nil
}

// Document returns the unit's own file as it is served.
func (u *Unit) Document() (content []byte, mediaType string, err error) {
	if known := u.document.Load(); known != nil {
		return known.content, known.mediaType, nil
	}
	content, mediaType, err = u.File(u.Path())
	if err == nil && u.document.CompareAndSwap(nil, &document{content, mediaType}) {
		u.store.retained.add(u, len(content))
	}
	return content, mediaType, err
}

// Forget frees what the unit has loaded. It is loaded again if it is needed.
func (u *Unit) Forget() {
	u.document.Store(nil)
	u.compiled.Store(nil)
	u.AsStored().compiled.Store(nil)
}
