package format

import (
	"hash/maphash"
	"iter"
	"maps"
	"slices"
)

// Past returns a Ledger of the versions before a comparison's old one. It calls list only for those that it has not seen under that part's
// name, so a long history is read once, and not once for each version. It returns nil if list could not do some version.
type Past func(part string, list Lister) Ledger

// Lister lists all that a version declares.
type Lister func(Schema) (declarations iter.Seq[Declaration], ok bool)

// Declaration is a name with what it stands for. Both are hashes, which hold only within one process.
type Declaration struct{ Name, Meaning uint64 }

// Ledger reports whether an earlier version gave a name any other meaning.
type Ledger func(Declaration) (contradicted bool)

// Reuse is a name that a new version has and the old one lacks, with the other meaning that an earlier version gave it.
type Reuse[T any] struct{ Was, Now T }

var ledgerSeed = maphash.MakeSeed()

// Reuses finds them, for a receiver of Compare. list gives what a version declares, by name, and meaning says what counts of that.
// fresh is all the names that only the new version has.
func Reuses[T any](c Comparison, receiver Schema, list func(Schema) map[string]T, meaning func(T) string) (reuses []Reuse[T], fresh []T) {
	declarationOf := func(name string, declared T) Declaration {
		return Declaration{Name: maphash.String(ledgerSeed, name), Meaning: maphash.String(ledgerSeed, meaning(declared))}
	}
	old, updated := OldAndNew(c.Forward, c.Writer, receiver)
	was := list(old)
	now := list(updated)
	suspects := slices.DeleteFunc(slices.Sorted(maps.Keys(now)), func(name string) bool {
		_, kept := was[name]
		return kept
	})
	for _, name := range suspects {
		fresh = append(fresh, now[name])
	}

	// The ledger clears nearly every name, without a look at the earlier versions.
	if c.Past != nil && len(suspects) > 0 {
		contradicted := c.Past("", func(earlier Schema) (iter.Seq[Declaration], bool) {
			var all []Declaration
			for name, declared := range list(earlier) {
				all = append(all, declarationOf(name, declared))
			}
			return slices.Values(all), true
		})
		suspects = slices.DeleteFunc(suspects, func(name string) bool { return !contradicted(declarationOf(name, now[name])) })
	}
	if c.Earlier == nil || len(suspects) == 0 {
		return nil, fresh
	}
	// What counts is the last meaning that a name had, since each before it was held to the next.
	for earlier := range c.Earlier {
		then := list(earlier)
		suspects = slices.DeleteFunc(suspects, func(name string) bool {
			declared, had := then[name]
			if had && meaning(declared) != meaning(now[name]) {
				reuses = append(reuses, Reuse[T]{Was: declared, Now: now[name]})
			}
			return had
		})
		if len(suspects) == 0 {
			break
		}
	}
	return reuses, fresh
}
