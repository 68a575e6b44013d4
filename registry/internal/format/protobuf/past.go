package protobuf

import (
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// numbersIn lists the fields and enum values of a file's types, by their number in their type.
// It lists those of a field's type under that field too, since the type may be renamed or moved to another file.
func numbersIn(schema format.Schema) map[string]protoreflect.Descriptor {
	file := schema.(*Schema).file
	numbers := map[string]protoreflect.Descriptor{}
	addFields := func(owner string, message protoreflect.MessageDescriptor) {
		for _, field := range listOf(message.Fields()) {
			numbers[fmt.Sprint(owner, "=", field.Number())] = field
		}
	}
	addValues := func(owner string, enum protoreflect.EnumDescriptor) {
		for _, value := range listOf(enum.Values()) {
			numbers[fmt.Sprint(owner, "=", value.Number())] = enum.Values().ByNumber(value.Number())
		}
	}
	for _, message := range allMessages(file.Messages()) {
		addFields(fmt.Sprint(withoutPackage(message)), message)
		for _, field := range listOf(message.Fields()) {
			holder := fmt.Sprint(withoutPackage(message), "=", field.Number())
			if field.Message() != nil {
				addFields(holder, field.Message())
			} else if field.Enum() != nil {
				addValues(holder, field.Enum())
			}
		}
	}
	for _, enum := range allEnums(file) {
		addValues(fmt.Sprint(withoutPackage(enum)), enum)
	}
	return numbers
}

// meaningOf leaves out the package, which may state a release.
func meaningOf(d protoreflect.Descriptor) string {
	field, ok := d.(protoreflect.FieldDescriptor)
	if !ok {
		return string(d.Name())
	}
	meaning := strings.ReplaceAll(typeName(field), string(d.ParentFile().Package())+".", "") + " " + string(d.Name())
	if field.IsList() {
		return "repeated " + meaning
	}
	return meaning
}

// reusedNumbers finds the numbers that are new since the old version, and that stored data holds with another meaning.
func (x *comparison) reusedNumbers(receiver *Schema) {
	reuses, fresh := format.Reuses(x.Comparison, receiver, numbersIn, meaningOf)
	for i, reuse := range reuses {
		// A field that is reused itself speaks for what it holds, and a number may be found by several ways.
		isSaid := slices.ContainsFunc(reuses[:i], func(earlier format.Reuse[protoreflect.Descriptor]) bool {
			holder, isField := earlier.Now.(protoreflect.FieldDescriptor)
			return earlier.Now == reuse.Now || (isField && typeName(holder) == string(reuse.Now.Parent().FullName()))
		})
		if isSaid {
			continue
		}
		x.note(rules.NumberReused, reuse.Now, reuse.Now, nil, "%s takes the number that an earlier version gave to %s, and stored data may hold it", meaningOf(reuse.Now), meaningOf(reuse.Was))
	}
	if len(fresh) > 0 && x.RestsOnPast != nil {
		x.RestsOnPast("the number of " + string(fresh[0].Name()))
	}
}
