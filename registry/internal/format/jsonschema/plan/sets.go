package plan

import (
	"encoding/binary"
	"math/bits"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

// nameTable finds a name's place in a list, several times faster than a map:
// a name of up to 16 bytes is compared as two words.
type nameTable struct {
	slots []nameSlot
	names []string
	// crowded is used in place of the slots if too many names have the same hash.
	crowded map[string]int
}

type nameSlot struct {
	head, tail uint64
	// place is one more than the index, and 0 in an empty slot.
	length, place uint32
}

// ends returns a name's first and last eight bytes, as words. For a shorter name it loads eight
// bytes, if the buffer has them, and masks off the rest.
func ends(name []byte) (head, tail uint64) {
	if len(name) >= 8 {
		return binary.LittleEndian.Uint64(name), binary.LittleEndian.Uint64(name[len(name)-8:])
	}
	if cap(name) >= 8 {
		return binary.LittleEndian.Uint64(name[:8]) & (1<<(8*uint(len(name))&63) - 1), 0
	}
	for i, c := range name {
		head |= uint64(c) << (8 * uint(i) & 63)
	}
	return head, 0
}

func slotOf(head, tail uint64) uint { return uint((head + tail*31) * 0x9E3779B97F4A7C15 >> 40) }

func newNameTable(names []string) nameTable {
	const longestProbe = 12
	if len(names) == 0 {
		return nameTable{}
	}
	slots := make([]nameSlot, 4<<bits.Len(uint(len(names))))
	mask := uint(len(slots) - 1)
	for i, name := range names {
		head, tail := ends([]byte(name))
		at := slotOf(head, tail)
		for probes := 0; slots[at&mask].place != 0; at, probes = at+1, probes+1 {
			if probes == longestProbe {
				crowded := make(map[string]int, len(names))
				for i, name := range names {
					crowded[name] = i + 1
				}
				return nameTable{crowded: crowded}
			}
		}
		slots[at&mask] = nameSlot{head, tail, uint32(len(name)), uint32(i + 1)}
	}
	return nameTable{slots: slots, names: names}
}

// find returns -1 for a name that is not there.
func (t *nameTable) find(name []byte) int {
	if len(t.slots) == 0 {
		if t.crowded == nil {
			return -1
		}
		return t.crowded[string(name)] - 1
	}
	head, tail := ends(name)
	for at := slotOf(head, tail); ; at++ {
		slot := &t.slots[at&uint(len(t.slots)-1)]
		if slot.place == 0 || (slot.head == head && slot.tail == tail && int(slot.length) == len(name) && (len(name) <= 16 || t.names[slot.place-1] == string(name))) {
			return int(slot.place) - 1
		}
	}
}

// ValueSet is the values of an enum, or the one of a const.
type ValueSet struct {
	Values  []tape.Value
	strings nameTable
	others  map[uint64][]tape.Value
}

// NewValueSet indexes the items of an array, whose tape must not be reused.
func NewValueSet(array tape.Value) *ValueSet {
	set := &ValueSet{others: map[uint64][]tape.Value{}}
	var strings []string
	for _, value := range array.Items() {
		set.Values = append(set.Values, value)
		if value.Kind() == tape.String {
			strings = append(strings, value.Text())
		} else {
			set.others[tape.Hash(value)] = append(set.others[tape.Hash(value)], value)
		}
	}
	set.strings = newNameTable(strings)
	return set
}

// Has reports whether v equals one of the values.
func (s *ValueSet) Has(v tape.Value) bool {
	if v.Kind() == tape.String {
		return s.strings.find(v.Bytes()) >= 0
	}
	if len(s.others) > 0 {
		for _, candidate := range s.others[tape.Hash(v)] {
			if tape.Equal(v, candidate) {
				return true
			}
		}
	}
	return false
}
