package protobuf

import (
	"errors"
	"fmt"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"
	"google.golang.org/protobuf/types/known/anypb"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/emptypb"
	"google.golang.org/protobuf/types/known/fieldmaskpb"
	"google.golang.org/protobuf/types/known/structpb"
	"google.golang.org/protobuf/types/known/timestamppb"
	"google.golang.org/protobuf/types/known/wrapperspb"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Schema is a compiled file.
type Schema struct {
	file protoreflect.FileDescriptor
	// types finds what an Any or an extension holds, in the file and its imports.
	types *dynamicpb.Types
}

// wellKnown are the files whose messages an Any may hold without an import.
var wellKnown = []protoreflect.FileDescriptor{
	anypb.File_google_protobuf_any_proto, durationpb.File_google_protobuf_duration_proto, emptypb.File_google_protobuf_empty_proto,
	fieldmaskpb.File_google_protobuf_field_mask_proto, structpb.File_google_protobuf_struct_proto,
	timestamppb.File_google_protobuf_timestamp_proto, wrapperspb.File_google_protobuf_wrappers_proto,
}

func newSchema(file protoreflect.FileDescriptor) *Schema {
	files := new(protoregistry.Files)
	seen := map[string]bool{}
	var register func(protoreflect.FileDescriptor)
	register = func(file protoreflect.FileDescriptor) {
		if seen[file.Path()] {
			return
		}
		seen[file.Path()] = true
		// Only a vendored copy of a well-known file can clash, and then the first is as good.
		_ = files.RegisterFile(file)
		for i := range file.Imports().Len() {
			register(file.Imports().Get(i).FileDescriptor)
		}
	}
	register(file)
	for _, known := range wellKnown {
		register(known)
	}
	return &Schema{file: file, types: dynamicpb.NewTypes(files)}
}

// allMessages lists messages and those nested in them, but not the entries of maps.
func allMessages(messages protoreflect.MessageDescriptors) []protoreflect.MessageDescriptor {
	var all []protoreflect.MessageDescriptor
	for i := range messages.Len() {
		if message := messages.Get(i); !message.IsMapEntry() {
			all = append(append(all, message), allMessages(message.Messages())...)
		}
	}
	return all
}

// Select implements format.Schema, for a message's name. Without one, it is the file's only message.
func (s *Schema) Select(fragment string) (format.Validator, error) {
	top := s.file.Messages()
	if message := top.ByName(protoreflect.Name(fragment)); message != nil {
		return &Validator{schema: s, message: message}, nil
	}
	if fragment == "" && top.Len() == 1 {
		return &Validator{schema: s, message: top.Get(0)}, nil
	}
	var names []string
	byName := map[string]protoreflect.MessageDescriptor{}
	for _, message := range allMessages(top) {
		names = append(names, string(message.FullName()))
		byName[string(message.FullName())] = message
	}
	switch {
	case len(names) == 0:
		return nil, errors.New("the file declares no message")
	case fragment == "":
		return nil, fmt.Errorf("the file has several messages, so add one to the address, as in #%s; it has %s", top.Get(0).Name(), format.Listing(names))
	}
	name, err := format.Pick(fragment, "message", names)
	if err != nil {
		return nil, err
	}
	return &Validator{schema: s, message: byName[name]}, nil
}

// Validator checks one message type, as binary or ProtoJSON.
type Validator struct {
	schema  *Schema
	message protoreflect.MessageDescriptor
}

// Reads implements format.Validator.
func (v *Validator) Reads(mediaType string) bool {
	return format.IsJSON(mediaType) || format.IsBinary(mediaType, "proto")
}

// Validate implements format.Validator. Data is ProtoJSON unless its media type says binary.
func (v *Validator) Validate(document format.Document, limits format.Limits) (format.Result, error) {
	c := &format.Collector{Limits: limits}
	if !format.IsBinary(document.MediaType, "proto") {
		return v.validateJSON(document.Content, c)
	}
	(&wireChecker{Collector: c, types: v.schema.types}).message(v.message, document.Content)
	return c.Result, c.Err
}
