package registry

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/moby/sys/atomicwriter"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
)

// Guard knows what was served before a Registry was opened.
type Guard interface {
	// Check refuses a first Snapshot that contradicts it.
	Check(*Snapshot) error
}

// servedRecord is what a server of a local ref keeps in the cache, so that a rewrite is refused after a restart too.
type servedRecord struct {
	Commit string
	// Marks still tell what was served once Git has pruned that commit.
	Marks []catalog.Mark
}

// servedFile is empty if nothing is to be remembered.
func (r *Registry) servedFile() string {
	dir := r.options.cacheDir()
	isServerOfARef := r.options.KeepLastGood && r.workTree == nil && r.follower == nil
	if !isServerOfARef || r.options.NoCache || dir == "" {
		return ""
	}
	name := fmt.Appendf(nil, "%q %q %q %q", r.given, r.options.Ref, r.options.Remote.Subdir, r.options.ConfigFile)
	return filepath.Join(dir, "served", gitstore.HashBlob(name).String())
}

// recordServed can fail without harm, since only a restart is then less guarded.
func (r *Registry) recordServed(built *catalog.Catalog) {
	if r.follower != nil {
		_ = r.follower.mirror.SetRef(servedRef, built.Tip)
	} else if file := r.servedFile(); file != "" && os.MkdirAll(filepath.Dir(file), 0o700) == nil {
		content, _ := json.Marshal(servedRecord{Commit: built.Tip.String(), Marks: built.Marks()})
		_ = atomicwriter.WriteFile(file, content, 0o600)
	}
}

// resumeServing loads what was served before the last stop. The ref's tip must then keep all of it.
func (r *Registry) resumeServing(ctx context.Context) {
	var record servedRecord
	content, err := os.ReadFile(r.servedFile())
	if err != nil || r.options.AllowRewrite || json.Unmarshal(content, &record) != nil {
		return
	}
	r.marks = record.Marks
	if _, err := r.repository.Resolve(record.Commit); err == nil {
		r.builder.Follow(record.Commit)
		_, _ = r.Reload(ctx) // If it cannot be served any more, the marks guard the tip.
		r.builder.Follow(r.options.Ref)
	}
}

// admitFirst holds the first Catalog to all that is known of the time before.
func (r *Registry) admitFirst(next *catalog.Catalog) error {
	if lost := next.Contradicted(r.marks); len(lost) > 0 {
		return &RewriteError{Commit: next.Tip.String(), Versions: lost}
	}
	if r.options.Guard != nil {
		return r.options.Guard.Check(newSnapshot(next, r.options.Limits, r.refName(), nil))
	}
	return nil
}
