package registry

import (
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// binding is an address made ready to validate against, or why it cannot be.
type binding struct {
	Target
	validator format.Validator
	err       error
	// floating is set when the address names no version.
	floating bool
}

// ruleBindings is what the events rules give one type of event. Either may be nil.
type ruleBindings struct{ data, attributes *binding }

// bindings remembers what requests and events name, since they name the same few things again and again.
type bindings struct {
	byAddress memo[*binding]
	byType    memo[ruleBindings]
}

// memo is a bounded map: its keys come from input.
type memo[V any] struct {
	mutex  sync.RWMutex
	values map[string]V
	// first is read without a lock, which cores would contend for.
	first [4]atomic.Pointer[memoEntry[V]]
}

type memoEntry[V any] struct {
	key   string
	value V
}

func (m *memo[V]) get(key []byte) (V, bool) {
	for i := range m.first {
		if entry := m.first[i].Load(); entry != nil && entry.key == string(key) {
			return entry.value, true
		}
	}
	m.mutex.RLock()
	defer m.mutex.RUnlock()
	value, ok := m.values[string(key)]
	return value, ok
}

func (m *memo[V]) put(key []byte, value V) {
	const mostEntries, longestKey = 1024, 2048
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.values == nil || len(m.values) >= mostEntries {
		m.values = map[string]V{}
	}
	if len(key) <= longestKey {
		if len(m.values) < len(m.first) {
			m.first[len(m.values)].Store(&memoEntry[V]{string(key), value})
		}
		m.values[string(key)] = value
	}
}

func (t Target) bind() binding {
	validator, err := t.validator()
	return binding{Target: t, validator: validator, err: err}
}

func (s *Snapshot) bind(address []byte) *binding {
	if known, ok := s.bindings.byAddress.get(address); ok {
		return known
	}
	target, floating, err := s.resolve(string(address))
	bound := binding{Target: target, err: err}
	if err == nil {
		bound = target.bind()
	}
	bound.floating = floating
	s.bindings.byAddress.put(address, &bound)
	return &bound
}

// bindType applies the events rules. The first to match that names each kind of schema wins.
func (s *Snapshot) bindType(eventType []byte) ruleBindings {
	rules := s.catalog.Config.Events
	if len(rules) == 0 || eventType == nil {
		return ruleBindings{}
	}
	bound, ok := s.bindings.byType.get(eventType)
	if ok {
		return bound
	}
	for _, rule := range rules {
		if !text.Wildcard(strings.Split(rule.Type, "*"), string(eventType)) {
			continue
		}
		if bound.data == nil && rule.Schema != "" {
			bound.data = s.bind([]byte(rule.Schema))
		}
		if bound.attributes == nil && rule.Attrschema != "" {
			bound.attributes = s.bind([]byte(rule.Attrschema))
		}
	}
	s.bindings.byType.put(eventType, bound)
	return bound
}

// asOf returns the binding to the version that was the newest at a time.
func (b *binding) asOf(when time.Time) *binding {
	schema := b.Version.schema
	var current *Version
	for _, version := range schema.history() {
		if !version.Withheld() && !version.record.Origin.Time.After(when) {
			current = version
		}
	}
	switch {
	case current == nil:
		return &binding{err: &NotFoundError{Address: schema.Address(), Reason: "it had no version yet at the event's time"}}
	case current == b.Version && b.err == nil:
		return b
	}
	bound := Target{Version: current, Fragment: b.Fragment}.bind()
	return &bound
}
