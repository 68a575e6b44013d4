package protobuf

import (
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// passesBinary need not count steps, because wireChecker takes at most one for each byte, and one more.
func (p *messagePlan) passesBinary(content []byte, limits format.Limits) bool {
	return int64(len(content)) < limits.Steps && p.passesWire(content, limits.Depth)
}

// varintAt returns a negative next if there is no varint at the offset.
func varintAt(data []byte, at int) (value uint64, next int) {
	if uint(at) < uint(len(data)) && data[at] < 0x80 {
		return uint64(data[at]), at + 1
	}
	return longVarintAt(data, at)
}

func longVarintAt(data []byte, at int) (value uint64, next int) {
	value, size := protowire.ConsumeVarint(data[at:])
	if size < 0 {
		return 0, size
	}
	return value, at + size
}

func (p *messagePlan) passesWire(data []byte, depth int) bool {
	if depth <= 0 || p.needsChecker {
		return false
	}
	var seen uint64
	at := 0
	for at < len(data) {
		var tag, n uint64
		// A bad tag reads as the number 0, which no field has.
		tag, at = varintAt(data, at)
		f := p.field(tag >> 3)
		if f == nil {
			return false
		}
		seen |= f.requiredBit
		switch wire := protowire.Type(tag & 7); {
		case wire == protowire.BytesType:
			n, at = varintAt(data, at)
			if at < 0 || n > uint64(len(data)-at) {
				return false
			}
			content := data[at : at+int(n)]
			at += len(content)
			if f.isText {
				if !text.IsUTF8(content) {
					return false
				}
			} else if !f.passesDelimited(content, depth) {
				return false
			}
		case wire != f.wire:
			return false
		case wire == protowire.VarintType:
			n, at = varintAt(data, at)
			if at < 0 || !f.enum.allows(n) {
				return false
			}
		case wire == protowire.Fixed32Type:
			at += 4
		case wire == protowire.Fixed64Type:
			at += 8
		default:
			return false
		}
	}
	return at == len(data) && seen == p.required
}

// passesDelimited takes bytes, a message, or packed numbers.
func (f *fieldPlan) passesDelimited(content []byte, depth int) bool {
	switch {
	case f.wire == protowire.BytesType:
		return f.message == nil || f.message.passesWire(content, depth-1)
	case !f.isList || f.wire == protowire.StartGroupType:
		return false
	case f.wire == protowire.Fixed32Type:
		return len(content)%4 == 0
	case f.wire == protowire.Fixed64Type:
		return len(content)%8 == 0
	}
	for at := 0; at < len(content); {
		var n uint64
		n, at = varintAt(content, at)
		if at < 0 || !f.enum.allows(n) {
			return false
		}
	}
	return true
}
