package event

import (
	"maps"
	"net/url"
	"slices"
	"strings"
)

const headerPrefix = "ce-"

// Header is an HTTP message's headers. Names may be in any case.
type Header map[string][]string

// HasAttributes reports whether any header is a ce- one.
func (h Header) HasAttributes() bool {
	for name := range h {
		if len(name) >= len(headerPrefix) && strings.EqualFold(name[:len(headerPrefix)], headerPrefix) {
			return true
		}
	}
	return false
}

// ContentType returns the Content-Type header, or "".
func (h Header) ContentType() string {
	for name, values := range h {
		if strings.EqualFold(name, "Content-Type") && len(values) > 0 {
			return values[0]
		}
	}
	return ""
}

// ReadBinary reads an event in HTTP's binary content mode.
func (e *Event) ReadBinary(header Header, body []byte, dialect Dialect) {
	e.reset(dialect, NoOffset)
	var seen nameSet
	for _, field := range slices.Sorted(maps.Keys(header)) {
		attribute, ok := strings.CutPrefix(strings.ToLower(field), headerPrefix)
		if !ok || len(header[field]) == 0 {
			continue
		}
		name := []byte(attribute)
		value, err := url.PathUnescape(unquote(header[field][0]))
		switch {
		case len(header[field]) > 1 || !seen.add(name):
			e.reject(name, NoOffset, "the header ce-%s appears more than once", attribute)
		case attribute == DataContentType:
			e.fail(name, NoOffset, "the header ce-datacontenttype must not be present; use Content-Type")
		case err != nil:
			e.reject(name, NoOffset, "the header ce-%s has a %% that starts no escape; write %%25", attribute)
		default:
			e.add(name, []byte(value), "", NoOffset)
		}
	}
	if contentType := header.ContentType(); contentType != "" {
		e.add(impliedName, []byte(contentType), "", NoOffset)
	}
	e.Data = Data{Form: ByteData, Bytes: body, Offset: NoOffset}
	if len(body) == 0 {
		e.Data = Data{Form: NoData, Offset: NoOffset, EmptyBody: true}
	}
	e.finish()
}

// unquote undoes RFC 7230's quoted-string, which older senders use.
func unquote(value string) string {
	if len(value) < 2 || value[0] != '"' || value[len(value)-1] != '"' {
		return value
	}
	var plain strings.Builder
	for i := 1; i < len(value)-1; i++ {
		if value[i] == '\\' && i < len(value)-2 {
			i++
		}
		plain.WriteByte(value[i])
	}
	return plain.String()
}

const recordPrefix = "ce_"

// RecordHeader is a header of a Kafka record.
type RecordHeader = struct {
	Key   string
	Value []byte
}

// RecordHeaders is all of a record's, in order.
type RecordHeaders []RecordHeader

// Last returns the value of the last header of a name, in any case, or nil.
func (h RecordHeaders) Last(name string) []byte {
	for _, header := range slices.Backward(h) {
		if len(header.Key) == len(name) && strings.EqualFold(header.Key, name) {
			return header.Value
		}
	}
	return nil
}

// HasAttributes reports whether any header is a ce_ one.
func (h RecordHeaders) HasAttributes() bool {
	return slices.ContainsFunc(h, func(header RecordHeader) bool { return strings.HasPrefix(header.Key, recordPrefix) })
}

// Lacks returns the name of a header that an event in binary mode must have and the record does not, or "".
func (h RecordHeaders) Lacks(dialect Dialect) string {
	for _, name := range required[dialect] {
		isIt := func(header RecordHeader) bool {
			attribute, ok := strings.CutPrefix(header.Key, recordPrefix)
			return ok && attribute == name
		}
		if !slices.ContainsFunc(h, isIt) {
			return recordPrefix + name
		}
	}
	return ""
}

// ReadRecord reads an event in Kafka's binary content mode. Unlike HTTP's, its headers are not percent-encoded.
func (e *Event) ReadRecord(headers RecordHeaders, value []byte, dialect Dialect) {
	e.reset(dialect, NoOffset)
	contentType := headers.Last("content-type")
	var seen nameSet
	for _, header := range headers {
		attribute, ok := strings.CutPrefix(header.Key, recordPrefix)
		if !ok || header.Value == nil {
			continue
		}
		name := []byte(attribute)
		switch {
		case !seen.add(name):
			e.reject(name, NoOffset, "the header %s appears more than once", header.Key)
		case attribute == DataContentType:
			// Some SDKs write it, and consumers of those read it.
			e.warn(name, NoOffset, "the header ce_datacontenttype should not be present; use content-type")
			if contentType == nil {
				contentType = header.Value
			}
		default:
			e.add(name, header.Value, "", NoOffset)
		}
	}
	if contentType != nil {
		e.add(impliedName, contentType, "", NoOffset)
	}
	e.Data = Data{Form: ByteData, Bytes: value, Offset: NoOffset}
	if len(value) == 0 {
		e.Data = Data{Form: NoData, Offset: NoOffset, EmptyBody: value != nil}
	}
	e.finish()
}
