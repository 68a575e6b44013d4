package format_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// language is a format that has only a description, and recognizes the files that hold its family's name.
type language struct {
	format.Opaque
	description format.Description
}

func (l *language) Description() format.Description { return l.description }

func (l *language) Canonical(name string) (string, bool) {
	return name, slices.Contains(l.description.Names, name)
}

func (l *language) Recognizes(file format.File) bool {
	return string(file.Content) == l.description.Family
}

var (
	first = &language{description: format.Description{
		Family: "A", Names: []string{"A/1"}, Extensions: []string{".a.json"}, PossibleExtensions: []string{".json"},
	}}
	other = &language{description: format.Description{Family: "B", NewerExtensions: []string{".b.json"}, PossibleExtensions: []string{".json"}}}
	both  = format.Set{first, other}
)

func TestForPath(t *testing.T) {
	for _, test := range []struct {
		name, path string
		want       format.Format
		claim      format.Claim
	}{
		{name: "an extension in any case", path: "x.A.JSON", want: first, claim: format.ByName},
		{name: "a stronger claim of a later format", path: "x.b.json", want: other, claim: format.ByNewerName},
		{name: "the first of equal claims", path: "x.json", want: first, claim: format.ByContent},
		{name: "no claim", path: "x.txt", claim: format.NotMine},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got, claim := both.ForPath(test.path); got != test.want || claim != test.claim {
				t.Errorf("got %v, with the claim %d", got, claim)
			}
		})
	}
}

func TestForName(t *testing.T) {
	for _, test := range []struct {
		name, formatName string
		want             format.Format
		ok               bool
	}{
		{name: "a known version", formatName: "A/1", want: first, ok: true},
		{name: "an unknown one", formatName: "a/2", want: first},
		{name: "a family that has no names", formatName: "B/1", want: format.Opaque{}, ok: true},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got, _, ok := both.ForName(test.formatName); got != test.want || ok != test.ok {
				t.Errorf("got %v, %t", got, ok)
			}
		})
	}
}

func TestFamily(t *testing.T) {
	for name, want := range map[string]format.Format{"B": other, "C": nil, "": nil} {
		if got := both.Family(name); got != want {
			t.Errorf("%q is %v", name, got)
		}
	}
}

func TestNewerKind(t *testing.T) {
	for _, test := range []struct {
		name, declared string
		otherwise      format.Format
		want           string
	}{
		{name: "the first format gives way", otherwise: first, want: "B"},
		{name: "no other does", declared: "B/1", otherwise: other},
		{name: "a stored name of the family does", declared: "b/1", otherwise: format.Opaque{}, want: "B"},
		{name: "one of another does not", declared: "C/1", otherwise: format.Opaque{}},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got := both.NewerKind(format.File{Content: []byte("B"), Declared: test.declared}, test.otherwise); got != test.want {
				t.Errorf("got %q", got)
			}
		})
	}
}

func TestAnOpaqueFileIsServedButNotValidated(t *testing.T) {
	schema, findings := ft.NewRoot(format.Opaque{}, ft.Files{"s": ""}).Compile("s", format.Settings{})
	ft.Flaw{Rule: rules.NotValidated, Usable: true}.Check(t, schema, findings)
	_, err := schema.Select("")
	if _, ok := errors.AsType[*format.UncheckableError](err); !ok {
		t.Errorf("the error is %v", err)
	}
	for content, want := range map[string]string{"é": "text/plain", "\xe9": "application/octet-stream"} {
		if _, got := (format.Opaque{}).Document(format.File{Content: []byte(content)}); got != want {
			t.Errorf("%q is served as %s", content, got)
		}
	}
}
