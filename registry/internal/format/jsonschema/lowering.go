package jsonschema

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/pattern"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/stringformat"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// lowering is what a plan needs to know beyond v5's exported fields.
type lowering struct {
	matchers map[*regexp.Regexp]*pattern.Pattern
	checks   map[*v5.Schema]*plan.Format
	scopes   map[*resource]*plan.Resource
	warned   map[string]bool
}

func newLowering() lowering {
	return lowering{map[*regexp.Regexp]*pattern.Pattern{}, map[*v5.Schema]*plan.Format{}, map[*resource]*plan.Resource{}, map[string]bool{}}
}

// enter takes in a resource's dynamic anchors, which any reference may end up at.
func (c *compilation) enter(r *resource) {
	if c.scopes[r] != nil {
		return
	}
	scope := &plan.Resource{}
	c.scopes[r] = scope
	for _, name := range slices.Sorted(maps.Keys(r.dynamic)) {
		scope.DynamicAnchors = put(scope.DynamicAnchors, name, c.reach(r.dynamic[name]))
	}
	for _, m := range r.root.members {
		if r.draft == draft2019 && m.name == "$recursiveAnchor" && isTrue(m.value) {
			scope.RecursiveAnchor = c.reach(r.root)
		}
	}
}

func (c *compilation) assertsFormats(byDefault bool) bool {
	setting := c.unit.Settings.AssertFormats
	return setting == format.On || (setting == format.Unset && byDefault)
}

func (c *compilation) chooseFormat(n *node, at tape.Value) {
	if !c.assertsFormats(n.resource.draft <= draft7 || n.file.vocabularies["format-assertion"] || c.unit.Settings.Profile == format.ProfileTaxonomy) {
		return
	}
	name := at.Text()
	if check := stringformat.Lookup(name); check != nil {
		c.checks[n.compiled] = &plan.Format{Name: name, String: check}
	} else if listed, ok := taxonomyFormats[name]; ok && c.unit.Settings.Profile == format.ProfileTaxonomy {
		c.checks[n.compiled] = listed
	} else if !c.warned[name] {
		c.warned[name] = true
		n.note(rules.UnknownFormat, at, "the format "+brief(at)+" is unknown, so it is not checked",
			`Use a standard format, or state the rule with "pattern", "minimum" or "maximum".`)
	}
}

// source implements plan.Source, for the unit's own schemas and for the built-in metaschemas.
func (c *compilation) source() plan.Source {
	return plan.Source{
		Pattern: func(placeholder *regexp.Regexp) *pattern.Pattern {
			if own := c.matchers[placeholder]; own != nil {
				return own
			}
			compiled, _ := pattern.Compile(placeholder.String())
			return compiled
		},
		Format: func(s *v5.Schema) *plan.Format {
			if c.nodes[s] == nil && s.Format != "" && c.assertsFormats(s.Draft != v5.Draft2019 && s.Draft != v5.Draft2020) {
				return &plan.Format{Name: s.Format, String: stringformat.Lookup(s.Format)}
			}
			return c.checks[s]
		},
		Resource: func(s *v5.Schema) *plan.Resource {
			if n := c.nodes[s]; n != nil {
				return c.scopes[n.resource]
			}
			uri, _, _ := strings.Cut(s.Location, "#")
			return metaschemas().scopes[uri]
		},
		DynamicName: c.dynamicName,
	}
}

// dynamicName returns the anchor that a $dynamicRef looks for, or "" if it acts as a $ref.
func (c *compilation) dynamicName(s *v5.Schema) string {
	if s.DynamicRef == nil {
		return ""
	}
	name := s.DynamicRef.DynamicAnchor
	n := c.nodes[s]
	if n == nil || slices.ContainsFunc(n.references, func(r *reference) bool { return r.keyword == "$dynamicRef" && r.fragment == name }) {
		return name
	}
	return ""
}

type metaschemaSet struct {
	// parts is keyed by location, without the scheme.
	parts  map[string]*v5.Schema
	scopes map[string]*plan.Resource
}

// metaschemas indexes the standard metaschemas that v5 carries.
var metaschemas = sync.OnceValue(func() metaschemaSet {
	set := metaschemaSet{map[string]*v5.Schema{}, map[string]*plan.Resource{}}
	var add func(s *v5.Schema)
	add = func(s *v5.Schema) {
		if s == nil || set.parts[withoutScheme(s.Location)] != nil {
			return
		}
		set.parts[withoutScheme(s.Location)] = s
		if uri, isRoot := strings.CutSuffix(s.Location, "#"); isRoot {
			scope := &plan.Resource{}
			if s.RecursiveAnchor {
				scope.RecursiveAnchor = s
			}
			if s.DynamicAnchor != "" {
				scope.DynamicAnchors = put(nil, s.DynamicAnchor, s)
			}
			set.scopes[uri] = scope
		}
		items, _ := s.Items.(*v5.Schema)
		others, _ := s.AdditionalProperties.(*v5.Schema)
		single := []*v5.Schema{s.Ref, s.Items2020, s.PropertyNames, items, others}
		for _, part := range slices.Concat(single, s.AllOf, s.AnyOf, slices.Collect(maps.Values(s.Properties))) {
			add(part)
		}
	}
	for _, d := range newestFirst {
		add(newCompiler().MustCompile(v5Drafts[d].URL()))
	}
	add(newCompiler().MustCompile("https://json-schema.org/draft/2020-12/meta/format-assertion"))
	return set
})

func withoutScheme(uri string) string {
	_, rest, _ := strings.Cut(uri, "://")
	return rest
}

func builtin(uri, fragment string) *v5.Schema {
	uri = withoutScheme(uri)
	if uri == "json-schema.org/schema" {
		uri = withoutScheme(v5.Draft2020.URL())
	}
	return metaschemas().parts[uri+"#"+fragment]
}

func isBuiltin(uri string) bool {
	return strings.Contains(uri, "://json-schema.org/") && builtin(uri, "") != nil
}
