package yamljson_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/yamljson"
)

func TestEscapesAreReadAndWritten(t *testing.T) {
	for _, c := range []struct {
		name, source, want string
		needsSlash         bool
	}{
		{name: "only what JSON requires is escaped", source: `"\t\x1f \\ <é>"`, want: `"\t\u001f\\<é>"`},
		{name: "an escaped slash", source: `"a\/b"`, want: `"a/b"`, needsSlash: true},
		{name: "one in a key", source: `{"\/": 1}`, want: `{"/":1}`, needsSlash: true},
		{name: "a backslash before a slash", source: `"\\/"`, want: `"\\/"`},
		{name: "both", source: `"\\/\/"`, want: `"\\//"`, needsSlash: true},
		{name: "outside double quotes it is no escape", source: `["\/", '\/', a\/]`, want: `["/","\\/","a\\/"]`, needsSlash: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			documents, err := yamljson.Convert([]byte(c.source), yamljson.Limits{Size: 100, Depth: 5})
			if err != nil {
				t.Fatal(err)
			}
			got := documents[0]
			if compact := strings.Join(strings.Fields(string(got.JSON)), ""); compact != c.want || got.HasSlashEscape != c.needsSlash {
				t.Errorf("got %s; HasSlashEscape = %t", compact, got.HasSlashEscape)
			}
			_, err = yamljson.Convert([]byte(c.source), yamljson.Limits{Size: 100, Depth: 5, NoSlashEscape: true})
			if (err != nil) != c.needsSlash {
				t.Errorf("as YAML 1.1, the error is %v", err)
			}
		})
	}
}
