package protobuf

import (
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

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
		return allEnums(file)[:file.Enums().Len()]
	}
	return allEnums(file)
}

// allEnums lists a file's top-level enums, and then the nested ones.
func allEnums(file protoreflect.FileDescriptor) (all []protoreflect.EnumDescriptor) {
	lists := []protoreflect.EnumDescriptors{file.Enums()}
	for _, message := range allMessages(file.Messages()) {
		lists = append(lists, message.Enums())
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
