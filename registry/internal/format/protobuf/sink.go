package protobuf

import (
	"cmp"
	"fmt"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"
)

// readAndDiscard has protojson judge a text. It keeps no value, since a dynamic message takes a hundred times the memory of its JSON.
func readAndDiscard(content []byte, message protoreflect.MessageDescriptor, known types, recursionLimit int) error {
	var firstMissing error
	root := newSink(message, &firstMissing)
	options := protojson.UnmarshalOptions{Resolver: sinkTypes{known}, RecursionLimit: recursionLimit, AllowPartial: true}
	err := options.Unmarshal(content, root)
	return cmp.Or(err, root.missing(), firstMissing)
}

// sink is a message that forgets what is stored in it. It has the methods that protojson calls; the rest are an empty message's.
type sink struct {
	protoreflect.Message
	// required lists the required fields that were set.
	required []protoreflect.FieldNumber
	// firstMissing is shared by all the sinks of one text.
	firstMissing *error
}

func newSink(descriptor protoreflect.MessageDescriptor, firstMissing *error) *sink {
	return &sink{Message: dynamicpb.NewMessageType(descriptor).Zero(), firstMissing: firstMissing}
}

func (s *sink) Reset() {}

func (s *sink) ProtoReflect() protoreflect.Message { return s }

func (s *sink) NewField(field protoreflect.FieldDescriptor) protoreflect.Value {
	return protoreflect.ValueOfMessage(newSink(field.Message(), s.firstMissing))
}

func (s *sink) Set(field protoreflect.FieldDescriptor, value protoreflect.Value) {
	if field.Cardinality() == protoreflect.Required {
		s.required = append(s.required, field.Number())
	}
	s.discard(field, value)
}

func (s *sink) Mutable(field protoreflect.FieldDescriptor) protoreflect.Value {
	if field.IsMap() {
		return protoreflect.ValueOfMap(&mapSink{owner: s, field: field.MapValue(), keys: map[string]struct{}{}})
	}
	return protoreflect.ValueOfList(&listSink{owner: s, field: field})
}

// discard takes a value that has been read to its end.
func (s *sink) discard(field protoreflect.FieldDescriptor, value protoreflect.Value) {
	if field.Message() != nil && *s.firstMissing == nil {
		*s.firstMissing = value.Message().(*sink).missing()
	}
}

func (s *sink) missing() error {
	numbers := s.Descriptor().RequiredNumbers()
	for i := range numbers.Len() {
		if !slices.Contains(s.required, numbers.Get(i)) {
			return fmt.Errorf("required field %s not set", s.Descriptor().Fields().ByNumber(numbers.Get(i)).FullName())
		}
	}
	return nil
}

type listSink struct {
	protoreflect.List
	owner *sink
	field protoreflect.FieldDescriptor
}

func (l *listSink) NewElement() protoreflect.Value { return l.owner.NewField(l.field) }

func (l *listSink) Append(value protoreflect.Value) { l.owner.discard(l.field, value) }

// mapSink keeps only the keys, so that a repeated one is found.
type mapSink struct {
	protoreflect.Map
	owner *sink
	field protoreflect.FieldDescriptor
	keys  map[string]struct{}
}

func (m *mapSink) NewValue() protoreflect.Value { return m.owner.NewField(m.field) }

func (m *mapSink) Has(key protoreflect.MapKey) bool {
	_, has := m.keys[key.String()]
	return has
}

func (m *mapSink) Set(key protoreflect.MapKey, value protoreflect.Value) {
	m.keys[key.String()] = struct{}{}
	m.owner.discard(m.field, value)
}

// sinkTypes gives a sink for the message in an Any.
type sinkTypes struct{ types }

func (t sinkTypes) FindMessageByURL(url string) (protoreflect.MessageType, error) {
	found, err := t.types.FindMessageByURL(url)
	return sinkType{found}, err
}

type sinkType struct{ protoreflect.MessageType }

// New returns a sink whose missing fields nobody hears of, as protojson has it inside an Any.
func (t sinkType) New() protoreflect.Message { return newSink(t.Descriptor(), new(error)) }
