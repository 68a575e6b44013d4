package avro

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/flate"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// containerMagic starts an object container file.
const containerMagic = "Obj\x01"

const syncSize = 16

type containerReader struct {
	*bufio.Reader
	maxSize int64
}

// IsContainer implements format.Container.
func (Format) IsContainer(head []byte) bool { return bytes.HasPrefix(head, []byte(containerMagic)) }

// Split implements format.Container.
func (Format) Split(source *bufio.Reader, limits format.Limits, yield func(record, writerSchema []byte) bool) error {
	// Splitting only needs to know where each record ends. Its faults are found when it is validated.
	limits.Errors = 1
	err := containerReader{source, limits.Size}.split(limits, yield)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the Avro container is truncated")
	}
	return err
}

func (r containerReader) split(limits format.Limits, yield func(record, writerSchema []byte) bool) error {
	metadata, marker, err := r.header()
	if err != nil {
		return err
	}
	writer, err := parseWriter(metadata["avro.schema"])
	if err != nil {
		return err
	}
	for {
		if _, err := r.Peek(1); errors.Is(err, io.EOF) {
			return nil
		}
		count, block, err := r.block(string(metadata["avro.codec"]), marker)
		if err != nil {
			return err
		}
		if count < 0 || count > max(int64(len(block)), 1<<20) {
			return fmt.Errorf("the length is impossible: a block of %d bytes claims %d records", len(block), count)
		}
		for range count {
			c := &binaryChecker{Collector: &format.Collector{Limits: limits}, rest: block}
			whole := c.check(writer)
			// Where a record cannot be read, neither can the rest of its block.
			if !whole {
				c.rest = nil
			}
			if !yield(block[:len(block)-len(c.rest)], metadata["avro.schema"]) {
				return nil
			}
			block = c.rest
			if !whole {
				break
			}
		}
		if len(block) > 0 {
			return fmt.Errorf("%d bytes are left over after a block's records", len(block))
		}
	}
}

func (r containerReader) header() (metadata map[string][]byte, marker []byte, err error) {
	const mostEntries = 1000
	if _, err := r.Discard(len(containerMagic)); err != nil {
		return nil, nil, err
	}
	metadata = map[string][]byte{}
	for {
		count, err := binary.ReadVarint(r)
		if err == nil && count < 0 {
			count = -count
			_, err = binary.ReadVarint(r)
		}
		if err != nil {
			return nil, nil, err
		}
		if count == 0 {
			marker, err = r.take(syncSize)
			return metadata, marker, err
		}
		for range min(uint64(count), mostEntries) {
			key, keyErr := r.sized()
			value, valueErr := r.sized()
			if err := errors.Join(keyErr, valueErr); err != nil {
				return nil, nil, err
			}
			if name := string(key); name == "avro.schema" || name == "avro.codec" {
				metadata[name] = value
			}
		}
	}
}

func (r containerReader) tooLarge() error {
	return &exceeded.Error{Limit: exceeded.MaxDocumentSize, Value: r.maxSize, What: "a block of the Avro container has too many bytes"}
}

func (r containerReader) take(size int64) ([]byte, error) {
	if size < 0 || size > r.maxSize {
		return nil, r.tooLarge()
	}
	content := make([]byte, size)
	_, err := io.ReadFull(r, content)
	return content, err
}

func (r containerReader) sized() ([]byte, error) {
	size, err := binary.ReadVarint(r)
	if err != nil {
		return nil, err
	}
	return r.take(size)
}

func (r containerReader) block(codec string, marker []byte) (count int64, content []byte, err error) {
	if count, err = binary.ReadVarint(r); err != nil {
		return 0, nil, err
	}
	if content, err = r.sized(); err != nil {
		return 0, nil, err
	}
	if sync, err := r.take(syncSize); err != nil {
		return 0, nil, err
	} else if !bytes.Equal(sync, marker) {
		return 0, nil, errors.New("the Avro container is damaged: a block does not end in its marker")
	}
	content, err = r.expand(codec, content)
	return count, content, err
}

func (r containerReader) expand(codec string, packed []byte) ([]byte, error) {
	var source io.Reader = bytes.NewReader(packed)
	switch codec {
	case "", "null":
		return packed, nil
	case "snappy":
		return r.expandSnappy(packed)
	case "deflate":
		source = flate.NewReader(source)
	case "bzip2":
		source = bzip2.NewReader(source)
	case "xz":
		decoder, err := xz.NewReader(source, 0)
		if err != nil {
			return nil, err
		}
		source = decoder
	case "zstandard":
		decoder, err := zstd.NewReader(source, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(128<<20))
		if err != nil {
			return nil, err
		}
		defer decoder.Close()
		source = decoder
	default:
		return nil, fmt.Errorf("the Avro codec %q is not supported; use null, deflate, snappy, zstandard, bzip2 or xz", codec)
	}
	content, err := io.ReadAll(io.LimitReader(source, r.maxSize+1))
	if int64(len(content)) > r.maxSize {
		return nil, r.tooLarge()
	}
	return content, err
}

func (r containerReader) expandSnappy(packed []byte) ([]byte, error) {
	if len(packed) < crc32.Size {
		return nil, io.ErrUnexpectedEOF
	}
	sum := packed[len(packed)-crc32.Size:]
	packed = packed[:len(packed)-crc32.Size]
	if size, err := snappy.DecodedLen(packed); err == nil && int64(size) > r.maxSize {
		return nil, r.tooLarge()
	}
	content, err := snappy.Decode(nil, packed)
	if err == nil && crc32.ChecksumIEEE(content) != binary.BigEndian.Uint32(sum) {
		err = errors.New("the Avro container is damaged: a block's checksum is wrong")
	}
	return content, err
}
