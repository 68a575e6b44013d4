package avro

import (
	"encoding/binary"
	"math"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// binaryRun takes a plan over Avro's binary encoding. Its methods take an offset and return the next, or refused.
type binaryRun struct {
	data []byte
	// depth and steps are what is left. A run never spends fewer steps than binaryChecker does.
	depth int
	steps int64
}

const refused = -1

func (p *plan) passesBinary(content []byte, limits format.Limits) bool {
	r := binaryRun{data: content, depth: limits.Depth, steps: limits.Steps}
	return r.values([]*plan{p}, 0) == len(content) && r.steps >= 0
}

// unsigned reads a number without undoing its zigzag, so an odd result stands for a negative number.
func (r *binaryRun) unsigned(at int) (value uint64, next int) {
	if uint(at) < uint(len(r.data)) && r.data[at] < 0x80 {
		return uint64(r.data[at]), at + 1
	}
	return r.longer(at)
}

func (r *binaryRun) longer(at int) (value uint64, next int) {
	value, size := binary.Uvarint(r.data[at:])
	if size <= 0 {
		return math.MaxUint64, refused
	}
	return value, at + size
}

// isBelow reports whether a number, still in zigzag, is an index into count things.
func isBelow(zigzag uint64, count int) bool { return zigzag&1 == 0 && zigzag>>1 < uint64(count) }

// values reads one value for each plan. Scalars are read in the loop, since a call for each would double the time.
func (r *binaryRun) values(plans []*plan, at int) int {
	const stepsForAValue = 3 // as a union, as its branch, and as a level of nesting
	r.steps -= stepsForAValue * int64(len(plans))
	data := r.data
	for _, p := range plans {
		var n uint64
		if p.op == opUnion {
			n, at = r.unsigned(at)
			if !isBelow(n, len(p.parts)) {
				return refused
			}
			p = p.parts[n>>1]
		}
		ok := true
		switch p.op {
		case opNull:
		case opBoolean:
			ok = at < len(data) && data[at] <= 1
			at++
		case opInt:
			n, at = r.unsigned(at)
			ok = n <= math.MaxUint32
		case opLong:
			_, at = r.unsigned(at)
		case opFloat, opFixed:
			ok = p.size <= len(data)-at
			at += p.size
		case opEnum:
			n, at = r.unsigned(at)
			ok = isBelow(n, p.size)
		case opBytes, opString, opUUID:
			n, at = r.unsigned(at)
			if !isBelow(n, len(data)-at+1) {
				return refused
			}
			content := data[at : at+int(n>>1)]
			at += len(content)
			ok = p.op == opBytes || (text.IsUTF8(content) && (p.op == opString || isUUID(content)))
		default:
			at = r.nested(p, at)
		}
		if !ok || at == refused {
			return refused
		}
	}
	return at
}

var keyPlan = &plan{op: opString}

func (r *binaryRun) nested(p *plan, at int) int {
	r.depth--
	switch {
	case r.depth < 0 || r.steps < 0:
		return refused
	case p.op == opRecord:
		at = r.values(p.parts, at)
	case p.op == opArray:
		at = r.blocks([]*plan{p.items}, at)
	case p.op == opMap:
		at = r.blocks([]*plan{keyPlan, p.items}, at)
	default:
		return refused
	}
	r.depth++
	return at
}

// blocks leaves to the checker a block that states its size, and one with more items than there are bytes.
func (r *binaryRun) blocks(item []*plan, at int) int {
	for {
		var count uint64
		count, at = r.unsigned(at)
		if count == 0 {
			return at
		} else if !isBelow(count, len(r.data)-at) {
			return refused
		}
		for range count >> 1 {
			at = r.values(item, at)
			if at == refused || r.steps < 0 {
				return refused
			}
		}
	}
}
