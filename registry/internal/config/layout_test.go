package config_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/formats"
)

func configOf(t *testing.T, content string) *config.Config {
	t.Helper()
	parsed, findings := config.Parse(config.FileName, []byte(content), formats.All)
	if parsed == nil {
		t.Fatal(findings)
	}
	return parsed
}

func TestTheRuleAndTheIDOfAFile(t *testing.T) {
	layout := configOf(t, `files:
  - {path: "./iglu/{vendor}/{name}/?-*", id: "{vendor}/{name}"}
  - {path: "deep/**/s.txt"}
  - {path: "all/**"}
  - {path: 'odd\*.txt'}
exclude:
  - "all/tmp/"
  - "**/*.bak"
`).Layout
	for _, c := range []struct {
		name, file, id string
		line           int
	}{
		{name: "captures, made safe", file: "iglu/com.a/b c/1-0-0", id: "com.a/b_c", line: 2},
		{name: "a question mark is one character", file: "iglu/a/b/10-0", id: "iglu.a.b/10-0"},
		{name: "a star stays in its directory", file: "iglu/a/b/1-0/c", id: "iglu.a.b.1-0/c"},
		{name: "two stars may be no directory", file: "deep/s.txt", id: "deep/s", line: 3},
		{name: "or several", file: "deep/a/b/s.txt", id: "deep.a.b/s", line: 3},
		{name: "a dot is only a dot", file: "deep/s_txt", id: "deep/s_txt"},
		{name: "two stars at the end", file: "all/a/b", id: "all.a/b", line: 4},
		{name: "an escaped star", file: "odd*.txt", id: "default/odd_", line: 5},
		{name: "an excluded directory wins", file: "all/tmp/a", id: "all.tmp/a", line: 7},
		{name: "an excluded file", file: "a.bak", id: "default/a", line: 8},
		{name: "the usual directory", file: "schemas/a/b.v2.SCHEMA.json", id: "a/b.v2"},
		{name: "xRegistry's layout", file: "schemagroups/g/schemas/s.json", id: "g/s"},
		{name: "deeper than that", file: "schemagroups/g/schemas/x/s.json", id: "schemagroups.g.schemas.x/s"},
		{name: "only its start", file: "schemagroups/g/other/s.json", id: "schemagroups.g.other/s"},
		{name: "only its end", file: "other/g/schemas/s.json", id: "other.g.schemas/s"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, id := layout.Match(c.file)
			if line := layout.LineFor(c.file); id.String() != c.id || line != c.line {
				t.Errorf("got %s, by line %d", id, line)
			}
		})
	}
}

func TestCleanID(t *testing.T) {
	for _, c := range []struct{ name, written, want string }{
		{name: "all that is allowed", written: "azAZ09_-.~:@", want: "azAZ09_-.~:@"},
		{name: "their neighbours", written: "a`{[/é", want: "a_____"},
		{name: "punctuation may not lead", written: ".a", want: "_a"},
		{name: "nothing", want: "_"},
	} {
		if got := config.CleanID(c.written); got != c.want {
			t.Errorf("%s: got %q", c.name, got)
		}
	}
}

func TestAnIDMayBeAsLongAsTheLimit(t *testing.T) {
	for _, length := range []int{config.LongestID, config.LongestID + 1} {
		part := strings.Repeat("a", length)
		_, asGroup := config.ParseID(part + "/s")
		_, asSchema := config.ParseID("g/" + part)
		if want := length == config.LongestID; asGroup != want || asSchema != want {
			t.Errorf("%d characters: as a group %t, as a schema %t", length, asGroup, asSchema)
		}
	}
}
