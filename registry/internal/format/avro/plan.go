package avro

import "github.com/schemahub/schemahub/registry/internal/tape"

// plan is a type in the form that is quickest to run over data. A plan only tells that data certainly passes, and allocates
// nothing. Whatever it does not pass goes to a checker, which gives the verdict and the faults.
type plan struct {
	op op
	// size is the bytes of a float, a double or a fixed, or the symbols of an enum.
	size int
	// items is the plan of an array's items, or of a map's values.
	items *plan
	// parts are a record's fields, or a union's branches.
	parts []*plan
	// names are those of the fields, the branches or the symbols.
	names tape.Names
	// isRequired marks the fields that have no default, and required counts them.
	isRequired []bool
	required   int
}

type op uint8

const (
	opNull op = iota
	opBoolean
	opInt
	opLong
	opFloat
	opFixed
	opBytes
	opString
	opUUID
	opEnum
	opUnion
	opRecord
	opArray
	opMap
)

var ops = map[Kind]op{
	Null: opNull, Boolean: opBoolean, Int: opInt, Long: opLong, Float: opFloat, Double: opFloat, Fixed: opFixed, Bytes: opBytes,
	String: opString, Enum: opEnum, Union: opUnion, Record: opRecord, Array: opArray, Map: opMap,
}

// planner remembers each type's plan, since a type may refer to itself.
type planner map[*Type]*plan

func planOf(t *Type) *plan { return planner{}.of(t) }

func (known planner) of(t *Type) *plan {
	if known[t] != nil {
		return known[t]
	}
	p := &plan{op: ops[t.Kind]}
	known[t] = p
	switch t.Kind {
	case Float, Double:
		p.size = t.Kind.bits() / 8
	case Fixed:
		p.size = t.Size
	case String:
		if t.Logical == "uuid" {
			p.op = opUUID
		}
	case Enum:
		p.size = len(t.Symbols)
		p.names = tape.NewNames(t.Symbols)
	case Array, Map:
		p.items = known.of(t.Items)
	case Union:
		p.names = tape.NewNames(t.tags())
		for _, branch := range t.Branches {
			p.parts = append(p.parts, known.of(branch))
		}
	case Record:
		known.addFields(p, t.Fields)
	}
	return p
}

func (known planner) addFields(p *plan, fields []*Field) {
	var names []string
	for _, f := range fields {
		names = append(names, f.Name)
		p.parts = append(p.parts, known.of(f.Type))
		p.isRequired = append(p.isRequired, f.Default == nil)
		if f.Default == nil {
			p.required++
		}
	}
	p.names = tape.NewNames(names)
}
