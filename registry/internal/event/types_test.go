package event_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/event"
)

func TestWhatFitsEachType(t *testing.T) {
	for _, c := range []struct {
		valueType    event.ValueType
		fit, misfits []string
	}{
		{valueType: event.Boolean, fit: []string{"true", "false"}, misfits: []string{"True", "1", ""}},
		{
			valueType: event.Integer, fit: []string{"0", "-0", "10", "2147483647", "-2147483648"},
			misfits: []string{"", "-", "+1", "01", "-01", "1.0", "1e1", "2147483648", "-2147483649"},
		},
		{valueType: event.Binary, fit: []string{"", "YQ=="}, misfits: []string{"YQ", "\nYQ==", "-_=="}},
		{valueType: event.URI, fit: []string{"urn:a"}, misfits: []string{"/a"}},
		{valueType: event.URIReference, fit: []string{"urn:a", "/a"}, misfits: []string{"a b"}},
		{valueType: event.Timestamp, fit: []string{"2026-04-05T17:31:00Z"}, misfits: []string{"2026-04-05"}},
		{valueType: event.String, fit: []string{"", "a b"}},
	} {
		t.Run(string(c.valueType), func(t *testing.T) {
			for _, value := range c.fit {
				if wanted := c.valueType.Misfit([]byte(value)); wanted != "" {
					t.Errorf("%q must be %s", value, wanted)
				}
			}
			for _, value := range c.misfits {
				if c.valueType.Misfit([]byte(value)) == "" {
					t.Errorf("%q fits", value)
				}
			}
		})
	}
}

// Printable text is passed over eight bytes at a time, so each character is tried at each place.
func TestAForbiddenCharacterIsFoundAnywhere(t *testing.T) {
	for _, c := range []struct {
		name, character string
		allowed         bool
	}{
		{name: "the last control character", character: "\x1F"},
		{name: "a space", character: " ", allowed: true},
		{name: "a tilde", character: "~", allowed: true},
		{name: "delete", character: "\x7F"},
		{name: "the last of the upper controls", character: "\u009F"},
		{name: "a no-break space", character: "\u00A0", allowed: true},
		{name: "the replacement character", character: "\uFFFD", allowed: true},
		{name: "a noncharacter", character: "\uFFFE"},
		{name: "a stray byte", character: "\x80"},
		{name: "the highest byte", character: "\xFF"},
	} {
		const length = 17
		for at := range length + 1 {
			value := strings.Repeat("a", at) + c.character + strings.Repeat("a", length-at)
			var e event.Event
			e.ReadRecord(recordHeaders("ce_id", value, "ce_type", "t"), nil, event.CloudNative)
			if allowed := len(e.Faults) == 0; allowed != c.allowed {
				t.Errorf("%s at %d: %+v", c.name, at, e.Faults)
			}
		}
	}
}
