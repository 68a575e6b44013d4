package format_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

// onOwnHost has every file declare a URL of the host own.example.
type onOwnHost struct{ format.Opaque }

func (onOwnHost) Scan(file format.File) format.Facts {
	return format.Facts{Declares: []string{"https://own.example/" + file.Path}}
}

// indexOf takes paths that are separated by spaces.
func indexOf(paths string) format.Index {
	files := ft.Files{}
	for name := range strings.FieldsSeq(paths) {
		files[name] = ""
	}
	return ft.NewRoot(onOwnHost{}, files)
}

func TestHostAndVendorPath(t *testing.T) {
	for _, test := range []struct{ name, url, host, vendored string }{
		{name: "case and a port", url: "HTTP://H.example:81/A", host: "h.example", vendored: "vendor/h.example_81/A"},
		{name: "a path that climbs", url: "https://h/../../a", host: "h", vendored: "vendor/h/a"},
		{name: "a host that climbs", url: "https://../a", host: ".."},
		{name: "no host", url: "http:/a"},
		{name: "another scheme", url: "httpx://h/a"},
		{name: "too short", url: "htt"},
	} {
		t.Run(test.name, func(t *testing.T) {
			if host, vendored := format.HostOf(test.url), format.VendorPath(test.url); host != test.host || vendored != test.vendored {
				t.Errorf("got %q and %q", host, vendored)
			}
		})
	}
}

func TestGuess(t *testing.T) {
	for _, test := range []struct {
		name, from, written, files string
		want                       format.Target
	}{
		{name: "a path from the root", from: "d/s", written: "/a/x", files: "a/x b/x", want: format.Target{Path: "a/x"}},
		{name: "the longest ending", from: "s", written: "p/a/x", files: "b/x c/x q/a/x z/x", want: format.Target{Path: "q/a/x", Guessed: true}},
		{name: "a tie", from: "s", written: "a/x", files: "b/x c/x"},
		{name: "never a namesake of itself", from: "d/x", written: "a/x", files: "d/x e/x", want: format.Target{Path: "e/x", Guessed: true}},
		{name: "itself by its whole path", from: "d/x", written: "p/d/x", files: "d/x e/x", want: format.Target{Path: "d/x"}},
		{name: "itself by the whole reference", from: "c/d/x", written: "d/x", files: "c/d/x e/x", want: format.Target{Path: "c/d/x"}},
		{name: "up to the root", from: "d/s", written: "../x", files: "a/x", want: format.Target{Path: "a/x", Guessed: true}},
		{name: "out of the root", from: "d/s", written: "../../x", files: "a/x"},
		{name: "the root's own host", from: "s", written: "https://own.example/v1/a/x", files: "a/x", want: format.Target{Path: "a/x"}},
		{name: "another host", from: "s", written: "https://h/a/x", files: "a/x"},
		{name: "a copy of it", from: "s", written: "https://h/a/x", files: "a/x vendor/h/a/x", want: format.Target{Path: "vendor/h/a/x"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got := format.Guess(test.from, test.written, test.written, test.written, indexOf(test.files)); got != test.want {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestAFreeGuessAtAnotherHostIsMarked(t *testing.T) {
	const url = "https://h/a/x"
	if got := format.GuessFreely("s", url, url, url, indexOf("a/x")); got != (format.Target{Path: "a/x", Guessed: true}) {
		t.Errorf("got %+v", got)
	}
}

func TestRelative(t *testing.T) {
	for target, want := range map[string]bool{"x": true, "../y": true, "y": false, "/x": false, "": false, "../../y": false} {
		if _, found := format.Relative("d/s", target, indexOf("d d/x y ../y")); found != want {
			t.Errorf("%q: found = %t", target, found)
		}
	}
}

func TestNearestEnding(t *testing.T) {
	for _, test := range []struct{ name, files, want string }{
		{name: "the most directories in common", files: "a/i/x a/b/c/i/x i/x", want: "a/b/c/i/x"},
		{name: "then the shallowest", files: "c/d/i/x e/i/x f/g/i/x", want: "e/i/x"},
		{name: "then the first", files: "c/i/x d/i/x", want: "c/i/x"},
		{name: "neither itself nor part of a name", files: "a/b/i/x a/b/ii/x"},
	} {
		t.Run(test.name, func(t *testing.T) {
			if got, found := format.NearestEnding("a/b/i/x", "i/x", indexOf(test.files)); got != test.want || found != (test.want != "") {
				t.Errorf("got %q, %t", got, found)
			}
		})
	}
}
