package stringformat_test

import (
	"math/rand/v2"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/pattern"
	"github.com/schemahub/schemahub/registry/internal/stringformat"
)

func TestFormats(t *testing.T) {
	for _, test := range []struct{ name, good, bad string }{
		{"date-time", "2016-12-31t15:59:60.5-08:00", "2016-12-31T15:59:60Z"},
		{"date", "2000-02-29", "2100-02-29"},
		{"time", "08:30:06Z", "08:30:06"},
		{"duration", "P1DT2H", "P1Y2W"},
		{"email", `"a b"@[127.0.0.1]`, "a..b@example.com"},
		{"idn-email", "é@bücher.example", "é@"},
		{"hostname", "xn--bcher-kva.example", "-a.example"},
		{"idn-hostname", "l·l.example", "a·l.example"},
		{"ipv4", "10.0.0.1", "10.0.0.01"},
		{"ipv6", "::ffff:10.0.0.1", "1::2::3"},
		{"uri", "https://u@[::1]:80/a%20b?c#d", "/relative"},
		{"uri-reference", "../a", "a b"},
		{"iri", "https://é.example/é", "é"},
		{"uri-template", "/a/{b,c*}", "/a/{b"},
		{"json-pointer", "/a~1b", "/a~2"},
		{"relative-json-pointer", "1#", "01/a"},
		{"uuid", "123e4567-e89b-12d3-A456-426614174000", "123e4567e89b12d3a456426614174000"},
		{"regex", `(?<=a)\d`, `\a`},
	} {
		if check := stringformat.Lookup(test.name); !check([]byte(test.good)) || check([]byte(test.bad)) {
			t.Errorf("%s must accept %q and refuse %q", test.name, test.good, test.bad)
		}
	}
}

func TestShortcutsAgreeWithTheirGrammars(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 5))
	for name, example := range map[string]string{
		"uuid": "123e4567-e89b-12d3-A456-426614174000", "uri": "https://a.example/b~", "iri": "https:///", "uri-reference": "//a/../b", "iri-reference": "a/b",
	} {
		source, _ := stringformat.Outline(name)
		grammar := pattern.MustCompile(source)
		for range 3000 {
			budget := int64(1e9)
			if s := formattest.DamageBytes(random, []byte(example)); stringformat.Lookup(name)(s) != grammar.Match(s, &budget) {
				t.Fatalf("%s: they differ on %q", name, s)
			}
		}
	}
}
