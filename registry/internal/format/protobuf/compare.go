package protobuf

import (
	"cmp"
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

const numberReused = "%s takes the number %d, which was reserved because stored data may hold it"

// pair is the two sides of something.
type pair[T protoreflect.Descriptor] struct{ writer, reader T }

func (p pair[T]) oldAndNew(forward bool) (old, updated T) {
	return format.OldAndNew(forward, p.writer, p.reader)
}

// Compare implements format.Comparable. Without fragments, it covers every message of the file.
func (s *Schema) Compare(c format.Comparison) ([]format.Change, error) {
	x := &comparison{Comparison: c, seen: map[[2]protoreflect.FullName]bool{}}
	if c.WriterFragment+c.ReaderFragment != "" {
		writer, reader, err := c.Select(s)
		if err != nil {
			return nil, err
		}
		messages := pair[protoreflect.MessageDescriptor]{writer.(*Validator).message, reader.(*Validator).message}
		x.messages(messages, nil)
		x.constraints([]protoreflect.MessageDescriptor{messages.writer}, []protoreflect.MessageDescriptor{messages.reader})
		return x.changes, nil
	}
	files := pair[protoreflect.FileDescriptor]{c.Writer.(*Schema).file, s.file}
	// A file's only message is what its address means, whatever it is called.
	if files.writer.Messages().Len() == 1 && files.reader.Messages().Len() == 1 {
		x.messages(pair[protoreflect.MessageDescriptor]{files.writer.Messages().Get(0), files.reader.Messages().Get(0)}, nil)
	}
	x.files(files)
	x.constraints(allMessages(files.writer.Messages()), allMessages(files.reader.Messages()))
	x.services(files)
	x.reusedNumbers(s)
	return x.changes, nil
}

func (x *comparison) note(rule *rules.Rule, about, inNew protoreflect.Descriptor, example []byte, message string, args ...any) {
	change := format.Change{
		Weight: format.WeightOf(rule), Rule: rule, Location: string(about.FullName()),
		Message: fmt.Sprintf(message, args...), Example: example, Place: placeOf(inNew),
	}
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
		for _, field := range listOf(entry.Parent().(protoreflect.MessageDescriptor).Fields()) {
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

func (x *comparison) firstVisit(writer, reader protoreflect.Descriptor) bool {
	key := [2]protoreflect.FullName{writer.FullName(), reader.FullName()}
	first := !x.seen[key]
	x.seen[key] = true
	return first
}

// listOf copies one of protoreflect's lists, none of which can be ranged over.
func listOf[T any](list interface {
	Len() int
	Get(int) T
}) []T {
	all := make([]T, list.Len())
	for i := range all {
		all[i] = list.Get(i)
	}
	return all
}

// messages is given the writer's fields that lead to them, for examples.
func (x *comparison) messages(m pair[protoreflect.MessageDescriptor], trail []protoreflect.FieldDescriptor) {
	if !x.firstVisit(m.writer, m.reader) {
		return
	}
	old, updated := m.oldAndNew(x.Forward)
	for _, reader := range listOf(m.reader.Fields()) {
		writer := m.writer.Fields().ByNumber(reader.Number())
		if reader.Cardinality() == protoreflect.Required && (writer == nil || writer.Cardinality() != protoreflect.Required) {
			inNew := cmp.Or[protoreflect.Descriptor](updated.Fields().ByNumber(reader.Number()), updated)
			x.note(x.Rule(rules.Required), reader, inNew, example(m.writer, trail), "%s is %s required", reader.Name(), x.Worded("now", "no longer"))
		}
		if writer != nil {
			x.fields(pair[protoreflect.FieldDescriptor]{writer, reader}, trail)
		}
	}
	x.oneofs(m, trail)
	for _, was := range listOf(old.Fields()) {
		switch now := updated.Fields().ByName(was.Name()); {
		case now != nil && now.Number() != was.Number():
			x.note(rules.FieldNumberChanged, was, now, nil, "%s moved from number %d to %d, so its value is lost", was.Name(), was.Number(), now.Number())
		case updated.Fields().ByNumber(was.Number()) == nil && !updated.ReservedRanges().Has(was.Number()):
			x.note(rules.NumberNotReserved, was, updated, nil, "%s is gone, but its number is free for reuse; add: reserved %d;", was.Name(), was.Number())
		}
	}
	for _, span := range listOf(old.ReservedRanges()) {
		isInSpan := func(f protoreflect.FieldDescriptor) bool { return f.Number() >= span[0] && f.Number() < span[1] }
		if at := slices.IndexFunc(listOf(updated.Fields()), isInSpan); at >= 0 {
			reused := updated.Fields().Get(at)
			x.note(rules.ReservedNumberReused, reused, reused, nil, numberReused, reused.Name(), reused.Number())
		} else if !updated.ReservedRanges().Has(span[0]) || !updated.ReservedRanges().Has(span[1]-1) {
			x.note(rules.NumberNotReserved, old, updated, nil, "%s no longer reserves all the numbers from %d to %d", updated.Name(), span[0], span[1]-1)
		}
	}
}

// oneofs finds fields that a writer can set together, of which the reader keeps one.
func (x *comparison) oneofs(m pair[protoreflect.MessageDescriptor], trail []protoreflect.FieldDescriptor) {
	_, updated := m.oldAndNew(x.Forward)
	first := map[protoreflect.OneofDescriptor]protoreflect.FieldDescriptor{}
	for _, reader := range listOf(m.reader.Fields()) {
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

func (x *comparison) enums(e pair[protoreflect.EnumDescriptor]) {
	if !x.firstVisit(e.writer, e.reader) {
		return
	}
	old, updated := e.oldAndNew(x.Forward)
	for _, value := range listOf(e.writer.Values()) {
		rule := x.Rule(rules.EnumValue)
		named := e.reader.Values().ByName(value.Name())
		numbered := e.reader.Values().ByNumber(value.Number())
		switch {
		case named != nil && named.Number() != value.Number():
			_, inNew := format.OldAndNew(x.Forward, value, named)
			x.note(rules.EnumNumberChanged, named, inNew, nil, "%s is written as %d, and the reader has it as %d", value.Name(), value.Number(), named.Number())
		case numbered == nil && e.reader.IsClosed():
			x.note(rule, e.reader, updated, nil, "%s is written, and the reader's closed enum %s drops it", value.Name(), e.reader.Name())
		case named == nil:
			x.note(rule, e.reader, updated, nil, "the reader's %s has no name %s, which breaks ProtoJSON; if its number is unused, reserve it",
				e.reader.Name(), value.Name())
			// The binary encoding keeps a number that an open enum does not know.
			x.changes[len(x.changes)-1].Weight = format.Warning
		}
	}
	for _, value := range listOf(updated.Values()) {
		if old.ReservedRanges().Has(value.Number()) {
			x.note(rules.ReservedNumberReused, value, value, nil, numberReused, value.Name(), value.Number())
		}
	}
}
