package plan

import (
	"math/bits"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

// nameTable finds a name's place in a list, several times faster than a map
// for the few short names that schemas have.
type nameTable struct {
	slots []nameSlot
	// crowded takes over when the cheap hash cannot tell the names apart.
	crowded map[string]int
}

type nameSlot struct {
	name string
	// place is one more than the index, and 0 in an empty slot.
	place int
}

func cheapHash(name []byte) uint {
	if len(name) == 0 {
		return 0
	}
	return uint((uint32(len(name)) | uint32(name[0])<<8 | uint32(name[len(name)/2])<<16 | uint32(name[len(name)-1])<<24) * 0x9E3779B1 >> 14)
}

func newNameTable(names []string) nameTable {
	const longestProbe = 6
	if len(names) == 0 {
		return nameTable{}
	}
	slots := make([]nameSlot, 2<<bits.Len(uint(len(names))))
	mask := uint(len(slots) - 1)
	for i, name := range names {
		at := cheapHash([]byte(name))
		for probes := 0; slots[at&mask].place != 0; at, probes = at+1, probes+1 {
			if probes == longestProbe {
				crowded := make(map[string]int, len(names))
				for i, name := range names {
					crowded[name] = i + 1
				}
				return nameTable{crowded: crowded}
			}
		}
		slots[at&mask] = nameSlot{name, i + 1}
	}
	return nameTable{slots: slots}
}

// find returns -1 for a name that is not there.
func (t *nameTable) find(name []byte) int {
	if len(t.slots) == 0 {
		return t.crowded[string(name)] - 1
	}
	for at := cheapHash(name); ; at++ {
		if slot := &t.slots[at&uint(len(t.slots)-1)]; slot.place == 0 || slot.name == string(name) {
			return slot.place - 1
		}
	}
}

// ValueSet is the values of an enum, or the one of a const.
type ValueSet struct {
	Values  []tape.Value
	strings nameTable
	others  map[uint64][]tape.Value
}

// NewValueSet indexes values, whose tape must not be reused.
func NewValueSet(values []tape.Value) *ValueSet {
	set := &ValueSet{Values: values, others: map[uint64][]tape.Value{}}
	var strings []string
	for _, value := range values {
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
