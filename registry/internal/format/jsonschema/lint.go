package jsonschema

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/plan"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Lint implements format.Linter, for the schema's own file.
func (s *Schema) Lint() []format.Finding {
	own := s.compilation.files[0]
	var nodes []*node
	var faults []fault
	for _, n := range s.compilation.reached {
		if n.file != own {
			continue
		}
		nodes = append(nodes, n)
		for _, m := range n.members {
			// A taxonomy's own rules refuse every such member.
			if message, fix := n.whyIdle(m); message != "" && s.compilation.unit.Settings.Profile != format.ProfileTaxonomy {
				faults = append(faults, fault{rule: rules.KeywordIgnored, offset: m.key.Offset(), message: message, fix: fix})
			}
		}
	}
	return own.findings(append(faults, s.compilation.rejectedExamples(nodes)...))
}

func (k keyword) constrains() bool {
	return k.vocabulary == validation || k.vocabulary == applicator || k.vocabulary == unevaluated
}

// whyIdle says why a member that looks like a constraint is none. The message is empty for any other.
func (n *node) whyIdle(m member) (message, fix string) {
	d := n.resource.draft
	k, known := keywords[m.name]
	switch {
	case m.name == "nullable":
		if isTrue(m.value) && !n.inOpenAPI() && !n.listsNull() {
			return `"nullable" is OpenAPI's; JSON Schema ignores it, so it does not allow null`, `Add "null" to "type", as in ["string", "null"].`
		}
	case !known:
		if meant := n.nearMiss(m); meant != "" {
			return fmt.Sprintf("%s is not a keyword, so it is ignored; did you mean %q?", brief(m.key), meant), `Correct it, or start it with "x-" if it is your own.`
		}
	case !k.constrains():
	case !k.in(d):
		return fmt.Sprintf("%q is not a keyword of %s, so it is ignored", m.name, draftLabels[d]), "Name a draft that has it in $schema, or remove it."
	case d <= draft7 && len(n.references) > 0 && !n.targetRepeats(m):
		return fmt.Sprintf("%s ignores %q beside $ref", draftLabels[d], m.name), `Move the reference into "allOf": [{"$ref": …}].`
	}
	return "", ""
}

func (n *node) inOpenAPI() bool { return n.file.Root.GetText("openapi") != "" }

// listsNull reports whether the node's own type, or that of one of its alternatives, is null.
func (n *node) listsNull() bool {
	if types, ok := n.value.Get("type"); ok {
		return bytes.Contains(types.Raw(), []byte(`"null"`))
	}
	return slices.ContainsFunc(n.children, func(e edge) bool { return (e.keyword == "anyOf" || e.keyword == "oneOf") && e.node.listsNull() })
}

// targetRepeats reports whether what the node refers to says as much itself, so that nothing is lost.
func (n *node) targetRepeats(m member) bool {
	target := n.referent()
	if target == n {
		return false
	}
	theirs, ok := target.value.Get(m.name)
	if ok && m.name == "type" && theirs.Kind() == tape.String {
		return bytes.Contains(m.value.Raw(), theirs.Raw())
	}
	return ok && tape.Equal(theirs, m.value)
}

var keywordNames = slices.Sorted(maps.Keys(keywords))

// nearMiss returns the constraining keyword that an unknown member is probably meant to be, or "".
func (n *node) nearMiss(m member) string {
	if m.name == "ref" && m.value.Kind() == tape.String && len(n.references) == 0 {
		return "$ref"
	}
	if strings.HasPrefix(m.name, "x-") || strings.HasPrefix(m.name, "_") {
		return ""
	}
	written := strings.ToLower(strings.NewReplacer("_", "", "-", "", " ", "").Replace(m.name))
	for _, name := range keywordNames {
		if !keywords[name].constrains() || !isSlipFor(written, strings.ToLower(name)) {
			continue
		}
		if !n.value.Has(name) {
			return name
		}
	}
	return ""
}

// isSlipFor allows more differences the longer the keyword is, since short words are often near each other by chance.
func isSlipFor(written, keyword string) bool {
	if len(written) > len(keyword)+2 || len(written) < len(keyword)-3 {
		return false
	}
	distance := levenshtein.ComputeDistance(written, keyword)
	swapped := distance == 2 && slices.Equal(slices.Sorted(slices.Values([]byte(written))), slices.Sorted(slices.Values([]byte(keyword))))
	switch {
	case len(keyword) <= len("not"):
		return distance == 0
	case len(keyword) <= len("type"):
		return distance == 0 || swapped || written == keyword+"s"
	case len(keyword) < len("properties"):
		return distance <= 1 || swapped
	}
	singular := strings.TrimSuffix(keyword, "ies") + "y"
	return distance <= 2 || written == singular
}

// rejectedExamples validates each item of an examples keyword against the subschema that has it.
func (c *compilation) rejectedExamples(nodes []*node) (faults []fault) {
	nodes = slices.DeleteFunc(nodes, func(n *node) bool {
		examples, ok := n.value.Get("examples")
		return !ok || examples.Kind() != tape.Array
	})
	if len(nodes) == 0 {
		return nil
	}
	// They are lowered together, since they share most of their plans.
	all := &v5.Schema{MinItems: -1, MaxItems: -1, MinLength: -1, MaxLength: -1, MinProperties: -1, MaxProperties: -1, MaxContains: -1}
	for _, n := range nodes {
		all.PrefixItems = append(all.PrefixItems, n.compiled)
	}
	plans := plan.Lower(all, c.source()).Prefix
	limits := format.Limits{Depth: schemaLimits.Depth, Errors: 1, Steps: 1_000_000}
	for i, n := range nodes {
		examples, _ := n.value.Get("examples")
		for _, example := range examples.Items() {
			// Some projects list links to their examples.
			if plans[i].Referent().Types&plan.String == 0 && example.Kind() == tape.String && format.HostOf(example.Text()) != "" {
				continue
			}
			result, err := plans[i].Validate(example, limits)
			if err != nil {
				faults = append(faults, fault{
					rule: rules.ExampleUnchecked, exception: rules.Warning, offset: example.Offset(),
					message: "the example was not checked: " + err.Error(),
				})
			} else if len(result.Faults) > 0 {
				first := result.Faults[0]
				faults = append(faults, fault{
					rule: rules.OwnExampleRejected, offset: example.Offset(), fix: "Correct the example or the schema.",
					message: "the schema rejects its own example: " + strings.TrimPrefix(first.InstanceLocation+": "+first.Message, ": "),
				})
			}
		}
	}
	return faults
}
