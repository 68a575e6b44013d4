package plan

import (
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// ValueSet is the values of an enum, or the one of a const.
type ValueSet struct {
	Values  []tape.Value
	strings tape.Names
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
	set.strings = tape.NewNames(strings)
	return set
}

// Has reports whether v equals one of the values.
func (s *ValueSet) Has(v tape.Value) bool {
	if v.Kind() == tape.String {
		return s.strings.Find(v.Bytes()) >= 0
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
