package protobuf

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Likeness implements format.Servable.
func (s *Schema) Likeness(_ string, sent format.Schema) format.Likeness {
	other := sent.(*Schema)
	switch {
	case spell(s.file) != spell(other.file):
		return format.Unlike
	case other.erasedOptions != "" && other.erasedOptions != s.erasedOptions:
		return format.Unlike
	case spellRest(s.file) != spellRest(other.file):
		return format.AlikeInMeaning
	}
	return format.AlikeInDetail
}

// speller writes all that decides how a file's records are read: its own types, and those that they use.
type speller struct {
	strings.Builder
	written map[protoreflect.FullName]bool
}

func spell(file protoreflect.FileDescriptor) string {
	s := &speller{written: map[protoreflect.FullName]bool{}}
	s.options(file)
	// Records name a message by its position, so the order counts.
	for _, message := range allMessages(file.Messages()) {
		s.message(message)
	}
	for _, enum := range slices.SortedFunc(slices.Values(allEnums(file)), byFullName) {
		s.enum(enum)
	}
	for _, extension := range slices.SortedFunc(slices.Values(extensionsOf(file)), byFullName) {
		s.field(extension)
	}
	return s.String()
}

// mention writes a name, and reports whether its definition is still to be written.
func (s *speller) mention(d protoreflect.Descriptor) bool {
	fmt.Fprintln(s, d.FullName())
	isNew := !s.written[d.FullName()]
	s.written[d.FullName()] = true
	return isNew
}

func (s *speller) message(message protoreflect.MessageDescriptor) {
	if !s.mention(message) {
		return
	}
	s.options(message)
	fields := listOf(message.Fields())
	slices.SortFunc(fields, func(a, b protoreflect.FieldDescriptor) int { return cmp.Compare(a.Number(), b.Number()) })
	for _, field := range fields {
		s.field(field)
	}
	s.WriteString("end\n")
}

func (s *speller) field(field protoreflect.FieldDescriptor) {
	fmt.Fprintln(s, field.Number(), field.Name(), field.Kind(), field.Cardinality(), field.HasPresence(), field.IsMap(), field.JSONName())
	s.options(field)
	if oneof := field.ContainingOneof(); oneof != nil && !oneof.IsSynthetic() {
		fmt.Fprintln(s, "oneof", oneof.Name())
		s.options(oneof)
	}
	if field.HasDefault() {
		fmt.Fprintf(s, "default %q\n", field.Default())
	}
	if field.Message() != nil {
		s.message(field.Message())
	} else if field.Enum() != nil {
		s.enum(field.Enum())
	}
}

func (s *speller) enum(enum protoreflect.EnumDescriptor) {
	if !s.mention(enum) {
		return
	}
	s.options(enum)
	values := listOf(enum.Values())
	// The first value is the default, and the first of a number's aliases is its name in JSON. Other order means nothing.
	slices.SortStableFunc(values[1:], func(a, b protoreflect.EnumValueDescriptor) int { return cmp.Compare(a.Number(), b.Number()) })
	for _, value := range values {
		fmt.Fprintln(s, value.Name(), value.Number())
		s.options(value)
	}
	fmt.Fprintln(s, "end", enum.IsClosed())
}

func (s *speller) options(d protoreflect.Descriptor) {
	s.WriteString(spellOptions(d.Options().ProtoReflect()))
}

// isHarmless reports whether no reader of records acts on an option. The standard ones steer code generators, and build tools
// rewrite them; those that bear on data are spelled by their effect. Any custom one may count, as confluent.field_meta does to Kafka Connect.
func isHarmless(option protoreflect.FieldDescriptor) bool {
	isStandard := !option.IsExtension() && option.ParentFile().Path() == "google/protobuf/descriptor.proto"
	if isStandard {
		return option.Name() != "message_set_wire_format"
	}
	declared, _ := option.Options().(*descriptorpb.FieldOptions)
	leftOutOfCode := declared.GetRetention() == descriptorpb.FieldOptions_RETENTION_SOURCE
	return leftOutOfCode || option.FullName() == "confluent.Meta.doc" || option.FullName() == "google.api.field_behavior"
}

// spellOptions is empty if all of them are harmless.
func spellOptions(options protoreflect.Message) string {
	var all []string
	for option, value := range options.Range {
		if spelled := spellOption(value); spelled != "" && !isHarmless(option) {
			all = append(all, fmt.Sprintf("%s{%s}", option.FullName(), spelled))
		}
	}
	slices.Sort(all)
	return strings.Join(all, "")
}

func spellOption(value protoreflect.Value) string {
	var parts []string
	switch held := value.Interface().(type) {
	case protoreflect.Message:
		if spelled := spellOptions(held); spelled != "" || held.Descriptor().FullName() == "confluent.Meta" {
			return spelled
		}
		return "set"
	case protoreflect.List:
		for i := range held.Len() {
			parts = append(parts, spellOption(held.Get(i)))
		}
	case protoreflect.Map:
		for key, entry := range held.Range {
			parts = append(parts, strconv.Quote(key.String())+spellOption(entry))
		}
		slices.Sort(parts)
	default:
		return strconv.Quote(value.String())
	}
	return strings.Join(parts, ",")
}

func byFullName[T protoreflect.Descriptor](a, b T) int {
	return cmp.Compare(a.FullName(), b.FullName())
}

// spellRest writes what tells versions apart and has no bearing on records.
func spellRest(file protoreflect.FileDescriptor) string {
	var rest strings.Builder
	for _, message := range allMessages(file.Messages()) {
		fmt.Fprintln(&rest, message.ReservedNames().Len(), message.ReservedRanges().Len())
		for _, field := range listOf(message.Fields()) {
			fmt.Fprintln(&rest, field.IsPacked())
		}
	}
	for _, service := range listOf(file.Services()) {
		for _, method := range listOf(service.Methods()) {
			fmt.Fprintln(&rest, method.FullName())
		}
	}
	return rest.String()
}
