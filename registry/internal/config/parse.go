package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/yamljson"
)

// Modes are the values of compatibility.
var Modes = []string{"none", "backward", "backward_transitive", "forward", "forward_transitive", "full", "full_transitive"}

var (
	yamlLimits    = yamljson.Limits{Size: 16 << 20, Depth: 64}
	digestSyntax  = regexp.MustCompile(`^sha256:[0-9a-f]{64}$`)
	versionSyntax = regexp.MustCompile(`^[1-9][0-9]*$`)
)

// Parse reads a configuration, in UTF-8. With any finding, the Config is nil.
func Parse(file string, content []byte, formats format.Set) (*Config, []format.Finding) {
	root, err := parseYAML(content)
	if err != nil {
		finding := format.Finding{Rule: "config", File: file, Message: err.Error(), Fix: "Mend the YAML."}
		if placed, ok := errors.AsType[*text.Error](err); ok {
			finding.Line, finding.Column, finding.Message, finding.Fix = placed.Line, placed.Column, placed.Message, placed.Fix
		}
		return nil, []format.Finding{finding}
	}
	c := &Config{File: file, Content: content, Groups: map[string]Entry{}, Schemas: map[ID]Entry{}}
	r := &reader{file: file, formats: formats}
	if root != nil {
		r.root(root, c)
	}
	if len(r.findings) > 0 {
		return nil, r.findings
	}
	return c, nil
}

// parseYAML returns nil for a file with nothing in it. Converting first gives
// placed syntax errors, and refuses alias bombs before the nodes are walked.
func parseYAML(content []byte) (*yaml.Node, error) {
	if err := text.CheckUTF8(content); err != nil {
		return nil, err
	}
	var document yaml.Node
	if err := yaml.Unmarshal(content, &document); err == nil && len(document.Content) == 0 {
		return nil, nil
	}
	documents, err := yamljson.Convert(content, yamlLimits)
	switch {
	case err != nil:
		return nil, err
	case len(documents) > 1:
		return nil, &text.Error{Line: documents[1].Line, Column: 1, Message: "a second YAML document starts here", Fix: "Remove the --- line."}
	case len(document.Content) == 0:
		return nil, errors.New("the file is not YAML")
	}
	return document.Content[0], nil
}

func (r *reader) root(node *yaml.Node, c *Config) {
	r.object(node, r.aboutFields(&c.About), fields{
		"id": func(value *yaml.Node) { c.ID = r.id(value) },
		"exclude": func(value *yaml.Node) {
			r.list(value, func(item *yaml.Node) { c.Layout.Exclude = append(c.Layout.Exclude, r.glob(item)) })
		},
		"files": func(value *yaml.Node) {
			r.list(value, func(item *yaml.Node) { c.Layout.Files = append(c.Layout.Files, r.fileRule(item)) })
		},
		"defaults": func(value *yaml.Node) { r.object(value, r.policyFields(&c.Defaults)) },
		"groups": func(value *yaml.Node) {
			r.pairs(value, func(key, value *yaml.Node) { c.Groups[r.id(key)] = r.entry(key, value, false) })
		},
		"schemas": func(value *yaml.Node) {
			r.pairs(value, func(key, value *yaml.Node) { c.Schemas[r.schemaID(key)] = r.entry(key, value, true) })
		},
		"events": func(value *yaml.Node) {
			r.list(value, func(item *yaml.Node) { c.Events = append(c.Events, r.eventRule(item)) })
		},
		"waivers": func(value *yaml.Node) {
			r.list(value, func(item *yaml.Node) { c.Waivers = append(c.Waivers, r.waiver(item)) })
		},
	})
}

func (r *reader) id(node *yaml.Node) string {
	id := r.scalar(node)
	if !validID(id) {
		r.fail(node, fmt.Sprintf("%q is not an xRegistry id", id), fmt.Sprintf("Use at most %d letters, digits and -._~:@, as in %q.", LongestID, CleanID(id)))
	}
	return id
}

func (r *reader) schemaID(node *yaml.Node) ID {
	id, ok := parseID(r.scalar(node))
	if !ok {
		r.fail(node, fmt.Sprintf("%q is not a schema's id", node.Value), "Write GROUP/SCHEMA, as `schemahub ls` shows it.")
	}
	return id
}

func (r *reader) glob(node *yaml.Node) string {
	pattern := strings.TrimPrefix(strings.TrimPrefix(r.scalar(node), "./"), "/")
	if pattern == "" || !doublestar.ValidatePattern(pattern) {
		r.fail(node, fmt.Sprintf("%q is not a path pattern", node.Value), `Write it like "legacy/**".`)
	}
	return pattern
}

func (r *reader) fileRule(node *yaml.Node) FileRule {
	var rule FileRule
	r.object(node, fields{
		"path":   r.text(&rule.Path),
		"id":     r.text(&rule.ID),
		"format": func(value *yaml.Node) { rule.Format = r.formatName(value) },
	})
	err := rule.compilePath()
	if err == nil && rule.ID != "" {
		err = rule.checkID()
	}
	if err != nil {
		r.fail(node, "bad files rule: "+err.Error(), `Write it like {path: "api/{name}.json", id: "api/{name}"}.`)
	}
	return rule
}

func (r *reader) formatName(node *yaml.Node) string {
	written := r.scalar(node)
	language, name, ok := r.formats.ForName(written)
	family, version, _ := strings.Cut(name, "/")
	switch {
	case !ok:
		r.fail(node, fmt.Sprintf("unknown format %q", written), suggestion(written, format.Names(language)))
	case family == "" || version == "":
		r.fail(node, fmt.Sprintf("the format %q is not of the form NAME/VERSION", written), "Write it like JsonSchema/draft-07 or Thrift/0.20.")
	}
	return name
}

func (r *reader) policyFields(policy *Policy) fields {
	return fields{
		"validation":             r.toggle(&policy.Validation),
		"strict":                 r.toggle(&policy.Strict),
		"assertformats":          r.toggle(&policy.AssertFormats),
		"compatibility":          r.choice(&policy.Compatibility, Modes...),
		"compatibilityauthority": r.choice(&policy.Authority, AuthorityExternal, AuthorityServer),
		"profile":                r.choice(&policy.Profile, format.ProfileTaxonomy, format.ProfileAttrschema),
	}
}

func (r *reader) entry(key, node *yaml.Node, isSchema bool) Entry {
	entry := Entry{Line: key.Line}
	own := fields{
		"attributes": func(value *yaml.Node) { entry.About.Attributes = r.attributes(value) },
		"deprecated": func(value *yaml.Node) { entry.Deprecated = r.deprecation(value) },
	}
	if isSchema {
		own["defaultversion"] = func(value *yaml.Node) {
			if entry.DefaultVersion = r.scalar(value); !versionSyntax.MatchString(entry.DefaultVersion) {
				r.fail(value, fmt.Sprintf("%q is not a version number", value.Value), "Give one that `schemahub log` shows.")
			}
		}
	}
	r.object(node, own, r.aboutFields(&entry.About), r.policyFields(&entry.Policy))
	return entry
}

func (r *reader) deprecation(node *yaml.Node) *Deprecation {
	var d Deprecation
	if node.ShortTag() == "!!bool" {
		if strings.EqualFold(node.Value, "false") {
			return nil
		}
		return &d
	}
	r.object(node, fields{
		"effective":     r.time(&d.Effective),
		"removal":       r.time(&d.Removal),
		"documentation": r.url(&d.Documentation),
		"alternative": func(value *yaml.Node) {
			written := r.scalar(value)
			switch id, ok := parseID(written); {
			case ok:
				d.Alternative = id.XID()
			case validID(written) && !strings.Contains(written, ":"):
				d.Alternative = "/schemagroups/" + written
			case strings.HasPrefix(written, "/schemagroups/"):
				d.Alternative = written
			default:
				r.url(&d.Alternative)(value)
			}
		},
	})
	if !d.Removal.IsZero() && d.Removal.Before(d.Effective) {
		r.fail(node, "removal comes before effective", "Move removal to a later time.")
	}
	return &d
}

func (r *reader) eventRule(node *yaml.Node) EventRule {
	rule := EventRule{Line: node.Line}
	r.object(node, fields{"type": r.text(&rule.Type), "schema": r.text(&rule.Schema), "attrschema": r.text(&rule.Attrschema)})
	r.require(node, "type", rule.Type)
	r.require(node, "schema", rule.Schema+rule.Attrschema)
	return rule
}

func (r *reader) waiver(node *yaml.Node) Waiver {
	waiver := Waiver{Line: node.Line}
	digest := func(into *string) func(*yaml.Node) {
		return func(value *yaml.Node) {
			if *into = r.scalar(value); !digestSyntax.MatchString(*into) {
				r.fail(value, fmt.Sprintf("%q is not a digest", *into), "Give sha256: and all 64 digits.")
			}
		}
	}
	r.object(node, fields{
		"schema": func(value *yaml.Node) { waiver.Schema = r.schemaID(value) },
		"from":   digest(&waiver.From),
		"to":     digest(&waiver.To),
		"reason": r.text(&waiver.Reason),
	})
	r.require(node, "schema", waiver.Schema.Group)
	r.require(node, "from", waiver.From)
	r.require(node, "reason", waiver.Reason)
	return waiver
}
