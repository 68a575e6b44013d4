package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/mode"
)

var versionSyntax = regexp.MustCompile(`^[1-9][0-9]*$`)

func (r *reader) groupEntry(c *Config, key, node *yaml.Node) {
	if isPattern(key) {
		c.GroupPatterns = withPattern(c.GroupPatterns, r.pattern(key, node, groupPatternSyntax))
		return
	}
	id := r.id(key)
	entry := Entry{Line: key.Line}
	entry.KeyLines = r.object(node, r.entryFields(&entry))
	c.Groups[id] = entry
}

func (r *reader) schemaEntry(c *Config, key, node *yaml.Node) {
	if isPattern(key) {
		c.SchemaPatterns = withPattern(c.SchemaPatterns, r.pattern(key, node, schemaPatternSyntax))
		return
	}
	id := r.schemaID(key)
	entry := Entry{Line: key.Line}
	entry.KeyLines = r.object(node, r.entryFields(&entry), fields{
		"defaultversion": func(value *yaml.Node) { entry.DefaultVersion = r.versionNumber(value) },
	})
	c.Schemas[id] = entry
}

func (r *reader) versionNumber(node *yaml.Node) string {
	number := r.scalar(node)
	if !versionSyntax.MatchString(number) {
		r.fail(node, fmt.Sprintf("%q is not a version number", node.Value), "Give one that `schemahub log` shows.")
	}
	return number
}

// entryFields reads the keys that groups and schemas share.
func (r *reader) entryFields(entry *Entry) fields {
	return merged(r.aboutFields(&entry.About), r.policyFields(&entry.Policy), fields{
		"attributes": func(value *yaml.Node) { entry.About.Attributes = r.attributes(value) },
		"deprecated": func(value *yaml.Node) { entry.Deprecated = r.deprecation(value) },
	})
}

func (r *reader) policyFields(policy *Policy) fields {
	return fields{
		KeyValidation:            r.toggle(&policy.Validation),
		KeyStrict:                r.toggle(&policy.Strict),
		KeyAssertFormats:         r.toggle(&policy.AssertFormats),
		KeyCompatibility:         func(value *yaml.Node) { policy.Compatibility = r.mode(value) },
		"compatibilityauthority": r.choice(&policy.Authority, AuthorityExternal, AuthorityServer),
		KeyProfile:               r.choice(&policy.Profile, format.ProfileTaxonomy, format.ProfileAttrschema),
	}
}

func (r *reader) mode(node *yaml.Node) mode.Mode {
	var name string
	r.choice(&name, append([]string{string(mode.None)}, mode.Names()...)...)(node)
	return mode.Mode(name)
}

var (
	groupPatternSyntax  = regexp.MustCompile(`^[\w.~:@*-]+$`)
	schemaPatternSyntax = regexp.MustCompile(`^[\w.~:@*-]+(/[\w.~:@*-]+)?$`)
)

func isPattern(key *yaml.Node) bool { return strings.Contains(key.Value, "*") }

func (r *reader) pattern(key, node *yaml.Node, syntax *regexp.Regexp) Pattern {
	if !syntax.MatchString(key.Value) {
		r.fail(key, fmt.Sprintf("the pattern %q can match no id", key.Value), "Use the characters of ids, and * for any run of them.")
	}
	pattern := Pattern{Text: key.Value, Entry: Entry{Line: key.Line}, parts: strings.Split(key.Value, "*")}
	refused := fields{}
	for name := range merged(r.entryFields(&Entry{}), fields{"defaultversion": nil}) {
		refused[name] = func(value *yaml.Node) {
			r.fail(value, fmt.Sprintf("a pattern can set only policy, and %q is not policy", name), "Set it under an exact name.")
		}
	}
	pattern.KeyLines = r.object(node, refused, r.policyFields(&pattern.Policy))
	return pattern
}

// withPattern lets a mapping's own key replace one that was merged into it.
func withPattern(patterns []Pattern, added Pattern) []Pattern {
	patterns = slices.DeleteFunc(patterns, func(p Pattern) bool { return p.Text == added.Text })
	return append(patterns, added)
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
			switch id, ok := ParseID(written); {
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
