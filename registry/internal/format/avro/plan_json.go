package avro

import (
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// jsonRun takes a plan over Avro's JSON encoding.
type jsonRun struct {
	unions unionForm
	// steps is what is left. A run never spends fewer than jsonChecker does.
	steps int64
}

func (p *plan) passesJSON(value tape.Value, unions unionForm, limits format.Limits) bool {
	r := jsonRun{unions: unions, steps: limits.Steps}
	return !value.MayRepeatKeys() && r.passes(p, value) && r.steps >= 0
}

var jsonKindOf = [...]tape.Kind{
	opNull: tape.Null, opBoolean: tape.Bool, opInt: tape.Number, opLong: tape.Number, opFloat: tape.Number, opFixed: tape.String, opBytes: tape.String,
	opString: tape.String, opUUID: tape.String, opEnum: tape.String, opRecord: tape.Object, opArray: tape.Array, opMap: tape.Object,
}

func (r *jsonRun) passes(p *plan, value tape.Value) bool {
	r.steps--
	if p.op == opUnion {
		return r.union(p, value)
	}
	if value.Kind() != jsonKindOf[p.op] {
		return false
	}
	switch p.op {
	case opInt:
		return value.FitsInt(32)
	case opLong:
		return value.FitsInt(64)
	case opFloat:
		return value.FitsFloat(8 * p.size)
	case opUUID:
		return isUUID(value.Bytes())
	case opEnum:
		return p.names.Find(value.Bytes()) >= 0
	case opBytes:
		return isLatin1(value.Bytes())
	case opFixed:
		return isLatin1(value.Bytes()) && value.Length() == p.size
	case opRecord:
		return r.record(p, value)
	case opArray, opMap:
		return r.items(p, value)
	}
	return true
}

// isLatin1 takes UTF-8, in which every character past U+00FF starts with a byte past 0xC3.
func isLatin1(s []byte) bool {
	for _, c := range s {
		if c > 0xC3 {
			return false
		}
	}
	return true
}

func (r *jsonRun) record(p *plan, object tape.Value) bool {
	r.steps -= int64(len(p.parts))
	required := 0
	end := object.End()
	for key := object.First(); !key.Is(end); {
		name, value := key.Member()
		i := p.names.Find(name)
		if i < 0 || !r.passes(p.parts[i], value) {
			return false
		}
		if p.isRequired[i] {
			required++
		}
		key = value.Next()
	}
	return required == p.required
}

func (r *jsonRun) items(p *plan, container tape.Value) bool {
	end := container.End()
	for item := container.First(); !item.Is(end); item = item.Next() {
		if p.op == opMap {
			item = item.Next()
		}
		if !r.passes(p.items, item) {
			return false
		}
	}
	return true
}

func (r *jsonRun) union(p *plan, value tape.Value) bool {
	if r.unions == wrapped && value.Kind() != tape.Null {
		if value.Kind() != tape.Object || value.First().Is(value.End()) {
			return false
		}
		name, inner := value.First().Member()
		i := p.names.Find(name)
		return i >= 0 && p.parts[i].op != opNull && inner.Next().Is(value.End()) && r.passes(p.parts[i], inner)
	}
	// Only the first branch of the value's kind is tried, since the steps that the checker spends on a failure are not known here.
	r.steps -= int64(len(p.parts))
	for _, branch := range p.parts {
		if jsonKindOf[branch.op] == value.Kind() {
			return r.passes(branch, value)
		}
	}
	return false
}
