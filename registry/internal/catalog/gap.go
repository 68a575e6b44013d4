package catalog

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Gap is something that an answer depends on, and that is out of this clone's reach.
type Gap struct {
	// File is the one that cannot be read. It is empty if it is commits that are missing.
	File   string
	Reason string
	// Fix gives the command that mends the clone.
	Fix string
	// LFS is set where no clone could read the file, and so neither can the server.
	LFS bool
}

func (g *Gap) Error() string { return g.Reason + ". " + g.Fix }

// Finding words the gap as an error. need says why it matters, if that is not plain.
func (g *Gap) Finding(need string) format.Finding {
	message := g.Reason
	if need != "" {
		message = need + ", and " + g.Reason
	}
	return format.Finding{Rule: rules.OutOfReach, File: g.File, Message: message, Fix: g.Fix}
}

// ShallowFix says how to give a shallow clone all of its history.
const ShallowFix = "Run `git fetch --unshallow origin '+refs/heads/*:refs/remotes/origin/*'`, or set fetch-depth: 0 (GitHub) or GIT_DEPTH: 0 (GitLab)."

// lack is why the content of a file is out of reach.
type lack int

const (
	lackNothing lack = iota
	// lackAbsent is a blob that a partial clone left out.
	lackAbsent
	lackLFS
)

// gap returns nil for lackNothing.
func (s *store) gap(path string, why lack) *Gap {
	switch why {
	case lackAbsent:
		return &Gap{File: path, Reason: "this partial clone lacks content of " + path,
			Fix: fmt.Sprintf("Run `%s`, or clone without a filter.", s.repository.RefetchCommand())}
	case lackLFS:
		return &Gap{File: path, LFS: true, Reason: "Git holds only an LFS pointer for " + path,
			Fix: "Take it out of LFS, in a change of its own: run `git lfs untrack PATTERN && git add --renormalize .`, and commit."}
	}
	return nil
}

func (s *store) unreadableFinding(path string, err error) format.Finding {
	finding := format.Finding{Rule: rules.Unreadable, File: path, Message: err.Error()}
	if unreadable, ok := errors.AsType[*unreadableError](err); ok && unreadable.lack != lackNothing {
		finding.Fix = s.gap(path, unreadable.lack).Fix
	}
	return finding
}

// unseen is the parts of a history that a shallow or partial clone lacks.
type unseen struct {
	// start is set if the history goes on before its first commit here.
	start bool
	// config is set if some state of the configuration is absent.
	config bool
	// paths holds each file that may be a schema and has an absent state, by the folded id that it would claim.
	paths map[config.ID]string
}

// mayBeAbsentSchema reports whether a partial clone lacks the content that would tell if the file is a schema.
func (f *file) mayBeAbsentSchema() bool {
	return f.scan != nil && f.scan.Lack == lackAbsent && f.role.barred == ""
}

func (u *unseen) note(f *file) {
	if f.mayBeAbsentSchema() {
		u.paths[f.role.id.Folded()] = f.path
	}
}

// Gap returns the first of the version's files that is out of reach, or nil. v may be nil.
func (v *Version) Gap() *Gap {
	if v == nil {
		return nil
	}
	for _, m := range v.members {
		if m.scan.Lack != lackNothing {
			return v.store.gap(m.file.path, m.scan.Lack)
		}
	}
	return nil
}

// absence is like Gap, but passes over LFS pointers. A version made of one is
// broken in every clone, and no command can mend the past.
func (v *Version) absence() *Gap {
	if gap := v.Gap(); gap != nil && !gap.LFS {
		return gap
	}
	return nil
}

// HistoryGap says why the clone may not show all that was ever served, or is nil.
func (c *Catalog) HistoryGap() *Gap {
	if gap := c.startGap(); gap != nil {
		return gap
	}
	if paths := slices.Collect(maps.Values(c.state.unseen.paths)); len(paths) > 0 {
		return c.state.store.gap(slices.Min(paths), lackAbsent)
	}
	return c.configGap()
}

func (c *Catalog) startGap() *Gap {
	if !c.state.unseen.start {
		return nil
	}
	return &Gap{Reason: "this shallow clone lacks the earlier commits", Fix: ShallowFix}
}

func (c *Catalog) configGap() *Gap {
	if !c.state.unseen.config {
		return nil
	}
	return c.state.store.gap(config.FileName, lackAbsent)
}

// PastGap says why the clone may not show every version that an id has had, or is nil.
func (c *Catalog) PastGap(id config.ID) *Gap {
	s := c.state
	if gap := c.startGap(); gap != nil {
		return gap
	}
	if path := s.unseen.paths[id.Folded()]; path != "" {
		return s.store.gap(path, lackAbsent)
	}
	schema := s.schemas[id.Folded()]
	if schema == nil {
		// Other files and exclude rules may have given the id to some file.
		return c.configGap()
	}
	for v := schema.Latest; v != nil; v = v.Previous {
		if gap := v.absence(); gap != nil {
			return gap
		}
	}
	if schema.findsByName() {
		// Any absent file may have declared the name.
		return c.HistoryGap()
	}
	if schema.Latest.Previous != nil {
		// The policy of their day decided which versions were withheld.
		return c.configGap()
	}
	return nil
}

// findsByName reports whether a reference of the schema is looked up by the names that files declare.
func (s *Schema) findsByName() bool {
	return slices.ContainsFunc(s.lookups, func(question lookup) bool { return question.kind == byDeclaredName || question.kind == byDeclaredHost })
}

// Gap returns what a transitive comparison of a schema's versions would pass over in this clone, or nil.
func (c Comparison) Gap(in *Catalog, id config.ID) *Gap {
	if !c.Mode.Transitive() {
		return nil
	}
	olds, toTheStart := c.olds()
	if toTheStart {
		return in.PastGap(id)
	}
	for v := c.Old; v != olds[len(olds)-1]; v = v.Previous {
		if gap := v.absence(); gap != nil {
			return gap
		}
	}
	return nil
}

// Overtaken returns the gap of a newer version that only this clone withholds, because it cannot read it.
func (s *Schema) Overtaken() *Gap {
	for v := s.Latest; v != nil && v.Withheld != nil; v = v.Previous {
		if gap := v.absence(); gap != nil {
			return gap
		}
	}
	return nil
}

// ExampleGap returns the first of some example files that a partial clone lacks, or nil.
func (c *Catalog) ExampleGap(paths []string) *Gap {
	for _, path := range paths {
		_, err := c.ReadExample(path)
		if unreadable, ok := errors.AsType[*unreadableError](err); ok && unreadable.lack == lackAbsent {
			return c.state.store.gap(path, lackAbsent)
		}
	}
	return nil
}
