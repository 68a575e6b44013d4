package kafka

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// cellLine is an entry of orders/0, whose range is offsets 10 to 50. Each of its records is valid.
func cellLine(from, to, records int) string {
	counts := ""
	if records > 0 {
		counts = fmt.Sprintf(`,"counts":{"total":%d,"valid":%[1]d}`, records)
	}
	return fmt.Sprintf(`{"topic":"orders","partition":0,"range":{"from":10,"to":50},"read":{"from":%d,"to":%d}%s}`+"\n", from, to, counts)
}

// partStart states that orders/1 is empty.
const partStart = headingLine + `{"topic":"orders","partition":1,"range":{"from":0,"to":0},"read":{"from":0,"to":0}}` + "\n"

func filesWith(t *testing.T, contents []string) (files []string) {
	for _, content := range contents {
		files = append(files, fileWith(t, content))
	}
	return files
}

func TestMerge(t *testing.T) {
	whole := partStart + cellLine(10, 10, 0) + cellLine(10, 20, 1) + cellLine(20, 50, 2)
	for _, c := range []struct {
		name  string
		parts []string
		total int
		gaps  []string
	}{
		{name: "one part", parts: []string{whole}, total: 3},
		{name: "a part twice", parts: []string{whole, whole}, total: 3},
		{name: "an empty part first", parts: []string{"", whole}, total: 3},
		{name: "no last end of line", parts: []string{strings.TrimSpace(whole)}, total: 3},
		{name: "parts out of order", parts: []string{partStart + cellLine(20, 50, 2), headingLine + cellLine(10, 20, 1)}, total: 3},
		{name: "an empty cell within a longer one", parts: []string{partStart + cellLine(10, 50, 0) + cellLine(20, 30, 0)}},
		{name: "lines that are no entries", parts: []string{partStart + "\n{}\n{\"topic\":\n" + cellLine(10, 50, 4)}, total: 4},
		{
			name: "a line that was cut short", parts: []string{whole[:len(whole)-5]},
			total: 1, gaps: []string{"orders/0@20 to orders/0@49"},
		},
		{
			name: "gaps of one offset", parts: []string{partStart + cellLine(11, 20, 1) + cellLine(21, 49, 1)},
			total: 2, gaps: []string{"orders/0@10 to orders/0@10", "orders/0@20 to orders/0@20", "orders/0@49 to orders/0@49"},
		},
		{name: "only a heading", parts: []string{headingLine}, gaps: []string{"anything of orders/0", "anything of orders/1"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := Merge(filesWith(t, c.parts))
			wantError(t, err, "")
			var gaps []string
			for _, gap := range c.gaps {
				gaps = append(gaps, "there is a gap: no part has "+gap)
			}
			wantEqual(t, "the gaps", got.Errors, gaps)
			wantEqual(t, "the total", got.Total, c.total)
			wantEqual(t, "the commit", got.Commit, "c1")
		})
	}
}

func TestPartsThatCannotBeMerged(t *testing.T) {
	longer := strings.Replace(cellLine(10, 20, 1), "50", "60", 1)
	for _, c := range []struct {
		name    string
		files   []string
		refusal string
	}{
		{name: "only empty ones", files: filesWith(t, []string{"", ""}), refusal: "every part is empty"},
		{name: "two audits", files: filesWith(t, []string{partStart, headingWith("c1", "c2")}), refusal: "another commit (c2, not c1)"},
		{name: "no part", files: filesWith(t, []string{partStart, validOrder}), refusal: "it is not a part"},
		{
			name: "two ranges", files: filesWith(t, []string{partStart + cellLine(10, 20, 1), headingLine + longer}),
			refusal: "its range of orders/0 is the offsets 10 to 60",
		},
		{name: "a missing file", files: []string{filepath.Join(t.TempDir(), "missing")}, refusal: "missing cannot be merged"},
		{name: "a folder", files: []string{t.TempDir()}, refusal: "cannot be merged"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := Merge(c.files)
			wantError(t, err, c.refusal)
			wantEqual(t, "the total", got.Total, 0)
		})
	}
}
