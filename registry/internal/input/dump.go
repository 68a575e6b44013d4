package input

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

// This file reads and writes the lines of `kcat -J`. They are JSON, except that a
// string holds bytes from 0x80 as they are, and so need not be UTF-8.

// Envelope is what a Kafka record has beside its value.
type Envelope struct {
	Topic     string
	Partition int32
	Offset    int64
	Time      time.Time
	Key       []byte
	Headers   []Header
}

// Header is one of a record's.
type Header = struct {
	Key   string
	Value []byte
}

var dumpMembers = []string{
	"topic", "partition", "offset", "tstype", "ts", "broker", "headers", "key", "payload",
	"key_error", "payload_error", "key_schema_id", "value_schema_id",
}

// startsLikeDump is a quick test, by the name of the first member.
func startsLikeDump(content []byte) bool {
	const space = " \t\r\n"
	rest, isObject := bytes.CutPrefix(bytes.TrimLeft(content, space), []byte("{"))
	rest, hasMember := bytes.CutPrefix(bytes.TrimLeft(rest, space), []byte(`"`))
	name, _, _ := bytes.Cut(rest, []byte(`"`))
	return isObject && hasMember && slices.ContainsFunc(dumpMembers, func(member string) bool { return member == string(name) })
}

// dumpReader parses a copy of a line that has only ASCII, and takes the strings from the original.
type dumpReader struct {
	line, ascii []byte
	tape        tape.Tape
}

// read returns nil for JSON that has any other shape than a record's.
func (d *dumpReader) read(line []byte) (envelope *Envelope, value []byte) {
	const deepest = 512
	if !startsLikeDump(line) {
		return nil, nil
	}
	d.line = line
	d.ascii = append(d.ascii[:0], line...)
	for i, b := range d.ascii {
		if b >= 0x80 {
			d.ascii[i] = '?'
		}
	}
	if d.tape.Parse(d.ascii, deepest) != nil {
		return nil, nil
	}
	root := d.tape.Root()
	for key := range root.Members() {
		if !slices.Contains(dumpMembers, string(key.Bytes())) {
			return nil, nil
		}
	}
	topic, hasTopic := root.Get("topic")
	partition, hasPartition := integer(root, "partition")
	offset, hasOffset := integer(root, "offset")
	payload, hasPayload := root.Get("payload")
	key, hasKey := root.Get("key")
	milliseconds, hasTime := integer(root, "ts")
	if !hasTopic || topic.Kind() != tape.String || !hasPartition || !hasOffset || !hasPayload || (!hasKey && !hasTime) {
		return nil, nil
	}
	envelope = &Envelope{Topic: string(d.bytesOf(topic)), Partition: int32(partition), Offset: offset}
	if hasKey {
		envelope.Key = d.bytesOf(key)
	}
	if milliseconds > 0 {
		envelope.Time = time.UnixMilli(milliseconds)
	}
	if headers, ok := root.Get("headers"); ok {
		envelope.Headers = d.headersOf(headers)
	}
	return envelope, d.bytesOf(payload)
}

func integer(object tape.Value, name string) (int64, bool) {
	value, ok := object.Get(name)
	if !ok {
		return 0, false
	}
	n, err := strconv.ParseInt(string(value.Raw()), 10, 64)
	return n, err == nil
}

// headersOf reads names and values in turn, or the object that kcat's help shows.
func (d *dumpReader) headersOf(written tape.Value) (headers []Header) {
	switch written.Kind() {
	case tape.Object:
		for name, value := range written.Members() {
			headers = append(headers, Header{Key: string(d.bytesOf(name)), Value: d.bytesOf(value)})
		}
	case tape.Array:
		for i, item := range written.Items() {
			if i%2 == 0 {
				headers = append(headers, Header{Key: string(d.bytesOf(item))})
			} else {
				headers[len(headers)-1].Value = d.bytesOf(item)
			}
		}
	}
	return headers
}

// bytesOf returns nil only for null. What kcat has decoded itself is JSON, and stays so.
func (d *dumpReader) bytesOf(value tape.Value) []byte {
	raw := d.line[value.Offset():][:len(value.Raw())]
	if value.Kind() == tape.Null {
		return nil
	} else if value.Kind() != tape.String {
		return bytes.Clone(raw)
	}
	raw = raw[1 : len(raw)-1]
	content := make([]byte, 0, len(raw))
	for {
		plain, _, hasEscape := bytes.Cut(raw, []byte(`\`))
		content = append(content, plain...)
		if !hasEscape {
			return content
		}
		character, size := tape.Unescape(raw[len(plain):])
		content = utf8.AppendRune(content, character)
		raw = raw[len(plain)+size:]
	}
}

// AppendDump appends a record as one line.
func AppendDump(buffer []byte, envelope *Envelope, value []byte) []byte {
	buffer = appendBytes(append(buffer, `{"topic":`...), []byte(envelope.Topic))
	buffer = fmt.Appendf(buffer, `,"partition":%d,"offset":%d`, envelope.Partition, envelope.Offset)
	if !envelope.Time.IsZero() {
		buffer = fmt.Appendf(buffer, `,"ts":%d`, envelope.Time.UnixMilli())
	}
	separator := `,"headers":[`
	for _, header := range envelope.Headers {
		buffer = appendBytes(append(buffer, separator...), append([]byte{}, header.Key...))
		buffer = appendBytes(append(buffer, ','), header.Value)
		separator = ","
	}
	if len(envelope.Headers) > 0 {
		buffer = append(buffer, ']')
	}
	buffer = appendBytes(append(buffer, `,"key":`...), envelope.Key)
	buffer = appendBytes(append(buffer, `,"payload":`...), value)
	return append(buffer, "}\n"...)
}

func appendBytes(buffer, content []byte) []byte {
	if content == nil {
		return append(buffer, "null"...)
	}
	buffer = append(buffer, '"')
	for _, b := range content {
		switch {
		case b == '"' || b == '\\':
			buffer = append(buffer, '\\', b)
		case b < ' ':
			buffer = fmt.Appendf(buffer, `\u%04X`, b)
		default:
			buffer = append(buffer, b)
		}
	}
	return append(buffer, '"')
}
