package unit

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/gob"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"

	"github.com/moby/sys/atomicwriter"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// learnt is the cache file, after a four-byte checksum. The file is
// disposable, so any failure to read or write it is only a slower start.
type learnt struct {
	// Writer identifies all that the rest depends on besides blobs: the program, and the size limit.
	Writer string
	Scans  map[scanKey]*Scan
	// Soundness is of committed units.
	Soundness map[Key]soundness
	Rulings   map[Key]Ruling
}

func nothingLearnt() learnt {
	return learnt{Scans: map[scanKey]*Scan{}, Soundness: map[Key]soundness{}, Rulings: map[Key]Ruling{}}
}

// NewStore returns a Store that has read its cache. cacheFile may be empty.
func NewStore(repository *gitstore.Repository, formats format.Set, maxFileSize int64, cacheFile string) *Store {
	s := &Store{Repository: repository, Formats: formats, MaxFileSize: maxFileSize, learnt: nothingLearnt()}
	program, _ := os.Executable() // Stat then fails too.
	if info, err := os.Stat(program); err == nil && cacheFile != "" {
		s.cacheFile = cacheFile
		s.Writer = fmt.Sprint(info.Size(), info.ModTime().UnixNano(), maxFileSize)
		s.load()
	}
	return s
}

func (s *Store) load() {
	raw, err := os.ReadFile(s.cacheFile)
	if err != nil || len(raw) < crc32.Size || binary.BigEndian.Uint32(raw) != crc32.ChecksumIEEE(raw[crc32.Size:]) {
		return
	}
	content := nothingLearnt()
	if gob.NewDecoder(bytes.NewReader(raw[crc32.Size:])).Decode(&content) == nil && content.Writer == s.Writer {
		s.learnt = content
	}
}

// Save keeps what has been learnt for the next start, if it can.
func (s *Store) Save() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.unsaved || s.cacheFile == "" {
		return
	}
	s.unsaved = false
	encoded := bytes.NewBuffer(make([]byte, crc32.Size))
	if gob.NewEncoder(encoded).Encode(s.learnt) != nil || os.MkdirAll(filepath.Dir(s.cacheFile), 0o700) != nil {
		return
	}
	raw := encoded.Bytes()
	binary.BigEndian.PutUint32(raw, crc32.ChecksumIEEE(raw[crc32.Size:]))
	// Other processes share the file, so it is replaced whole.
	_ = atomicwriter.WriteFile(s.cacheFile, raw, 0o600)
}

// Key is a hash of all that a cached answer depends on.
type Key [sha256.Size]byte

func recall[T any](s *Store, table map[Key]T, key Key) (answer T, known bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	answer, known = table[key]
	return answer, known
}

func learn[T any](s *Store, table map[Key]T, key Key, answer T) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	table[key] = answer
	s.unsaved = true
}

// Ruling is the outcome of the compatibility policy for one version.
type Ruling struct{ Unproven, Break string }

// Rule returns the Ruling that is known under a key, or else decides it.
func (s *Store) Rule(key Key, decide func() Ruling) Ruling {
	found, known := recall(s, s.Rulings, key)
	if !known {
		found = decide()
		learn(s, s.Rulings, key, found)
	}
	return found
}
