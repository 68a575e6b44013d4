package exceeded_test

import (
	"testing"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
)

func TestARefusalNamesItsLimitAndItsFlag(t *testing.T) {
	for _, c := range []struct {
		name string
		err  *exceeded.Error
		want string
	}{
		{name: "depth", err: exceeded.Depth(3), want: "the document nests too deeply: the limit is 3; raise it with --max-depth"},
		{name: "steps", err: exceeded.Steps(40), want: "validation takes too many steps: the limit is 40; raise it with --max-steps"},
		{name: "size", err: exceeded.Size(500), want: "the document has too many bytes: the limit is 500; raise it with --max-document-size"},
	} {
		if got := c.err.Error(); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
