package tape

import (
	"encoding/binary"
	"math/bits"
)

// Names finds a name's place in a list, several times faster than a map:
// a name of up to 16 bytes is compared as two words.
type Names struct {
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

// NewNames indexes a list, which must not change afterwards.
func NewNames(names []string) Names {
	const longestProbe = 12
	if len(names) == 0 {
		return Names{}
	}
	slots := make([]nameSlot, 4<<bits.Len(uint(len(names))))
	mask := uint(len(slots) - 1)
	for i, name := range names {
		head, tail := ends([]byte(name))
		at := slotOf(head, tail)
		for probes := 0; slots[at&mask].place != 0; probes++ {
			if probes == longestProbe {
				crowded := make(map[string]int, len(names))
				for i, name := range names {
					crowded[name] = i + 1
				}
				return Names{crowded: crowded}
			}
			at++
		}
		slots[at&mask] = nameSlot{head, tail, uint32(len(name)), uint32(i + 1)}
	}
	return Names{slots: slots, names: names}
}

// Find returns -1 for a name that is not there.
func (t *Names) Find(name []byte) int {
	if len(t.slots) == 0 {
		if t.crowded == nil {
			return -1
		}
		return t.crowded[string(name)] - 1
	}
	head, tail := ends(name)
	for at := slotOf(head, tail); ; at++ {
		slot := &t.slots[at&uint(len(t.slots)-1)]
		if slot.place == 0 ||
			(slot.head == head && slot.tail == tail && int(slot.length) == len(name) && (len(name) <= 16 || t.names[slot.place-1] == string(name))) {
			return int(slot.place) - 1
		}
	}
}
