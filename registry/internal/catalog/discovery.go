package catalog

import (
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// ExamplesDir holds example documents, never schemas.
const ExamplesDir = "examples/"

// role is what a path alone says about a file, under one layout.
type role struct {
	// language is nil for a file that is no candidate.
	language format.Format
	declared string
	id       config.ID
	// certain is set when the content need not look like a schema.
	certain bool
	// newcomer is set when only an extension that is newer than edition 1 makes it a schema.
	newcomer bool
	// named is set when a files rule gives the id.
	named bool
	// barred is why the file cannot be a schema, whatever it holds.
	barred string
	// indexed is set when the file is scanned, so that references find it by the names it declares.
	indexed bool
}

func roleOf(path string, layout config.Layout, formats format.Set) *role {
	language, claim := formats.ForPath(path)
	rule, id := layout.Match(path)
	r := &role{language: language, id: id, certain: claim == format.ByName, newcomer: claim == format.ByNewerName && rule == nil}
	if rule != nil {
		r.certain = true
		r.named = rule.ID != ""
		if rule.Format != "" {
			r.language, r.declared, _ = formats.ForName(rule.Format)
		} else if language == nil || claim == format.ByNewerName {
			r.language = formats[0]
		}
	}
	if r.language == nil || path == config.FileName {
		return &role{}
	}
	r.barred = neverSchemas(path)
	if r.barred != "" {
		return r
	}
	r.indexed = true
	if exclusion, excluded := layout.Excluding(path); excluded {
		r.barred = fmt.Sprintf("excluded by %q in the configuration", exclusion.Pattern)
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
