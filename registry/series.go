package registry

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/series"
)

// Release is a schema's place in a series: files that the configuration orders as releases of one thing.
type Release struct {
	// Series is the path of every member, with {version} in place of its Name.
	Series string
	// Name is the release as the path writes it, like "1.10.0".
	Name string
	// Previous and Next are nil at the ends.
	Previous, Next *Schema
	// MayBreak is set if the series allows this release to break the previous one.
	MayBreak bool
}

// Release returns the schema's place in its series, if it is listed and a series rule matches it.
func (s *Schema) Release() (release Release, ok bool) {
	release, ok = s.snapshot.releases()[s]
	return release, ok
}

func (s *Snapshot) indexReleases() map[*Schema]Release {
	var paths []string
	for _, schema := range s.Schemas() {
		paths = append(paths, schema.Path())
	}
	found, _ := series.Find(s.catalog.Config.Series, paths)
	releases := map[*Schema]Release{}
	for _, in := range found {
		// A broken draft can leave a schema listed under a path that it no longer holds.
		members := slices.DeleteFunc(in.Members, func(m series.Member) bool { return s.SchemaAt(m.Path) == nil })
		for i, member := range members {
			release := Release{Series: in.Name, Name: string(member.Release)}
			if i > 0 {
				release.Previous = s.SchemaAt(members[i-1].Path)
				release.MayBreak = in.Rule.Breaks.Allows(members[i-1].Release, member.Release)
			}
			if i+1 < len(members) {
				release.Next = s.SchemaAt(members[i+1].Path)
			}
			releases[s.SchemaAt(member.Path)] = release
		}
	}
	return releases
}

// releasesOf names two schemas' releases, if they are members of one series.
func releasesOf(old, updated *Schema) catalog.Releases {
	from, _ := old.Release()
	to, isMember := updated.Release()
	if !isMember || from.Series != to.Series {
		return catalog.Releases{}
	}
	return catalog.Releases{Old: series.Release(from.Name), New: series.Release(to.Name)}
}
