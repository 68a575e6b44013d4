package text_test

import (
	"errors"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/text"
)

func TestDecodeXML(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{name: "no declaration", content: "<a>é</a>", want: "<a>é</a>"},
		{name: "a code page", content: "<?xml encoding='latin1'?><a>\xE9</a>", want: "<?xml                  ?><a>é</a>"},
		{name: "UTF-16 that is decoded already", content: `<?xml encoding="utf-16"?>é`, want: `<?xml                  ?>é`},
		{name: "lines stay in place", content: "<?xml\nencoding\n='UTF-8'?>", want: "<?xml\n        \n        ?>"},
		{name: "an attribute is no declaration", content: "<?xml ?><a encoding='x'/>", want: "<?xml ?><a encoding='x'/>"},
	} {
		t.Run(c.name, func(t *testing.T) {
			content := []byte(c.content)
			if got, err := text.DecodeXML(content); err != nil || string(got) != c.want {
				t.Errorf("got %q, %v", got, err)
			}
			if string(content) != c.content {
				t.Errorf("the caller's bytes are now %q", content)
			}
		})
	}
}

func TestXMLThatCannotBeDecoded(t *testing.T) {
	for _, c := range []struct {
		name, content string
		column        int
	}{
		{name: "an unknown encoding", content: "<?xml encoding='klingon'?>", column: 17},
		{name: "an undeclared code page", content: "<a>\xE9</a>", column: 4},
	} {
		_, err := text.DecodeXML([]byte(c.content))
		if fault, ok := errors.AsType[*text.Error](err); !ok || fault.Column != c.column {
			t.Errorf("%s: the error is %v", c.name, err)
		}
	}
}

func TestTheDeclarationIsCorrected(t *testing.T) {
	for _, c := range []struct{ name, content, declared, corrected string }{
		{name: "none", content: "<a/>", corrected: "<a/>"},
		{name: "right already", content: "<?xml encoding='utf-8'?>", declared: "utf-8", corrected: "<?xml encoding='utf-8'?>"},
		{name: "a code page", content: "<?xml encoding='latin1'?><a/>", declared: "latin1", corrected: "<?xml encoding='UTF-8'?><a/>"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := text.DeclaredEncoding([]byte(c.content)); got != c.declared {
				t.Errorf("it declares %q", got)
			}
			if got := string(text.DeclareUTF8([]byte(c.content))); got != c.corrected {
				t.Errorf("it becomes %q", got)
			}
		})
	}
}
