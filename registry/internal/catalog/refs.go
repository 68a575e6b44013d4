package catalog

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/series"
)

// At builds the Catalog of another ref, under the files and exclude rules in use. Ids then mean the same as in the last Catalog.
func (b *Builder) At(ctx context.Context, ref string) (*Catalog, error) {
	other := *b
	other.options.Ref = ref
	other.options.WorkTree = nil
	h, err := other.readHistory(ctx, history{})
	if err != nil {
		return nil, err
	}
	replayed, err := other.replay(ctx, nil, h, b.external)
	if err != nil {
		return nil, err
	}
	return other.publish(replayed, replayed.config, h, nil), nil
}

// Earlier returns a function that builds the Catalog of a commit on the last one's first-parent chain, or nil for any other commit.
// The function may run beside the Builder.
func (b *Builder) Earlier(commit string) func(context.Context) (*Catalog, error) {
	at := slices.IndexFunc(b.history.commits, func(c gitstore.Commit) bool { return c.Hash.String() == commit })
	if at < 0 {
		return nil
	}
	other := *b
	other.options.WorkTree = nil
	other.roles = &roles{layout: b.roles.layout, formats: b.options.Formats, known: map[string]*role{}}
	other.configs = maps.Clone(b.configs)
	h := history{tip: b.history.commits[at].Hash}.followedBy(b.history.commits[:at+1]...)
	return func(ctx context.Context) (*Catalog, error) {
		replayed, err := other.replay(ctx, nil, h, other.external)
		if err != nil {
			return nil, err
		}
		return other.publish(replayed, cmp.Or(other.external, replayed.config), h, nil), nil
	}
}

// Tags lists, for each version of a schema, the tags on the first-parent chain at which it was the newest. They are oldest first.
func (b *Builder) Tags(schema *Schema) (map[*Version][]string, error) {
	commitOf, err := b.options.Repository.Tags()
	if err != nil {
		return nil, err
	}
	byRelease := func(a, b string) int { return series.Release(a).Compare(series.Release(b)) }
	namesAt := map[gitstore.Hash][]string{}
	for _, name := range slices.SortedFunc(maps.Keys(commitOf), byRelease) {
		namesAt[commitOf[name]] = append(namesAt[commitOf[name]], name)
	}
	tags := map[*Version][]string{}
	for i, commit := range b.history.commits {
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
