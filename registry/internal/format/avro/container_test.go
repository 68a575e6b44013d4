package avro_test

import (
	"bufio"
	"bytes"
	"errors"
	"os/exec"
	"slices"
	"strings"
	"testing"

	twmb "github.com/twmb/avro"
	"github.com/twmb/avro/ocf"

	"github.com/schemahub/schemahub/gitstore/gittest"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

// containerOf has another library write the strings "a" and "bc".
func containerOf(t *testing.T, options ...ocf.WriterOpt) []byte {
	t.Helper()
	var container bytes.Buffer
	writer, err := ocf.NewWriter(&container, twmb.MustParse(`"string"`), options...)
	if err == nil {
		err = errors.Join(writer.Encode("a"), writer.Encode("bc"), writer.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	return container.Bytes()
}

func split(container []byte) (records []string, err error) {
	err = language.Split(bufio.NewReader(bytes.NewReader(container)), ft.Limits, func(record, _ []byte) bool {
		records = append(records, string(record))
		return true
	})
	return records, err
}

func TestContainersUnderEachCodec(t *testing.T) {
	for name, options := range map[string][]ocf.WriterOpt{
		"null":      nil,
		"deflate":   {ocf.WithCodec(ocf.DeflateCodec(5))},
		"snappy":    {ocf.WithCodec(ocf.SnappyCodec())},
		"zstandard": {ocf.WithCodec(ocf.MustZstdCodec(nil, nil))},
	} {
		t.Run(name, func(t *testing.T) {
			records, err := split(containerOf(t, options...))
			if want := []string{"\x02a", "\x04bc"}; err != nil || !slices.Equal(records, want) {
				t.Errorf("records = %q, %v; want %q", records, err, want)
			}
		})
	}
}

// packedBy is a codec that the other library lacks.
type packedBy struct {
	ocf.Codec
	t    *testing.T
	name string
}

func (p packedBy) Name() string { return p.name }

func (p packedBy) Close() error { return nil }

func (p packedBy) Compress(block []byte) ([]byte, error) {
	command := exec.Command(gittest.Tool(p.t, p.name))
	command.Stdin = bytes.NewReader(block)
	return command.Output()
}

func TestContainersUnderXzAndBzip2(t *testing.T) {
	for _, name := range []string{"xz", "bzip2"} {
		t.Run(name, func(t *testing.T) {
			container := containerOf(t, ocf.WithCodec(packedBy{t: t, name: name}))
			if records, err := split(container); err != nil || !slices.Equal(records, []string{"\x02a", "\x04bc"}) {
				t.Errorf("records = %q, %v", records, err)
			}
			const syncMarker, intoTheTrailer = 16, 3
			container[len(container)-syncMarker-intoTheTrailer] ^= 0xff
			if _, err := split(container); err == nil {
				t.Error("a damaged block was read")
			}
		})
	}
}

func TestASnappyBlockTooShortForItsChecksum(t *testing.T) {
	const marker = "0123456789abcdef"
	const header = "Obj\x01\x04\x16avro.schema\x0a\"int\"\x14avro.codec\x0csnappy\x00" + marker
	for block, says := range map[string]string{"\x02\x06abc": "truncated", "\x02\x08abcd": "corrupt"} {
		if _, err := split([]byte(header + block + marker)); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%q: the error is %v; want it to say %q", block, err, says)
		}
	}
}

func TestDamagedContainers(t *testing.T) {
	const markerSize = 16
	flipFromEnd := func(distance int) func([]byte) []byte {
		return func(container []byte) []byte {
			container[len(container)-distance] ^= 1
			return container
		}
	}
	for _, test := range []struct {
		name   string
		damage func([]byte) []byte
		says   string
	}{
		{name: "cut short", damage: func(container []byte) []byte { return container[:len(container)-3] }, says: "truncated"},
		{name: "a wrong marker", damage: flipFromEnd(1), says: "marker"},
		{name: "a wrong Snappy checksum", damage: flipFromEnd(markerSize + 1), says: "checksum"},
	} {
		t.Run(test.name, func(t *testing.T) {
			records, err := split(test.damage(containerOf(t, ocf.WithCodec(ocf.SnappyCodec()))))
			if len(records) > 0 || err == nil || !strings.Contains(err.Error(), test.says) {
				t.Errorf("got %q and %v; want no record, and an error that says %q", records, err, test.says)
			}
		})
	}
}
