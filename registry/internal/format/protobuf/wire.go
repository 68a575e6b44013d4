package protobuf

import (
	"iter"
	"slices"
	"unicode/utf8"

	"github.com/bufbuild/protocompile/protoutil"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// wireChecker walks the binary encoding. A decoder will not do: it takes a
// field of the wrong wire type for an unknown one, and names no place.
type wireChecker struct {
	*format.Collector
	types types
}

var wireNames = map[protowire.Type]string{
	protowire.VarintType: "a varint", protowire.Fixed32Type: "32 fixed bits", protowire.Fixed64Type: "64 fixed bits",
	protowire.BytesType: "length-delimited bytes", protowire.StartGroupType: "a group",
}

func wireType(kind protoreflect.Kind) protowire.Type {
	switch kind {
	case protoreflect.Fixed32Kind, protoreflect.Sfixed32Kind, protoreflect.FloatKind:
		return protowire.Fixed32Type
	case protoreflect.Fixed64Kind, protoreflect.Sfixed64Kind, protoreflect.DoubleKind:
		return protowire.Fixed64Type
	case protoreflect.StringKind, protoreflect.BytesKind, protoreflect.MessageKind:
		return protowire.BytesType
	case protoreflect.GroupKind:
		return protowire.StartGroupType
	}
	return protowire.VarintType
}

var utf8Feature = new(descriptorpb.FeatureSet).ProtoReflect().Descriptor().Fields().ByName("utf8_validation")

func verifiesUTF8(field protoreflect.FieldDescriptor) bool {
	if syntax := field.Syntax(); syntax != protoreflect.Editions {
		return syntax == protoreflect.Proto3
	}
	value, err := protoutil.ResolveFeature(field, utf8Feature)
	return err != nil || value.Enum() == descriptorpb.FeatureSet_VERIFY.Number()
}

// reading is what is known of a message so far.
type reading struct {
	descriptor protoreflect.MessageDescriptor
	counts     map[protowire.Number]int
	merged     []occurrences
}

// occurrences are those of one singular message, which merge as if they were one. They
// are not joined, since a copy at each level of nesting could take gigabytes.
type occurrences struct {
	field  protoreflect.FieldDescriptor
	pieces [][]byte
}

func (c *wireChecker) message(descriptor protoreflect.MessageDescriptor, pieces ...[]byte) {
	defer c.Ascend()
	if !c.Descend() {
		return
	}
	r := reading{descriptor: descriptor, counts: map[protowire.Number]int{}}
	for _, piece := range pieces {
		if !c.fields(&r, piece) {
			return
		}
	}
	for _, o := range r.merged {
		c.Field(o.field.TextName())
		c.message(o.field.Message(), o.pieces...)
		c.Leave()
	}
	for field := range requiredFields(descriptor) {
		if r.counts[field.Number()] == 0 {
			c.Fail(0, string(field.FullName()), "missing the required field %q", field.Name())
		}
	}
	if descriptor.FullName() == "google.protobuf.Any" {
		c.packed(pieces)
	}
}

// fields reports whether the content is well formed.
func (c *wireChecker) fields(r *reading, content []byte) bool {
	name := string(r.descriptor.FullName())
	for rest := content; len(rest) > 0 && c.Step(); {
		number, wire, tagSize := protowire.ConsumeTag(rest)
		if tagSize < 0 || !number.IsValid() {
			c.Fail(0, name, "the data is truncated or is not Protobuf: no field starts at byte %d of the message", len(content)-len(rest))
			return false
		}
		field := c.field(r.descriptor, number)
		size := protowire.ConsumeFieldValue(number, wire, rest[tagSize:])
		if size < 0 {
			if field != nil {
				c.Field(field.TextName())
				defer c.Leave()
			}
			c.Fail(0, name, "the data is truncated or is not Protobuf: field %d: %v", number, protowire.ParseError(size))
			return false
		}
		value := payload(number, wire, rest[tagSize:tagSize+size])
		rest = rest[tagSize+size:]
		switch {
		case field == nil && r.counts[number] == 0:
			c.Warn(0, name, "%s has no field %d, so it was not checked", name, number)
		case field == nil:
		case field.Message() != nil && field.Cardinality() != protoreflect.Repeated && wire == wireType(field.Kind()):
			r.merge(field, value)
		default:
			c.value(field, wire, value, r.counts[number])
		}
		if field != nil && isDropped(field, wire, value) {
			continue
		}
		if field != nil || len(r.counts) < c.Limits.Errors {
			r.counts[number]++
		}
	}
	return true
}

func (r *reading) merge(field protoreflect.FieldDescriptor, content []byte) {
	at := slices.IndexFunc(r.merged, func(o occurrences) bool { return o.field.Number() == field.Number() })
	if at < 0 {
		at = len(r.merged)
		r.merged = append(r.merged, occurrences{field: field})
	}
	if len(content) > 0 {
		r.merged[at].pieces = append(r.merged[at].pieces, content)
	}
}

// isDropped reports whether a reader takes a required field as absent, because its closed enum lacks the value.
func isDropped(field protoreflect.FieldDescriptor, wire protowire.Type, value []byte) bool {
	if field.Cardinality() != protoreflect.Required || field.Enum() == nil || !field.Enum().IsClosed() || wire != protowire.VarintType {
		return false
	}
	number, _ := protowire.ConsumeVarint(value)
	return field.Enum().Values().ByNumber(protoreflect.EnumNumber(number)) == nil
}

// requiredFields stands in for RequiredNumbers, in which the compiler leaves out those that an edition's feature requires.
func requiredFields(message protoreflect.MessageDescriptor) iter.Seq[protoreflect.FieldDescriptor] {
	return func(yield func(protoreflect.FieldDescriptor) bool) {
		if message.Syntax() == protoreflect.Proto3 {
			return
		}
		fields := message.Fields()
		for i := range fields.Len() {
			if field := fields.Get(i); field.Cardinality() == protoreflect.Required && !yield(field) {
				return
			}
		}
	}
}

// payload strips a value of its length or its group's end.
func payload(number protowire.Number, wire protowire.Type, value []byte) []byte {
	switch wire {
	case protowire.BytesType:
		value, _ = protowire.ConsumeBytes(value)
	case protowire.StartGroupType:
		value, _ = protowire.ConsumeGroup(number, value)
	}
	return value
}

func (c *wireChecker) field(descriptor protoreflect.MessageDescriptor, number protowire.Number) protoreflect.FieldDescriptor {
	if field := descriptor.Fields().ByNumber(number); field != nil || !descriptor.ExtensionRanges().Has(number) {
		return field
	}
	if extension, err := c.types.FindExtensionByNumber(descriptor.FullName(), number); err == nil {
		return extension.TypeDescriptor()
	}
	return nil
}

func (c *wireChecker) value(field protoreflect.FieldDescriptor, wire protowire.Type, value []byte, index int) {
	c.Field(field.TextName())
	defer c.Leave()
	rule := string(field.FullName())
	wanted := wireType(field.Kind())
	repeated := field.Cardinality() == protoreflect.Repeated
	if repeated && wire == protowire.BytesType && wanted != protowire.BytesType && wanted != protowire.StartGroupType {
		for len(value) > 0 {
			size := protowire.ConsumeFieldValue(field.Number(), wanted, value)
			if size < 0 {
				c.Fail(0, rule, "the packed %s values are truncated", field.Kind())
				return
			}
			c.checkEnum(field, value[:size])
			value = value[size:]
		}
		return
	}
	if repeated {
		c.Item(index)
		defer c.Leave()
	}
	switch {
	case wire != wanted:
		c.Fail(0, rule, "wrong wire type: field %d is a %s, which is sent as %s, but this is %s", field.Number(), field.Kind(), wireNames[wanted], wireNames[wire])
	case field.Message() != nil:
		c.message(field.Message(), value)
	case field.Kind() == protoreflect.StringKind && !utf8.Valid(value) && verifiesUTF8(field):
		c.Fail(0, rule, "the string is not UTF-8")
	default:
		c.checkEnum(field, value)
	}
}

func (c *wireChecker) checkEnum(field protoreflect.FieldDescriptor, value []byte) {
	if enum := field.Enum(); enum != nil {
		if number, _ := protowire.ConsumeVarint(value); enum.Values().ByNumber(protoreflect.EnumNumber(number)) == nil {
			c.Warn(0, string(field.FullName()), "%s has no value %d", enum.FullName(), int32(number))
		}
	}
}

const undefinedType = "no single schema here defines %.200q, so it was not checked"

// packed checks the message inside an Any, whose own fields are known to be well formed.
func (c *wireChecker) packed(pieces [][]byte) {
	const typeURL, value = 1, 2
	fields := map[protowire.Number][]byte{}
	for _, content := range pieces {
		for len(content) > 0 && c.Step() {
			number, wire, tagSize := protowire.ConsumeTag(content)
			size := protowire.ConsumeFieldValue(number, wire, content[tagSize:])
			if number <= value {
				fields[number] = payload(number, wire, content[tagSize:tagSize+size])
			}
			content = content[tagSize+size:]
		}
	}
	if len(fields) == 0 {
		return
	}
	if packed, err := c.types.FindMessageByURL(string(fields[typeURL])); err == nil {
		c.message(packed.Descriptor(), fields[value])
	} else {
		c.Warn(0, "google.protobuf.Any", undefinedType, fields[typeURL])
	}
}
