package protobuf

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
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
)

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
