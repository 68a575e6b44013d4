package protobuf

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Options of buf.validate and of the older validate narrow what is valid. They are not evaluated, so verdicts say where they apply.

// constraintsOn encodes the validation options of one declaration. It is empty if there are none.
func constraintsOn(d protoreflect.Descriptor) string {
	var encoded []string
	d.Options().ProtoReflect().Range(func(option protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		if owner := option.ParentFile().Package(); owner != "buf.validate" && owner != "validate" {
			return true
		}
		content := []byte(spellOption(value))
		if option.Message() != nil && !option.IsList() {
			content, _ = proto.MarshalOptions{Deterministic: true, AllowPartial: true}.Marshal(value.Message().Interface()) // It was just compiled.
		}
		encoded = append(encoded, string(option.FullName())+string(content))
		return true
	})
	slices.Sort(encoded)
	return strings.Join(encoded, "\n")
}

// constrainedIn lists the declarations with validation options, in some messages and in all that they hold.
func constrainedIn(messages ...protoreflect.MessageDescriptor) (constrained []protoreflect.Descriptor) {
	seen := map[protoreflect.FullName]bool{}
	for ; len(messages) > 0; messages = messages[1:] {
		message := messages[0]
		if seen[message.FullName()] {
			continue
		}
		seen[message.FullName()] = true
		declarations := []protoreflect.Descriptor{message}
		for i := range message.Oneofs().Len() {
			declarations = append(declarations, message.Oneofs().Get(i))
		}
		for _, field := range listOf(message.Fields()) {
			declarations = append(declarations, field)
			if field.Message() != nil {
				messages = append(messages, field.Message())
			}
		}
		constrained = append(constrained, slices.DeleteFunc(declarations, func(d protoreflect.Descriptor) bool { return constraintsOn(d) == "" })...)
	}
	return constrained
}

// constraintWarnings is what every verdict on a message has to add.
func constraintWarnings(message protoreflect.MessageDescriptor) []format.Fault {
	var names []string
	for _, d := range constrainedIn(message) {
		names = append(names, withoutPackage(d))
	}
	if len(names) == 0 {
		return nil
	}
	return []format.Fault{{Message: "the rules in buf.validate or validate options were not checked; they are on " + format.Listing(names)}}
}

// constraints warns of the reader's validation options that the writer does not share.
func (x *comparison) constraints(writers, readers []protoreflect.MessageDescriptor) {
	written := map[string]protoreflect.Descriptor{}
	for _, d := range constrainedIn(writers...) {
		written[withoutPackage(d)] = d
	}
	for _, d := range constrainedIn(readers...) {
		counterpart := written[withoutPackage(d)]
		if counterpart != nil && constraintsOn(counterpart) == constraintsOn(d) {
			continue
		}
		inNew := d
		if x.Forward && counterpart != nil {
			inNew = counterpart
		} else if x.Forward {
			inNew = x.Writer.(*Schema).file
		}
		x.note(rules.ValidationNotCompared, d, inNew, nil, "the validation rules of %s changed, and were not compared", d.FullName())
	}
}
