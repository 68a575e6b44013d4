package catalog

import (
	"bytes"
	"crypto/sha256"
	"fmt"

	"github.com/schemahub/schemahub/gitstore"
)

// largestLFSPointer is the limit that Git LFS itself sets.
const largestLFSPointer = 1024

func isLFSPointer(content []byte) bool {
	return bytes.HasPrefix(content, []byte("version https://git-lfs.github.com/spec/"))
}

// pointsTo reports whether a blob is the LFS pointer to some content.
func (s *store) pointsTo(blob gitstore.Hash, content []byte) bool {
	if blob.IsZero() || content == nil {
		return false
	}
	pointer, err := s.repository.ReadBlob(blob, largestLFSPointer)
	if err != nil || !isLFSPointer(pointer) {
		return false
	}
	return bytes.Contains(pointer, fmt.Appendf(nil, "\noid sha256:%x", sha256.Sum256(content)))
}
