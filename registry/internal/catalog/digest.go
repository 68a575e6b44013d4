package catalog

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// contentSum hashes content with each CRLF as LF.
func contentSum(content []byte) [sha256.Size]byte {
	if bytes.IndexByte(content, '\r') >= 0 {
		content = bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))
	}
	return sha256.Sum256(content)
}

// digestOf hashes the bytes that docs/versions.md defines. Waivers and stored
// addresses hold digests, so these bytes can never change.
func digestOf(members []member, settings format.Settings) string {
	manifest := []byte("schemahub digest 1\n")
	if settings.AssertFormats != format.Unset {
		manifest = fmt.Appendf(manifest, "assertformats %t\n", settings.AssertFormats.On())
	}
	if settings.Profile != "" {
		manifest = fmt.Appendf(manifest, "profile %s\n", settings.Profile)
	}
	for _, m := range members {
		manifest = append(hex.AppendEncode(append(manifest, "file "...), m.scan.Sum[:]), '\n')
		if m.declared != "" {
			manifest = fmt.Appendf(manifest, "format %s\n", m.declared)
		}
		for _, target := range m.links {
			manifest = append(strconv.AppendInt(append(manifest, "ref "...), int64(target), 10), '\n')
		}
	}
	sum := sha256.Sum256(manifest)
	return "sha256:" + hex.EncodeToString(sum[:])
}

// unitKey identifies all that compiling depends on: the digest, and the language and paths,
// which say how each file is read.
type unitKey [sha256.Size]byte

func (v *Version) unitKey() unitKey {
	identity := fmt.Append(nil, v.Digest, v.language.Description().Family, v.former != nil)
	for _, m := range v.members {
		identity = append(append(identity, 0), m.file.path...)
	}
	return sha256.Sum256(identity)
}
