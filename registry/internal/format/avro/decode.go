package avro

import (
	"encoding/binary"
	"math"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// decoder writes binary data in Avro's JSON encoding. Where it cannot go on, it
// writes null and closes what is open, so that the part before a fault can be seen.
type decoder struct {
	binaryChecker
	out        []byte
	bareUnions bool
}

// Decode implements format.Decoder.
func (v *Validator) Decode(document format.Document, limits format.Limits) ([]byte, error) {
	t := v.Type
	if document.WriterSchema != nil {
		var err error
		if t, err = parseWriter(document.WriterSchema); err != nil {
			return nil, err
		}
	}
	d := &decoder{binaryChecker: binaryChecker{Collector: &format.Collector{Limits: limits}, rest: document.Content}, bareUnions: document.BareUnions}
	if isRaw(t, document) {
		d.writeBytes(document.Content)
	} else {
		d.decode(t)
	}
	return d.out, d.Err
}

// isRaw reports whether the data has no length before it, as Confluent's serializers write a schema that is only bytes.
func isRaw(t *Type, document format.Document) bool { return document.Framed && t.Kind == Bytes }

func (d *decoder) decode(t *Type) bool {
	// Values that take no bytes could otherwise fill the memory.
	const mostExpansion = 8
	if int64(len(d.out)) > mostExpansion*d.Limits.Size && d.Err == nil {
		d.Err = exceeded.Size(d.Limits.Size)
	}
	start := len(d.out)
	ok := d.Descend() && d.decodeValue(t)
	d.Ascend()
	if len(d.out) == start {
		d.out = append(d.out, "null"...)
	}
	return ok
}

func (d *decoder) decodeValue(t *Type) bool {
	switch t.Kind {
	case Record:
		return d.decodeRecord(t)
	case Array, Map:
		return d.decodeBlocks(t)
	case Union:
		return d.decodeUnion(t)
	case Enum:
		i, ok := d.index("symbol", len(t.Symbols))
		if ok {
			d.out = tape.AppendString(d.out, t.Symbols[i])
		}
		return ok
	case Int, Long:
		n, ok := d.long()
		if ok {
			d.out = strconv.AppendInt(d.out, n, 10)
		}
		return ok
	}
	before := d.rest
	if !d.check(t) {
		return false
	}
	d.writeScalar(t, before[:len(before)-len(d.rest)])
	return true
}

func (d *decoder) writeScalar(t *Type, encoded []byte) {
	_, lengthSize := binary.Varint(encoded)
	switch t.Kind {
	case Boolean:
		d.out = strconv.AppendBool(d.out, encoded[0] != 0)
	case Float:
		d.writeFloat(float64(math.Float32frombits(binary.LittleEndian.Uint32(encoded))), 32)
	case Double:
		d.writeFloat(math.Float64frombits(binary.LittleEndian.Uint64(encoded)), 64)
	case Fixed:
		d.writeBytes(encoded)
	case Bytes:
		d.writeBytes(encoded[lengthSize:])
	case String:
		d.writeString(encoded[lengthSize:])
	}
}

func (d *decoder) writeFloat(number float64, bits int) {
	switch {
	case math.IsNaN(number):
		d.out = append(d.out, `"NaN"`...)
	case math.IsInf(number, 1):
		d.out = append(d.out, `"Infinity"`...)
	case math.IsInf(number, -1):
		d.out = append(d.out, `"-Infinity"`...)
	default:
		d.out = strconv.AppendFloat(d.out, number, 'g', -1, bits)
	}
}

// writeBytes makes each byte the character of that number.
func (d *decoder) writeBytes(content []byte) {
	var characters strings.Builder
	for _, b := range content {
		characters.WriteRune(rune(b))
	}
	d.out = tape.AppendString(d.out, characters.String())
}

func (d *decoder) writeString(content []byte) {
	d.out = tape.AppendString(d.out, strings.ToValidUTF8(string(content), "\uFFFD"))
}

func (d *decoder) separate(index int) {
	if index > 0 {
		d.out = append(d.out, ',')
	}
}

func (d *decoder) writeKey(name string) {
	d.writeString([]byte(name))
	d.out = append(d.out, ':')
}

func (d *decoder) decodeRecord(t *Type) bool {
	ok := true
	d.out = append(d.out, '{')
	for i := 0; ok && i < len(t.Fields); i++ {
		d.separate(i)
		d.writeKey(t.Fields[i].Name)
		ok = d.decode(t.Fields[i].Type)
	}
	d.out = append(d.out, '}')
	return ok
}

func (d *decoder) decodeUnion(t *Type) bool {
	i, ok := d.index("union branch", len(t.Branches))
	if !ok {
		return false
	}
	branch := t.Branches[i]
	if d.bareUnions || branch.Kind == Null {
		return d.decode(branch)
	}
	d.out = append(d.out, '{')
	d.writeKey(branch.tag())
	ok = d.decode(branch)
	d.out = append(d.out, '}')
	return ok
}

func (d *decoder) decodeBlocks(t *Type) bool {
	brackets := "[]"
	if t.Kind == Map {
		brackets = "{}"
	}
	d.out = append(d.out, brackets[0])
	ok := d.eachItem(everyItem, func(index int) bool {
		if t.Kind == Array {
			d.separate(index)
			return d.decode(t.Items)
		}
		key, ok := d.sized()
		if !ok {
			return false
		}
		d.separate(index)
		d.writeKey(string(key))
		return d.decode(t.Items)
	})
	d.out = append(d.out, brackets[1])
	return ok
}
