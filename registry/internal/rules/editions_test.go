package rules_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/rules"
)

func TestUnderWhichEditionsARuleWithholds(t *testing.T) {
	for _, c := range []struct {
		name     string
		rule     *rules.Rule
		isError  bool
		editions []rules.Edition
		explains string
	}{
		{name: "an error", rule: rules.Syntax, isError: true, editions: []rules.Edition{rules.Today, 1, 2, 3}},
		{name: "a warning", rule: rules.DuplicateID},
		{name: "a fault that is now tolerated", rule: rules.AnnotationIgnored, editions: []rules.Edition{1}, explains: "Up to edition 1"},
		{name: "a break that came later", rule: rules.MethodRemoved, isError: true, editions: []rules.Edition{rules.Today, 2, 3}, explains: "from edition 2"},
		{name: "the same where it is only a warning", rule: rules.MethodRemoved, explains: "from edition 2"},
	} {
		var editions []rules.Edition
		for edition := range rules.Newest + 1 {
			if c.rule.Withholds(edition, c.isError) {
				editions = append(editions, edition)
			}
		}
		added := strings.TrimPrefix(c.rule.Explanation(), c.rule.Reason)
		if !slices.Equal(editions, c.editions) || !strings.Contains(added, c.explains) || (added == "") != (c.explains == "") {
			t.Errorf("%s withholds under %v, and adds %q", c.name, editions, added)
		}
	}
}
