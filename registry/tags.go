package registry

import (
	"context"
	"errors"
	"fmt"

	"github.com/schemahub/schemahub/gitstore"
)

// VersionAt returns a schema's newest version at a Git tag, or else a branch or commit. The version is of a
// Snapshot of that commit. The error wraps gitstore.ErrUnknownRef if there is no such name, and is
// a *NotFoundError if the schema is not served there.
func (r *Registry) VersionAt(ctx context.Context, schema *Schema, ref string) (*Version, error) {
	r.reloading.Lock()
	defer r.reloading.Unlock()
	if r.repository == nil {
		return nil, fmt.Errorf("%w %q: the root is not in a Git repository", gitstore.ErrUnknownRef, ref)
	}
	built, err := r.builder.At(ctx, "refs/tags/"+ref)
	if errors.Is(err, gitstore.ErrUnknownRef) {
		built, err = r.builder.At(ctx, ref)
	}
	if errors.Is(err, gitstore.ErrMissing) {
		err = fmt.Errorf("%w %q in this clone", gitstore.ErrUnknownRef, ref)
	}
	if err != nil {
		return nil, err
	}
	then := newSnapshot(built, r.options.Limits, ref, r.notices(built)).Schema(schema.GroupID(), schema.ID())
	if then == nil || !then.record.Live() {
		if gap := built.PastGap(schema.record.ID); gap != nil && gap.File != "" {
			return nil, schema.outOfReach("its version at "+ref+" is needed", gap)
		}
		return nil, &NotFoundError{Address: schema.Address() + "@" + ref, Reason: "the schema has no file at " + ref}
	}
	if gap := then.record.Overtaken(); gap != nil {
		return nil, then.outOfReach("its version at "+ref+" is needed", gap)
	}
	return then.Version(then.Latest().ID())
}

// Earlier returns the Snapshot of a commit, given by its full id, under today's files and exclude rules. The error
// is a *NotFoundError unless the commit is on the first-parent chain that is served, so no other branch can be read.
func (r *Registry) Earlier(ctx context.Context, commit string) (*Snapshot, error) {
	r.reloading.Lock()
	build := r.builder.Earlier(commit)
	r.reloading.Unlock()
	if build == nil {
		return nil, &NotFoundError{Address: commit, Reason: "it is no commit of the history that is served"}
	}
	built, err := build(ctx)
	if err != nil {
		return nil, err
	}
	return newSnapshot(built, r.options.Limits, commit, nil), nil
}

// Tags lists, by version id, the Git tags at which each version of a schema was its newest, oldest
// first. Only tags on the first-parent chain count. The schema must be of the current Snapshot.
func (r *Registry) Tags(schema *Schema) (map[string][]string, error) {
	r.reloading.Lock()
	defer r.reloading.Unlock()
	byID := map[string][]string{}
	if r.repository == nil {
		return byID, nil
	}
	tags, err := r.builder.Tags(schema.record)
	for version, names := range tags {
		byID[version.ID] = names
	}
	return byID, err
}
