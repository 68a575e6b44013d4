package catalog

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// grantIDs gives each waiting file its id if it can, longest waiting first.
func (t *step) grantIDs() {
	if len(t.waiting) == 0 {
		return
	}
	paths := slices.SortedFunc(maps.Keys(t.waiting), func(a, b string) int {
		return cmp.Or(cmp.Compare(t.waiting[a], t.waiting[b]), cmp.Compare(a, b))
	})
	for _, path := range paths {
		f := t.files[path]
		if t.obstacle(f) != nil {
			continue
		}
		holder := t.schemas[f.Role.ID.Folded()]
		schema := t.edit(cmp.Or(holder, &Schema{ID: f.Role.ID}))
		if t.displaces(f, holder) {
			if schema.Live() {
				t.waiting[schema.path] = t.origin.Position
			}
			*schema = Schema{ID: f.Role.ID}
		}
		schema.standing = f.standing
		schema.path = path
		schema.Deleted = nil
		schema.lookups = nil
		t.spellings[strings.ToLower(schema.ID.Group)] = schema.ID.Group
		t.stale[path] = true
		delete(t.waiting, path)
	}
}

// obstacle returns why a schema file cannot have its id, or nil.
func (s *state) obstacle(f *file) *format.Finding {
	id := f.Role.ID
	finding := func(rule *rules.Rule, message, fix string) *format.Finding {
		return &format.Finding{Rule: rule, File: f.Path, Message: message, Fix: fix}
	}
	ownID := func() string {
		return fmt.Sprintf("give it an id in %s: files: [{path: %q, id: GROUP/SCHEMA}]", config.FileName, f.Path)
	}
	if max(len(id.Group), len(id.Schema)) > config.LongestID {
		return finding(rules.IDTooLong, fmt.Sprintf("the id %s has a part longer than xRegistry's %d characters", id, config.LongestID), "Shorten the path, or "+ownID())
	}
	switch holder := s.schemas[id.Folded()]; {
	case holder == nil || s.displaces(f, holder):
	case s.outranks(holder.standing, f.standing):
		return yieldedID(f, holder)
	case holder.Deleted == nil && differInExtension(holder.path, f.Path):
		return finding(rules.IDClash, fmt.Sprintf("the id %s is held by %s", holder.ID, holder.path), fmt.Sprintf(
			"If such files are generated, add to %s: exclude: [%q]. If not, rename them.", config.FileName, siblingsOf(f.Path, "*")))
	case holder.Deleted == nil:
		return finding(rules.IDClash, fmt.Sprintf("the id %s is held by %s", holder.ID, holder.path), "Rename this file, or "+ownID())
	case holder.path != f.Path && !s.inherits(f, holder) && differInExtension(holder.path, f.Path):
		return finding(rules.IDClash, fmt.Sprintf("the id %s belonged to %s, and under edition 1 it does not pass to another file by itself", holder.ID, holder.path),
			fmt.Sprintf("To mend every such file, set edition: %d in %s. For those of this directory, add instead: files: [{path: %q, id: %q}]",
				rules.Newest, config.FileName, siblingsOf(f.Path, "{name}"), id.Group+"/{name}"))
	case holder.path != f.Path && !s.inherits(f, holder):
		return finding(rules.IDClash, fmt.Sprintf("the id %s belonged to %s, and an id does not pass to another file by itself", holder.ID, holder.path),
			fmt.Sprintf("Rename this file, or continue that schema in %s: files: [{path: %q, id: %q}]", config.FileName, f.Path, holder.ID))
	default:
		id = holder.ID
	}
	if spelling := s.spellings[strings.ToLower(id.Group)]; spelling != "" && spelling != id.Group && s.groupInUse(spelling, f) {
		return finding(rules.IDClash, fmt.Sprintf("the group %s differs only in case from the group %s", id.Group, spelling), "Rename the directory, or "+ownID())
	}
	return nil
}

// siblingsOf returns a file's path with a pattern in place of its name, but for the extension.
func siblingsOf(file, pattern string) string {
	directory, name := path.Split(file)
	return directory + pattern + strings.TrimPrefix(name, config.Stem(name))
}

// inherits reports whether a file continues a deleted schema that had another path.
func (s *state) inherits(f *file, deleted *Schema) bool {
	return f.Role.Named || s.passesID(deleted, f)
}

// groupInUse reports whether a group has a schema that a file must respect.
func (s *state) groupInUse(id string, by *file) bool {
	for _, schema := range s.schemas {
		if schema.ID.Group == id && schema.Deleted == nil && !s.displaces(by, schema) {
			return true
		}
	}
	return false
}

// differInExtension reports whether two paths are the same but for their extensions, of which .schema is a part.
func differInExtension(a, b string) bool {
	return path.Dir(a) == path.Dir(b) && config.Stem(path.Base(a)) == config.Stem(path.Base(b))
}
