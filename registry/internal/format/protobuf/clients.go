package protobuf

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/protobuf/builtin"
)

// ClientsHave implements format.Importing.
func (Format) ClientsHave(path string) bool {
	return slices.ContainsFunc([]string{"google/protobuf/", "google/type/", "confluent/"}, func(prefix string) bool { return strings.HasPrefix(path, prefix) })
}

// Supplied implements format.Importing.
func (Format) Supplied(path string) (content []byte, ok bool) {
	if !builtin.Has(path) {
		return nil, false
	}
	source, descriptor, err := builtin.Find(path)
	if descriptor != nil {
		source, err = printer.PrintProtoToString(descriptor)
	}
	return []byte(source), err == nil
}

// ForClients implements format.Servable.
func (s *Schema) ForClients(string) (text []byte, selfContained bool) { return s.source, false }

// Descriptor implements format.Indexed.
func (s *Schema) Descriptor() ([]byte, error) {
	file := protodesc.ToFileDescriptorProto(s.file)
	file.SourceCodeInfo = nil
	// Clients know an import by the path that is written, and not by the file that it means here.
	file.Dependency = s.writtenImports
	// One id can come from files at several paths. This is the name that Confluent gives.
	file.Name = new("default")
	return proto.MarshalOptions{Deterministic: true}.Marshal(file)
}

// PartsAt implements format.Indexed. Some clients count the generated entries of maps among nested messages, and some do not.
func (s *Schema) PartsAt(indexes []int) (parts []string) {
	for _, countsEntries := range []bool{true, false} {
		var found protoreflect.MessageDescriptor
		messages := s.file.Messages()
		for _, index := range indexes {
			listed := listOf(messages)
			if !countsEntries {
				listed = slices.DeleteFunc(listed, protoreflect.MessageDescriptor.IsMapEntry)
			}
			if index >= len(listed) || listed[index].IsMapEntry() {
				found = nil
				break
			}
			found = listed[index]
			messages = found.Messages()
		}
		if found != nil {
			parts = append(parts, "."+string(found.FullName()))
		}
	}
	return slices.Compact(parts)
}

// Decode implements format.Decoder.
func (v *Validator) Decode(document format.Document, limits format.Limits) ([]byte, error) {
	message := dynamicpb.NewMessage(v.message)
	// After an error the message holds the fields that came before it.
	_ = proto.UnmarshalOptions{AllowPartial: true, Resolver: v.types, RecursionLimit: limits.Depth}.Unmarshal(document.Content, message)
	return protojson.MarshalOptions{AllowPartial: true, Resolver: v.types, UseProtoNames: true}.Marshal(message)
}
