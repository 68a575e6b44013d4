package protobuf

import (
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"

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
