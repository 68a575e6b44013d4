package catalog

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"

	"github.com/moby/sys/atomicwriter"
)

// cacheContent is the cache file, after a four-byte checksum. The file is
// disposable, so any failure to read or write it is only a slower start.
type cacheContent struct {
	Writer   string
	Scans    map[scanKey]*scan
	Compiles map[soundnessKey]bool
	Rulings  map[unitKey]ruling
}

// cacheWriter identifies all that facts depend on besides blobs: the program, and the size limit.
func (s *store) cacheWriter() (string, error) {
	program, err := os.Executable()
	if err != nil {
		return "", err
	}
	info, err := os.Stat(program)
	if err != nil {
		return "", err
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano(), s.maxFileSize), nil
}

func (s *store) load(file, writer string) {
	raw, err := os.ReadFile(file)
	if err != nil || len(raw) < crc32.Size || binary.BigEndian.Uint32(raw) != crc32.ChecksumIEEE(raw[crc32.Size:]) {
		return
	}
	content := cacheContent{Scans: map[scanKey]*scan{}, Compiles: map[soundnessKey]bool{}, Rulings: map[unitKey]ruling{}}
	if gob.NewDecoder(bytes.NewReader(raw[crc32.Size:])).Decode(&content) == nil && content.Writer == writer {
		s.scans = content.Scans
		s.compiles = content.Compiles
		s.rulings = content.Rulings
	}
}

func (s *store) save(file, writer string) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.unsaved {
		return nil
	}
	s.unsaved = false
	encoded := bytes.NewBuffer(make([]byte, crc32.Size))
	if err := gob.NewEncoder(encoded).Encode(cacheContent{writer, s.scans, s.compiles, s.rulings}); err != nil {
		return err
	}
	raw := encoded.Bytes()
	binary.BigEndian.PutUint32(raw, crc32.ChecksumIEEE(raw[crc32.Size:]))
	if err := os.MkdirAll(filepath.Dir(file), 0o700); err != nil {
		return err
	}
	// Other processes share the file, so it is replaced whole.
	return atomicwriter.WriteFile(file, raw, 0o600)
}
