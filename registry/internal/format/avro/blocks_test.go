package avro_test

import (
	"bufio"
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	twmb "github.com/twmb/avro"
	"github.com/twmb/avro/ocf"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

const (
	blockEnd     = "0123456789abcdef"
	headerOfInts = "Obj\x01\x02\x16avro.schema\x0a\"int\"\x00" + blockEnd
)

func TestAContainerEndsOnlyAfterItsHeaderOrABlock(t *testing.T) {
	const whole = headerOfInts + "\x04\x04\x02\x04" + blockEnd
	for length := range len(whole) + 1 {
		_, err := split([]byte(whole[:length]))
		mayEnd := length == len(headerOfInts) || length == len(whole)
		if (err == nil) != mayEnd || (err != nil && !strings.Contains(err.Error(), "truncated")) {
			t.Errorf("at %d of %d bytes the error is %v", length, len(whole), err)
		}
	}
}

func TestBlocksAtTheirEdges(t *testing.T) {
	for _, test := range []struct {
		name, container string
		records         []string
		says            string
	}{
		{name: "an empty block", container: headerOfInts + "\x00\x00"},
		{
			name: "metadata that states its size", container: "Obj\x01\x01\x24\x16avro.schema\x0a\"int\"\x00" + blockEnd + "\x02\x02\x02",
			records: []string{"\x02"},
		},
		{name: "a negative count", container: headerOfInts + "\x01\x00", says: "claims -1 records"},
		{name: "the most records that a small block may claim", container: headerOfInts + "\x80\x80\x80\x01\x00", records: []string{""}},
		{name: "one more", container: headerOfInts + "\x82\x80\x80\x01\x00", says: "claims 1048577 records"},
		{name: "a byte left over", container: headerOfInts + "\x02\x04\x02\x04", records: []string{"\x02"}, says: "1 bytes are left over"},
		{name: "a broken record takes the rest", container: headerOfInts + "\x06\x06\x02\x80\x80", records: []string{"\x02", "\x80\x80"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			records, err := split([]byte(test.container + blockEnd))
			if !slices.Equal(records, test.records) || (err != nil) != (test.says != "") || (err != nil && !strings.Contains(err.Error(), test.says)) {
				t.Errorf("got %q, %v", records, err)
			}
		})
	}
}

func TestABlockIsLimitedExactly(t *testing.T) {
	const size = 60
	for name, options := range map[string][]ocf.WriterOpt{
		"null":    nil,
		"deflate": {ocf.WithCodec(ocf.DeflateCodec(5))},
		"snappy":  {ocf.WithCodec(ocf.SnappyCodec())},
	} {
		t.Run(name, func(t *testing.T) {
			var container bytes.Buffer
			writer := gittest.Must(ocf.NewWriter(&container, twmb.MustParse(`"string"`), options...))(t)
			// One byte is the string's length.
			if err := errors.Join(writer.Encode(strings.Repeat("a", size-1)), writer.Close()); err != nil {
				t.Fatal(err)
			}
			for most, want := range map[int64]bool{size: false, size - 1: true} {
				limits := ft.Limits
				limits.Size = most
				err := language.Split(bufio.NewReader(bytes.NewReader(container.Bytes())), limits, func(_, _ []byte) bool { return true })
				if _, refused := errors.AsType[*exceeded.Error](err); refused != want || (err != nil) != want {
					t.Errorf("with room for %d bytes the error is %v", most, err)
				}
			}
		})
	}
}
