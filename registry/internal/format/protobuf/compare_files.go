package protobuf

import (
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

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
func (x *comparison) enumsOf(file protoreflect.FileDescriptor) []protoreflect.EnumDescriptor {
	if x.ByTheLetter {
		return listOf(file.Enums())
	}
	return allEnums(file)
}

// allEnums lists a file's top-level enums, and then the nested ones.
func allEnums(file protoreflect.FileDescriptor) []protoreflect.EnumDescriptor {
	all := listOf(file.Enums())
	for _, message := range allMessages(file.Messages()) {
		all = append(all, listOf(message.Enums())...)
	}
	return all
}

// counterpart finds a message or an enum in the other version of its file, or in what that imports publicly. It is nil if it is gone.
func (x *comparison) counterpart(d protoreflect.Descriptor, other protoreflect.FileDescriptor) protoreflect.Descriptor {
	if found := definedIn(other, withoutPackage(d)); found != nil || x.ByTheLetter {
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

func extensionsOf(file protoreflect.FileDescriptor) []protoreflect.FieldDescriptor {
	all := listOf(file.Extensions())
	for _, message := range allMessages(file.Messages()) {
		all = append(all, listOf(message.Extensions())...)
	}
	return all
}

// extensions compares, as fields, those that a file declares for the same message and number.
func (x *comparison) extensions(files pair[protoreflect.FileDescriptor]) {
	type slot struct {
		message string
		number  protoreflect.FieldNumber
	}
	slotOf := func(f protoreflect.FieldDescriptor) slot {
		return slot{withoutPackage(f.ContainingMessage()), f.Number()}
	}
	bySlot := map[slot]protoreflect.FieldDescriptor{}
	byName := map[string]protoreflect.FieldDescriptor{}
	old, updated := files.oldAndNew(x.Forward)
	for _, now := range extensionsOf(updated) {
		bySlot[slotOf(now)] = now
		byName[withoutPackage(now)] = now
	}
	for _, was := range extensionsOf(old) {
		now := bySlot[slotOf(was)]
		named := byName[withoutPackage(was)]
		switch {
		case named != nil && named != now:
			x.note(rules.FieldNumberChanged, was, named, nil, "the extension %s moved from number %d of %s to %d of %s, so its value is lost",
				was.Name(), was.Number(), was.ContainingMessage().Name(), named.Number(), named.ContainingMessage().Name())
		case now == nil:
			x.note(rules.NumberNotReserved, was, updated, nil, "the extension %s is gone from this file; do not use its number, %d, again", was.Name(), was.Number())
		default:
			writer, reader := format.OldAndNew(x.Forward, was, now)
			x.fields(pair[protoreflect.FieldDescriptor]{writer, reader}, nil)
		}
	}
}

// services finds the calls that old clients make and the new version does not answer. That is the same in either direction.
func (x *comparison) services(files pair[protoreflect.FileDescriptor]) {
	old, updated := files.oldAndNew(x.Forward)
	offered := map[protoreflect.FullName]protoreflect.ServiceDescriptor{}
	for _, file := range exportedBy(updated) {
		for _, service := range listOf(file.Services()) {
			offered[service.FullName()] = service
		}
	}
	for _, was := range listOf(old.Services()) {
		now := offered[was.FullName()]
		if now == nil {
			x.note(rules.ServiceRemoved, was, updated, nil, "the service %s is gone", was.FullName())
			continue
		}
		for _, method := range listOf(was.Methods()) {
			x.method(method, now)
		}
	}
}

func (x *comparison) method(was protoreflect.MethodDescriptor, service protoreflect.ServiceDescriptor) {
	now := service.Methods().ByName(was.Name())
	if now == nil {
		x.note(rules.MethodRemoved, was, service, nil, "the method %s is gone", was.FullName())
		return
	}
	compare := func(part, old, updated string) {
		if old != updated {
			x.note(rules.MethodChanged, was, now, nil, "the %s of %s was %s and is now %s", part, was.Name(), old, updated)
		}
	}
	compare("request", payloadName(was.Input(), was.IsStreamingClient()), payloadName(now.Input(), now.IsStreamingClient()))
	compare("response", payloadName(was.Output(), was.IsStreamingServer()), payloadName(now.Output(), now.IsStreamingServer()))
}

// payloadName describes what a method takes or returns.
func payloadName(message protoreflect.MessageDescriptor, streamed bool) string {
	if streamed {
		return "a stream of " + string(message.FullName())
	}
	return string(message.FullName())
}
