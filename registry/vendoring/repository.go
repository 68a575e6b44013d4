package vendoring

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// gitURL matches the scheme and user, the host, the path and the ref.
var gitURL = regexp.MustCompile(`^([a-z+]+://(?:[^/]*@)?|[\w.-]+@)([^/:@]*(?::\d+)?)[/:]([^@]+)(?:@(.+))?$`)

// repositorySource reads URL[@REF]. Its Path is empty if that is no Git URL.
func repositorySource(written, dir string) source {
	parts := gitURL.FindStringSubmatch(written)
	if parts == nil {
		return source{Git: written}
	}
	s := source{Git: strings.TrimSuffix(written, "@"+parts[4]), Ref: parts[4], Dir: strings.TrimPrefix(path.Clean("/"+dir), "/")}
	host := cmp.Or(strings.ReplaceAll(strings.ToLower(parts[2]), ":", "_"), "local")
	name := path.Clean("/" + strings.TrimSuffix(strings.TrimSuffix(parts[3], "/"), ".git"))
	if parts[2] == "" {
		// The rest of a local path says nothing to anyone else.
		name = path.Base(name)
	}
	s.Path = path.Join(format.VendorDir, host, name, s.Dir)
	return s
}

// copyRepository makes the source's directory hold the schema files of a repository's, and no others.
func (r *run) copyRepository(ctx context.Context, from source, credentials registry.RemoteOptions) error {
	remote := gitstore.Remote{URL: from.Git, Ref: from.Ref, Token: credentials.Token, SSHKeyFile: credentials.SSHKeyFile}
	if from.Path == "" {
		return fmt.Errorf("%s is not a Git URL; write it like https://HOST/TEAM/NAME.git@v1, git@HOST:TEAM/NAME or file:///PATH", remote)
	}
	if err := r.tree.check(from.Path); err != nil {
		return fmt.Errorf("cannot copy %s: %w", remote, err)
	}
	from.Git = remote.String()
	r.announce(from.Git)
	files, err := r.schemaFilesOf(ctx, remote, &from)
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s has no schema files in %s; check --path", remote, cmp.Or(from.Dir, "it"))
	}
	if err != nil && r.options.KeepGoing && ctx.Err() == nil {
		r.report.Failures = append(r.report.Failures, Failure{URL: from.Git, Reason: err.Error()})
		return nil
	} else if err != nil {
		return err
	}
	for _, name := range r.tree.FilesUnder(from.Path) {
		isCurrent := slices.ContainsFunc(files, func(f File) bool { return f.Path == name })
		if language, _ := formats.All.ForPath(name); language != nil && !isCurrent && r.ownerOf(name) == from.Path {
			files = append(files, File{Path: name, URL: from.Git, Status: Removed})
		}
	}
	for _, file := range files {
		if err := r.keep(file); err != nil {
			return err
		}
	}
	r.sources.record(from)
	return nil
}

// ownerOf returns the path of the innermost recorded source that holds a file, or "".
func (r *run) ownerOf(name string) (owner string) {
	for _, s := range r.sources {
		if (name == s.Path || strings.HasPrefix(name, s.Path+"/")) && len(s.Path) > len(owner) {
			owner = s.Path
		}
	}
	return owner
}

// schemaFilesOf also sets the source's commit.
func (r *run) schemaFilesOf(ctx context.Context, remote gitstore.Remote, from *source) (files []File, err error) {
	dir, err := os.MkdirTemp("", "schemahub-vendor-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	mirror, err := gitstore.OpenMirror(dir, remote)
	if err != nil {
		return nil, err
	}
	if err := mirror.Fetch(ctx, false); err != nil {
		return nil, err
	}
	repository, err := gitstore.Open(dir)
	if err != nil {
		return nil, err
	}
	defer repository.Close()
	tip, err := repository.Resolve(gitstore.FetchedRef)
	if err != nil {
		return nil, err
	}
	from.Commit = tip.String()
	listing, err := repository.Diff(gitstore.Hash{}, tip)
	if err != nil {
		return nil, err
	}
	for _, entry := range listing {
		name, isInside := strings.CutPrefix("/"+entry.Path, strings.TrimSuffix("/"+from.Dir, "/")+"/")
		language, claim := formats.All.ForPath(name)
		if !isInside || language == nil || entry.Link || strings.Contains("/"+name, "/.") || len(files) > r.options.MaxFiles {
			continue
		}
		file := File{Path: from.Path + "/" + name, URL: from.Git}
		if file.content, err = repository.ReadBlob(entry.Blob, r.limits.SchemaSize); err != nil {
			return nil, fmt.Errorf("cannot copy %s: %w; raise --max-schema-size, or narrow --path", entry.Path, err)
		}
		plain := format.File{Path: name, Content: text.Plain(file.content)}
		facts := language.Scan(plain)
		if claim != format.ByContent || formats.All.NewerKind(plain, language) != "" || facts.NotSchema == "" || facts.Resembles {
			files = append(files, file)
		}
	}
	return files, nil
}
