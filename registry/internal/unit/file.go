package unit

import (
	"bytes"
	"crypto/sha256"
	"time"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// File is one state of one path.
type File struct {
	Path string
	Blob gitstore.Hash
	Link bool
	Role *Role
	// Scan is set when the role is indexed.
	Scan *Scan
	// Edit is set when the content is in the work tree and not in Git.
	Edit *gitstore.Edit
}

// ModTime is zero for a file in Git.
func (f *File) ModTime() time.Time {
	if f.Edit == nil {
		return time.Time{}
	}
	return f.Edit.ModTime.UTC().Truncate(time.Second)
}

// Role is what a path alone says about a file, under one layout.
type Role struct {
	// Language is nil for a file that is no candidate.
	Language format.Format
	Declared string
	ID       config.ID
	// Certain is set when the content need not look like a schema.
	Certain bool
	// ByNewerName is set when only an extension that is newer than edition 1 makes it a schema.
	ByNewerName bool
	// Named is set when a files rule gives the id.
	Named bool
	// Barred is why the file cannot be a schema, whatever it holds.
	Barred string
	// Indexed is set when the file is scanned, so that references find it by the names it declares.
	Indexed bool
}

// DeclaredIn returns the format name that a files rule gives the file, if it is one of a language's.
func (f *File) DeclaredIn(language format.Format) string {
	if f.Role.Language != language {
		return ""
	}
	return f.Role.Declared
}

// Scan is what is kept of a blob, in place of its content.
type Scan struct {
	Facts format.Facts
	// Sum is the SHA-256 of the content, with line ends normalised.
	Sum [sha256.Size]byte
	// Unreadable is why there is no content, if there is none.
	Unreadable string
	// Lack is set if the content exists, but out of this clone's reach.
	Lack Lack
	// NewerKind is the family that recognizes the content as its own, if that is another.
	NewerKind string
	// Whole is set if Facts is only what edition 1 sees. It is the scan that has all of them.
	Whole *Scan
}

// contentSum hashes content with each CRLF as LF.
func contentSum(content []byte) [sha256.Size]byte {
	if bytes.IndexByte(content, '\r') >= 0 {
		content = bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))
	}
	return sha256.Sum256(content)
}
