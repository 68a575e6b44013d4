package yamljson_test

import (
	"bytes"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/yamljson"
)

func TestACopyIsPlacedWhereItIsAskedFor(t *testing.T) {
	const source = "\nbase: &b {inner: deep}\ncopy: *b\nmixed:\n  <<: {merged: far}\n  own: near\n"
	documents, err := yamljson.Convert([]byte(source), yamljson.Limits{Size: 1000, Depth: 5})
	if err != nil {
		t.Fatal(err)
	}
	converted := documents[0].JSON
	for _, c := range []struct {
		name                 string
		offset, line, column int
	}{
		{name: "before the document", offset: -1, line: 2, column: 1},
		{name: "a key", offset: bytes.Index(converted, []byte(`"inner"`)), line: 2, column: 11},
		{name: "an anchored value", offset: bytes.Index(converted, []byte(`"deep"`)), line: 2, column: 18},
		{name: "its copy", offset: bytes.LastIndex(converted, []byte(`"deep"`)), line: 3, column: 7},
		{name: "a merged value", offset: bytes.Index(converted, []byte(`"far"`)), line: 5, column: 3},
		{name: "a value after it", offset: bytes.Index(converted, []byte(`"near"`)), line: 6, column: 8},
	} {
		if line, column := documents[0].Position(c.offset); line != c.line || column != c.column {
			t.Errorf("%s is at %d:%d, want %d:%d", c.name, line, column, c.line, c.column)
		}
	}
}
