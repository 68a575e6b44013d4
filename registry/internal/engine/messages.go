package engine

import (
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// Message is registry.Message: a type of event, or a Kafka subject, with its schema.
type Message struct {
	EventType, Subject, Topic string
	Key, Pinned               bool
	Schema                    Target
}

// Messages lists the events rules that give data a schema, and then the configured and imported subjects.
func (s *Snapshot) Messages() []Message { return s.messages() }

func (s *Snapshot) listMessages() (messages []Message) {
	rules := s.catalog.Config.Events
	for i, rule := range rules {
		isOverridden := slices.ContainsFunc(rules[:i], func(earlier config.EventRule) bool {
			return earlier.Schema != "" && earlier.Matches(rule.Type)
		})
		if rule.Schema == "" || isOverridden {
			continue
		}
		if target, floating, err := s.Resolve(rule.Schema); err == nil && target.Version.schema.detached == nil {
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
