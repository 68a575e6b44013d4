package protobuf

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Likeness implements format.Servable. Options never count, since build tools rewrite them and printers drop them.
func (s *Schema) Likeness(_ string, sent format.Schema) format.Likeness {
	other := sent.(*Schema).file
	switch {
	case spell(s.file) != spell(other):
		return format.Unlike
	case spellRest(s.file) != spellRest(other):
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
	fields := fieldsOf(message)
	slices.SortFunc(fields, func(a, b protoreflect.FieldDescriptor) int { return cmp.Compare(a.Number(), b.Number()) })
	for _, field := range fields {
		s.field(field)
	}
	s.WriteString("end\n")
}

func (s *speller) field(field protoreflect.FieldDescriptor) {
	fmt.Fprintln(s, field.Number(), field.Name(), field.Kind(), field.Cardinality(), field.HasPresence(), field.IsMap())
	if oneof := field.ContainingOneof(); oneof != nil && !oneof.IsSynthetic() {
		fmt.Fprintln(s, "oneof", oneof.Name())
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
	values := make([]string, enum.Values().Len())
	for i := range values {
		values[i] = fmt.Sprint(enum.Values().Get(i).Name(), "=", enum.Values().Get(i).Number())
	}
	slices.Sort(values)
	fmt.Fprintln(s, values)
}

func byFullName[T protoreflect.Descriptor](a, b T) int {
	return cmp.Compare(a.FullName(), b.FullName())
}

// spellRest writes what tells versions apart and has no bearing on records.
func spellRest(file protoreflect.FileDescriptor) string {
	var rest strings.Builder
	for _, message := range allMessages(file.Messages()) {
		fmt.Fprintln(&rest, message.ReservedNames().Len(), message.ReservedRanges().Len())
		for _, field := range fieldsOf(message) {
			fmt.Fprintln(&rest, field.JSONName(), field.IsPacked())
		}
	}
	for i := range file.Services().Len() {
		methods := file.Services().Get(i).Methods()
		for j := range methods.Len() {
			fmt.Fprintln(&rest, methods.Get(j).FullName())
		}
	}
	return rest.String()
}
