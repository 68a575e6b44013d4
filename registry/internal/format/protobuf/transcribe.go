package protobuf

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"regexp"
	"slices"

	"github.com/bufbuild/protocompile/ast"
	"github.com/jhump/protoreflect/v2/protoprint"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/schemahub/schemahub/registry/internal/format"
)

var printer = protoprint.Printer{ForceFullyQualifiedNames: true}

// Transcribe implements format.Registrable, for text or a FileDescriptorProto in base64.
// A descriptor loses its custom options, since their definitions are in files that are not at hand yet.
func (Format) Transcribe(sent []byte) ([]byte, error) {
	file, err := descriptorIn(sent, proto.UnmarshalOptions{DiscardUnknown: true, Resolver: new(protoregistry.Types)})
	switch {
	case err != nil:
		return nil, err
	case file == nil:
		return withImportOfMeta(withMapsAsWritten(sent)), nil
	}
	return printDescriptor(file)
}

// Retranscribe implements format.Retranscriber.
func (s *Schema) Retranscribe(sent []byte) ([]byte, error) {
	file, err := descriptorIn(sent, proto.UnmarshalOptions{Resolver: s.types})
	if file == nil {
		return nil, err
	}
	err = protorange.Range(file.ProtoReflect(), func(at protopath.Values) error {
		if at.Index(-1).Step.Kind() != protopath.UnknownAccessStep {
			return nil
		}
		number, _, _ := protowire.ConsumeTag(at.Index(-1).Value.Bytes())
		if holder := at.Index(-2).Value.Message().Descriptor(); holder.ExtensionRanges().Has(number) {
			return fmt.Errorf("none of its imports defines the option %d of %s", number, holder.Name())
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return printDescriptor(file)
}

// descriptorIn returns nil if what was sent is text.
func descriptorIn(sent []byte, options proto.UnmarshalOptions) (*descriptorpb.FileDescriptorProto, error) {
	encoded, err := base64.StdEncoding.DecodeString(string(bytes.TrimSpace(sent)))
	if err != nil || len(encoded) == 0 {
		return nil, nil
	}
	file := new(descriptorpb.FileDescriptorProto)
	options.RecursionLimit = deepestSchema
	if err := options.Unmarshal(encoded, file); err != nil {
		return nil, fmt.Errorf("the schema is base64, but not of a FileDescriptorProto: %w", err)
	}
	return file, nil
}

func printDescriptor(file *descriptorpb.FileDescriptorProto) (text []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("its descriptor cannot be printed: %v", cause)
		}
	}()
	file.Name = new("sent")
	file.SourceCodeInfo = nil
	descriptor, err := protodesc.FileOptions{AllowUnresolvable: true}.New(file, new(protoregistry.Files))
	if err != nil {
		return nil, err
	}
	printed, err := printer.PrintProtoToString(descriptor)
	return []byte(printed), err
}

var metaOption = regexp.MustCompile(`\(\.?confluent\.\w+_meta\)\s*[=.]`)

// withImportOfMeta adds the import that Kafka Connect leaves out, since Confluent's parser takes its own options without one.
func withImportOfMeta(content []byte) []byte {
	if !metaOption.Match(content) || bytes.Contains(content, []byte("meta.proto")) {
		return content
	}
	return slices.Concat(content, []byte("\nimport \"confluent/meta.proto\";\n"))
}

// withMapsAsWritten undoes what some printers make of a map: a repeated field of a message with the option map_entry.
// The compiler refuses that option in a source file.
func withMapsAsWritten(content []byte) []byte {
	if !bytes.Contains(content, []byte("map_entry")) {
		return content
	}
	var found findings
	file := parse(format.File{Content: content}, &found)
	if len(found.all) > 0 {
		return content
	}
	var edits []replacement
	_ = ast.Walk(file, &ast.SimpleVisitor{DoVisitMessageNode: func(message *ast.MessageNode) error { // It does not fail.
		edits = append(edits, mapsOf(file, message)...)
		return nil
	}})
	slices.SortFunc(edits, func(a, b replacement) int { return a.start - b.start })
	var result []byte
	done := 0
	for _, edit := range edits {
		if edit.start >= done {
			result = append(result, content[done:edit.start]...)
			result = append(result, edit.text...)
			done = edit.end
		}
	}
	return append(result, content[done:]...)
}

type replacement struct {
	start, end int
	text       string
}

func replacing(file *ast.FileNode, first, last ast.Node, text string) replacement {
	end := file.NodeInfo(last)
	return replacement{start: file.NodeInfo(first).Start().Offset, end: end.Start().Offset + len(end.RawText()), text: text}
}

func mapsOf(file *ast.FileNode, message *ast.MessageNode) (edits []replacement) {
	maps := map[string]string{}
	for _, entry := range nodesOf[*ast.MessageNode](message.Decls) {
		if mapTypeOf(entry) != "" {
			maps[entry.Name.Val] = mapTypeOf(entry)
			edits = append(edits, replacing(file, entry, entry, ""))
		}
	}
	for _, field := range nodesOf[*ast.FieldNode](message.Decls) {
		name := []byte(field.FldType.AsIdentifier())
		if written := maps[string(name[bytes.LastIndexByte(name, '.')+1:])]; field.Label.Repeated && written != "" {
			edits = append(edits, replacing(file, field.Label.KeywordNode, field.FldType, written))
		}
	}
	return edits
}

// mapTypeOf returns the type that a map's entry stands for, or "" for any other message.
func mapTypeOf(message *ast.MessageNode) string {
	isEntry := false
	types := map[string]ast.Identifier{}
	for _, declaration := range message.Decls {
		switch node := declaration.(type) {
		case *ast.OptionNode:
			isEntry = isEntry || (node.Name.Parts[0].Value() == "map_entry" && node.Val.Value() == ast.Identifier("true"))
		case *ast.FieldNode:
			if node.Options != nil {
				// A map has no place for them, so the compiler is left to refuse the entry.
				return ""
			}
			types[node.Name.Val] = node.FldType.AsIdentifier()
		}
	}
	if !isEntry {
		return ""
	}
	return fmt.Sprintf("map<%s, %s>", types["key"], types["value"])
}
