package catalog

import (
	"context"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/series"
)

// At returns the Course of another ref, under the files and exclude rules in use. Ids then mean the same as in the last Catalog.
func (b *Builder) At(ctx context.Context, ref string) (Course, error) {
	h, err := readHistory(ctx, b.store.Repository, ref, History{})
	return Course{History: h, External: b.last.external, Layout: &b.roles.layout}, err
}

// Earlier is At, for a commit on the last Catalog's first-parent chain. ok is false for any other.
func (b *Builder) Earlier(commit string) (course Course, ok bool) {
	position := b.last.history.position(commit)
	return Course{History: b.last.history.first(position), External: b.last.external, Layout: &b.roles.layout}, position > 0
}

// Tags lists, for each version of a schema, the tags on the first-parent chain at which it was the newest. They are oldest first.
func (b *Builder) Tags(schema *Schema) (map[*Version][]string, error) {
	commitOf, err := b.store.Repository.Tags()
	if err != nil {
		return nil, err
	}
	byRelease := func(a, b string) int { return series.Release(a).Compare(series.Release(b)) }
	namesAt := map[gitstore.Hash][]string{}
	for _, name := range slices.SortedFunc(maps.Keys(commitOf), byRelease) {
		namesAt[commitOf[name]] = append(namesAt[commitOf[name]], name)
	}
	tags := map[*Version][]string{}
	for i, commit := range b.last.history.Commits {
		if names := namesAt[commit.Hash]; names != nil {
			newest := schema.newestAt(i + 1)
			tags[newest] = append(tags[newest], names...)
		}
	}
	delete(tags, nil)
	return tags, nil
}

// newestAt returns nil if the schema had no file at a position of the history.
func (s *Schema) newestAt(position int) *Version {
	deleted := s.Deleted
	for v := s.Latest; v != nil; v = v.Previous {
		if deleted != nil && deleted.Position <= position {
			return nil
		}
		if v.Origin.Position <= position {
			return v
		}
		deleted = v.DeletedBefore
	}
	return nil
}
