package yamljson_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/yamljson"
)

// limitPassed returns the name of the limit that refuses a source, or "".
func limitPassed(t *testing.T, source string, limits yamljson.Limits) string {
	t.Helper()
	_, err := yamljson.Convert([]byte(source), limits)
	if refusal, ok := errors.AsType[*exceeded.Error](err); ok {
		return refusal.Limit
	}
	if err != nil {
		t.Fatal(err)
	}
	return ""
}

func TestTheSizeLimitIsOfWhatYAMLExpandsTo(t *testing.T) {
	for _, c := range []struct {
		name, source string
		// expanded is the JSON of all documents. unwritten is the work that counts though it writes nothing.
		expanded  string
		unwritten int
	}{
		{name: "a scalar", source: "abc", expanded: `"abc"`},
		{name: "an empty list", source: "[]", expanded: `[]`},
		{name: "a mapping", source: "key: [1, 2, 3]", expanded: `{"key":[1,2,3]}`},
		{name: "each use of an alias", source: "[&a [xy], *a, *a]", expanded: `[["xy"],["xy"],["xy"]]`},
		{name: "all documents together", source: "12\n---\n34", expanded: "1234"},
		{name: "a number that shrinks", source: "0001", expanded: "1", unwritten: len("000")},
		{name: "a merge", source: "{<<: {a: 1}}", expanded: `{"a":1}`, unwritten: len(`"<<":`) + 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			size := int64(len(c.expanded) + c.unwritten)
			if got := limitPassed(t, c.source, yamljson.Limits{Size: size, Depth: 10}); got != "" {
				t.Errorf("at the limit: %s", got)
			}
			if got := limitPassed(t, c.source, yamljson.Limits{Size: size - 1, Depth: 10}); got != exceeded.MaxDocumentSize {
				t.Errorf("past the limit: %q", got)
			}
		})
	}
}

func TestTheDepthLimitIsOfWhatYAMLExpandsTo(t *testing.T) {
	for _, c := range []struct {
		name, source string
		depth        int
	}{
		{name: "lists", source: "[[[1]]]", depth: 3},
		{name: "mappings", source: "a: {b: {c: {}}}", depth: 4},
		{name: "an alias, deeper than its anchor", source: "[&a [[]], [[*a]]]", depth: 5},
		{name: "merges inside merges", source: "<<: {<<: {<<: {}}}", depth: 3},
		{name: "lists inside a merge", source: "<<: [[{}]]", depth: 3},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := limitPassed(t, c.source, yamljson.Limits{Size: 1000, Depth: c.depth}); got != "" {
				t.Errorf("at the limit: %s", got)
			}
			if got := limitPassed(t, c.source, yamljson.Limits{Size: 1000, Depth: c.depth - 1}); got != exceeded.MaxDepth {
				t.Errorf("past the limit: %q", got)
			}
		})
	}
}

func TestIndentationMayTakeFourTimesTheSize(t *testing.T) {
	const depth = 40
	source := strings.Repeat("[", depth) + strings.Repeat("]", depth)
	documents, err := yamljson.Convert([]byte(source), yamljson.Limits{Size: 1 << 20, Depth: depth})
	if err != nil {
		t.Fatal(err)
	}
	var want bytes.Buffer
	if err := json.Indent(&want, []byte(source+"\n"), "", "  "); err != nil || !bytes.Equal(documents[0].JSON, want.Bytes()) {
		t.Fatalf("the JSON is %s", documents[0].JSON)
	}
	size := int64(bytes.Count(want.Bytes(), []byte(" ")) / 4)
	if got := limitPassed(t, source, yamljson.Limits{Size: size, Depth: depth}); got != "" {
		t.Errorf("at the limit: %s", got)
	}
	if got := limitPassed(t, source, yamljson.Limits{Size: size - 1, Depth: depth}); got != exceeded.MaxDocumentSize {
		t.Errorf("past the limit: %q", got)
	}
}

// The count is taken before parsing, so commas in a comment stand in for values.
func TestValuesAreCountedBeforeTheyAreParsed(t *testing.T) {
	for _, c := range []struct {
		name string
		size int64
		most int
	}{
		{name: "a low limit counts as a mebibyte", size: 100, most: 1 << 16},
		{name: "a value for each 16 bytes", size: 2 << 20, most: 1 << 17},
	} {
		t.Run(c.name, func(t *testing.T) {
			limits := yamljson.Limits{Size: c.size, Depth: 10}
			if got := limitPassed(t, "#"+strings.Repeat(",", c.most), limits); got != "" {
				t.Errorf("at the limit: %s", got)
			}
			for _, mark := range []string{",", ":", "- ", "-\n", "-\r", "-\t", "? ", "[", "{"} {
				if got := limitPassed(t, "#"+strings.Repeat(",", c.most)+mark, limits); got != exceeded.MaxDocumentSize {
					t.Errorf("past the limit by %q: %q", mark, got)
				}
			}
		})
	}
}

func TestAHexadecimalNumberIsBounded(t *testing.T) {
	const longest = 4096
	for _, length := range []int{longest, longest + 1} {
		_, err := yamljson.Convert([]byte("0x"+strings.Repeat("f", length-len("0x"))), yamljson.Limits{Size: 1 << 20, Depth: 1})
		if (err != nil) != (length > longest) {
			t.Errorf("%d characters: the error is %v", length, err)
		}
	}
}
