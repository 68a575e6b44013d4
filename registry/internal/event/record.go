package event

import (
	"slices"
	"strings"
)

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
