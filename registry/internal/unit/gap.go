package unit

import (
	"errors"
	"fmt"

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

// Lack is why the content of a file is out of reach.
type Lack int

// The lacks.
const (
	LackNothing Lack = iota
	// LackAbsent is a blob that a partial clone left out.
	LackAbsent
	LackLFS
)

// Gap returns nil for LackNothing.
func (s *Store) Gap(path string, why Lack) *Gap {
	switch why {
	case LackAbsent:
		return &Gap{File: path, Reason: "this partial clone lacks content of " + path,
			Fix: fmt.Sprintf("Run `%s`, or clone without a filter.", s.Repository.RefetchCommand())}
	case LackLFS:
		return &Gap{File: path, LFS: true, Reason: "Git holds only an LFS pointer for " + path,
			Fix: "Take it out of LFS, in a change of its own: run `git lfs untrack PATTERN && git add --renormalize .`, and commit."}
	}
	return nil
}

// UnreadableFinding words an error of Read.
func (s *Store) UnreadableFinding(path string, err error) format.Finding {
	finding := format.Finding{Rule: rules.Unreadable, File: path, Message: err.Error()}
	if unreadable, ok := errors.AsType[*unreadableError](err); ok && unreadable.lack != LackNothing {
		finding.Fix = s.Gap(path, unreadable.lack).Fix
	}
	return finding
}

// Absence returns the Gap of a file that a partial clone lacks, or else nil.
func (s *Store) Absence(f *File) *Gap {
	_, err := s.ReadRaw(f)
	if unreadable, ok := errors.AsType[*unreadableError](err); ok && unreadable.lack == LackAbsent {
		return s.Gap(f.Path, LackAbsent)
	}
	return nil
}

// IsUnreadable reports whether an error of Read is one that trying again would not mend.
func IsUnreadable(err error) bool {
	_, lasting := errors.AsType[*unreadableError](err)
	return lasting
}

// Gap returns the first of the unit's files that is out of reach, or nil.
func (u *Unit) Gap() *Gap {
	for _, m := range u.Members {
		if m.Scan.Lack != LackNothing {
			return u.store.Gap(m.File.Path, m.Scan.Lack)
		}
	}
	return nil
}

// Absence is like Gap, but passes over LFS pointers. A unit made of one is
// broken in every clone, and no command can mend the past.
func (u *Unit) Absence() *Gap {
	if gap := u.Gap(); gap != nil && !gap.LFS {
		return gap
	}
	return nil
}
