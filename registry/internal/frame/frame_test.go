package frame_test

import (
	"encoding/binary"
	"slices"
	"testing"

	"github.com/google/uuid"

	"github.com/schemahub/schemahub/registry/internal/frame"
)

func TestRead(t *testing.T) {
	const guid = "00112233-4455-6677-8899-aabbccddeeff"
	for _, c := range []struct {
		name, frame, shown string
		want               frame.Name
	}{
		{name: "an id", frame: "\x00\x00\x00\x01\x02", want: frame.Name{Kind: frame.ByID, ID: 258}, shown: "the Confluent id 258"},
		{name: "a negative id", frame: "\x00\xff\xff\xff\xfe", want: frame.Name{Kind: frame.ByID, ID: -2}, shown: "the Confluent id -2"},
		{
			name: "a GUID", frame: "\x01\x00\x11\x22\x33\x44\x55\x66\x77\x88\x99\xaa\xbb\xcc\xdd\xee\xff",
			want: frame.Name{Kind: frame.ByGUID, GUID: uuid.MustParse(guid)}, shown: "the Confluent GUID " + guid,
		},
		{
			name: "a fingerprint", frame: "\xc3\x01\x01\x02\x03\x04\x05\x06\x07\x08",
			want:  frame.Name{Kind: frame.ByFingerprint, Fingerprint: 0x0807060504030201},
			shown: "the Avro single-object fingerprint 0807060504030201",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, data := range []string{"", "data that is longer than any frame"} {
				if got, size := frame.Read([]byte(c.frame + data)); got != c.want || size != len(c.frame) {
					t.Errorf("before %q: %#v in %d bytes", data, got, size)
				}
			}
			for length := range len(c.frame) {
				if got, size := frame.Read([]byte(c.frame[:length])); got != (frame.Name{}) || size != 0 {
					t.Errorf("cut to %d bytes: %#v in %d bytes", length, got, size)
				}
			}
			if got := c.want.String(); got != c.shown {
				t.Errorf("it is shown as %q", got)
			}
		})
	}
}

func TestOtherBytesNameNothing(t *testing.T) {
	for _, start := range []string{"\x02", "\xc3\x02", "\xc2\x01", "{"} {
		if got, size := frame.Read([]byte(start + "and more than a frame's bytes")); got.Kind != frame.None || size != 0 {
			t.Errorf("%q: %#v in %d bytes", start, got, size)
		}
	}
}

func varints(numbers ...int64) (encoded []byte) {
	for _, number := range numbers {
		encoded = binary.AppendVarint(encoded, number)
	}
	return encoded
}

func TestIndexes(t *testing.T) {
	const deepest, highest = 100, 1 << 20
	zeros := func(count int) []byte { return append(varints(int64(count)), make([]byte, count)...) }
	for _, c := range []struct {
		name    string
		content []byte
		// want is nil if the content is no path.
		want []int
	}{
		{name: "the short form of the first message", content: varints(0), want: []int{0}},
		{name: "a nested message", content: varints(3, 2, 0, 300), want: []int{2, 0, 300}},
		{name: "the deepest path", content: zeros(deepest), want: make([]int, deepest)},
		{name: "one deeper", content: zeros(deepest + 1)},
		{name: "the highest index", content: varints(1, highest), want: []int{highest}},
		{name: "one higher", content: varints(1, highest+1)},
		{name: "nothing"},
		{name: "a negative count", content: varints(-1)},
		{name: "a negative index", content: varints(1, -1)},
		{name: "too few indexes", content: varints(2, 1)},
		{name: "a count that overflows", content: slices.Repeat([]byte{0xff}, 11)},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantSize := 0
			if c.want != nil {
				wantSize = len(c.content)
			}
			if got, size := frame.Indexes(nil, c.content); !slices.Equal(got, c.want) || size != wantSize {
				t.Errorf("got %v in %d bytes", got, size)
			}
		})
	}
}

func TestIndexesAreAppendedAndTheDataIsLeft(t *testing.T) {
	if got, size := frame.Indexes([]int{7}, varints(1, 2, 3)); !slices.Equal(got, []int{7, 2}) || size != 2 {
		t.Errorf("got %v in %d bytes", got, size)
	}
}
