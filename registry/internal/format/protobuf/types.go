package protobuf

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"
	"google.golang.org/protobuf/types/known/anypb"
	"google.golang.org/protobuf/types/known/apipb"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/emptypb"
	"google.golang.org/protobuf/types/known/fieldmaskpb"
	"google.golang.org/protobuf/types/known/sourcecontextpb"
	"google.golang.org/protobuf/types/known/structpb"
	"google.golang.org/protobuf/types/known/timestamppb"
	"google.golang.org/protobuf/types/known/typepb"
	"google.golang.org/protobuf/types/known/wrapperspb"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// types finds what an Any or an extension holds: in the file and its imports, and then in the rest of the repository.
type types struct {
	*dynamicpb.Types
	// neighbours is nil for a schema that stands alone.
	neighbours format.Neighbours
}

func newTypes(file protoreflect.FileDescriptor) *dynamicpb.Types {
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
	return dynamicpb.NewTypes(files)
}

// FindMessageByURL implements protoregistry.MessageTypeResolver.
func (t types) FindMessageByURL(url string) (protoreflect.MessageType, error) {
	found, err := t.Types.FindMessageByURL(url)
	name := protoreflect.FullName(url[strings.LastIndexByte(url, '/')+1:])
	if err == nil || t.neighbours == nil || !name.IsValid() {
		return found, err
	}
	// Only top-level messages are listed, so a nested one is found through the one around it.
	for outer := name; outer != ""; outer = outer.Parent() {
		if schema, ok := t.neighbours(description.Family, string(outer)).(*Schema); ok {
			return schema.types.FindMessageByName(name)
		}
	}
	return nil, err
}

// Among implements format.Neighbourly.
func (v *Validator) Among(neighbours format.Neighbours) format.Validator {
	among := *v
	among.types.neighbours = neighbours
	return &among
}

const wellKnownPackage = "google.protobuf"

// wellKnown are the files whose messages an Any may hold without an import.
var wellKnown = []protoreflect.FileDescriptor{
	anypb.File_google_protobuf_any_proto,
	apipb.File_google_protobuf_api_proto,
	durationpb.File_google_protobuf_duration_proto,
	emptypb.File_google_protobuf_empty_proto,
	fieldmaskpb.File_google_protobuf_field_mask_proto,
	sourcecontextpb.File_google_protobuf_source_context_proto,
	structpb.File_google_protobuf_struct_proto,
	timestamppb.File_google_protobuf_timestamp_proto,
	typepb.File_google_protobuf_type_proto,
	wrapperspb.File_google_protobuf_wrappers_proto,
}

func isWellKnown(d protoreflect.Descriptor) bool { return d.ParentFile().Package() == wellKnownPackage }

// isWrapper reports whether a message is one like Int32Value, which means only its one field.
func isWrapper(message protoreflect.MessageDescriptor) bool {
	fields := message.Fields()
	return isWellKnown(message) && strings.HasSuffix(string(message.Name()), "Value") && fields.Len() == 1 && fields.ByName("value") != nil
}

// hasOwnJSON reports whether ProtoJSON writes a message as anything but an object of its fields.
func hasOwnJSON(message protoreflect.MessageDescriptor) bool {
	special := []protoreflect.Name{"Any", "Duration", "FieldMask", "ListValue", "Struct", "Timestamp", "Value"}
	return isWrapper(message) || (isWellKnown(message) && slices.Contains(special, message.Name()))
}

// meanDifferently reports whether two well-known types stand for different things, whatever their fields.
func meanDifferently(a, b protoreflect.MessageDescriptor) bool {
	return a.FullName() != b.FullName() && hasOwnJSON(a) && hasOwnJSON(b) && (!isWrapper(a) || !isWrapper(b))
}
