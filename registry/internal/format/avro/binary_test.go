package avro_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

const (
	ints      = `{"type":"array","items":"int"}`
	intsByKey = `{"type":"map","values":"int"}`
	twoFields = `{"type":"record","name":"P","fields":[{"name":"a","type":"int"},{"name":"b","type":"string"}]}`
	twoBytes  = `{"type":"fixed","name":"F","size":2}`
	symbolsAB = `{"type":"enum","name":"E","symbols":["A","B"]}`
)

func validatorOf(t *testing.T, schema string) format.Validator {
	t.Helper()
	return gittest.Must(ft.Compile(t, language, schema).Select(""))(t)
}

func binary(content string) format.Document {
	return format.Document{Content: []byte(content), MediaType: "avro/binary"}
}

func TestEachTypeIsWholeOnlyAtItsLength(t *testing.T) {
	for _, test := range []struct{ name, schema, encoded, json string }{
		{name: "null", schema: `"null"`, json: "null"},
		{name: "true", schema: `"boolean"`, encoded: "\x01", json: "true"},
		{name: "false", schema: `"boolean"`, encoded: "\x00", json: "false"},
		{name: "the first int of two bytes", schema: `"int"`, encoded: "\x80\x01", json: "64"},
		{name: "the largest int", schema: `"int"`, encoded: "\xfe\xff\xff\xff\x0f", json: "2147483647"},
		{name: "the least int", schema: `"int"`, encoded: "\xff\xff\xff\xff\x0f", json: "-2147483648"},
		{name: "the least long", schema: `"long"`, encoded: strings.Repeat("\xff", 9) + "\x01", json: "-9223372036854775808"},
		{name: "a float", schema: `"float"`, encoded: "\xcd\xcc\xcc\x3d", json: "0.1"},
		{name: "not a number", schema: `"float"`, encoded: "\x00\x00\xc0\x7f", json: `"NaN"`},
		{name: "infinity", schema: `"float"`, encoded: "\x00\x00\x80\x7f", json: `"Infinity"`},
		{name: "its opposite", schema: `"float"`, encoded: "\x00\x00\x80\xff", json: `"-Infinity"`},
		{name: "a double", schema: `"double"`, encoded: "\x00\x00\x00\x00\x00\x00\xf4\x3f", json: "1.25"},
		{name: "bytes", schema: `"bytes"`, encoded: "\x04a\xff", json: `"aÿ"`},
		{name: "no text", schema: `"string"`, encoded: "\x00", json: `""`},
		{name: "a fixed", schema: twoBytes, encoded: "ab", json: `"ab"`},
		{name: "the first symbol", schema: symbolsAB, encoded: "\x00", json: `"A"`},
		{name: "the last symbol", schema: symbolsAB, encoded: "\x02", json: `"B"`},
		{name: "a null branch", schema: `["null","int"]`, encoded: "\x00", json: "null"},
		{name: "another branch", schema: `["null","int"]`, encoded: "\x02\x02", json: `{"int":1}`},
		{name: "two blocks", schema: ints, encoded: "\x04\x02\x04\x02\x06\x00", json: "[1,2,3]"},
		{name: "a block with its size", schema: ints, encoded: "\x03\x04\x02\x04\x00", json: "[1,2]"},
		{name: "items of no bytes", schema: `{"type":"array","items":"null"}`, encoded: "\x04\x00", json: "[null,null]"},
		{name: "a map", schema: intsByKey, encoded: "\x04\x02a\x02\x02b\x04\x00", json: `{"a":1,"b":2}`},
		{name: "a record", schema: twoFields, encoded: "\x02\x02x", json: `{"a":1,"b":"x"}`},
	} {
		t.Run(test.name, func(t *testing.T) {
			validator := validatorOf(t, test.schema)
			longer := test.encoded + "\x00"
			// A writer that is known, even an equal one, has the data walked as a reader would.
			for _, writer := range []format.Validator{nil, validatorOf(t, test.schema)} {
				for length := range len(longer) + 1 {
					document := binary(longer[:length])
					document.Writer = writer
					want := 1
					if length == len(test.encoded) {
						want = 0
					}
					if result := gittest.Must(validator.Validate(document, ft.Limits))(t); len(result.Faults) != want {
						t.Errorf("%d of %d bytes: %+v", length, len(test.encoded), result)
					}
				}
			}
			if got, err := validator.(format.Decoder).Decode(binary(test.encoded), ft.Limits); string(got) != test.json || err != nil {
				t.Errorf("decoded as %s, %v", got, err)
			}
			ft.Document{}.Check(t, gittest.Must(validator.Validate(format.Document{Content: []byte(test.json)}, ft.Limits))(t))
		})
	}
}

func TestBinaryFaultsAndWhatIsDecodedBeforeThem(t *testing.T) {
	for _, test := range []struct{ name, schema, encoded, at, says, json string }{
		{name: "a boolean of 2", schema: `"boolean"`, encoded: "\x02", says: "0 or 1", json: "true"},
		{name: "below the least int", schema: `"int"`, encoded: "\x81\x80\x80\x80\x10", says: "does not fit", json: "-2147483649"},
		{name: "65 bits", schema: `"long"`, encoded: strings.Repeat("\xff", 9) + "\x02", says: "more than 64 bits", json: "null"},
		{name: "a negative length", schema: `"bytes"`, encoded: "\x01", says: "impossible", json: "null"},
		{name: "a negative symbol", schema: symbolsAB, encoded: "\x01", says: "no symbol -1", json: "null"},
		{name: "past the last symbol", schema: symbolsAB, encoded: "\x04", says: "no symbol 2", json: "null"},
		{name: "one item too many to count", schema: ints, encoded: "\x80\x80\x80\x80\x10", says: "claims 2147483648 items", json: "[]"},
		{name: "an item of the second block", schema: ints, encoded: "\x02\x02\x04\x04", at: "/2", says: "truncated", json: "[1,2,null]"},
		{name: "a block that claims no bytes", schema: ints, encoded: "\x01\x00\x02\x00", says: "claims 0 bytes, and its items take 1", json: "[1]"},
		{name: "a value in a map", schema: intsByKey, encoded: "\x02\x02k", at: "/k", says: "truncated", json: `{"k":null}`},
		{name: "the first field", schema: twoFields, at: "/a", says: "truncated", json: `{"a":null}`},
		{
			name: "the second field", schema: twoFields, encoded: "\x02\x04x", at: "/b", says: "2 bytes are needed, and 1 remain",
			json: `{"a":1,"b":null}`,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			validator := validatorOf(t, test.schema)
			ft.Document{Faults: ft.Locations{test.at}, Says: test.says}.Check(t, gittest.Must(validator.Validate(binary(test.encoded), ft.Limits))(t))
			if got, err := validator.(format.Decoder).Decode(binary(test.encoded), ft.Limits); string(got) != test.json || err != nil {
				t.Errorf("decoded as %s, %v", got, err)
			}
		})
	}
}

func TestBinaryDataIsLimitedExactly(t *testing.T) {
	validator := validatorOf(t, `{"type":"array","items":`+ints+`}`)
	// Each array takes a step as a value and one as a level, and the int takes one.
	nested := binary("\x02\x02\x02\x00\x00")
	for want, limits := range map[string]format.Limits{
		"":                {Depth: 2, Steps: 5, Errors: 1},
		exceeded.MaxDepth: {Depth: 1, Steps: 99, Errors: 1},
		exceeded.MaxSteps: {Depth: 2, Steps: 4, Errors: 1},
	} {
		_, err := validator.Validate(nested, limits)
		if refusal, ok := errors.AsType[*exceeded.Error](err); ok != (want != "") || (ok && refusal.Limit != want) {
			t.Errorf("under %+v the error is %v; want the limit %q", limits, err, want)
		}
	}
}

func TestDecodingExpandsOnlyEightTimes(t *testing.T) {
	decoder := validatorOf(t, `{"type":"array","items":"null"}`).(format.Decoder)
	limits := ft.Limits
	limits.Size = 2
	// The fourth null starts after 16 bytes.
	for encoded, refused := range map[string]bool{"\x08\x00": false, "\x0a\x00": true} {
		if got, err := decoder.Decode(binary(encoded), limits); (err != nil) != refused {
			t.Errorf("%q: %s, %v", encoded, got, err)
		}
	}
}

func TestFramedBytesHaveNoLength(t *testing.T) {
	for schema, want := range map[string]string{`"bytes"`: `"$abcdefghijklmnopqr"`, `"string"`: `"abcdefghijklmnopqr"`} {
		validator := validatorOf(t, schema)
		document := binary("$abcdefghijklmnopqr")
		document.Framed = true
		ft.Document{}.Check(t, gittest.Must(validator.Validate(document, ft.Limits))(t))
		if got := gittest.Must(validator.(format.Decoder).Decode(document, ft.Limits))(t); string(got) != want {
			t.Errorf("%s is decoded as %s", schema, got)
		}
	}
}

func TestReadingWhatAnotherVersionWrote(t *testing.T) {
	const date = `{"type":"int","logicalType":"date"}`
	for _, test := range []struct {
		name, writer, reader, encoded string
		faults                        ft.Locations
	}{
		{name: "a promotion into a union", writer: fieldOf(`"int"`), reader: fieldOf(`["null","long"]`), encoded: "\x02"},
		{name: "a branch that the reader has", writer: fieldOf(`["null","int"]`), reader: fieldOf(`"int"`), encoded: "\x02\x02"},
		{name: "one that it lacks", writer: fieldOf(`["null","int"]`), reader: fieldOf(`"int"`), encoded: "\x00", faults: ft.Locations{"/a"}},
		{name: "a symbol that it has", writer: fieldOf(symbolsAB), reader: enumOf(`"symbols":["A"]`), encoded: "\x00"},
		{name: "a symbol that it lacks", writer: fieldOf(symbolsAB), reader: enumOf(`"symbols":["A"]`), encoded: "\x02", faults: ft.Locations{"/a"}},
		{name: "a default symbol", writer: fieldOf(symbolsAB), reader: enumOf(`"symbols":["A"],"default":"A"`), encoded: "\x02"},
		{
			name: "another size", writer: fieldOf(twoBytes), reader: fieldOf(`{"type":"fixed","name":"F","size":3}`), encoded: "ab",
			faults: ft.Locations{"/a"},
		},
		{name: "another logical type", writer: fieldOf(`"int"`), reader: fieldOf(date), encoded: "\x02", faults: ft.Locations{"/a"}},
		{name: "no items to differ", writer: fieldOf(ints), reader: fieldOf(`{"type":"array","items":"string"}`), encoded: "\x00"},
		{
			name: "an item that does", writer: fieldOf(ints), reader: fieldOf(`{"type":"array","items":"string"}`), encoded: "\x02\x02\x00",
			faults: ft.Locations{"/a/0"},
		},
		{
			name: "a field is skipped, and one has a default", writer: fieldOf(`"int"`), reader: `{"name":"b","type":"string","default":""}`,
			encoded: "\x02",
		},
		{name: "one has none", writer: fieldOf(`"int"`), reader: `{"name":"b","type":"int"}`, encoded: "\x02", faults: ft.Locations{""}},
		{name: "an alias", writer: fieldOf(`"int"`), reader: `{"name":"b","aliases":["a"],"type":"int"}`, encoded: "\x02"},
	} {
		t.Run(test.name, func(t *testing.T) {
			document := binary(test.encoded)
			document.Writer = validatorOf(t, fmt.Sprintf(record, test.writer))
			result := gittest.Must(validatorOf(t, fmt.Sprintf(record, test.reader)).Validate(document, ft.Limits))(t)
			ft.Document{Faults: test.faults}.Check(t, result)
		})
	}
}

func TestARecordOfAContainerIsHeldToBothSchemas(t *testing.T) {
	long := validatorOf(t, `"long"`)
	for _, test := range []struct {
		name, writer, encoded string
		reader                format.Validator
		faults                int
	}{
		{name: "a promotion", writer: `"int"`, reader: long, encoded: "\x02"},
		{name: "a record cut short", writer: `"int"`, reader: long, encoded: "\x80", faults: 1},
		{name: "the same writer, and another reader", writer: `"int"`, reader: validatorOf(t, `"string"`), encoded: "\x02", faults: 1},
		{name: "the first reader again", writer: `"int"`, reader: long, encoded: "\x02"},
		{name: "the same reader, and another writer", writer: `"string"`, reader: long, encoded: "\x00", faults: 1},
		{name: "a writer that is no schema", writer: `1`, reader: long, faults: 1},
	} {
		t.Run(test.name, func(t *testing.T) {
			result, err := test.reader.Validate(format.Document{Content: []byte(test.encoded), WriterSchema: []byte(test.writer)}, ft.Limits)
			if err != nil || len(result.Faults) != test.faults {
				t.Errorf("got %+v, %v", result, err)
			}
		})
	}
}
