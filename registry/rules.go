package registry

import "github.com/schemahub/schemahub/registry/internal/rules"

// Rule explains the findings that have its ID.
type Rule struct {
	ID string `json:"id"`
	// Severity is the usual one. Reason names any exception.
	Severity Severity `json:"severity"`
	Topic    string   `json:"topic"`
	Reason   string   `json:"reason"`
	// Example is shell commands that produce the finding, in a new Git repository whose branch is main.
	Example string `json:"example"`
}

// Rules lists every rule, topic by topic.
func Rules() []Rule {
	var all []Rule
	for _, rule := range rules.All() {
		all = append(all, Rule{ID: rule.ID, Severity: Severity(rule.Severity), Topic: rule.Topic, Reason: rule.Reason, Example: rule.Example()})
	}
	return all
}
