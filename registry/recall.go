package registry

import (
	"context"
	"errors"
	"fmt"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
)

// VersionAt returns a schema's newest version at a Git tag, or else a branch or commit. The version is of a
// Snapshot of that commit. The error wraps gitstore.ErrUnknownRef if there is no such name, and is
// a *NotFoundError if the schema is not served there.
func (r *Registry) VersionAt(ctx context.Context, schema *Schema, ref string) (*Version, error) {
	r.reloading.Lock()
	defer r.reloading.Unlock()
	if r.root.Repository == nil {
		return nil, fmt.Errorf("%w %q: the root is not in a Git repository", gitstore.ErrUnknownRef, ref)
	}
	course, err := r.root.Builder.At(ctx, "refs/tags/"+ref)
	if errors.Is(err, gitstore.ErrUnknownRef) {
		course, err = r.root.Builder.At(ctx, ref)
	}
	var built *catalog.Catalog
	if err == nil {
		built, err = r.root.Builder.Replay(ctx, course)
	}
	if errors.Is(err, gitstore.ErrMissing) {
		err = fmt.Errorf("%w %q in this clone", gitstore.ErrUnknownRef, ref)
	}
	if err != nil {
		return nil, err
	}
	id := schema.record().ID
	need := "its version at " + ref + " is needed"
	then := r.root.Snapshot(built, ref).Schema(id)
	if !then.Live() {
		if gap := built.PastGap(id); gap != nil && gap.File != "" {
			return nil, exportError(schema.core().OutOfReach(need, gap))
		}
		return nil, &NotFoundError{Address: schema.Address() + "@" + ref, Reason: "the schema has no file at " + ref}
	}
	if gap := then.Record().Overtaken(); gap != nil {
		return nil, exportError(then.OutOfReach(need, gap))
	}
	return (*Schema)(then).Version(then.Latest().ID())
}

// Earlier returns the Snapshot of a commit, given by its full id, under today's files and exclude rules. The error
// is a *NotFoundError unless the commit is on the first-parent chain that is served, so no other branch can be read.
func (r *Registry) Earlier(ctx context.Context, commit string) (*Snapshot, error) {
	r.reloading.Lock()
	root := r.root
	course, ok := root.Builder.Earlier(commit)
	r.reloading.Unlock()
	if !ok {
		return nil, &NotFoundError{Address: commit, Reason: "it is no commit of the history that is served"}
	}
	built, err := root.Builder.Replay(ctx, course)
	if err != nil {
		return nil, err
	}
	return (*Snapshot)(root.Snapshot(built, commit)), nil
}

// Tags lists, by version id, the Git tags at which each version of a schema was its newest, oldest
// first. Only tags on the first-parent chain count. The schema must be of the current Snapshot.
func (r *Registry) Tags(schema *Schema) (map[string][]string, error) {
	r.reloading.Lock()
	defer r.reloading.Unlock()
	byID := map[string][]string{}
	if r.root.Repository == nil {
		return byID, nil
	}
	tags, err := r.root.Builder.Tags(schema.record())
	for version, names := range tags {
		byID[version.ID] = names
	}
	return byID, err
}
