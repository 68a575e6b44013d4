package config

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

type published struct {
	Ref                     string `json:"$ref"`
	Properties, Definitions map[string]published
	Items                   *published
	AdditionalProperties    json.RawMessage
	Enum                    []json.RawMessage
}

func readPublished(t *testing.T) []byte {
	return gittest.Must(os.ReadFile("../../../docs/schemahub.schema.json"))(t)
}

// choicesIn returns what the parser offers in place of the word nonsense.
func choicesIn(yaml string) []string {
	_, findings := Parse(FileName, []byte(yaml), testFormats)
	for _, finding := range findings {
		if _, list, found := strings.Cut(finding.Fix, "the choices here are "); found && strings.Contains(finding.Message, "nonsense") {
			return slices.Sorted(strings.SplitSeq(strings.TrimSuffix(list, "."), ", "))
		}
	}
	return nil
}

func TestThePublishedSchemaHasTheParsersKeysAndValues(t *testing.T) {
	var root published
	if err := json.Unmarshal(readPublished(t), &root); err != nil {
		t.Fatal(err)
	}
	// around is a configuration with %s where the schema applies.
	var visit func(schema published, around string)
	visit = func(schema published, around string) {
		if schema.Ref != "" {
			schema = root.Definitions[path.Base(schema.Ref)]
		}
		keys := slices.Sorted(maps.Keys(schema.Properties))
		if got := choicesIn(fmt.Sprintf(around, "{nonsense: 1}")); !slices.Equal(got, keys) {
			t.Errorf("in %s the parser takes the keys %v, and the schema %v", around, got, keys)
		}
		var values []string
		for _, value := range schema.Enum {
			if value[0] == '"' {
				values = append(values, strings.Trim(string(value), `"`))
			}
		}
		if got := choicesIn(fmt.Sprintf(around, "nonsense")); !slices.Equal(got, slices.Sorted(slices.Values(values))) {
			t.Errorf("in %s the parser takes the values %v, and the schema %v", around, got, values)
		}
		for _, key := range keys {
			visit(schema.Properties[key], fmt.Sprintf(around, "{"+key+": %s}"))
		}
		if schema.Items != nil {
			visit(*schema.Items, fmt.Sprintf(around, "[%s]"))
		}
		if member := (published{}); json.Unmarshal(schema.AdditionalProperties, &member) == nil {
			visit(member, fmt.Sprintf(around, "{a: %s}"))
		}
	}
	visit(root, "%s")
	if editions := root.Properties["edition"].Enum; len(editions) != int(rules.Newest) {
		t.Errorf("the schema has the editions %s", editions)
	}
}

func TestThePublishedSchemaAcceptsRealConfigurations(t *testing.T) {
	validator := gittest.Must(formattest.Compile(t, jsonschema.Format{}, string(readPublished(t))).Select(""))(t)
	for _, file := range []string{"sample-repo/schemahub.yaml", "cmd/schemahub/starter/schemahub.yaml", "docs/configuration.md"} {
		content := string(gittest.Must(os.ReadFile("../../../" + file))(t))
		if _, example, isPage := strings.Cut(content, "```yaml\n"); isPage {
			content, _, _ = strings.Cut(strings.ReplaceAll(example, "…", strings.Repeat("0", 64)), "```")
		}
		result, err := validator.Validate(format.Document{Content: []byte(content), MediaType: "application/yaml"}, formattest.Limits)
		if _, findings := Parse(FileName, []byte(content), testFormats); err != nil || len(result.Faults)+len(findings) > 0 {
			t.Errorf("%s: %v %v %v", file, err, result.Faults, findings)
		}
	}
}
