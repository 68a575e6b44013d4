package idl

import "slices"

// typeUse is a type as a field or a message has it.
type typeUse struct {
	*value
	// isOptional is set for one that ends in "?".
	isOptional bool
}

func (u typeUse) json() *value {
	if u.isOptional {
		return listAt(u.offset, stringAt(u.offset, "null"), u.value)
	}
	return u.value
}

// withNullLast is json for a field whose default is not null, and so has to be of the first branch.
func (u typeUse) withNullLast() *value {
	if u.isOptional {
		return listAt(u.offset, u.value, stringAt(u.offset, "null"))
	}
	return u.value
}

var primitives = []string{"null", "boolean", "int", "long", "float", "double", "bytes", "string"}

// logicalKeywords gives the underlying type and the logical type of each.
var logicalKeywords = map[string]struct{ underlying, logical string }{
	"date":               {underlying: "int", logical: "date"},
	"time_ms":            {underlying: "int", logical: "time-millis"},
	"timestamp_ms":       {underlying: "long", logical: "timestamp-millis"},
	"local_timestamp_ms": {underlying: "long", logical: "local-timestamp-millis"},
	"uuid":               {underlying: "string", logical: "uuid"},
	"decimal":            {underlying: "bytes", logical: "decimal"},
}

func (p *parser) fullType() typeUse {
	defer p.descend()()
	before := prelude{annotations: p.prelude().annotations}
	t := p.next
	if t.kind != word && t.kind != quotedWord {
		p.unexpected(t, "a type")
		return typeUse{value: &value{}}
	}
	p.take()
	object := &value{offset: t.offset}
	keyword, isLogical := logicalKeywords[t.text]
	switch {
	case t.is("array") && p.accept("<"):
		return p.container(object, "array", "items", before)
	case t.is("map") && p.accept("<"):
		return p.container(object, "map", "values", before)
	case t.is("union") && p.accept("{"):
		p.refuseAnnotations(before, "a union")
		union := listAt(t.offset)
		p.separated("}", func() { union.items = append(union.items, p.fullType().json()) })
		return typeUse{value: union}
	case t.kind == word && isLogical:
		object.setText("type", keyword.underlying)
		object.setText("logicalType", keyword.logical)
		if t.is("decimal") {
			p.precisionAndScale(object)
		}
	case len(before.annotations) > 0 && slices.Contains(primitives, t.text):
		object.setText("type", t.text)
	default:
		p.refuseAnnotations(before, "a reference to a named type")
		object = stringAt(t.offset, t.text)
	}
	p.annotate(object, before)
	return typeUse{value: object, isOptional: p.accept("?")}
}

func (p *parser) container(object *value, kind, contentKey string, before prelude) typeUse {
	object.setText("type", kind)
	object.set(contentKey, p.fullType().json())
	p.expect(">")
	p.annotate(object, before)
	return typeUse{value: object}
}

func (p *parser) precisionAndScale(decimal *value) {
	p.expect("(")
	decimal.set("precision", p.number(p.expectKind(number, "a precision")))
	decimal.set("scale", &value{offset: decimal.offset, scalar: "0"})
	if p.accept(",") {
		decimal.set("scale", p.number(p.expectKind(number, "a scale")))
	}
	p.expect(")")
}

func (p *parser) refuseAnnotations(before prelude, what string) {
	if len(before.annotations) > 0 {
		p.fail(before.annotations[0].value.offset, "Move the annotation after the type, to the field's name.", what+" cannot be annotated")
	}
}
