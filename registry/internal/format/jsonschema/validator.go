package jsonschema

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"

	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/yamljson"
)

const mostRemembered = 256

// Schema is a compiled unit. It implements format.Schema.
type Schema struct {
	compilation *compilation
	whole       func() *Validator

	mutex    sync.Mutex
	selected map[string]*Validator
}

// Files returns the parsed files, in the unit's order. They must not be changed.
func (s *Schema) Files() []*File { return s.compilation.files }

// Footprint implements format.Sized. BenchmarkFootprint holds the figures to what is really kept.
func (s *Schema) Footprint() (size int) {
	const forEachByte, forEachSubschema, forEachFile = 3, 2800, 2000
	for _, f := range s.compilation.files {
		size += forEachFile + forEachByte*len(f.JSON) + forEachSubschema*len(f.nodes)
	}
	return size
}

// Select implements format.Schema, for a JSON pointer or an anchor. The
// result is a *Validator.
func (s *Schema) Select(fragment string) (format.Validator, error) {
	if fragment == "" {
		return s.whole(), nil
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if known := s.selected[fragment]; known != nil {
		return known, nil
	}
	validator, err := s.part(fragment)
	if err != nil {
		return nil, err
	}
	if len(s.selected) >= mostRemembered {
		clear(s.selected)
	}
	s.selected[fragment] = validator
	return validator, nil
}

func (s *Schema) part(fragment string) (*Validator, error) {
	f := s.compilation.files[0]
	n := f.top.resource.anchors[fragment]
	if fragment[0] == '/' {
		if value, _, ok := f.follow(f.top, fragment); ok {
			n = f.nodes[value.Offset()]
			// A keyword's own value, like a properties map, would accept everything.
			if _, isKeyword := keywords[path.Base(fragment)]; n == nil && (isKeyword || !resemblesSchema(value)) {
				return nil, fmt.Errorf("#%s is not a schema%s", fragment, nearest(f, fragment))
			}
			if n == nil {
				return s.outlying(fragment)
			}
		}
	}
	switch {
	case n == nil:
		return nil, fmt.Errorf("the schema has no part #%s%s", fragment, nearest(f, fragment))
	case n.compiled == nil:
		return s.outlying(fragment)
	}
	return s.compilation.lower(n.compiled), nil
}

// outlying compiles a part of the file that nothing refers to, and that s therefore lacks. It
// compiles a new Schema, since s is immutable.
func (s *Schema) outlying(fragment string) (*Validator, error) {
	c, findings := compile(s.compilation.unit, fragment)
	if c == nil {
		first := findings[slices.IndexFunc(findings, format.Finding.IsError)]
		return nil, fmt.Errorf("#%s is not a valid schema: %s:%d:%d: %s", fragment, first.File, first.Line, first.Column, first.Message)
	}
	return c.lower(c.files[0].top.resource.find(fragment).compiled), nil
}

func nearest(f *File, fragment string) string {
	candidates := f.top.resource.definitions()
	var closest []string
	for len(candidates) > 0 && len(closest) < 3 {
		next, _ := text.Closest("#"+fragment, candidates)
		closest = append(closest, next)
		candidates = slices.DeleteFunc(candidates, func(c string) bool { return c == next })
	}
	if closest == nil {
		return ""
	}
	return "; the nearest definitions are " + strings.Join(closest, ", ")
}

func (c *compilation) lower(root *v5.Schema) *Validator {
	lowered := plan.Lower(root, c.source())
	return &Validator{
		plan: lowered, attributeTypes: c.nodes[root].attributeTypes(),
		atlas:    sync.OnceValue(func() atlas { return newAtlas(lowered) }),
		meanings: sync.OnceValue(func() map[*plan.Node]uint64 { return solve.Meanings(lowered) }),
	}
}

// Validator checks JSON and YAML documents. It implements format.Validator.
type Validator struct {
	plan           *plan.Node
	attributeTypes map[string]string
	// These are worked out when a comparison first needs them.
	atlas    func() atlas
	meanings func() map[*plan.Node]uint64
}

// Reads implements format.Validator.
func (v *Validator) Reads(mediaType string) bool {
	return format.IsJSON(mediaType) || format.IsYAML(mediaType)
}

// AttributeType implements format.AttributeValidator.
func (v *Validator) AttributeType(name []byte) string { return v.attributeTypes[string(name)] }

// Sample implements format.Sampler.
func (v *Validator) Sample() (document string, ok bool) {
	const steps = 5_000_000
	return solve.Example(v.plan, steps)
}

// ValidateValue implements format.ValueValidator.
func (v *Validator) ValidateValue(value tape.Value, limits format.Limits) (format.Result, error) {
	return v.plan.Validate(value, limits)
}

// Passes implements format.QuickValidator. For small documents it takes a tenth less time than Validate.
func (v *Validator) Passes(content []byte, depth int, steps int64) bool {
	return v.plan.Passes(content, depth, steps)
}

// Validate implements format.Validator. The document is JSON unless its media type says YAML.
func (v *Validator) Validate(document format.Document, limits format.Limits) (format.Result, error) {
	content, _, err := document.Text()
	if err != nil {
		return format.Malformed(err)
	}
	f := File{JSON: content}
	if strings.HasSuffix(document.MediaType, "yaml") {
		size := max(schemaLimits.Size, limits.Size)
		converted, err := oneDocument(f.JSON, yamljson.Limits{Size: size, Depth: limits.Depth})
		if err != nil {
			return format.Malformed(err)
		}
		f.yaml = converted
		f.JSON = converted.JSON
	}
	t := tape.Borrow()
	defer t.Release()
	if err := t.Parse(f.JSON, limits.Depth); err != nil {
		return format.Malformed(err)
	}
	result, err := v.plan.Validate(t.Root(), limits)
	for i := range result.Faults {
		if fault := &result.Faults[i]; f.yaml != nil {
			fault.Line = 0
			fault.Column = 0
			if value, ok := t.Root().Find(fault.InstanceLocation); ok {
				fault.Line, fault.Column = f.Position(value.Offset())
			}
		}
	}
	if key, ok := t.Duplicate(); ok {
		result.Warnings = append(result.Warnings, format.RepeatWarning(t.Root(), key))
	}
	return result, err
}
