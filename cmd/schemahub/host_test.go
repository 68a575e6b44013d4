//go:build unix && packaging

package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestWhatIsShippedLinksNoGeneratedPackageUnderNoprotos(t *testing.T) {
	t.Parallel()
	const module = "github.com/schemahub/schemahub"
	generatedIn := func(tags string, packages ...string) (generated []string) {
		list := exec.Command("go", append([]string{"list", "-deps", "-tags=" + tags, "-f", "{{.ImportPath}} {{.GoFiles}}"}, packages...)...)
		for line := range strings.Lines(string(gittest.Must(list.Output())(t))) {
			// The runtime's own well-known types are in every program that uses Protobuf.
			if strings.Contains(line, ".pb.go") && !strings.HasPrefix(line, "google.golang.org/protobuf/") {
				generated = append(generated, strings.Fields(line)[0])
			}
		}
		return generated
	}
	library := []string{module + "/registry/...", module + "/gitstore", module + "/watch"}
	if len(generatedIn("", library...)) == 0 {
		t.Error("no generated package is found even without the tag")
	}
	if linked := generatedIn("noprotos", library...); len(linked) > 0 {
		t.Errorf("the library links %q", linked)
	}
	if linked := generatedIn("noprotos", module+"/web"); !slices.Equal(linked, []string{"github.com/prometheus/client_model/go"}) {
		t.Errorf("web links %q, want only what its metrics need", linked)
	}
}

func buildHost(t *testing.T, tags string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "host")
	build := exec.Command("env", "CGO_ENABLED=0", "go", "build", "-trimpath", "-ldflags=-s", "-tags="+tags, "-o", program, "./testdata/host")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return program
}

func TestWhatIsShippedRunsInAHostWithItsOwnProtos(t *testing.T) {
	t.Parallel()
	full := buildHost(t, "")
	tagged := buildHost(t, "noprotos")
	output, err := exec.Command(full).CombinedOutput()
	if err == nil || !strings.Contains(string(output), `"google/type/money.proto" is already registered`) {
		t.Fatalf("the host has no conflict for the tag to mend: %v\n%s", err, output)
	}

	const (
		schema      = "shop/p.proto"
		settings    = "schemahub.yaml"
		header      = `syntax = "proto3"; `
		withMoney   = header + `import "google/type/money.proto"; message P { google.type.Money f = 1; }`
		withOptions = header + `import "buf/validate/validate.proto"; `
		ownMessage  = `message P { message M { int64 units = 1; } M f = 1; }`
		plain       = header + ownMessage
		copyOfMoney = header + `package google.type; message Money { int64 units = 1; }`
		edition2    = "edition: 2\n"
		validating  = "defaults: {validation: true}\n"
		comparing   = "defaults: {compatibility: backward, compatibilityauthority: server}\n"
		transitive  = "defaults: {compatibility: backward_transitive, compatibilityauthority: server}\n"

		passes    = `valid=true warnings=0`
		noVerdict = `no verdict: (?s:.*)noprotos`
		notOpened = `^not opened: .*shop/p.proto.*noprotos`
	)
	for _, c := range []struct {
		name string
		// Each commit has paths and contents in turn.
		commits [][]string
		// full and tagged are patterns for what each build prints.
		full, tagged string
	}{
		{name: "no import", commits: [][]string{{settings, edition2 + validating, schema, plain}}, full: passes, tagged: passes},
		{name: "a type that is left out", commits: [][]string{{settings, edition2, schema, withMoney}}, full: passes, tagged: noVerdict},
		{name: "options that are left out", commits: [][]string{{settings, edition2, schema, withOptions + ownMessage}}, full: passes, tagged: noVerdict},
		{
			name:    "a file that a guess would take",
			commits: [][]string{{settings, edition2, schema, withMoney, "other/type/money.proto", copyOfMoney}},
			full:    passes, tagged: noVerdict,
		},
		{
			name:    "a copy in the root",
			commits: [][]string{{settings, edition2 + validating, schema, withMoney, "vendor/google/type/money.proto", copyOfMoney}},
			full:    passes, tagged: passes,
		},
		{
			name: "imports that every build has",
			commits: [][]string{{
				settings, edition2 + validating,
				schema, header + `import "confluent/meta.proto"; import "google/protobuf/any.proto"; ` + ownMessage,
			}},
			full: passes, tagged: passes,
		},
		{name: "validation", commits: [][]string{{settings, edition2 + validating, schema, withMoney}}, full: passes, tagged: notOpened},
		{
			name:    "validation beside a missing import of options",
			commits: [][]string{{settings, edition2 + validating, schema, withOptions + `import "none.proto"; ` + ownMessage}},
			full:    passes, tagged: notOpened,
		},
		{
			name:    "validation under edition 1",
			commits: [][]string{{settings, validating, schema, plain}, {schema, withMoney}},
			full:    `shop/p@2 .* withheld=true`, tagged: `shop/p@2 .* withheld=true`,
		},
		{
			name:    "a break of a version that needs one",
			commits: [][]string{{settings, edition2, schema, withMoney}, {settings, edition2 + comparing, schema, header + `message P { int32 f = 1; }`}},
			full:    `shop/p@2 .* withheld=true`, tagged: notOpened,
		},
		{
			name: "a break of an earlier version that needs one",
			commits: [][]string{
				{settings, edition2, schema, withOptions + `message P { int32 f = 1; }`},
				{schema, plain},
				{settings, edition2 + transitive, schema, plain + " "},
			},
			full: `shop/p@3 .* withheld=true`, tagged: notOpened,
		},
		{
			name:    "a version that is no longer compared",
			commits: [][]string{{settings, edition2, schema, withMoney}, {schema, plain}, {settings, edition2 + comparing, schema, plain + " "}},
			full:    passes, tagged: passes,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			repo := gittest.New(t)
			for _, files := range c.commits {
				repo.CommitFiles(files...)
			}
			cache := t.TempDir()
			got := runIn(t, "", tagged, repo.Dir, cache)
			want := runIn(t, "", "env", "HOST_WITHOUT_MONEY=1", full, repo.Dir, cache)
			if !regexp.MustCompile(c.tagged).MatchString(got) || !regexp.MustCompile(c.full).MatchString(want) {
				t.Errorf("with the tag, want %s in\n%s\nwithout it, want %s in\n%s", c.tagged, got, c.full, want)
			}
			stored := regexp.MustCompile(`(?m)^stored: .*`)
			if c.tagged != notOpened && !slices.Equal(stored.FindAllString(got, -1), stored.FindAllString(want, -1)) {
				t.Errorf("the tag gives\n%s\nin place of\n%s", got, want)
			}
			// The first run finds the full build's cache, and the second its own.
			for range 2 {
				if again := runIn(t, "", tagged, repo.Dir, cache); again != got {
					t.Errorf("the cache changes the answer from\n%s\nto\n%s", got, again)
				}
			}
		})
	}
}
