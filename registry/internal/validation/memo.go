package validation

import (
	"sync"
	"sync/atomic"
)

// memo is a map that is bounded, because its keys come from input. It is safe for concurrent use.
type memo[V any] struct {
	mutex  sync.RWMutex
	values map[string]V
	// first repeats the first few entries, to be read without the lock that cores would contend for.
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
	if len(key) > longestKey {
		return
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.values == nil || len(m.values) >= mostEntries {
		m.values = map[string]V{}
	}
	if len(m.values) < len(m.first) {
		m.first[len(m.values)].Store(&memoEntry[V]{string(key), value})
	}
	m.values[string(key)] = value
}
