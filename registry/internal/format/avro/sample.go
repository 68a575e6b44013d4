package avro

import "strings"

// noSample stands where no finite or small value exists. JSON never holds it.
const noSample = "\x00"

// sampler builds small values in Avro JSON.
type sampler struct {
	open   map[*Type]bool
	budget int
}

func newSampler() *sampler { return &sampler{open: map[*Type]bool{}, budget: 10_000} }

func sample(t *Type) string { return newSampler().value(t) }

var plainSamples = map[Kind]string{
	Null: "null", Boolean: "false", Int: "1", Long: "1", Float: "1.5", Double: "1.5", Bytes: `"a"`, String: `"a"`, Array: "[]", Map: "{}",
}

func (s *sampler) value(t *Type) string {
	s.budget -= 1 + t.Size
	switch {
	case s.budget < 0 || s.open[t]:
	case t.Kind == String && t.Logical == "uuid":
		return `"00000000-0000-4000-8000-000000000000"`
	case t.Kind == Fixed:
		return `"` + strings.Repeat("a", t.Size) + `"`
	case t.Kind == Enum && len(t.Symbols) > 0:
		return `"` + t.Symbols[0] + `"`
	case t.Kind == Record:
		return s.record(t, -1, "")
	case plainSamples[t.Kind] != "":
		return plainSamples[t.Kind]
	}
	for _, branch := range t.Branches {
		if datum := s.value(branch); !strings.Contains(datum, noSample) {
			before, after := branchWrapping(branch)
			return before + datum + after
		}
	}
	return noSample
}

// record uses datum for the field at index given, if there is one.
func (s *sampler) record(t *Type, given int, datum string) string {
	s.open[t] = true
	defer delete(s.open, t)
	members := make([]string, len(t.Fields))
	for i, f := range t.Fields {
		value := datum
		if i != given {
			value = s.value(f.Type)
		}
		members[i] = `"` + f.Name + `":` + value
	}
	return "{" + strings.Join(members, ",") + "}"
}

func branchWrapping(branch *Type) (before, after string) {
	if branch.Kind == Null {
		return "", ""
	}
	return `{"` + branch.tag() + `":`, "}"
}
