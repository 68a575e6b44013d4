package kafka

import (
	"errors"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
)

// headingLine is spelt out, since parts that are on disk must stay readable.
const headingLine = `{"schemahubpart":1,"commit":"c1","settings":"s1","cluster":"k1","from":"","to":"","partitions":{"orders":2}}` + "\n"

var ownHeading = heading{Format: 1, Commit: "c1", Settings: "s1", Cluster: "k1", Partitions: map[string]int32{"orders": 2}}

func headingWith(old, replacement string) string {
	return strings.Replace(headingLine, old, replacement, 1)
}

func TestAPartIsBegunOrContinued(t *testing.T) {
	for _, c := range []struct{ name, before, want string }{
		{name: "an empty file", want: headingLine},
		{name: "half a line", before: headingLine + `{"topic":`, want: headingLine + `{"topic":` + "\n"},
		{name: "a heading with no end of line", before: strings.TrimSpace(headingLine), want: headingLine},
		{name: "a byte order mark", before: "\uFEFF" + headingLine, want: "\uFEFF" + headingLine + "\n"},
	} {
		t.Run(c.name, func(t *testing.T) {
			file := fileWith(t, c.before)
			part, err := openPart(file, ownHeading)
			wantError(t, err, "")
			wantError(t, part.write([]byte("more\n")), "")
			wantError(t, part.file.Close(), "")
			wantEqual(t, "the part", contentOf(t, file), c.want+"more\n")
			wantError(t, part.write([]byte("too late\n")), "closed")
		})
	}
}

func TestAFileOfSomethingElseIsLeftAlone(t *testing.T) {
	for _, c := range []struct{ name, content, refusal string }{
		{name: "another commit", content: headingWith("c1", "c2"), refusal: "another commit (c2, not c1)"},
		{name: "another cluster", content: headingWith("k1", "k2"), refusal: "another cluster"},
		{name: "more partitions", content: headingWith(":2", ":3"), refusal: "other topics or partitions"},
		{name: "another start", content: headingWith(`"from":""`, `"from":"5"`), refusal: "another range"},
		{name: "another end", content: headingWith(`"to":""`, `"to":"5"`), refusal: "another range"},
		{name: "other flags", content: headingWith("s1", "s2"), refusal: "other flags"},
		{name: "a newer format", content: headingWith(":1", ":2"), refusal: "needs a newer schemahub"},
		{name: "a heading of the wrong shape", content: headingWith(`"c1"`, "1"), refusal: "it is not a part"},
		{name: "events", content: validOrder, refusal: "it is not a part"},
		{name: "text", content: "notes\n", refusal: "it is not a part"},
	} {
		t.Run(c.name, func(t *testing.T) {
			file := fileWith(t, c.content)
			_, err := openPart(file, ownHeading)
			wantError(t, err, "--part "+file)
			wantError(t, err, c.refusal)
			wantEqual(t, "the file", contentOf(t, file), c.content)
		})
	}
}

func TestAPartInAMissingFolder(t *testing.T) {
	_, err := openPart(filepath.Join(t.TempDir(), "missing", "part"), ownHeading)
	if !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}
