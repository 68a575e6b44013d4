package catalog

import (
	"iter"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// Served yields every served version of every schema, deleted ones too.
func (c *Catalog) Served() iter.Seq2[*Schema, *Version] {
	return func(yield func(*Schema, *Version) bool) {
		for _, schema := range c.Schemas {
			for v := schema.Latest.LastServed(); v != nil; v = v.Previous.LastServed() {
				if !yield(schema, v) {
					return
				}
			}
		}
	}
}

// Use is a reference in any of a version's files.
type Use struct {
	// Text is the reference as written.
	Text    string
	version *Version
	// target is the member that it means, or -1.
	target int
}

// Uses yields them all.
func (v *Version) Uses() iter.Seq[Use] {
	return func(yield func(Use) bool) {
		for _, m := range v.members {
			for i, target := range m.links {
				if !yield(Use{Text: m.scan.Facts.References[i].Text, version: v, target: target}) {
					return
				}
			}
		}
	}
}

// Target returns the file that is meant, as a detached Version, or nil.
func (u Use) Target() *Version {
	if u.target < 0 {
		return nil
	}
	return u.version.rootedAt(u.target)
}

// Owner returns the id that the file which is meant would have as a schema.
func (u Use) Owner() (id config.ID, ok bool) {
	if u.target < 0 {
		return id, false
	}
	role := u.version.members[u.target].file.role
	if role == nil || !role.indexed || role.barred != "" {
		return id, false
	}
	return role.id, true
}

// AlwaysServed returns a quick test for the uses whose Target is sure to have the digest of a served version.
func (c *Catalog) AlwaysServed() func(Use) bool {
	type reading struct {
		file     *file
		settings format.Settings
	}
	served := map[reading]bool{}
	for _, schema := range c.Schemas {
		for v := schema.Latest; v != nil; v = v.Previous {
			key := reading{v.members[0].file, v.settings}
			soFar, seen := served[key]
			served[key] = v.Withheld == nil && (soFar || !seen)
		}
	}
	return func(u Use) bool {
		return u.target >= 0 && served[reading{u.version.members[u.target].file, u.version.settings}]
	}
}
