package input

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// splitAll gives each record as "LINE:COLUMN CONTENT", with JSON compacted.
func splitAll(name, content string, events bool) string {
	var records []string
	err := Split(name, strings.NewReader(content), Options{Events: events, Limits: format.Limits{Size: 100, Depth: 10}}, func(r Record) bool {
		var shown bytes.Buffer
		if r.Err != nil {
			shown.WriteString("error " + r.Err.Error())
		} else if json.Compact(&shown, r.Content) != nil {
			shown.WriteString("raw " + strings.TrimSpace(string(r.Content)))
		}
		records = append(records, fmt.Sprintf("%d:%d %s", r.Line, r.Column, &shown))
		return true
	})
	if err != nil {
		records = append(records, "failed: "+err.Error())
	}
	return strings.Join(records, " | ")
}

func gzipped(content string) string {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write([]byte(content))
	_ = writer.Close()
	return packed.String()
}

func TestEverySavedFormGivesTheSameRecords(t *testing.T) {
	const clean, want = "{\"a\":\"é\"}\n\n{\"a\":2}\n", `1:1 {"a":"é"} | 3:1 {"a":2}`
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(clean)
	packer, _ := zstd.NewWriter(nil)
	for name, content := range map[string]string{
		"a.jsonl": clean, "-": clean, "A.JSON": clean, "bom": "\xEF\xBB\xBF" + clean, "le": little, "be": big,
		"crlf": strings.ReplaceAll(clean, "\n", "\r\n"), "cr": strings.ReplaceAll(clean, "\n", "\r"), "cut": strings.TrimSpace(clean),
		"A.JSONL.GZ": gzipped(little), "a.zst": string(packer.EncodeAll([]byte(clean), nil)),
	} {
		if got := splitAll(name, content, true); got != want {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestShapes(t *testing.T) {
	long := `{"a":"` + strings.Repeat("x", 2*window) + `"}`
	for _, c := range []struct {
		name, content string
		events        bool
		want          string
	}{
		{"-", "{\n \"a\": [\n  {\"b\": 1}\n ]\n}\n{\n}", false, `1:1 {"a":[{"b":1}]} | 6:1 {}`},
		{"-", "[\n{\"a\":1}\n]", false, `1:1 [{"a":1}]`},
		{"-", "{\"a\":[\n{\"b\":1},\n{\"b\":2}\n]}", false, `1:1 {"a":[{"b":1},{"b":2}]}`},
		{"-", "[\n {\"a\":\"],\"},\n {\"a\" 2}, {}\n]", true, `2:2 {"a":"],"} | 3:2 raw {"a" 2} | 3:11 {}`},
		{"-", "[{}, {}]\n[]\n[{}]", true, `1:2 {} | 1:6 {} | 3:2 {}`},
		{"-", "[\n{},\n]", true, `2:1 {} | 2:3 error line 2, column 3: JSON does not allow a trailing comma`},
		{"-", "[\n{}", true, `2:1 {} | 2:3 error line 2, column 3: the array of events is not closed`},
		{"-", "{\"cut\n{}\n{}", false, `1:1 raw {"cut | 2:1 {} | 3:1 {}`},
		{"a.jsonl", long + "\n{}", false, `1:1 error the document has too many bytes: the limit is 100; raise it with --max-document-size | 2:1 {}`},
		{"a.YML", "a: 1\n---\nb: 1\nb: 2\n---\n- c: 1\n- d: 2\n", true, `1:1 {"a":1} | 2:1 error line 4`},
		{"-", "- c: 1\n- d: 2\n", true, `1:3 {"c":1} | 2:3 {"d":2}`},
		{"a.gz", gzipped("{}\n{}\n{\"a\":")[:30], false, `1:1 {} | 2:1 {} | failed: the archive is truncated`},
	} {
		if got := splitAll(c.name, c.content, c.events); !strings.HasPrefix(got, c.want) {
			t.Errorf("%.60q\n got %s\nwant %s", c.content, got, c.want)
		}
	}
}

func FuzzSplit(f *testing.F) {
	f.Add(`[{"a":"\"]"}, 2]`, true)
	f.Add("a: 1\n---\n- b\n", true)
	f.Add("{\"a\":\n1}", false)
	f.Fuzz(func(t *testing.T, content string, events bool) {
		got := splitAll("-", content, events)
		var compact bytes.Buffer
		if !events && len(content) <= 100 && json.Compact(&compact, []byte(content)) == nil && !strings.HasSuffix(got, " "+compact.String()) {
			t.Errorf("one JSON value became %s", got)
		}
	})
}
