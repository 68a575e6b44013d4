package registry

import (
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Message says that a type of event, or a Kafka subject, has a schema. Exactly one of EventType and Subject is set.
type Message struct {
	// EventType may hold "*", which stands for any characters.
	EventType string
	Subject   string
	// Topic is set if the subject's name tells it. Key is then set if the schema is that of its records' keys.
	Topic string
	Key   bool
	// Schema is the version that new data is held to. Pinned is set if a newer version would not take its place.
	Schema Target
	Pinned bool
}

// Messages lists the events rules that give data a schema, in order, and then the configured and imported subjects, by name.
// It leaves out those that name nothing, and a rule that an earlier one overrides.
func (s *Snapshot) Messages() []Message { return slices.Clone(s.messages()) }

// Messages lists those of the Snapshot's whose schema this is.
func (s *Schema) Messages() []Message {
	return slices.DeleteFunc(s.snapshot.Messages(), func(m Message) bool { return m.Schema.Version.schema != s })
}

func (s *Snapshot) listMessages() (messages []Message) {
	rules := s.catalog.Config.Events
	for i, rule := range rules {
		isOverridden := slices.ContainsFunc(rules[:i], func(earlier config.EventRule) bool {
			return earlier.Schema != "" && text.Wildcard(strings.Split(earlier.Type, "*"), rule.Type)
		})
		if rule.Schema == "" || isOverridden {
			continue
		}
		if target, floating, err := s.resolve(rule.Schema); err == nil && target.Version.schema.detached == nil {
			messages = append(messages, Message{EventType: rule.Type, Schema: target, Pinned: !floating})
		}
	}
	for _, name := range s.directory.Explicit() {
		schema, part := s.directory.Binding(name)
		if !schema.Listed() {
			continue
		}
		message := Message{Subject: name, Schema: Target{Version: s.byID[schema.ID].Default(), Fragment: part}}
		message.findTopic()
		messages = append(messages, message)
	}
	return messages
}

// findTopic reads TOPIC-value, TOPIC-key or TOPIC-FULLNAME, and picks the type that a serializer would where a file has several.
func (m *Message) findTopic() {
	hyphen := strings.LastIndexByte(m.Subject, '-')
	ending := m.Subject[hyphen+1:]
	definitions := slices.DeleteFunc(slices.Clone(m.Schema.Version.record.Facts().Definitions), func(d format.Definition) bool { return !d.TopLevel })
	namesAType := slices.ContainsFunc(definitions, func(d format.Definition) bool { return d.Name == ending })
	if hyphen > 0 && (namesAType || ending == "value" || ending == "key") {
		m.Topic = m.Subject[:hyphen]
		m.Key = ending == "key"
	}
	switch {
	case m.Schema.Fragment != "" || len(definitions) < 2:
	case namesAType:
		m.Schema.Fragment = ending
	case m.Schema.Err() != nil:
		m.Schema.Fragment = definitions[0].Name
	}
}
