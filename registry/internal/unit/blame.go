package unit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// nameTheRoot rewords the errors that are in a file which is sound by itself, so that they say which schema fails.
func (u *Unit) nameTheRoot(unit format.Unit, findings []format.Finding) {
	// Each file that is tried costs a compilation.
	const mostTried = 3
	isSound := map[string]bool{u.Path(): false}
	for i := range findings {
		f := &findings[i]
		if _, tried := isSound[f.File]; !tried && f.IsError() && len(isSound) <= mostTried {
			isSound[f.File] = u.compilesAlone(unit, f.File)
		}
		if f.IsError() && isSound[f.File] {
			f.Message = fmt.Sprintf("%s fails in this file, which is sound by itself: %s", u.Path(), f.Message)
			f.Fix = cmp.Or(f.Fix, "Look for what clashes with it among the other files that "+u.Path()+" brings together.")
		}
	}
}

// compilesAlone compiles one file of a unit with only what that file references.
func (u *Unit) compilesAlone(unit format.Unit, path string) bool {
	order := []int{slices.Index(u.Paths(), path)}
	if order[0] < 0 {
		return false
	}
	if role := u.Members[order[0]].File.Role; !role.Certain || role.Language != u.language {
		return false
	}
	part := format.Unit{Settings: unit.Settings}
	for i := 0; i < len(order); i++ {
		linked := format.Linked{File: unit.Files[order[i]].File, Links: map[format.Reference]int{}}
		m := u.Members[order[i]]
		for j, target := range m.Links {
			if target >= 0 && !slices.Contains(order, target) {
				order = append(order, target)
			}
			if target >= 0 {
				linked.Links[m.Scan.Facts.References[j]] = slices.Index(order, target)
			}
		}
		part.Files = append(part.Files, linked)
	}
	schema, _ := u.language.Compile(part)
	return schema != nil
}
