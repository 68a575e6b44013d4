package protobuf

import (
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/schemahub/schemahub/registry/internal/rules"
)

func extensionsOf(file protoreflect.FileDescriptor) (all []protoreflect.FieldDescriptor) {
	lists := []protoreflect.ExtensionDescriptors{file.Extensions()}
	for _, message := range allMessages(file.Messages()) {
		lists = append(lists, message.Extensions())
	}
	for _, list := range lists {
		for i := range list.Len() {
			all = append(all, list.Get(i))
		}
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
		case x.Forward:
			x.fields(pair[protoreflect.FieldDescriptor]{now, was}, nil)
		default:
			x.fields(pair[protoreflect.FieldDescriptor]{was, now}, nil)
		}
	}
}
