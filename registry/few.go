package registry

import (
	"context"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// OpenFiles is Open for a caller that needs only some files, given by their paths from the root. In a
// plain directory without a configuration, it reads just those and what they refer to, provided
// that each reference is a relative path. The Snapshot then has no other schema.
func OpenFiles(ctx context.Context, root string, files []string, options Options) (*Registry, error) {
	r, err := locate(root, options)
	if err != nil {
		return nil, err
	}
	_, configErr := os.Lstat(filepath.Join(r.root, config.FileName))
	if r.repository == nil && options.ConfigFile == "" && configErr != nil {
		r.workTree.Restrict(r.withReferenced(files))
	}
	return r.load(ctx)
}

// withReferenced returns nil if some reference needs a search.
func (r *Registry) withReferenced(files []string) []string {
	files = slices.Clone(files)
	for i := 0; i < len(files); i++ {
		name := filepath.Join(r.root, filepath.FromSlash(files[i]))
		language, _ := formats.All.ForPath(files[i])
		info, err := os.Lstat(name)
		if err != nil || language == nil || !filepath.IsLocal(files[i]) || !info.Mode().IsRegular() || info.Size() > r.options.Limits.SchemaSize {
			return nil
		}
		content, _ := os.ReadFile(name) // Reading it again reports any failure.
		file := format.File{Path: files[i], Content: text.Plain(content)}
		if newer := formats.All.Family(formats.All.NewerKind(file, language)); newer != nil {
			language = newer
		}
		for _, reference := range language.Scan(file).References {
			if target := path.Join(path.Dir(files[i]), reference.Text); !slices.Contains(files, target) {
				files = append(files, target)
			}
		}
	}
	return files
}
