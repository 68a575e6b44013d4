package protobuf

import (
	"bytes"
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// protojsonError takes apart the library's message, whose first space varies on purpose.
var protojsonError = regexp.MustCompile(`(?s)^proto:.(?:(?:syntax error )?\(line (\d+):(\d+)\): )?(.*)`)

// checkJSON leaves the verdict to protojson. Unknown fields are only
// warnings, so they are blanked out first; its own option for that would also
// let misspelt enum values through.
func (v *Validator) checkJSON(root tape.Value, limits format.Limits) format.Result {
	c := &format.Collector{Limits: limits}
	c.Cursor.Content = root.Source()
	b := &blanker{Collector: c, types: v.types, known: bytes.Clone(root.Source())}
	b.message(v.message, root)

	err := readAndDiscard(b.known, v.message, v.types, 2*limits.Depth+2)
	if err == nil {
		return c.Result
	}
	message := err.Error()
	offset := root.Offset()
	if parts := protojsonError.FindStringSubmatch(message); parts != nil {
		message = strings.ReplaceAll(parts[3], "\u00a0", " ")
		if parts[1] != "" {
			line, _ := strconv.Atoi(parts[1])
			column, _ := strconv.Atoi(parts[2])
			offset = text.Offset(b.known, line, column)
		}
	}
	descendTo(c, root, offset)
	c.Fail(offset, string(v.message.FullName()), "%.300s", message)
	return c.Result
}

// descendTo moves the collector to the innermost value whose text, or whose key, holds an offset.
func descendTo(c *format.Collector, value tape.Value, offset int) {
	switch value.Kind() {
	case tape.Object:
		for key, member := range value.Members() {
			if offset >= key.Offset() && offset < member.Offset()+len(member.Raw()) {
				c.Field(key.Text())
				descendTo(c, member, offset)
			}
		}
	case tape.Array:
		for i, item := range value.Items() {
			if offset >= item.Offset() && offset < item.Offset()+len(item.Raw()) {
				c.Item(i)
				descendTo(c, item, offset)
			}
		}
	}
}

// blanker overwrites unknown members with spaces, so that all else keeps its place.
type blanker struct {
	*format.Collector
	types types
	known []byte
}

func (b *blanker) message(descriptor protoreflect.MessageDescriptor, value tape.Value) {
	if value.Kind() != tape.Object {
		return
	}
	packed := descriptor.FullName() == "google.protobuf.Any"
	if url, ok := value.Get("@type"); packed && ok && url.Kind() == tape.String {
		inner, err := b.types.FindMessageByURL(url.Text())
		if err != nil && strings.Contains(url.Text(), "/") {
			b.Warn(url.Offset(), "google.protobuf.Any", undefinedType, url.Text())
			text.Blank(b.known[value.Offset()+1 : value.Offset()+len(value.Raw())-1])
		}
		if err != nil {
			return
		}
		descriptor = inner.Descriptor()
		if nested, ok := value.Get("value"); ok && descriptor.FullName() == "google.protobuf.Any" {
			b.Field("value")
			b.message(descriptor, nested)
			b.Leave()
		}
	}
	if hasOwnJSON(descriptor) || descriptor.FullName() == "google.protobuf.Empty" {
		return
	}
	if descriptor.Syntax() == protoreflect.Editions {
		b.checkRequired(descriptor, value)
	}
	kept := 0
	previousEnd := value.Offset() + 1
	for key, member := range value.Members() {
		name := key.Text()
		end := member.Offset() + len(member.Raw())
		field := cmp.Or(descriptor.Fields().ByJSONName(name), descriptor.Fields().ByTextName(name))
		b.Field(name)
		// Only a name that a later version could give a field is let off; "@type" or "a b" never is one.
		if field == nil && protoreflect.Name(name).IsValid() {
			b.Warn(key.Offset(), string(descriptor.FullName()), "%s has no field %.80q, and a strict ProtoJSON parser rejects it%s",
				descriptor.FullName(), name, b.suggestion(descriptor, name))
			text.Blank(b.known[previousEnd:end])
		} else {
			kept++
			if kept == 1 {
				text.Blank(b.known[previousEnd:key.Offset()])
			}
			b.field(field, member)
		}
		b.Leave()
		previousEnd = end
	}
}

// checkRequired does for an edition what protojson does only for proto2.
func (b *blanker) checkRequired(descriptor protoreflect.MessageDescriptor, object tape.Value) {
	has := func(name string) bool {
		member, ok := object.Get(name)
		return ok && member.Kind() != tape.Null
	}
	for field := range requiredFields(descriptor) {
		if !has(field.JSONName()) && !has(field.TextName()) {
			b.Fail(object.Offset(), string(field.FullName()), "missing the required field %q", field.Name())
		}
	}
}

func (b *blanker) suggestion(descriptor protoreflect.MessageDescriptor, name string) string {
	if len(b.Result.Warnings) >= b.Limits.Errors {
		return ""
	}
	names := make([]string, descriptor.Fields().Len())
	for i := range names {
		names[i] = descriptor.Fields().Get(i).JSONName()
	}
	return text.DidYouMean(name, names)
}

func (b *blanker) field(field protoreflect.FieldDescriptor, value tape.Value) {
	switch {
	case field == nil || field.Message() == nil:
	case field.IsMap() && value.Kind() == tape.Object:
		for key, member := range value.Members() {
			b.Field(key.Text())
			b.field(field.MapValue(), member)
			b.Leave()
		}
	case field.IsList() && value.Kind() == tape.Array:
		for i, item := range value.Items() {
			b.Item(i)
			b.message(field.Message(), item)
			b.Leave()
		}
	default:
		b.message(field.Message(), value)
	}
}
