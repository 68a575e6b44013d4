package protobuf

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// widenings lists the kinds that read every value of a kind unchanged.
var widenings = map[protoreflect.Kind][]protoreflect.Kind{
	protoreflect.BoolKind:    {protoreflect.Int32Kind, protoreflect.Int64Kind, protoreflect.Uint32Kind, protoreflect.Uint64Kind},
	protoreflect.EnumKind:    {protoreflect.Int32Kind, protoreflect.Int64Kind},
	protoreflect.Int32Kind:   {protoreflect.Int64Kind, protoreflect.EnumKind},
	protoreflect.Uint32Kind:  {protoreflect.Uint64Kind, protoreflect.Int64Kind},
	protoreflect.Sint32Kind:  {protoreflect.Sint64Kind},
	protoreflect.StringKind:  {protoreflect.BytesKind},
	protoreflect.MessageKind: {protoreflect.BytesKind},
}

func typeName(field protoreflect.FieldDescriptor) string {
	switch {
	case field.IsMap():
		return "map<" + typeName(field.MapKey()) + ", " + typeName(field.MapValue()) + ">"
	case field.Message() != nil:
		return string(field.Message().FullName())
	case field.Enum() != nil:
		return string(field.Enum().FullName())
	}
	return field.Kind().String()
}

func (x *comparison) fields(f pair[protoreflect.FieldDescriptor], trail []protoreflect.FieldDescriptor) {
	old, updated := f.oldAndNew(x.Forward)
	breaks := func(rule *rules.Rule, message string, args ...any) {
		x.note(rule, f.reader, updated, example(f.writer.ContainingMessage(), trail, f.writer), message, args...)
	}
	warn := func(rule *rules.Rule, message string, args ...any) {
		x.note(rule, f.reader, updated, nil, message, args...)
	}
	repeated := func(field protoreflect.FieldDescriptor) bool { return field.Cardinality() == protoreflect.Repeated }
	retyped := f.writer.Kind() != f.reader.Kind()
	switch {
	case retyped && (!slices.Contains(widenings[f.writer.Kind()], f.reader.Kind()) || (f.reader.Enum() != nil && f.reader.Enum().IsClosed())):
		breaks(rules.TypeChanged, "%s (%d) is written as %s, and would be read as %s", updated.Name(), updated.Number(), typeName(f.writer), typeName(f.reader))
		return
	case !x.ByTheLetter && !retyped && f.writer.Message() != nil && meanDifferently(f.writer.Message(), f.reader.Message()):
		breaks(rules.TypeChanged, "%s (%d) is written as %s, and would be read as %s, which means something else",
			updated.Name(), updated.Number(), typeName(f.writer), typeName(f.reader))
		return
	case !x.ByTheLetter && !repeated(f.writer) && f.reader.IsMap():
		breaks(rules.CardinalityChanged, "%s is written as one message, which the reader takes for an entry of a map", updated.Name())
		return
	case repeated(f.writer) && !repeated(f.reader), f.writer.IsList() && f.reader.IsMap():
		breaks(rules.CardinalityChanged, "%s is written as a list, of which the reader does not keep every item", updated.Name())
	case retyped || repeated(f.writer) != repeated(f.reader) || f.writer.IsMap() != f.reader.IsMap() || changesJSONForm(f):
		warn(rules.JSONTypeChanged, "%s changes its type or cardinality, which the binary format allows but ProtoJSON may not", updated.Name())
	}
	if old.Name() != updated.Name() || old.JSONName() != updated.JSONName() {
		warn(rules.JSONNameChanged, "field %d was %s and is now %s, which breaks ProtoJSON", updated.Number(), old.JSONName(), updated.JSONName())
	}
	// An enum's default is its first value, unless the field states one.
	hasDefault := old.HasDefault() || updated.HasDefault() || (old.Enum() != nil && !repeated(old) && !repeated(updated))
	if !retyped && hasDefault && !old.Default().Equal(updated.Default()) {
		warn(rules.DefaultChanged, "the default of %s was %v and is now %v", updated.Name(), old.Default(), updated.Default())
	}
	if f.writer.Message() != nil && f.reader.Message() != nil {
		first := len(x.changes)
		x.messages(pair[protoreflect.MessageDescriptor]{f.writer.Message(), f.reader.Message()}, append(slices.Clip(trail), f.writer))
		if !f.writer.IsMap() && withoutPackage(f.writer.Message()) != withoutPackage(f.reader.Message()) {
			blameField(x.changes[first:], old, updated)
		}
	}
	if f.writer.Enum() != nil && f.reader.Enum() != nil {
		x.enums(pair[protoreflect.EnumDescriptor]{f.writer.Enum(), f.reader.Enum()})
	}
}

// changesJSONForm reports whether a field goes to or from a message that ProtoJSON writes in a form of its own.
func changesJSONForm(f pair[protoreflect.FieldDescriptor]) bool {
	writer := f.writer.Message()
	reader := f.reader.Message()
	return writer != nil && reader != nil && hasOwnJSON(writer) != hasOwnJSON(reader)
}

// blameField moves changes to a field that has been given another message as its type. Neither message need be edited.
func blameField(changes []format.Change, old, updated protoreflect.FieldDescriptor) {
	for i := range changes {
		change := &changes[i]
		change.Place = placeOf(updated)
		change.Edit = "message"
		change.Message = fmt.Sprintf("%s was %s and is now %s: %s", updated.Name(), typeName(old), typeName(updated), change.Message)
		if change.Weight == format.Breaking {
			change.Rule = rules.TypeChanged
		}
	}
}
