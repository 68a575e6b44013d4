package confluent

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/subjects"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// difference says, in whole sentences, how a schema that a subject lacks differs from its latest version.
func (c *call) difference(subject *subjects.Subject, sent *subjects.Sent) string {
	if len(subject.Versions) == 0 {
		return "Every version of the subject is deleted."
	}
	latest := c.directory.Latest(subject)
	if latest.Type != sent.Type {
		return fmt.Sprintf("It is sent as %s, and version %d is %s.", sent.Type, latest.Number, latest.Type)
	}
	updated, err := sent.Like(latest.Content())
	if err != nil {
		return fmt.Sprintf("In the place of version %d, %v.", latest.Number, err)
	}
	edits := editsBetween(outlineOf(c.inlined(latest.Content().Unit, latest.Part)), outlineOf(c.inlined(updated, "")))
	if len(edits) == 0 {
		edits = []string{"has the same fields, and differs in their order, in a type that they use, in a property or an option, or in another rule"}
	}
	sentences := fmt.Sprintf("Compared with version %d, it %s.", latest.Number, format.Listing(edits))
	if obstacles, _ := c.obstacles(subject, nil, sent); len(obstacles) > 0 {
		return sentences + " That would not pass the gate: " + obstacles[0]
	}
	return sentences + " That is compatible for this subject; `schemahub check` also judges what uses the schema."
}

// inlined returns a version as one document if it can be, since it is no difference where a type is defined.
func (c *call) inlined(v *unit.Unit, part string) *unit.Unit {
	if servable, ok := v.Compile().(format.Servable); ok {
		if text, selfContained := servable.ForClients(part); selfContained {
			return c.directory.Catalog().Store().Compose(unit.Loose{Path: v.Path(), Content: text, Language: v.Language()})
		}
	}
	return v
}

// outlineOf describes each field of a version, by its path.
func outlineOf(v *unit.Unit) map[string]string {
	outline := map[string]string{}
	var add func(prefix string, fields []format.Field)
	add = func(prefix string, fields []format.Field) {
		for _, f := range fields {
			facts := append([]string{f.Type}, f.Constraints...)
			if f.Required {
				facts = append(facts, "required")
			}
			path := strings.TrimPrefix(prefix+"."+f.Name, ".")
			outline[path] = strings.Join(facts, "; ")
			add(path, f.Fields)
		}
	}
	if described, ok := v.Compile().(format.Described); ok {
		add("", described.Describe())
	}
	return outline
}

func editsBetween(old, updated map[string]string) (edits []string) {
	// What a new or a removed thing holds goes without saying.
	isOutermost := func(path string, own, other map[string]string) bool {
		dot := strings.LastIndexByte(path, '.')
		_, parentInOwn := own[path[:max(dot, 0)]]
		_, parentInOther := other[path[:max(dot, 0)]]
		return dot < 0 || parentInOther || !parentInOwn
	}
	for _, path := range slices.Sorted(maps.Keys(updated)) {
		was, existed := old[path]
		if !existed && isOutermost(path, updated, old) {
			edits = append(edits, fmt.Sprintf("adds %q (%s)", path, updated[path]))
		} else if existed && was != updated[path] {
			edits = append(edits, fmt.Sprintf("changes %q from (%s) to (%s)", path, was, updated[path]))
		}
	}
	for _, path := range slices.Sorted(maps.Keys(old)) {
		if _, kept := updated[path]; !kept && isOutermost(path, old, updated) {
			edits = append(edits, fmt.Sprintf("lacks %q", path))
		}
	}
	return edits
}
