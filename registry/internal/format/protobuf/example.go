package protobuf

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"
)

// extremes are values that a narrower type cannot hold.
var extremes = map[protoreflect.Kind]protoreflect.Value{
	protoreflect.BoolKind: protoreflect.ValueOfBool(true), protoreflect.StringKind: protoreflect.ValueOfString("a"),
	protoreflect.BytesKind: protoreflect.ValueOfBytes([]byte{0xFF}),
	protoreflect.FloatKind: protoreflect.ValueOfFloat32(1.5), protoreflect.DoubleKind: protoreflect.ValueOfFloat64(1.5),
	protoreflect.Int32Kind: protoreflect.ValueOfInt32(-2), protoreflect.Sint32Kind: protoreflect.ValueOfInt32(-2),
	protoreflect.Sfixed32Kind: protoreflect.ValueOfInt32(-2),
	protoreflect.Int64Kind:    protoreflect.ValueOfInt64(math.MinInt64), protoreflect.Sint64Kind: protoreflect.ValueOfInt64(math.MinInt64),
	protoreflect.Sfixed64Kind: protoreflect.ValueOfInt64(math.MinInt64),
	protoreflect.Uint32Kind:   protoreflect.ValueOfUint32(math.MaxUint32), protoreflect.Fixed32Kind: protoreflect.ValueOfUint32(math.MaxUint32),
	protoreflect.Uint64Kind: protoreflect.ValueOfUint64(math.MaxUint64), protoreflect.Fixed64Kind: protoreflect.ValueOfUint64(math.MaxUint64),
}

// filler builds messages. Its budget ends a cycle of required fields.
type filler struct{ budget int }

// example returns ProtoJSON in which a trail of fields leads to a message that has some set, or nil.
func example(message protoreflect.MessageDescriptor, trail []protoreflect.FieldDescriptor, set ...protoreflect.FieldDescriptor) []byte {
	if slices.ContainsFunc(slices.Concat(trail, set), protoreflect.FieldDescriptor.IsExtension) {
		return nil
	}
	if len(trail) > 0 {
		message = trail[0].ContainingMessage()
	}
	f := &filler{budget: 1000}
	root := f.complete(dynamicpb.NewMessage(message))
	inner := root
	for _, field := range trail {
		if field.IsMap() {
			return nil
		}
		inner = f.set(inner, field).Message()
	}
	for _, field := range set {
		f.set(inner, field)
		if field.IsList() {
			f.set(inner, field)
		}
	}
	encoded, err := protojson.Marshal(root.Interface())
	var compact bytes.Buffer
	if err != nil || json.Compact(&compact, encoded) != nil {
		return nil
	}
	return compact.Bytes()
}

func (f *filler) complete(message protoreflect.Message) protoreflect.Message {
	for _, field := range listOf(message.Descriptor().Fields()) {
		f.budget--
		if field.Cardinality() == protoreflect.Required && f.budget > 0 {
			f.set(message, field)
		}
	}
	return message
}

func (f *filler) value(field protoreflect.FieldDescriptor) protoreflect.Value {
	switch {
	case field.Message() != nil:
		return protoreflect.ValueOfMessage(f.complete(dynamicpb.NewMessage(field.Message())))
	case field.Enum() != nil:
		return protoreflect.ValueOfEnum(field.Enum().Values().Get(field.Enum().Values().Len() - 1).Number())
	}
	return extremes[field.Kind()]
}

func (f *filler) set(message protoreflect.Message, field protoreflect.FieldDescriptor) protoreflect.Value {
	if field.IsMap() {
		message.Mutable(field).Map().Set(f.value(field.MapKey()).MapKey(), f.value(field.MapValue()))
		return protoreflect.Value{}
	}
	value := f.value(field)
	if field.IsList() {
		message.Mutable(field).List().Append(value)
	} else {
		message.Set(field, value)
	}
	return value
}
