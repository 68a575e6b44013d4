package config

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/bmatcuk/doublestar/v4"
	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/series"
	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/yamljson"
)

var (
	unquotedPattern = regexp.MustCompile(`(?m)(?:^ *|[{,] *)(\*[\w*./~@-]*):\s`)
	yamlLimits      = yamljson.Limits{Size: 16 << 20, Depth: 64, NoSlashEscape: true}
	digestSyntax    = regexp.MustCompile(`^sha256:[0-9a-f]{64}$`)
)

// Parse reads a configuration, in UTF-8. If there is any finding, the Config is nil.
func Parse(file string, content []byte, formats format.Set) (*Config, []format.Finding) {
	root, err := parseYAML(content)
	if err != nil {
		finding := format.Finding{Rule: rules.Config, File: file, Message: err.Error(), Fix: "Mend the YAML."}
		if placed, ok := errors.AsType[*text.Error](err); ok {
			finding = format.Finding{Rule: rules.Config, File: file, Line: placed.Line, Column: placed.Column, Message: placed.Message, Fix: placed.Fix}
		}
		if at := unquotedPattern.FindSubmatchIndex(content); at != nil {
			finding.Line, finding.Column = text.Position(content, at[2])
			finding.Message = "YAML reads a key that starts with * as an alias"
			finding.Fix = fmt.Sprintf("Put the pattern in quotes: %q.", content[at[2]:at[3]])
		}
		return nil, []format.Finding{finding}
	}
	c := &Config{File: file, Content: content, Edition: rules.Edition1, Groups: map[string]Entry{}, Schemas: map[ID]Entry{}, Subjects: map[string]Subject{}}
	r := &reader{file: file, formats: formats}
	if root != nil {
		r.root(root, c)
	}
	if r.tooNew != nil {
		return nil, []format.Finding{*r.tooNew}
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
		"edition": func(value *yaml.Node) {
			c.Edition = r.edition(value)
			c.EditionLine = value.Line
		},
		"id":      func(value *yaml.Node) { c.ID = r.id(value) },
		"exclude": listOf(r, &c.Layout.Exclude, r.exclusion),
		"files":   listOf(r, &c.Layout.Files, r.fileRule),
		"series":  listOf(r, &c.Series, r.seriesRule),
		"events":  listOf(r, &c.Events, r.eventRule),
		"waivers": listOf(r, &c.Waivers, r.waiver),
		"defaults": func(value *yaml.Node) {
			c.Defaults.KeyLines = r.object(value, r.policyFields(&c.Defaults.Policy))
		},
		"groups": func(value *yaml.Node) {
			r.pairs(value, func(key, value *yaml.Node) { r.groupEntry(c, key, value) })
		},
		"schemas": func(value *yaml.Node) {
			r.pairs(value, func(key, value *yaml.Node) { r.schemaEntry(c, key, value) })
		},
		"subjects": func(value *yaml.Node) {
			r.pairs(value, func(key, value *yaml.Node) { c.Subjects[r.subjectName(key)] = r.subject(value) })
		},
	})
}

func (r *reader) edition(node *yaml.Node) rules.Edition {
	number, err := strconv.Atoi(r.scalar(node))
	edition := rules.Edition(number)
	switch {
	case err != nil || edition < rules.Edition1:
		r.fail(node, fmt.Sprintf("%q is not an edition", node.Value), fmt.Sprintf("Write edition: %d.", rules.Newest))
	case edition > rules.Newest:
		// The other keys may be that edition's, so this is the only fault worth telling.
		r.tooNew = &format.Finding{
			Rule: rules.EditionUnknown, File: r.file, Line: node.Line, Column: node.Column,
			Message: fmt.Sprintf("this schemahub knows editions up to %d, and not edition %d", rules.Newest, edition),
			Fix:     "Upgrade schemahub, or correct the number.",
		}
	}
	return edition
}

func (r *reader) id(node *yaml.Node) string {
	id := r.scalar(node)
	if !validID(id) {
		r.fail(node, fmt.Sprintf("%q is not an xRegistry id", id), fmt.Sprintf("Use at most %d letters, digits and -._~:@, as in %q.", LongestID, CleanID(id)))
	}
	return id
}

func (r *reader) schemaID(node *yaml.Node) ID {
	id, ok := ParseID(r.scalar(node))
	if !ok {
		r.fail(node, fmt.Sprintf("%q is not a schema's id", node.Value), "Write GROUP/SCHEMA, as `schemahub ls` shows it.")
	}
	return id
}

func (r *reader) exclusion(node *yaml.Node) Exclusion {
	pattern := strings.TrimPrefix(strings.TrimPrefix(r.scalar(node), "./"), "/")
	if pattern == "" || !doublestar.ValidatePattern(pattern) {
		r.fail(node, fmt.Sprintf("%q is not a path pattern", node.Value), `Write it like "legacy/**".`)
	}
	return Exclusion{Pattern: pattern, Line: node.Line}
}

func (r *reader) fileRule(node *yaml.Node) FileRule {
	rule := FileRule{Line: node.Line}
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

func (r *reader) seriesRule(node *yaml.Node) series.Rule {
	path := ""
	breaks := string(series.Major)
	r.object(node, fields{"path": r.text(&path), "breaks": r.choice(&breaks, string(series.Major), string(series.Minor), string(series.Never))})
	rule, err := series.NewRule(path, series.Breaks(breaks))
	if err != nil {
		r.fail(node, "bad series rule: "+err.Error(), `Write it like {path: "schemas/{name}/{version}.json"}.`)
	}
	rule.Line = node.Line
	return rule
}

func (r *reader) formatName(node *yaml.Node) string {
	written := r.scalar(node)
	language, name, ok := r.formats.ForName(written)
	family, version, _ := strings.Cut(name, "/")
	switch {
	case !ok:
		r.fail(node, fmt.Sprintf("unknown format %q", written), suggestion(written, language.Description().Names))
	case family == "" || version == "":
		r.fail(node, fmt.Sprintf("the format %q is not of the form NAME/VERSION", written), "Write it like JsonSchema/draft-07 or Thrift/0.20.")
	}
	return name
}

func (r *reader) eventRule(node *yaml.Node) EventRule {
	rule := EventRule{Line: node.Line}
	r.object(node, fields{"type": r.text(&rule.Type), "schema": r.text(&rule.Schema), "attrschema": r.text(&rule.Attrschema)})
	r.require(node, "type", rule.Type)
	r.require(node, "schema", rule.Schema+rule.Attrschema)
	return rule
}

func (r *reader) subjectName(node *yaml.Node) string {
	name := r.scalar(node)
	if name == "" || strings.Contains(name, "*") || strings.ContainsFunc(name, unicode.IsControl) {
		r.fail(node, fmt.Sprintf("%q is not a subject's name", name), "Write it in full, as in orders-value.")
	}
	return name
}

func (r *reader) subject(node *yaml.Node) Subject {
	written, part, _ := strings.Cut(r.scalar(node), "#")
	id, ok := ParseID(written)
	if !ok && node.Kind == yaml.ScalarNode {
		r.fail(node, fmt.Sprintf("%q is not a schema's id", written), "Write GROUP/SCHEMA, as `schemahub ls` shows it.")
	}
	return Subject{Schema: id, Part: part, Line: node.Line}
}

func (r *reader) waiver(node *yaml.Node) Waiver {
	waiver := Waiver{Line: node.Line}
	digest := func(into *string) func(*yaml.Node) {
		return func(value *yaml.Node) {
			*into = r.scalar(value)
			if !digestSyntax.MatchString(*into) {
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
