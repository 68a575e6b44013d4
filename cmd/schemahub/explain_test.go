//go:build unix

package main

import (
	"fmt"
	"os"
	"regexp"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func TestEachExampleProducesItsRule(t *testing.T) {
	t.Parallel()
	seen := map[string]bool{}
	for _, rule := range registry.Rules() {
		if seen[rule.ID] {
			t.Errorf("%s is defined twice", rule.ID)
		}
		seen[rule.ID] = true
		t.Run(rule.ID, func(t *testing.T) {
			t.Parallel()
			// A server that the example has stopped is still saving its cache.
			output, _ := runScript(t, gittest.New(t).Dir, rule.Example+"\nwait")
			if !regexp.MustCompile(fmt.Sprintf(`(?m)\b%s: .* \(%s\)$`, rule.Severity, rule.ID)).MatchString(output) {
				t.Errorf("the example\n%s\nprints no such %s:\n%s", rule.Example, rule.Severity, output)
			}
		})
	}
}

func TestThePageOfRulesIsCurrent(t *testing.T) {
	t.Parallel()
	if runIn(t, ".", "schemahub", "explain", "--format", "markdown") != string(gittest.Must(os.ReadFile("../../docs/rules.md"))(t)) {
		t.Error("docs/rules.md is stale; run make docs")
	}
}
