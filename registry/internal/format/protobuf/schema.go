package protobuf

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Schema is a compiled file.
type Schema struct {
	file protoreflect.FileDescriptor
	// types finds what an Any or an extension holds, in the file and its imports.
	types *dynamicpb.Types
	// validators remembers each message's *Validator, by its full name.
	validators sync.Map
	// source is the file's text, less any import that means no file, and writtenImports the others.
	source         []byte
	writtenImports []string
	// erasedOptions is the custom options that no import defines, each after the name of its field.
	erasedOptions string
}

// exportedBy lists a file, and those that it passes on to its importers with import public.
func exportedBy(file protoreflect.FileDescriptor) []protoreflect.FileDescriptor {
	files := []protoreflect.FileDescriptor{file}
	for i := 0; i < len(files); i++ {
		for _, imported := range listOf(files[i].Imports()) {
			listed := slices.ContainsFunc(files, func(f protoreflect.FileDescriptor) bool { return f.Path() == imported.Path() })
			if imported.IsPublic && !listed {
				files = append(files, imported.FileDescriptor)
			}
		}
	}
	return files
}

// allMessages lists messages and those nested in them, but not the entries of maps.
func allMessages(messages protoreflect.MessageDescriptors) []protoreflect.MessageDescriptor {
	var all []protoreflect.MessageDescriptor
	for _, message := range listOf(messages) {
		if !message.IsMapEntry() {
			all = append(append(all, message), allMessages(message.Messages())...)
		}
	}
	return all
}

// Select implements format.Schema, for a message's name. Without one, it is the
// file's only message. A message that the file lacks is looked for behind import public.
func (s *Schema) Select(fragment string) (format.Validator, error) {
	message, ownErr := messageIn(s.file, fragment)
	if message == nil && (fragment != "" || s.file.Messages().Len() == 0) {
		message = onlyMessageIn(exportedBy(s.file)[1:], fragment)
	}
	if message == nil {
		return nil, ownErr
	}
	return s.validatorOf(message), nil
}

func (s *Schema) validatorOf(message protoreflect.MessageDescriptor) *Validator {
	known, ok := s.validators.Load(message.FullName())
	if !ok {
		known, _ = s.validators.LoadOrStore(message.FullName(), &Validator{
			types: types{Types: s.types}, message: message, warnings: constraintWarnings(message),
			plan: sync.OnceValue(func() *messagePlan { return planOf(message) }),
		})
	}
	return known.(*Validator)
}

// onlyMessageIn returns nil unless exactly one of the files has a message for the fragment.
func onlyMessageIn(files []protoreflect.FileDescriptor, fragment string) (found protoreflect.MessageDescriptor) {
	for _, file := range files {
		message, _ := messageIn(file, fragment)
		if message != nil && found != nil {
			return nil
		} else if message != nil {
			found = message
		}
	}
	return found
}

func messageIn(file protoreflect.FileDescriptor, fragment string) (protoreflect.MessageDescriptor, error) {
	top := file.Messages()
	if message := top.ByName(protoreflect.Name(fragment)); message != nil {
		return message, nil
	}
	if fragment == "" && top.Len() == 1 {
		return top.Get(0), nil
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
	return byName[name], err
}

// Validator checks one message type, as binary or ProtoJSON.
type Validator struct {
	types   types
	message protoreflect.MessageDescriptor
	// warnings are part of every verdict.
	warnings []format.Fault
	plan     func() *messagePlan
}

// Reads implements format.Validator.
func (v *Validator) Reads(mediaType string) bool {
	return format.IsJSON(mediaType) || format.IsBinary(mediaType, "proto")
}

// Validate implements format.Validator. Data is ProtoJSON unless its media type says binary.
func (v *Validator) Validate(document format.Document, limits format.Limits) (format.Result, error) {
	result, err := v.check(document, limits)
	if !result.Malformed {
		result.Warnings = append(result.Warnings, v.warnings...)
	}
	return result, err
}

func (v *Validator) check(document format.Document, limits format.Limits) (format.Result, error) {
	if format.IsBinary(document.MediaType, "proto") {
		if v.plan().passesBinary(document.Content, limits) {
			return format.Result{}, nil
		}
		return v.checkBinary(document.Content, limits)
	}
	t := tape.Borrow()
	defer t.Release()
	if err := document.ParseJSON(t, limits.Depth); err != nil {
		return format.Malformed(err)
	}
	if !t.Root().MayRepeatKeys() && v.plan().passesJSON(t.Root()) {
		return format.Result{}, nil
	}
	return v.checkJSON(t.Root(), limits), nil
}

func (v *Validator) checkBinary(content []byte, limits format.Limits) (format.Result, error) {
	c := &wireChecker{Collector: &format.Collector{Limits: limits}, types: v.types}
	c.message(v.message, content)
	return c.Result, c.Err
}
