package protobuf

import (
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// comparison applies the rules of the wire format. Breaks are about the writer
// and the reader; warnings are about the old version and the new.
type comparison struct {
	format.Comparison
	seen    map[[2]protoreflect.FullName]bool
	changes []format.Change
}

// pair is the two sides of something.
type pair[T protoreflect.Descriptor] struct{ writer, reader T }

func (p pair[T]) oldAndNew(forward bool) (old, updated T) {
	if forward {
		return p.reader, p.writer
	}
	return p.writer, p.reader
}

// Compare implements format.Comparable. Without fragments, it covers every message of the file.
func (s *Schema) Compare(c format.Comparison) ([]format.Change, error) {
	x := &comparison{Comparison: c, seen: map[[2]protoreflect.FullName]bool{}}
	if c.WriterFragment+c.ReaderFragment != "" {
		writer, reader, err := c.Select(s)
		if err != nil {
			return nil, err
		}
		x.messages(pair[protoreflect.MessageDescriptor]{writer.(*Validator).message, reader.(*Validator).message}, nil)
		return x.changes, nil
	}
	files := pair[protoreflect.FileDescriptor]{c.Writer.(*Schema).file, s.file}
	// A file's only message is what its address means, whatever it is called.
	if files.writer.Messages().Len() == 1 && files.reader.Messages().Len() == 1 {
		x.messages(pair[protoreflect.MessageDescriptor]{files.writer.Messages().Get(0), files.reader.Messages().Get(0)}, nil)
	}
	x.files(files)
	if c.Edition.ComparesAsReaders() {
		x.services(files)
	}
	return x.changes, nil
}

func (x *comparison) note(rule *rules.Rule, about, inNew protoreflect.Descriptor, example []byte, message string, args ...any) {
	change := format.Change{Weight: format.WeightOf(rule), Rule: rule, Location: string(about.FullName()), Message: fmt.Sprintf(message, args...), Example: example, Place: placeOf(inNew)}
	// A field or a value has a place to itself, so there the rule alone tells edits apart.
	switch inNew.(type) {
	case protoreflect.FieldDescriptor, protoreflect.EnumValueDescriptor:
		change.Edit = rule.ID
	}
	x.changes = append(x.changes, change)
}

func placeOf(d protoreflect.Descriptor) format.Place {
	// The fields of a map's entry are written nowhere.
	if entry, ok := d.Parent().(protoreflect.MessageDescriptor); ok && entry.IsMapEntry() {
		for _, field := range fieldsOf(entry.Parent().(protoreflect.MessageDescriptor)) {
			if field.Message() == entry {
				d = field
			}
		}
	}
	file := d.ParentFile()
	at := file.SourceLocations().ByDescriptor(d)
	return format.Place{File: file.Path(), Line: at.StartLine + 1, Column: at.StartColumn + 1}
}

func withoutPackage(d protoreflect.Descriptor) string {
	return strings.TrimPrefix(string(d.FullName()), string(d.ParentFile().Package())+".")
}

func (x *comparison) files(files pair[protoreflect.FileDescriptor]) {
	old, updated := files.oldAndNew(x.Forward)
	if old.Package() != updated.Package() {
		x.note(rules.PackageChanged, old, updated, nil, "the package is now %q, which changes the type names that Any holds", updated.Package())
	}
	for _, message := range allMessages(files.writer.Messages()) {
		parent, nested := message.Parent().(protoreflect.MessageDescriptor)
		switch reader, kept := x.counterpart(message, files.reader).(protoreflect.MessageDescriptor); {
		case kept:
			x.messages(pair[protoreflect.MessageDescriptor]{message, reader}, nil)
		case nested && !isMessage(x.counterpart(parent, files.reader)):
			// It goes with its parent.
		case !x.Forward:
			x.note(rules.MessageRemoved, message, updated, example(message, nil), "the message %s is gone", message.FullName())
		}
	}
	x.extensions(files)
	for _, writer := range x.enumsOf(files.writer) {
		if reader, kept := x.counterpart(writer, files.reader).(protoreflect.EnumDescriptor); kept {
			x.enums(pair[protoreflect.EnumDescriptor]{writer, reader})
		}
	}
}

func isMessage(d protoreflect.Descriptor) bool {
	_, ok := d.(protoreflect.MessageDescriptor)
	return ok
}

// enumsOf lists the enums to compare even if no field of the file uses them.
func (x *comparison) enumsOf(file protoreflect.FileDescriptor) (all []protoreflect.EnumDescriptor) {
	lists := []protoreflect.EnumDescriptors{file.Enums()}
	if x.Edition.ComparesAsReaders() {
		for _, message := range allMessages(file.Messages()) {
			lists = append(lists, message.Enums())
		}
	}
	for _, list := range lists {
		for i := range list.Len() {
			all = append(all, list.Get(i))
		}
	}
	return all
}

// counterpart finds a message or an enum in the other version of its file, or in what that imports publicly. It is nil if it is gone.
func (x *comparison) counterpart(d protoreflect.Descriptor, other protoreflect.FileDescriptor) protoreflect.Descriptor {
	if found := definedIn(other, withoutPackage(d)); found != nil || !x.Edition.ComparesAsReaders() {
		return found
	}
	for _, file := range exportedBy(other)[1:] {
		if found := definedIn(file, withoutPackage(d)); found != nil && found.FullName() == d.FullName() {
			return found
		}
	}
	return nil
}

// definedIn follows a name like Outer.Inner to a message or an enum, or returns nil.
func definedIn(file protoreflect.FileDescriptor, name string) protoreflect.Descriptor {
	messages := file.Messages()
	enums := file.Enums()
	for {
		first, rest, isNested := strings.Cut(name, ".")
		message := messages.ByName(protoreflect.Name(first))
		switch {
		case message == nil && !isNested:
			return enums.ByName(protoreflect.Name(first))
		case message == nil || message.IsMapEntry():
			return nil
		case !isNested:
			return message
		}
		messages = message.Messages()
		enums = message.Enums()
		name = rest
	}
}

func (x *comparison) firstVisit(writer, reader protoreflect.Descriptor) bool {
	key := [2]protoreflect.FullName{writer.FullName(), reader.FullName()}
	first := !x.seen[key]
	x.seen[key] = true
	return first
}

func fieldsOf(message protoreflect.MessageDescriptor) []protoreflect.FieldDescriptor {
	fields := make([]protoreflect.FieldDescriptor, message.Fields().Len())
	for i := range fields {
		fields[i] = message.Fields().Get(i)
	}
	return fields
}

// messages is given the writer's fields that lead to them, for examples.
func (x *comparison) messages(m pair[protoreflect.MessageDescriptor], trail []protoreflect.FieldDescriptor) {
	if !x.firstVisit(m.writer, m.reader) {
		return
	}
	old, updated := m.oldAndNew(x.Forward)
	for _, reader := range fieldsOf(m.reader) {
		writer := m.writer.Fields().ByNumber(reader.Number())
		if reader.Cardinality() == protoreflect.Required && (writer == nil || writer.Cardinality() != protoreflect.Required) {
			x.note(x.Rule(rules.Required), reader, orParent(updated.Fields().ByNumber(reader.Number()), updated),
				example(m.writer, trail), "%s is %s required", reader.Name(), x.Worded("now", "no longer"))
		}
		if writer != nil {
			x.fields(pair[protoreflect.FieldDescriptor]{writer, reader}, trail)
		}
	}
	x.oneofs(m, trail)
	for _, was := range fieldsOf(old) {
		switch now := updated.Fields().ByName(was.Name()); {
		case now != nil && now.Number() != was.Number():
			x.note(rules.FieldNumberChanged, was, now, nil, "%s moved from number %d to %d, so its value is lost", was.Name(), was.Number(), now.Number())
		case updated.Fields().ByNumber(was.Number()) == nil && !updated.ReservedRanges().Has(was.Number()):
			x.note(rules.NumberNotReserved, was, updated, nil, "%s is gone, but its number is free for reuse; add: reserved %d;", was.Name(), was.Number())
		}
	}
	for i := range old.ReservedRanges().Len() {
		span := old.ReservedRanges().Get(i)
		if at := slices.IndexFunc(fieldsOf(updated), func(f protoreflect.FieldDescriptor) bool { return f.Number() >= span[0] && f.Number() < span[1] }); at >= 0 {
			reused := updated.Fields().Get(at)
			x.note(rules.ReservedNumberReused, reused, reused, nil, "%s takes the number %d, which was reserved because stored data may hold it", reused.Name(), reused.Number())
		} else if !updated.ReservedRanges().Has(span[0]) || !updated.ReservedRanges().Has(span[1]-1) {
			x.note(rules.NumberNotReserved, old, updated, nil, "%s no longer reserves all the numbers from %d to %d", updated.Name(), span[0], span[1]-1)
		}
	}
}

func orParent(field protoreflect.FieldDescriptor, parent protoreflect.MessageDescriptor) protoreflect.Descriptor {
	if field == nil {
		return parent
	}
	return field
}

// oneofs finds fields that a writer can set together, of which the reader keeps one.
func (x *comparison) oneofs(m pair[protoreflect.MessageDescriptor], trail []protoreflect.FieldDescriptor) {
	_, updated := m.oldAndNew(x.Forward)
	first := map[protoreflect.OneofDescriptor]protoreflect.FieldDescriptor{}
	for _, reader := range fieldsOf(m.reader) {
		group := reader.ContainingOneof()
		writer := m.writer.Fields().ByNumber(reader.Number())
		switch other := first[group]; {
		case group == nil || writer == nil:
		case other == nil:
			first[group] = writer
		case writer.ContainingOneof() == nil || writer.ContainingOneof() != other.ContainingOneof():
			x.note(rules.OneofChanged, reader, updated.Fields().ByNumber(reader.Number()), example(m.writer, trail, other, writer),
				"%s and %s can be written together, but the reader has them in the oneof %s, and keeps only one", other.Name(), writer.Name(), group.Name())
		}
	}
}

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
	case x.Edition.ComparesAsReaders() && !retyped && f.writer.Message() != nil && meanDifferently(f.writer.Message(), f.reader.Message()):
		breaks(rules.TypeChanged, "%s (%d) is written as %s, and would be read as %s, which means something else", updated.Name(), updated.Number(), typeName(f.writer), typeName(f.reader))
		return
	case repeated(f.writer) && !repeated(f.reader), f.writer.IsList() && f.reader.IsMap():
		breaks(rules.CardinalityChanged, "%s is written as a list, of which the reader does not keep every item", updated.Name())
	case retyped || repeated(f.writer) != repeated(f.reader) || f.writer.IsMap() != f.reader.IsMap() || changesJSONForm(f):
		warn(rules.JSONTypeChanged, "%s changes its type or cardinality, which the binary format allows but ProtoJSON may not", updated.Name())
	}
	if old.Name() != updated.Name() || old.JSONName() != updated.JSONName() {
		warn(rules.JSONNameChanged, "field %d was %s and is now %s, which breaks ProtoJSON", updated.Number(), old.JSONName(), updated.JSONName())
	}
	if !retyped && (old.HasDefault() || updated.HasDefault()) && !old.Default().Equal(updated.Default()) {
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

func (x *comparison) enums(e pair[protoreflect.EnumDescriptor]) {
	if !x.firstVisit(e.writer, e.reader) {
		return
	}
	old, updated := e.oldAndNew(x.Forward)
	for i := range e.writer.Values().Len() {
		value := e.writer.Values().Get(i)
		rule := x.Rule(rules.EnumValue)
		named := e.reader.Values().ByName(value.Name())
		numbered := e.reader.Values().ByNumber(value.Number())
		switch {
		case named != nil && named.Number() != value.Number():
			_, inNew := pair[protoreflect.EnumValueDescriptor]{value, named}.oldAndNew(x.Forward)
			x.note(rules.EnumNumberChanged, named, inNew, nil, "%s is written as %d, and the reader has it as %d", value.Name(), value.Number(), named.Number())
		case numbered == nil && e.reader.IsClosed():
			x.note(rule, e.reader, updated, nil, "%s is written, and the reader's closed enum %s drops it", value.Name(), e.reader.Name())
		case named == nil:
			x.note(rule, e.reader, updated, nil, "the reader's %s has no name %s, which breaks ProtoJSON; if its number is unused, reserve it", e.reader.Name(), value.Name())
			// The binary encoding keeps a number that an open enum does not know.
			x.changes[len(x.changes)-1].Weight = format.Warning
		}
	}
	for i := range updated.Values().Len() {
		if value := updated.Values().Get(i); old.ReservedRanges().Has(value.Number()) {
			x.note(rules.ReservedNumberReused, value, value, nil, "%s takes the number %d, which was reserved because stored data may hold it", value.Name(), value.Number())
		}
	}
}
