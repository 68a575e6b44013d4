package config

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/yamljson"
)

var (
	labelSyntax     = regexp.MustCompile(`^[a-z0-9][a-z0-9:._-]{0,62}$`)
	attributeSyntax = regexp.MustCompile(`^[a-z_][a-z0-9_]{0,62}$`)
	// reservedAttributes are those of xRegistry and of this registry.
	reservedAttributes = strings.Fields(`ancestor ancestorid compatibilityvalidated compatibilityvalidatedreason constraints
		contenttype createdat deprecated description digest documentation epoch format formatvalidated formatvalidatedreason
		gitauthor gitcommit gitmessage gitpath icon isdefault labels meta metaurl modifiedat name schema schemabase64
		schemagroupid schemaid schemaproxyurl schemas schemascount schemasurl schemaurl self shortself versionid versions
		versionscount versionsurl xid`)
)

// ValidLabel reports whether xRegistry allows a label's name.
func ValidLabel(name string) bool { return labelSyntax.MatchString(name) }

// ValidAttribute reports whether a name is free for an extension attribute.
func ValidAttribute(name string) bool {
	return attributeSyntax.MatchString(name) && !slices.Contains(reservedAttributes, name)
}

func (r *reader) aboutFields(about *About) fields {
	return fields{
		"name":          r.text(&about.Name),
		"description":   r.text(&about.Description),
		"documentation": r.url(&about.Documentation),
		"labels": func(node *yaml.Node) {
			about.Labels = map[string]string{}
			r.pairs(node, func(key, value *yaml.Node) {
				if !ValidLabel(key.Value) {
					r.fail(key, fmt.Sprintf("xRegistry does not allow the label name %q", key.Value),
						"Use at most 63 lower-case letters, digits and :._-, starting with a letter or digit.")
				}
				about.Labels[key.Value] = r.scalar(value)
			})
		},
	}
}

func (r *reader) attributes(node *yaml.Node) map[string]json.RawMessage {
	attributes := map[string]json.RawMessage{}
	r.pairs(node, func(key, value *yaml.Node) {
		if !ValidAttribute(key.Value) {
			r.fail(key, fmt.Sprintf("%q cannot name an extension attribute", key.Value),
				"Use at most 63 lower-case letters, digits and _, and no name that the registry already serves.")
			return
		}
		if value.Kind == yaml.ScalarNode && r.scalar(value) == "" && isNull(value) {
			return
		}
		encoded, err := asJSON(value)
		if err != nil {
			r.fail(value, "the value cannot be served as JSON: "+err.Error(), "Use plain strings, numbers, lists and mappings.")
		}
		attributes[key.Value] = encoded
	})
	return attributes
}

func asJSON(node *yaml.Node) (json.RawMessage, error) {
	source, err := yaml.Marshal(withoutAliases(node))
	if err != nil {
		return nil, err
	}
	documents, err := yamljson.Convert(source, yamlLimits)
	if err != nil {
		return nil, err
	}
	var compact bytes.Buffer
	err = json.Compact(&compact, documents[0].JSON)
	return compact.Bytes(), err
}

func withoutAliases(node *yaml.Node) *yaml.Node {
	plain := *resolved(node)
	plain.Anchor = ""
	plain.Content = slices.Clone(plain.Content)
	for i, child := range plain.Content {
		plain.Content[i] = withoutAliases(child)
	}
	return &plain
}
