// Package frame reads the few bytes by which a record names its schema.
package frame

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/google/uuid"
)

// Kind is a way of naming a schema.
type Kind int

// The kinds.
const (
	None Kind = iota
	// ByID is Confluent's byte 0 and a big-endian id.
	ByID
	// ByGUID is Confluent's byte 1 and a GUID.
	ByGUID
	// ByFingerprint is Avro's single-object encoding.
	ByFingerprint
)

// Name is what a frame says. Only the field of its Kind is set.
type Name struct {
	Kind        Kind
	ID          int32
	GUID        uuid.UUID
	Fingerprint uint64
}

var singleObject = []byte{0xC3, 0x01}

// Read returns the name that content starts with, and its size in bytes. Its Kind is None if there is none.
func Read(content []byte) (name Name, size int) {
	const idSize, guidSize, fingerprintSize = 1 + 4, 1 + 16, 2 + 8
	switch {
	case len(content) >= idSize && content[0] == 0:
		return Name{Kind: ByID, ID: int32(binary.BigEndian.Uint32(content[1:]))}, idSize
	case len(content) >= guidSize && content[0] == 1:
		return Name{Kind: ByGUID, GUID: uuid.UUID(content[1:guidSize])}, guidSize
	case len(content) >= fingerprintSize && bytes.HasPrefix(content, singleObject):
		return Name{Kind: ByFingerprint, Fingerprint: binary.LittleEndian.Uint64(content[len(singleObject):])}, fingerprintSize
	}
	return Name{}, 0
}

func (n Name) String() string {
	switch n.Kind {
	case ByID:
		return fmt.Sprintf("the Confluent id %d", n.ID)
	case ByGUID:
		return "the Confluent GUID " + n.GUID.String()
	}
	return fmt.Sprintf("the Avro single-object fingerprint %016x", n.Fingerprint)
}

// Indexes reads the path to a Protobuf message, which follows the name. It appends the path to a buffer. size is 0 if there is no such path.
func Indexes(buffer []int, content []byte) (path []int, size int) {
	const deepest, highest = 100, 1 << 20
	count, size := binary.Varint(content)
	if size <= 0 || count < 0 || count > deepest {
		return nil, 0
	}
	if count == 0 {
		return append(buffer, 0), size
	}
	for range count {
		index, used := binary.Varint(content[size:])
		if used <= 0 || index < 0 || index > highest {
			return nil, 0
		}
		buffer = append(buffer, int(index))
		size += used
	}
	return buffer, size
}
