package stringformat_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/pattern"
	"github.com/schemahub/schemahub/registry/internal/stringformat"
)

func TestHostsAndAddresses(t *testing.T) {
	label := strings.Repeat("a", 63)
	longest := strings.Repeat(label+".", 3) + label[:61]
	for _, c := range []struct{ name, format, good, bad string }{
		{name: "the longest label", format: "hostname", good: label, bad: label + "a"},
		{name: "the longest name", format: "hostname", good: longest, bad: longest + "a"},
		{name: "an encoded label must decode", format: "hostname", good: "XN--BCHER-KVA", bad: "XN--A"},
		{name: "capitals", format: "idn-hostname", good: "AZ.é", bad: "É"},
		{name: "other full stops", format: "idn-hostname", good: "a。b", bad: "a。"},
		{name: "a middle dot", format: "idn-hostname", good: "l·l", bad: "l·"},
		{name: "one at the start", format: "idn-hostname", good: "al·l", bad: "·l"},
		{name: "a keraia", format: "idn-hostname", good: "α\u0375β", bad: "α\u0375a"},
		{name: "a geresh", format: "idn-hostname", good: "\u05D0\u05F3", bad: "\u05F3\u05D0"},
		{name: "a gershayim", format: "idn-hostname", good: "\u05D0\u05F4", bad: "\u05F4\u05D0"},
		{name: "a katakana dot", format: "idn-hostname", good: "\u30FBァ", bad: "\u30FBa"},
		{name: "the first Arabic digit", format: "idn-hostname", good: "\u0628\u0660", bad: "\u0628\u0660\u06F0"},
		{name: "the last", format: "idn-hostname", good: "\u0628\u0669", bad: "\u0628\u0669\u06F9"},
		{name: "exceptions", format: "idn-hostname", good: "\u3007", bad: "\u0628\u0640\u0628"},
		{name: "symbols", format: "idn-hostname", good: "a-b", bad: "a☃"},
		{name: "a local part", format: "email", good: "a@b", bad: "@b"},
		{name: "one with an at sign", format: "email", good: `"a@b"@c`, bad: "a@b@c"},
		{name: "one beyond ASCII", format: "email", good: "e@b", bad: "é@b"},
		{name: "a domain that is not composed", format: "idn-email", good: "a@e\u0301", bad: "@é"},
		{name: "an address as the domain", format: "idn-email", good: "é@[IPv6:::1]", bad: "é@[::1]"},
	} {
		t.Run(c.name, func(t *testing.T) {
			check := stringformat.Lookup(c.format)
			if !check([]byte(c.good)) || check([]byte(c.bad)) {
				t.Errorf("%s must accept %q and refuse %q", c.format, c.good, c.bad)
			}
			outline, exact := stringformat.Outline(c.format)
			budget := int64(1e6)
			if exact || !pattern.MustCompile(outline).Match([]byte(c.good), &budget) {
				t.Errorf("the outline is %s; exact: %t", outline, exact)
			}
		})
	}
}
