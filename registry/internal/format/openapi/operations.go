package openapi

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Operations are not compared. All that is kept of each is enough to say that it changed.

type operation struct {
	sum  string
	node node
}

// operationsOf is keyed by label.
func operationsOf(files []*source, parts []part) map[string]operation {
	// A reference that leads nowhere counts by its text here, so this resolver's findings are dropped.
	d := digester{resolver: newResolver(files), sums: map[spot]string{}}
	for _, p := range parts {
		d.sums[p.node.spot()] = "a part"
	}
	root := files[0].root()
	operations := map[string]operation{}
	for section, noun := range map[string]string{"paths": "path", "webhooks": "webhook", "channels": "channel", "operations": "operation"} {
		for name, member := range root.get(section).children() {
			operations["the "+noun+" "+name] = operation{sum: d.sum(member, name), node: member}
		}
	}
	for _, section := range []string{"security", "consumes", "produces", "basePath"} {
		if member := root.get(section); member.exists() {
			operations["the top-level "+section] = operation{sum: d.sum(member, section), node: member}
		}
	}
	return operations
}

// digester hashes values, whatever their order of members, their documentation and their use of references.
type digester struct {
	*resolver
	sums map[spot]string
}

func (d digester) sum(n node, name string) string {
	if known, ok := d.sums[n.spot()]; ok {
		return known
	}
	if !n.isObject() && !n.isArray() {
		return string(n.value.Raw())
	}
	d.sums[n.spot()] = "a cycle"
	if reference := referenceIn(n); reference.exists() && d.target(reference).exists() {
		d.sums[n.spot()] = d.sum(d.target(reference), name)
		return d.sums[n.spot()]
	}
	var members []string
	holdsNames := name == "properties" || name == "headers" || name == "parameters" || name == "messages"
	for key, child := range n.children() {
		if holdsNames || !isDocumentation(key) {
			members = append(members, key+":"+d.sum(child, key))
		}
	}
	slices.Sort(members)
	d.sums[n.spot()] = fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", members)))
	return d.sums[n.spot()]
}

func isDocumentation(key string) bool {
	return strings.HasPrefix(key, "x-") || slices.Contains([]string{"description", "summary", "title", "example", "examples", "externalDocs", "tags"}, key)
}

func compareOperations(old, updated *Schema) (warnings []format.Change) {
	labels := slices.Concat(slices.Collect(maps.Keys(old.operations)), slices.Collect(maps.Keys(updated.operations)))
	slices.Sort(labels)
	for _, label := range slices.Compact(labels) {
		was := old.operations[label]
		now := updated.operations[label]
		fate := "has changed"
		switch {
		case was.sum == now.sum:
			continue
		case !was.node.exists():
			fate = "is new"
		case !now.node.exists():
			fate = "is gone"
			now.node = updated.files[0].root()
		}
		warnings = append(warnings, format.Change{
			Weight: format.Warning, Rule: rules.OperationNotCompared, Location: label, Place: now.node.place(),
			Message: fmt.Sprintf("%s %s, and operations are not compared; only their bodies are", label, fate),
		})
	}
	return warnings
}
