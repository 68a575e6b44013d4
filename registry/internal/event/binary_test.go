package event_test

import (
	"testing"

	"github.com/schemahub/schemahub/registry/internal/event"
)

func TestWhichHeadersAreAttributes(t *testing.T) {
	for name, want := range map[string]bool{"ce-id": true, "CE-Id": true, "ce-": true, "ce": false, "ce_id": false, "x-ce-id": false} {
		if got := (event.Header{name: {"1"}}).HasAttributes(); got != want {
			t.Errorf("%s is an attribute: %t", name, got)
		}
	}
}

func TestQuotesAroundAHeader(t *testing.T) {
	for _, c := range []struct{ name, written, want string }{
		{name: "an empty string", written: `""`},
		{name: "one quote", written: `"`, want: `"`},
		{name: "only at the start", written: `"a`, want: `"a`},
		{name: "only at the end", written: `a"`, want: `a"`},
		{name: "an escaped backslash", written: `"\\a\\"`, want: `\a\`},
		{name: "a backslash that escapes nothing", written: `"a\"`, want: `a\`},
	} {
		var e event.Event
		e.ReadBinary(event.Header{"ce-a": {c.written}, "ce-unset": {}, "Content-Type": {}}, nil, event.CloudNative)
		if len(e.Attributes) != 1 || string(e.Attributes[0].Value) != c.want || !e.Data.EmptyBody {
			t.Errorf("%s: %+v", c.name, e)
		}
	}
}
