package catalog

import (
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// ExamplesDir holds example documents, never schemas.
const ExamplesDir = "examples/"

func roleOf(path string, layout config.Layout, formats format.Set) *unit.Role {
	language, claim := formats.ForPath(path)
	rule, id := layout.Match(path)
	r := &unit.Role{Language: language, ID: id, Certain: claim == format.ByName, ByNewerName: claim == format.ByNewerName && rule == nil}
	if rule != nil {
		r.Certain = true
		r.Named = rule.ID != ""
		if rule.Format != "" {
			r.Language, r.Declared, _ = formats.ForName(rule.Format)
		} else if language == nil || claim == format.ByNewerName {
			r.Language = formats[0]
		}
	}
	if r.Language == nil || path == config.FileName {
		return &unit.Role{}
	}
	r.Barred = neverSchemas(path)
	if r.Barred != "" {
		return r
	}
	r.Indexed = true
	if exclusion, excluded := layout.Excluding(path); excluded {
		r.Barred = fmt.Sprintf("excluded by %q in the configuration", exclusion.Pattern)
	}
	return r
}

func neverSchemas(path string) string {
	if strings.HasPrefix(path, ExamplesDir) {
		return "examples/ holds example documents"
	}
	segments := strings.Split(path, "/")
	for _, directory := range segments[:len(segments)-1] {
		if strings.HasPrefix(directory, ".") || directory == "node_modules" || directory == "vendor" {
			return "inside " + directory + "/, which never holds schemas"
		}
	}
	return ""
}

// Roles works out each path's role once. It is not safe for concurrent use.
type Roles struct {
	layout  config.Layout
	formats format.Set
	known   map[string]*unit.Role
}

// NewRoles returns those of a layout.
func NewRoles(layout config.Layout, formats format.Set) *Roles {
	return &Roles{layout: layout, formats: formats, known: map[string]*unit.Role{}}
}

// Of returns a path's role.
func (r *Roles) Of(path string) *unit.Role {
	if r.known[path] == nil {
		r.known[path] = roleOf(path, r.layout, r.formats)
	}
	return r.known[path]
}

func (r *Roles) fileOf(change gitstore.Change, edit *gitstore.Edit) *unit.File {
	return &unit.File{Path: change.Path, Blob: change.Blob, Link: change.Link, Role: r.Of(change.Path), Edit: edit}
}
