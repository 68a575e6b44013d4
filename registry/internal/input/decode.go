package input

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"fmt"
	"io"
	"regexp"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/transform"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// stickyReader repeats an error, which bufio forgets once it has been peeked at.
type stickyReader struct {
	source io.Reader
	err    error
}

func (r *stickyReader) Read(p []byte) (n int, err error) {
	if r.err == nil {
		n, r.err = r.source.Read(p)
	}
	return n, r.err
}

var bzip2Start = regexp.MustCompile(`^BZh[1-9]1AY&SY`)

func decompressed(source io.Reader) (plain io.Reader, release func(), err error) {
	const largestZstdWindow = 128 << 20
	buffered := bufio.NewReader(&stickyReader{source: source})
	switch magic, _ := buffered.Peek(10); {
	case bytes.HasPrefix(magic, []byte{0x1F, 0x8B, 0x08}):
		reader, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, nil, fmt.Errorf("the gzip archive is truncated or damaged: %w", err)
		}
		return reader, func() {}, nil
	case bytes.HasPrefix(magic, []byte{0x28, 0xB5, 0x2F, 0xFD}):
		reader, err := zstd.NewReader(buffered, zstd.WithDecoderMaxWindow(largestZstdWindow))
		if err != nil {
			return nil, nil, err
		}
		return reader, reader.Close, nil
	case bytes.HasPrefix(magic, []byte("\xFD7zXZ\x00")):
		reader, err := xz.NewReader(buffered, 0)
		if err != nil {
			return nil, nil, fmt.Errorf("the xz archive is truncated or damaged: %w", err)
		}
		return reader, func() {}, nil
	case bzip2Start.Match(magic):
		return bzip2.NewReader(buffered), func() {}, nil
	}
	return buffered, func() {}, nil
}

var byteOrderMark = []byte("\xEF\xBB\xBF")

// decodeText makes the reader give UTF-8 without a mark, and with a line feed at the end of each line.
func (s *splitter) decodeText() error {
	reader := s.reader
	head, _ := reader.Peek(4)
	decoder := text.UTF16(head)
	if decoder == nil && s.Charset != "" && s.Charset != format.UTF8 && !bytes.HasPrefix(head, byteOrderMark) {
		encoding, err := htmlindex.Get(s.Charset)
		if err != nil {
			return fmt.Errorf("the charset %.40q is not known", s.Charset)
		}
		decoder = encoding.NewDecoder()
	}
	s.decoded = decoder != nil || s.Charset != "" || bytes.HasPrefix(head, byteOrderMark)
	if decoder != nil {
		reader = bufio.NewReaderSize(&stickyReader{source: transform.NewReader(reader, decoder)}, window)
	}
	head, _ = reader.Peek(len(byteOrderMark))
	if bytes.Equal(head, byteOrderMark) {
		_, _ = reader.Discard(len(byteOrderMark)) // Peek has buffered it.
	}
	head, _ = reader.Peek(window)
	head = bytes.TrimSpace(head)
	if bytes.IndexByte(head, '\n') < 0 && bytes.IndexByte(head, '\r') >= 0 {
		reader = bufio.NewReaderSize(&stickyReader{source: returnsAsLineFeeds{reader}}, window)
	}
	s.reader = reader
	return nil
}

// returnsAsLineFeeds reads a file whose lines end in a bare carriage return.
type returnsAsLineFeeds struct{ source io.Reader }

func (r returnsAsLineFeeds) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	for i, c := range p[:n] {
		if c == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}
