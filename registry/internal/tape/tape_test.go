package tape_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

func parse(t *testing.T, text string) *tape.Tape {
	t.Helper()
	parsed := new(tape.Tape)
	if err := parsed.Parse([]byte(text), 100); err != nil {
		t.Fatal(err)
	}
	return parsed
}

func TestSyntaxErrorsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                       "line 1, column 1: the text is empty",
		"{\"a\": 1,\n}":          "line 1, column 8: JSON does not allow a trailing comma",
		"```json\n{}\n```":       "line 1, column 1: this is a Markdown code fence",
		"{n\xE9: 1}":             "line 1, column 3: byte 0xE9 is not UTF-8",
		"[1 // one\n]":           "line 1, column 4: JSON does not allow a comment",
		"[\"caf\xe9\"]":          "line 1, column 6: byte 0xE9 is not UTF-8",
		"{'a': 1}":               "quotation mark",
		"[01]":                   "not a JSON number",
		`{"a": NaN}`:             `expected a value, got "NaN"`,
		`{"a": [1`:               "the text ends",
		`"C:\dir"`:               "backslash",
		strings.Repeat("[", 101): "--max-depth",
	} {
		if err := new(tape.Tape).Parse([]byte(text), 100); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %s", text, err, want)
		}
	}
}

func TestDuplicates(t *testing.T) {
	var many strings.Builder
	for i := range 200 {
		fmt.Fprintf(&many, `"k%d":{"k%d":0},`, i, i)
	}
	for text, want := range map[string]bool{
		`{"a":1,"b":{"a":1}}`: false, `{"a":[1],"a":2}`: true, `{"\u0061":1,"a":2}`: true, `{"":1,"":2}`: true,
		"{" + many.String() + `"z":0}`: false, "{" + many.String() + `"k150":0}`: true,
	} {
		if _, got := parse(t, text).Duplicate(); got != want {
			t.Errorf("%.40s: got %t", text, got)
		}
	}
}

func TestPointers(t *testing.T) {
	root := parse(t, `{"\n":"\t","a/b":[0,{"~":[[],7]}]}`).Root()
	found, ok := root.Find("/a~1b/1/~0/1")
	if !ok || string(found.Raw()) != "7" || root.PointerTo(found) != "/a~1b/1/~0/1" {
		t.Errorf("got %s at %s", found.Raw(), root.PointerTo(found))
	}
}

func TestDecimalsAgreeWithRationals(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	number := func() (tape.Value, *big.Rat) {
		text := pick("", "-") + pick("0", "1", "20", "25", "300", "1234567890123456789012") + pick("", ".0", ".5", ".025", ".100") + pick("", "e1", "E-2", "e+30")
		exact, _ := new(big.Rat).SetString(text)
		return parse(t, text).Root(), exact
	}
	for range 5000 {
		a, x := number()
		b, y := number()
		if a.Decimal().Compare(b.Decimal()) != x.Cmp(y) || a.Decimal().IsInteger() != x.IsInt() || (tape.Hash(a) == tape.Hash(b)) != (x.Cmp(y) == 0) ||
			(y.Sign() > 0 && a.Decimal().IsMultipleOf(b.Decimal()) != new(big.Rat).Quo(x, y).IsInt()) {
			t.Fatalf("%s and %s", a.Raw(), b.Raw())
		}
	}
}

func FuzzParseAgreesWithEncodingJSON(f *testing.F) {
	for _, seed := range []string{`{"a":[1,-2.5e3,true,null],"b\n":"\ud83d\ude00é"}`, `"\ud800x"`, `[1,]`, `{"a" 1}`, "\"\x7f\"", `-`, `[}`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var parsed tape.Tape
		err := parsed.Parse(text, 10000)
		if want := json.Valid(text) && utf8.Valid(text); (err == nil) != want {
			t.Fatalf("%q: %v", text, err)
		}
		if err != nil {
			return
		}
		var want string
		if root := parsed.Root(); !bytes.Equal(root.Raw(), bytes.TrimSpace(text)) || (root.Kind() == tape.String && (json.Unmarshal(text, &want) != nil || root.Text() != want)) {
			t.Fatalf("%q is misread", text)
		}
	})
}

func TestFloor(t *testing.T) {
	type floor struct {
		floor      int64
		isMore, ok bool
	}
	for text, want := range map[string]floor{
		"7": {7, false, true}, "7.00": {7, false, true}, "7.01": {7, true, true}, "-7.01": {-8, true, true}, "-7.0": {-7, false, true},
		"-0.5": {-1, true, true}, "-0": {0, false, true}, "7e0": {}, "7.5E1": {}, "9999999999999999999": {},
	} {
		var got floor
		got.floor, got.isMore, got.ok = parse(t, text).Root().Floor()
		if got != want {
			t.Errorf("%s: got %+v, want %+v", text, got, want)
		}
	}
}
