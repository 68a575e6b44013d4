package protobuf

import (
	"cmp"
	"fmt"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/schemahub/schemahub/registry/internal/format"
)

func commentOn(d protoreflect.Descriptor) string {
	at := d.ParentFile().SourceLocations().ByDescriptor(d)
	return strings.Join(strings.Fields(cmp.Or(at.LeadingComments, at.TrailingComments)), " ")
}

// Describe implements format.Described.
func (s *Schema) Describe() (fields []format.Field) {
	for _, message := range allMessages(s.file.Messages()) {
		described := format.Field{Name: withoutPackage(message), Type: "message", Description: commentOn(message), Fragment: string(message.FullName())}
		for _, field := range listOf(message.Fields()) {
			described.Fields = append(described.Fields, describeField(field))
		}
		fields = append(fields, described)
	}
	for _, enum := range allEnums(s.file) {
		described := format.Field{Name: withoutPackage(enum), Type: "enum", Description: commentOn(enum), Fragment: string(enum.FullName())}
		for _, value := range listOf(enum.Values()) {
			described.Fields = append(described.Fields, format.Field{Name: string(value.Name()), Type: fmt.Sprint(value.Number()), Description: commentOn(value)})
		}
		fields = append(fields, described)
	}
	return fields
}

func describeField(field protoreflect.FieldDescriptor) format.Field {
	options, _ := field.Options().(*descriptorpb.FieldOptions)
	described := format.Field{
		Name: string(field.Name()), Type: typeName(field), Description: commentOn(field), Deprecated: options.GetDeprecated(),
		Required: field.Cardinality() == protoreflect.Required, Constraints: []string{fmt.Sprintf("field %d", field.Number())},
	}
	if field.IsList() {
		described.Type = "repeated " + described.Type
	}
	if group := field.ContainingOneof(); group != nil && !group.IsSynthetic() {
		described.Constraints = append(described.Constraints, "oneof "+string(group.Name()))
	}
	if field.IsMap() {
		field = field.MapValue()
	}
	if named := cmp.Or[protoreflect.Descriptor](field.Message(), field.Enum()); named != nil {
		described.RefFile = named.ParentFile().Path()
		described.RefFragment = string(named.FullName())
	}
	return described
}
