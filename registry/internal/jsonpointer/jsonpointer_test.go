package jsonpointer_test

import (
	"testing"

	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
)

func TestANameAndItsToken(t *testing.T) {
	for _, c := range []struct{ name, member, token string }{
		{name: "plain", member: "total", token: "total"},
		{name: "empty"},
		{name: "a leading slash", member: "/a", token: "~1a"},
		{name: "a leading tilde", member: "~a", token: "~0a"},
		{name: "several of each", member: "a/b/c~~", token: "a~1b~1c~0~0"},
		{name: "what looks like an escape", member: "~1", token: "~01"},
		{name: "the escapes of a URL stay", member: "a%2F b", token: "a%2F b"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := jsonpointer.Step(c.member); got != "/"+c.token {
				t.Errorf("Step = %q", got)
			}
			if got := jsonpointer.Name(c.token); got != c.member {
				t.Errorf("Name = %q", got)
			}
		})
	}
}
