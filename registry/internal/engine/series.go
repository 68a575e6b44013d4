package engine

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/series"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Release is a schema's place in a configured series.
type Release struct {
	Series string
	Name   series.Release
	// Previous and Next are nil at the ends.
	Previous, Next *Schema
	MayBreak       bool
}

// Release returns the schema's place in its series, if it is listed and a series rule matches it.
func (s *Schema) Release() (release Release, ok bool) {
	release, ok = s.snapshot.releases()[s]
	return release, ok
}

func (s *Snapshot) indexReleases() map[*Schema]Release {
	var paths []string
	for _, schema := range s.schemas {
		if schema.Listed() {
			paths = append(paths, schema.Path())
		}
	}
	found, _ := series.Find(s.catalog.Config.Series, paths)
	releases := map[*Schema]Release{}
	for _, in := range found {
		// A broken draft can leave a schema listed under a path that it no longer holds.
		members := slices.DeleteFunc(in.Members, func(m series.Member) bool { return s.SchemaAt(m.Path) == nil })
		for i, member := range members {
			release := Release{Series: in.Name, Name: member.Release}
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

// pairingOf starts a pairing of two schemas, which has their releases if they are members of one series.
func pairingOf(old, updated *Schema) pairing {
	from, _ := old.Release()
	to, isMember := updated.Release()
	if !isMember || from.Series != to.Series {
		return pairing{}
	}
	var earlier []series.Member
	for release := from; old != updated && !to.MayBreak && release.Previous != nil && !release.MayBreak; release, _ = release.Previous.Release() {
		earlier = append(earlier, series.Member{Path: release.Previous.Path()})
	}
	return old.snapshot.pairingAfter(earlier, unit.Releases{Old: from.Name, New: to.Name})
}
