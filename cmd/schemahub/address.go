package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry"
)

// target resolves an address from the command line. Unless it names a version,
// a broken draft is an error, never a reason to fall back on an older version.
func (r *roots) target(written string) (registry.Target, error) {
	snapshot, address, err := r.locate(written)
	if err != nil {
		return registry.Target{}, err
	}
	target, err := snapshot.Resolve(address)
	if _, missing := errors.AsType[*registry.NotFoundError](err); missing && strings.Contains(address, "@") {
		return r.atRef(snapshot, address, err)
	}
	schema := named(snapshot, address)
	if err == nil {
		schema = target.Version.Schema()
	}
	location, _, _ := strings.Cut(address, "#")
	if schema != nil && !strings.Contains(location, "@") && !strings.Contains(location, "/versions/") {
		if err := draftError(schema); err != nil {
			return registry.Target{}, err
		}
	}
	return target, err
}

// schema is like target, but also finds a schema that is deleted or wholly withheld.
func (r *roots) schema(written string) (*registry.Schema, error) {
	snapshot, address, err := r.locate(written)
	if err != nil {
		return nil, err
	}
	if schema := named(snapshot, address); schema != nil {
		return schema, nil
	}
	target, err := snapshot.Resolve(address)
	if err != nil {
		return nil, err
	}
	return target.Version.Schema(), nil
}

// named finds GROUP/SCHEMA, listed or not.
func named(snapshot *registry.Snapshot, address string) *registry.Schema {
	location, _, _ := strings.Cut(address, "#")
	group, id, _ := strings.Cut(location, "/")
	return snapshot.Schema(group, id)
}

// draftError returns why a schema's uncommitted state does not compile, if it has one.
func draftError(schema *registry.Schema) error {
	newest := schema.Latest()
	if _, deleted := schema.Deleted(); deleted || newest.Commit().ID != "" {
		return nil
	}
	return newest.Err()
}

// locate finds the snapshot that an address belongs to, and replaces a file's
// path in it with GROUP/SCHEMA.
func (r *roots) locate(written string) (*registry.Snapshot, string, error) {
	for _, name := range fileNames(written) {
		if file, ok := r.findFile(name); ok && isFile(file) {
			snapshot, schema, err := r.schemaIn(file)
			if err != nil {
				return nil, "", err
			}
			return snapshot, schema.Address() + written[len(name):], nil
		}
	}
	snapshot, err := r.snapshot()
	if err != nil {
		return nil, "", err
	}
	if _, err := snapshot.Resolve(written); err == nil || named(snapshot, written) != nil {
		return snapshot, written, nil
	}
	// Under --ref, or in a bare repository, the file need not be on the disk.
	for _, name := range fileNames(written) {
		if schema := snapshot.SchemaAt(path.Clean(filepath.ToSlash(name))); schema != nil {
			return snapshot, schema.Address() + written[len(name):], nil
		}
	}
	if _, isFileName := report.FormatOf(written); isFileName && !strings.Contains(written, "://") {
		return nil, "", fmt.Errorf("%s: there is no such file, and no schema has this address; `schemahub ls` lists them", written)
	}
	return snapshot, written, nil
}

// fileNames lists the prefixes of an address that could be a path, longest
// first, since a file's name may itself hold # or @.
func fileNames(written string) []string {
	name, _, _ := strings.Cut(written, "#")
	names := []string{written, name}
	for at := strings.LastIndexByte(name, '@'); at > 0; at = strings.LastIndexByte(name[:at], '@') {
		names = append(names, name[:at])
	}
	return slices.Compact(names)
}

// findFile looks in the current directory, then in the root, whose paths are the ones that reports print.
func (r *roots) findFile(name string) (file string, ok bool) {
	for _, file := range []string{name, filepath.Join(r.repo, name)} {
		if _, err := os.Stat(file); err == nil {
			return file, true
		}
	}
	return name, false
}

func isFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular()
}

// schemaIn finds the schema that a file holds. Where the main root does not
// reach the file, as in a dot directory, its own directory serves as the root.
func (r *roots) schemaIn(file string) (*registry.Snapshot, *registry.Schema, error) {
	if path, ok := r.inside(file); ok {
		snapshot, err := r.snapshot()
		if err != nil {
			return nil, nil, err
		}
		if schema := snapshot.SchemaAt(path); schema != nil {
			return snapshot, schema, nil
		}
		if r.options.Ref != "" {
			return nil, nil, fmt.Errorf("%s is not a schema at %s; leave out --ref to read the work tree", file, r.options.Ref)
		}
	}
	opened, err := r.beside(file)
	if err != nil {
		return nil, nil, err
	}
	snapshot := opened.Snapshot()
	name := filepath.Base(realPath(file))
	if schema := snapshot.SchemaAt(name); schema != nil {
		return snapshot, schema, nil
	}
	return nil, nil, whyNoSchema(snapshot, name, file)
}

func whyNoSchema(snapshot *registry.Snapshot, path, shown string) error {
	problems := slices.DeleteFunc(snapshot.Problems(), func(f registry.Finding) bool { return f.File != path })
	if len(problems) > 0 {
		return &registry.BrokenError{Subject: shown, Findings: problems}
	}
	for _, skipped := range snapshot.Skipped() {
		if skipped.File == path {
			return fmt.Errorf("%s is not read as a schema: %s", shown, report.WhySkipped(skipped))
		}
	}
	return errors.New(shown + " is not read as a schema; name it NAME.schema.json, or add a files rule to schemahub.yaml")
}

// atRef reads ADDRESS@NAME as the version at a Git tag or branch. If the address has no such reading, the error is notFound.
func (r *roots) atRef(snapshot *registry.Snapshot, address string, notFound error) (registry.Target, error) {
	location, fragment, _ := strings.Cut(address, "#")
	// Both an id and a tag may hold "@", so each is tried, the longest id first.
	for at := strings.LastIndexByte(location, '@'); at > 0; at = strings.LastIndexByte(location[:at], '@') {
		// No ref holds ":", which can stand in for "#".
		name, part, _ := strings.Cut(location[at+1:], ":")
		whole, err := snapshot.Resolve(location[:at] + "#" + fragment)
		schema := named(snapshot, location[:at])
		if err != nil {
			whole, err = snapshot.Resolve(location[:at])
		}
		if err == nil {
			schema = whole.Version.Schema()
		}
		if schema == nil || name == "" || name == "sha256" || hasVersion(schema, name) {
			continue
		}
		version, err := r.ownerOf(snapshot).VersionAt(r.cmd.Context(), schema, name)
		if errors.Is(err, gitstore.ErrUnknownRef) {
			return registry.Target{}, fmt.Errorf("%w, and no tag or branch has that name", notFound)
		}
		return registry.Target{Version: version, Fragment: cmp.Or(part, whole.Fragment, fragment)}, err
	}
	return registry.Target{}, notFound
}

func hasVersion(schema *registry.Schema, id string) bool {
	return slices.ContainsFunc(schema.History(), func(version *registry.Version) bool { return version.ID() == id })
}
