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
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// Guard knows what was served before a Registry was opened.
type Guard interface {
	// Check refuses a first Snapshot that contradicts it.
	Check(*Snapshot) error
}

// admit refuses a Catalog that would change what has been served, by this Registry or before it.
func (r *Registry) admit(next *catalog.Catalog) error {
	if r.snapshot.Load() == nil {
		if lost := next.Contradicted(r.marks); len(lost) > 0 {
			return &RewriteError{Commit: next.Tip.String(), Versions: lost}
		}
		if r.options.Guard != nil {
			if err := r.options.Guard.Check((*Snapshot)(r.root.Snapshot(next, r.root.Ref()))); err != nil {
				return err
			}
		}
	}
	if next.Local || r.options.AllowRewrite {
		return nil
	}
	if rewritten := r.rewrittenBy(next); len(rewritten) > 0 {
		return &RewriteError{Commit: next.Tip.String(), Versions: rewritten}
	}
	r.served.Record(next)
	return nil
}

// rewrittenBy lists the served versions that a Catalog would not keep, or if there are none, the Confluent ids and imported subjects.
func (r *Registry) rewrittenBy(next *catalog.Catalog) []string {
	rewritten := r.served.Rewritten(next)
	current := r.snapshot.Load()
	if len(rewritten) > 0 || current == nil {
		return rewritten
	}
	for _, rewrite := range current.Directory().RewrittenBy(subjects.New(next, formats.All)) {
		rewritten = append(rewritten, rewrite.What)
	}
	return rewritten
}

// RewrittenBy lists the addresses of the served versions that would change
// under another Snapshot's files and exclude rules.
func (r *Registry) RewrittenBy(ctx context.Context, other *Snapshot) ([]string, error) {
	r.reloading.Lock()
	defer r.reloading.Unlock()
	return r.root.Builder.RewrittenBy(ctx, other.core().Config().Layout)
}

// servedRecord is what a server of a local ref keeps in the cache, so that a rewrite is refused after a restart too.
type servedRecord struct {
	Commit string
	// Marks still tell what was served once Git has pruned that commit.
	Marks []catalog.Mark
}

// servedFile is empty if nothing is to be remembered.
func (r *Registry) servedFile() string {
	dir := r.options.core().Cache()
	isServerOfARef := r.options.KeepLastGood && r.root.WorkTree == nil && r.follower == nil
	if !isServerOfARef || dir == "" {
		return ""
	}
	name := fmt.Appendf(nil, "%q %q %q %q", r.root.Given, r.options.Ref, r.options.Remote.Subdir, r.options.ConfigFile)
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
	if _, err := r.root.Repository.Resolve(record.Commit); err == nil {
		r.root.Builder.Follow(record.Commit)
		_, _ = r.Reload(ctx) // If it cannot be served any more, the marks guard the tip.
		r.root.Builder.Follow(r.options.Ref)
	}
}
