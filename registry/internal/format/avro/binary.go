package avro

import (
	"encoding/binary"
	"math"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// binaryChecker walks Avro's binary encoding. Nothing marks where a value
// ends, so most faults end the walk.
type binaryChecker struct {
	*format.Collector
	rest   []byte
	within member
}

// member is the field that a walk is in. It is zero at the top.
type member struct {
	record *Type
	field  *Field
}

// rule names the field as a fault's keyword location.
func (m member) rule() string {
	if m.field == nil {
		return ""
	}
	return m.record.Name + "." + m.field.Name
}

func checkBinary(t *Type, content []byte, collector *format.Collector) {
	c := &binaryChecker{Collector: collector, rest: content}
	c.finish(c.check(t))
}

func (c *binaryChecker) finish(whole bool) {
	if whole && len(c.rest) > 0 {
		c.fail("bytes are left over after the value (%d)", len(c.rest))
	}
}

func (c *binaryChecker) fail(message string, args ...any) bool {
	c.Fail(0, c.within.rule(), message, args...)
	return false
}

func (c *binaryChecker) long() (int64, bool) {
	value, size := binary.Varint(c.rest)
	switch {
	case size == 0:
		return 0, c.fail("the data is truncated: it ends where a number should be")
	case size < 0:
		return 0, c.fail("a number has more than 64 bits")
	}
	c.rest = c.rest[size:]
	return value, true
}

func (c *binaryChecker) take(size int64) ([]byte, bool) {
	if size < 0 || size > int64(len(c.rest)) {
		return nil, c.fail("the data is truncated, or the length is impossible: %d bytes are needed, and %d remain", size, len(c.rest))
	}
	taken := c.rest[:size]
	c.rest = c.rest[size:]
	return taken, true
}

func (c *binaryChecker) sized() ([]byte, bool) {
	size, ok := c.long()
	if !ok {
		return nil, false
	}
	return c.take(size)
}

func (c *binaryChecker) index(noun string, count int) (int64, bool) {
	i, ok := c.long()
	if ok && (i < 0 || i >= int64(count)) {
		return 0, c.fail("there is no %s %d; there are %d", noun, i, count)
	}
	return i, ok
}

// check reads one value, and reports whether the walk can go on.
func (c *binaryChecker) check(t *Type) bool {
	ok := c.Step()
	switch {
	case !ok || t.Kind == Null:
	case t.Kind == Boolean:
		var b []byte
		if b, ok = c.take(1); ok && b[0] > 1 {
			c.fail("a boolean must be the byte 0 or 1, got %d", b[0])
		}
	case t.Kind == Int || t.Kind == Long:
		var n int64
		if n, ok = c.long(); t.Kind == Int && (n < math.MinInt32 || n > math.MaxInt32) {
			c.fail("%d does not fit an int", n)
		}
	case t.Kind == Float:
		_, ok = c.take(4)
	case t.Kind == Double:
		_, ok = c.take(8)
	case t.Kind == Fixed:
		_, ok = c.take(int64(t.Size))
	case t.Kind == Bytes || t.Kind == String:
		var content []byte
		if content, ok = c.sized(); ok && t.Kind == String && stringFault(t, content) != "" {
			c.fail("%s", stringFault(t, content))
		}
	case t.Kind == Enum:
		_, ok = c.index("symbol", len(t.Symbols))
	case t.Kind == Union:
		var i int64
		i, ok = c.index("union branch", len(t.Branches))
		ok = ok && c.check(t.Branches[i])
	default:
		ok = c.Descend() && ((t.Kind == Record && c.checkRecord(t)) || (t.Kind != Record && c.checkBlocks(t)))
		c.Ascend()
	}
	return ok
}

// leaving steps out of a field or an item, unless the walk has ended there.
func (c *binaryChecker) leaving(ok bool) bool {
	if ok {
		c.Leave()
	}
	return ok
}

func (c *binaryChecker) checkRecord(t *Type) bool {
	outer := c.within
	for _, f := range t.Fields {
		c.within = member{t, f}
		c.Field(f.Name)
		if !c.leaving(c.check(f.Type)) {
			return false
		}
	}
	c.within = outer
	return true
}

func (c *binaryChecker) checkBlocks(t *Type) bool {
	return c.eachItem(distinctItems, func(index int) bool { return c.enterItem(t, index) && c.leaving(c.check(t.Items)) })
}

// visiting says what to do about items that take no bytes, which are all alike.
type visiting int

const (
	// distinctItems visits only the first of each block.
	distinctItems visiting = iota
	everyItem
)

// eachItem reads the blocks of an array or a map. visit must take the item's bytes.
func (c *binaryChecker) eachItem(which visiting, visit func(index int) bool) bool {
	for index := 0; ; {
		count, ok := c.long()
		if !ok || count == 0 {
			return ok
		}
		size := int64(-1)
		if count < 0 {
			count = -count
			if size, ok = c.long(); !ok {
				return false
			}
		}
		if count < 0 || count > math.MaxInt32 {
			return c.fail("the length is impossible: a block claims %d items", uint64(count))
		}
		before := len(c.rest)
		for range count {
			if !visit(index) {
				return false
			}
			index++
			if len(c.rest) == before && which == distinctItems {
				break
			}
		}
		if used := int64(before - len(c.rest)); size != -1 && size != used {
			return c.fail("a block claims %d bytes, and its items take %d", size, used)
		}
	}
}

// enterItem steps into an item, and takes its key if it has one.
func (c *binaryChecker) enterItem(t *Type, index int) bool {
	if t.Kind == Array {
		c.Item(index)
		return true
	}
	key, ok := c.sized()
	if !ok {
		return false
	}
	c.Field(string(key))
	if stringFault(t, key) != "" {
		c.fail("the key is not UTF-8")
	}
	return true
}
