//go:build unix

package main

import (
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

var shellBlock = regexp.MustCompile("(?m)^(.*)\n```(?:sh|bash|shell)\n")

// The examples of rules.md have a test of their own.
func TestEveryCommandInTheManualIsRunOrSaysWhyNot(t *testing.T) {
	for _, page := range manual(t) {
		for _, block := range shellBlock.FindAllStringSubmatch(page.text, -1) {
			if page.name() != "docs/rules.md" && !strings.HasPrefix(block[1], "<!-- not run: ") {
				t.Errorf("%s has a shell block that no test runs; make it a console block", page.name())
			}
		}
	}
}

func TestEveryCommandAndRouteHasAnExample(t *testing.T) {
	var scripts string
	for _, page := range manual(t) {
		for _, command := range page.commands() {
			scripts += command.script
		}
	}
	for commands := []*cobra.Command{newRootCommand(nil, nil, nil)}; len(commands) > 0; commands = commands[1:] {
		commands = append(commands, commands[0].Commands()...)
		if !strings.Contains(scripts, commands[0].CommandPath()) {
			t.Errorf("no page runs %s", commands[0].CommandPath())
		}
	}
	var description struct{ Paths map[string]json.RawMessage }
	if err := json.Unmarshal(gittest.Must(os.ReadFile("../../web/openapi.json"))(t), &description); err != nil {
		t.Fatal(err)
	}
	for route := range description.Paths {
		pattern := strings.ReplaceAll(regexp.QuoteMeta(route), `\{path\}`, `\S+`)
		pattern = regexp.MustCompile(`\\\{\w+\\\}`).ReplaceAllString(pattern, `[^/\s?"]+`)
		if !regexp.MustCompile(`\$hub` + pattern + `[\s?"]`).MatchString(scripts) {
			t.Errorf("no page asks for %s", route)
		}
	}
}
