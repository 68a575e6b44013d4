package event

import (
	"bytes"
	"encoding/json"
	"regexp"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

var kindNames = map[tape.Kind]string{
	tape.Null: "null", tape.Bool: "a boolean", tape.Number: "a number", tape.String: "a string", tape.Array: "an array", tape.Object: "an object",
}

// ReadJSON reads an event in the JSON format.
func (e *Event) ReadJSON(value tape.Value, dialect Dialect) {
	e.reset(dialect, value.Offset())
	if value.Kind() != tape.Object {
		e.fail(nil, e.Offset, "an event must be a JSON object, got %s", kindNames[value.Kind()])
		return
	}
	var seen nameSet
	var encoded tape.Value
	hasEncoded := false
	for key, member := range value.Members() {
		name := e.canonicalName(key.Bytes())
		switch {
		case !seen.add(name):
			e.fail(name, key.Offset(), "%s appears more than once, and readers disagree on which counts", quote(name))
		case string(name) == "data":
			e.Data = Data{Form: JSONData, Value: member, Offset: member.Offset()}
		case member.Kind() == tape.Null:
		case string(name) == "data_base64":
			encoded = member
			hasEncoded = true
		default:
			e.addJSON(name, member, key.Offset())
		}
	}
	if hasEncoded {
		e.readBase64(encoded)
	}
	e.finish()
	if e.Data.Form == JSONData {
		e.interpretData()
	}
}

func (e *Event) addJSON(name []byte, value tape.Value, offset int) {
	switch value.Kind() {
	case tape.Bool:
		e.add(name, value.Raw(), Boolean, offset)
	case tape.Number:
		e.add(name, value.Raw(), Integer, offset)
	case tape.String:
		content := value.Bytes()
		if len(content)+2 != len(value.Raw()) && hasLoneSurrogate(value.Raw()) {
			e.reject(name, offset, "%s must not contain an unpaired surrogate", quote(name))
			return
		}
		e.add(name, content, "", offset)
	default:
		e.reject(name, offset, "%s must be a string, an integer or a boolean, got %s; put structured values in data", quote(name), kindNames[value.Kind()])
	}
}

// escapes matches, in order of preference, a surrogate pair, a lone surrogate and any other escape.
var escapes = regexp.MustCompile(`\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\u[dD][89a-fA-F]..|\\.`)

func hasLoneSurrogate(literal []byte) bool {
	for rest := literal; ; {
		span := escapes.FindIndex(rest)
		if span == nil || span[1]-span[0] == len(`\uD800`) {
			return span != nil
		}
		rest = rest[span[1]:]
	}
}

func (e *Event) readBase64(encoded tape.Value) {
	name := []byte("data_base64")
	offset := encoded.Offset()
	alreadyHasData := e.Data.Form != NoData
	e.Data = Data{Form: UnreadableData, Offset: offset}
	switch {
	case e.dialect == CloudNative:
		e.fail(name, offset, "Cloud Native Events have no Binary type, and so no data_base64; use data")
	case alreadyHasData:
		e.fail(name, offset, "data and data_base64 must not both be present; keep one")
	case encoded.Kind() != tape.String:
		e.fail(name, offset, "data_base64 must be a string, got %s", kindNames[encoded.Kind()])
	default:
		content, err := decodeBase64(encoded.Bytes())
		if err != nil {
			e.fail(name, offset, "data_base64 must be standard, padded Base64: %v", err)
			return
		}
		e.Data.Form = ByteData
		e.Data.Bytes = content
	}
}

// interpretData reads the data member as the content type says. A string under
// a JSON type stays a string: it is never parsed a second time.
func (e *Event) interpretData() {
	switch value := e.Data.Value; {
	case !e.mentioned[coreIndex(DataContentType)]:
		e.Data.MediaType = jsonMediaType
		e.Attributes = append(e.Attributes, Attribute{Name: impliedName, Value: impliedValue, Offset: e.Offset})
		e.core[coreIndex(DataContentType)] = len(e.Attributes)
	case e.Data.MediaType == "":
		e.Data.Form = UnreadableData
	case format.IsJSON(e.Data.MediaType):
	case value.Kind() == tape.String:
		e.Data.Form = ByteData
		e.Data.Bytes = value.Bytes()
		// The string is characters by now, whatever its content type or its own declaration says.
		e.Data.Charset = format.UTF8
	case value.Kind() == tape.Null:
		e.Data.Form = NoData
	default:
		e.Data.Form = UnreadableData
		e.fail([]byte("data"), value.Offset(), "data must be a string, because datacontenttype %s is not JSON; got %s", e.Data.MediaType, kindNames[value.Kind()])
	}
}

var impliedName, impliedValue = []byte(DataContentType), []byte(jsonMediaType)

// AttributeMap returns the JSON object that an attrschema validates.
func (e *Event) AttributeMap(buffer []byte) []byte {
	buffer = append(buffer, '{')
	for i, attribute := range e.Attributes {
		if i > 0 {
			buffer = append(buffer, ',')
		}
		buffer = appendString(append(appendString(buffer, attribute.Name), ':'), attribute.Value)
	}
	return append(buffer, '}')
}

func appendString(buffer, s []byte) []byte {
	for _, c := range s {
		if c < ' ' || c == '"' || c == '\\' || c >= utf8.RuneSelf {
			encoded, _ := json.Marshal(string(s)) // A string always marshals.
			return append(buffer, encoded...)
		}
	}
	return append(append(append(buffer, '"'), s...), '"')
}

// nameSet finds repeated names, without allocating for the few that events usually have.
type nameSet struct {
	few   [16][]byte
	count int
	many  map[string]bool
}

func (s *nameSet) add(name []byte) (added bool) {
	for _, known := range s.few[:s.count] {
		if bytes.Equal(known, name) {
			return false
		}
	}
	if s.count < len(s.few) {
		s.few[s.count] = name
		s.count++
		return true
	}
	if s.many == nil {
		s.many = map[string]bool{}
	}
	added = !s.many[string(name)]
	s.many[string(name)] = true
	return added
}
