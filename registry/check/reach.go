package check

import (
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// noteReach names, in each error about a schema that breaks, the event types and topics that have the schema or another that it affects.
func (s *sides) noteReach(report *Report) {
	broken := map[string]bool{}
	for _, schema := range report.Schemas {
		broken[schema.Schema] = slices.Contains([]Outcome{Breaking, Unknown, Deleted, Waived}, schema.Outcome)
	}
	messages := slices.Concat(s.base.Messages(), s.after.Messages())
	for i := range report.Findings {
		f := &report.Findings[i]
		if !isError(*f) && !strings.HasPrefix(f.Message, waivedPrefix) {
			continue
		}
		concerned := append(f.Affects.Addresses(), f.Schema)
		var types, topics []string
		for _, m := range messages {
			address := m.Schema.Version.Schema().Address()
			if broken[address] && !m.Pinned && slices.Contains(concerned, address) {
				types = append(types, m.EventType)
				topics = append(topics, m.Topic)
			}
		}
		f.EventTypes = nameList(types)
		f.Topics = nameList(topics)
	}
}

func nameList(names []string) registry.NameList {
	names = slices.DeleteFunc(names, func(name string) bool { return name == "" })
	slices.Sort(names)
	return registry.NameList(strings.Join(slices.Compact(names), "\n"))
}
