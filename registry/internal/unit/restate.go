package unit

import (
	"regexp"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/series"
)

// Releases names the two sides of a comparison between members of a series. It is empty for any other.
type Releases struct{ Old, New series.Release }

// RestatedAs compiles a unit as if it stated the release of another, wherever that is all the difference.
func (u *Unit) RestatedAs(newer *Unit, releases Releases) format.Schema {
	stating, ok := u.language.(format.Stating)
	if !ok || releases.Old == releases.New || u.language != newer.language {
		return u.Compile()
	}
	unit, _ := u.sources() // Both sides compile, so they can be read.
	newUnit, _ := newer.sources()
	r := restater{Releases: releases}
	for _, file := range newUnit.Files {
		if !slices.Contains(u.Paths(), file.Path) {
			_, statements := stating.Statements(file.File)
			r.wanted = append(r.wanted, statements...)
		}
	}
	var own []*format.Linked
	for i := range unit.Files {
		if file := &unit.Files[i]; !slices.Contains(newer.Paths(), file.Path) {
			own = append(own, file)
			file.Content = r.restateValues(stating.Statements(file.File))
		}
	}
	if !r.changed {
		return u.Compile()
	}
	for _, file := range own {
		before := u.language.Scan(file.File).References
		file.Content = r.restateNames(file.Content)
		file.Links = relinked(file.Links, before, u.language.Scan(file.File).References)
	}
	if restated, _ := u.language.Compile(unit); restated != nil {
		return restated
	}
	return u.Compile()
}

// restater rewrites the files of an older release.
type restater struct {
	Releases
	// wanted is what the newer release states.
	wanted []format.Statement
	// renames holds the names to replace in every file.
	renames []rename
	changed bool
}

type rename struct{ from, to string }

// counterpart returns what the newer release says in place of a statement, if they differ only by the release.
func (r *restater) counterpart(old format.Statement) (text string, found bool) {
	masked := r.Old.Mask(old.Text)
	for _, wanted := range r.wanted {
		switch {
		case wanted.Key != old.Key:
		case wanted.Text == old.Text:
			return "", false
		case r.New.Mask(wanted.Text) == masked:
			text = wanted.Text
		}
	}
	return text, text != ""
}

// restateValues also notes the names for restateNames.
func (r *restater) restateValues(content []byte, statements []format.Statement) []byte {
	slices.SortFunc(statements, func(a, b format.Statement) int { return b.Offset - a.Offset })
	for _, statement := range statements {
		text, found := r.counterpart(statement)
		switch {
		case !found:
			continue
		case statement.Offset == format.Everywhere:
			r.renames = append(r.renames, rename{from: statement.Text, to: text})
		default:
			content = slices.Concat(content[:statement.Offset], []byte(text), content[statement.Offset+len(statement.Text):])
		}
		r.changed = true
	}
	return content
}

func (r *restater) restateNames(content []byte) []byte {
	for _, name := range r.renames {
		// More numbers would make it the name of yet another release.
		mention := regexp.MustCompile(regexp.QuoteMeta(name.from) + `(?:\w|[.-]\d)*`)
		content = mention.ReplaceAllFunc(content, func(found []byte) []byte {
			if string(found) == name.from {
				return []byte(name.to)
			}
			return found
		})
	}
	return content
}

// relinked gives each reference the target of the one that stood in its place.
func relinked(links map[format.Reference]int, before, after []format.Reference) map[format.Reference]int {
	moved := map[format.Reference]int{}
	for i := range min(len(before), len(after)) {
		if target, linked := links[before[i]]; linked {
			moved[after[i]] = target
		}
	}
	return moved
}
