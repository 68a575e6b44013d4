package report

import "github.com/schemahub/schemahub/registry"

func isInSeries(schema *registry.Schema) bool {
	_, isMember := schema.Release()
	return isMember
}

// inOrderOfRelease moves each member of a series to just after the release before it.
func inOrderOfRelease(schemas []*registry.Schema) (ordered []*registry.Schema) {
	for _, schema := range schemas {
		if release, _ := schema.Release(); release.Previous != nil {
			continue
		}
		for schema != nil {
			ordered = append(ordered, schema)
			release, _ := schema.Release()
			schema = release.Next
		}
	}
	return ordered
}

func placeInSeries(schema *registry.Schema) string {
	release, _ := schema.Release()
	if release.Previous == nil {
		return release.Name
	}
	previous, _ := release.Previous.Release()
	if release.MayBreak {
		return release.Name + " (may break " + previous.Name + ")"
	}
	return release.Name + " (follows " + previous.Name + ")"
}
