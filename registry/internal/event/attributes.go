package event

import (
	"bytes"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

type coreAttribute struct {
	name      string
	valueType ValueType
}

var coreAttributes = [...]coreAttribute{
	{"specversion", String}, {"id", String}, {"source", URIReference}, {Type, String},
	{DataContentType, String}, {DataSchema, URI}, {"subject", String}, {Time, Timestamp}, {AttrSchema, URI},
}

var required = map[Dialect][]string{
	CloudEvents: {"specversion", "id", "source", Type},
	CloudNative: {"id", Type},
}

func coreIndex[Name string | []byte](name Name) int {
	if len(name) < 2 {
		return -1
	}
	if i := corePlaces[coreSlot(name[1], len(name))] - 1; i >= 0 && coreAttributes[i].name == string(name) {
		return i
	}
	return -1
}

// coreSlot is different for each core attribute, since no two have the same second letter and length.
func coreSlot(second byte, length int) uint8 { return second + 16*uint8(length) }

// corePlaces holds, at each core attribute's slot, one more than its index.
var corePlaces = func() (places [256]int) {
	for i, attribute := range coreAttributes {
		places[coreSlot(attribute.name[1], len(attribute.name))] = i + 1
	}
	return places
}()

// canonicalName gives the CloudEvents spelling of the names that Cloud Native Events write in camel case.
func (e *Event) canonicalName(name []byte) []byte {
	if e.dialect == CloudNative && (string(name) == "dataContentType" || string(name) == "dataSchema") {
		return bytes.ToLower(name)
	}
	return name
}

// add checks and keeps an attribute. written is its type in the encoding, or
// empty where the encoding does not tell one string type from another.
func (e *Event) add(name, value []byte, written ValueType, offset int) {
	core := coreIndex(name)
	valueType := written
	if core < 0 {
		e.checkName(name, offset)
	} else {
		valueType = coreAttributes[core].valueType
		if e.dialect == CloudNative && string(name) == "source" {
			valueType = String
		}
		e.mentioned[core] = true
		if written != "" && written != valueType {
			e.fail(name, offset, "%s must be a %s, but it is written as the %s %s", name, valueType, written, value[:min(len(value), 40)])
			return
		}
		if len(value) == 0 {
			e.fail(name, offset, "%s must not be empty", name)
			return
		}
	}
	if character := forbiddenCharacter(value); character != "" {
		e.fail(name, offset, "%s must not contain %s", quote(name), character)
	} else if wanted := valueType.Misfit(value); wanted != "" {
		e.fail(name, offset, "%s must be %s, got %s", quote(name), wanted, quote(value))
	} else if written == Integer && string(value) == "-0" {
		value = value[1:]
	}
	e.Attributes = append(e.Attributes, Attribute{Name: name, Value: value, Offset: offset})
	if core >= 0 {
		e.core[core] = len(e.Attributes)
	}
}

// reject reports an attribute that has no usable value.
func (e *Event) reject(name []byte, offset int, message string, args ...any) {
	if core := coreIndex(name); core >= 0 {
		e.mentioned[core] = true
	}
	e.fail(name, offset, message, args...)
}

// formerNames maps what drafts before 1.0, and common slips, call an attribute to its name now.
var formerNames = map[string]string{
	"schemaurl": DataSchema, "contenttype": DataContentType, "cloudeventsversion": "specversion",
	"eventid": "id", "eventtype": Type, "eventtime": Time, "timestamp": Time, "database64": "data_base64", "data": "data",
}

func (e *Event) checkName(name []byte, offset int) {
	const longestAdvised = 20
	legal := len(name) > 0 && !slices.ContainsFunc(name, func(c byte) bool { return !isLowerOrDigit(rune(c)) })
	switch {
	case !legal && e.dialect == CloudNative && len(name) > 0:
		// Cloud Native Events allow any name. A misspelt core attribute is still worth a warning, since
		// nothing would check its value.
		if meant := meantName(name); coreIndex(meant) >= 0 {
			e.warn(name, offset, "%s is read as an extension; did you mean %q?", quote(name), meant)
		}
	case !legal:
		message := "the attribute name " + quote(name) + " must be lower-case letters and digits"
		if meant := meantName(name); meant != "" {
			message += "; write " + quote([]byte(meant))
		}
		e.fail(name, offset, "%s", message)
	case string(name) == "data":
		e.fail(name, offset, "an attribute must not be named data")
	case len(name) > longestAdvised:
		e.warn(name, offset, "the attribute name %s should not be longer than %d characters", quote(name), longestAdvised)
	case name[0] <= '9':
		e.warn(name, offset, "the attribute name %s should start with a letter", quote(name))
	case string(name) == "schemaurl":
		e.warn(name, offset, `"schemaurl" is read as an extension; since CloudEvents 1.0 it is "dataschema"`)
	}
}

func isLowerOrDigit(r rune) bool { return (r >= 'a' && r <= 'z') || (r >= '0' && r <= '9') }

func meantName(name []byte) string {
	meant := strings.Map(func(r rune) rune {
		if isLowerOrDigit(r) {
			return r
		}
		return -1
	}, strings.ToLower(string(name)))
	if now, ok := formerNames[meant]; ok {
		return now
	}
	if unprefixed := strings.TrimPrefix(meant, "ce"); coreIndex(unprefixed) >= 0 {
		return unprefixed
	}
	return meant
}

// finish applies the rules that need all the attributes.
func (e *Event) finish() {
	for _, name := range required[e.dialect] {
		if !e.mentioned[coreIndex(name)] {
			e.fail([]byte(name), e.Offset, "the required attribute %s is missing%s", name, e.missingHint(name))
		}
	}
	if version := e.Get("specversion"); version.Value != nil && e.dialect == CloudEvents && string(version.Value) != "1.0" {
		e.fail(version.Name, version.Offset, `specversion must be "1.0", got %s`, quote(version.Value))
	}
	if kind := e.Get(Type); kind.Value != nil && e.dialect == CloudEvents && bytes.IndexByte(kind.Value, '.') < 0 {
		e.warn(kind.Name, kind.Offset, "type should start with a reverse-DNS name, such as com.example., got %s", quote(kind.Value))
	}
	if contentType := e.Get(DataContentType); contentType.Value != nil {
		var ok bool
		if e.Data.MediaType, ok = essence(contentType.Value); !ok {
			e.fail(contentType.Name, contentType.Offset, "datacontenttype must be an RFC 2046 media type, such as application/json, got %s", quote(contentType.Value))
			e.Data.MediaType = ""
		}
		if e.Data.Charset == "" && e.Data.MediaType != string(contentType.Value) {
			e.Data.Charset = format.CharsetOf(string(contentType.Value))
		}
	}
}

func (e *Event) missingHint(name string) string {
	var others []string
	for _, attribute := range e.Attributes[:min(len(e.Attributes), 100)] {
		if coreIndex(attribute.Name) < 0 {
			others = append(others, string(attribute.Name))
		}
	}
	if closest, likely := text.Closest(name, others); (likely && len(name) > 2) || strings.EqualFold(closest, name) {
		return "; is " + quote([]byte(closest)) + " meant to be it?"
	}
	if name == "specversion" && e.looksCloudNative(others) {
		return "; this looks like a Cloud Native Event, which --envelope cne (or ?envelope=cne) checks"
	}
	return ""
}

func (e *Event) looksCloudNative(extensions []string) bool {
	if e.Get("id").Value == nil || e.Get(Type).Value == nil {
		return false
	}
	if e.Get("source").Value == nil || slices.Contains(extensions, "dataContentType") || slices.Contains(extensions, "dataSchema") {
		return true
	}
	return e.Data.Form == JSONData && (e.Data.Value.Kind() == tape.Array || e.Data.Value.Has("values"))
}
