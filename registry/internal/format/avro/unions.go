package avro

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

func (r *resolver) resolveIntoUnion(writer, union *Type, at trail) {
	branch := branchFor(writer, union)
	// Readers pick a named branch by its full name, although the specification compares short ones.
	if r.asReaders && writer.Name != "" {
		branch = branchNamed(writer, union)
	}
	if branch == nil {
		r.fail(at, rules.UnionBranchMissing, sample(writer), "%s is written, and the reader's union is %s", writer, union)
		return
	}
	if r.asReaders && writer.Name != "" {
		r.checkShadow(writer, union.Branches[:slices.Index(union.Branches, branch)], at)
	}
	r.resolve(writer, branch, at)
}

// branchNamed finds the branch that has a type's full name, or else an alias for it.
func branchNamed(writer, union *Type) (aliased *Type) {
	for _, branch := range slices.Backward(union.Branches) {
		switch {
		case branch.Kind != writer.Kind:
		case branch.Name == writer.Name:
			return branch
		case slices.Contains(branch.Aliases, writer.Name):
			aliased = branch
		}
	}
	return aliased
}

// branchFor prefers the very same type to one of the same short name, and that to a promotion.
func branchFor(writer, union *Type) *Type {
	for _, suits := range []func(*Type) bool{
		func(b *Type) bool { return b.Kind == writer.Kind && b.Name == writer.Name },
		func(b *Type) bool { return b.Kind == writer.Kind && matches(writer, b) },
		func(b *Type) bool { return matches(writer, b) },
	} {
		if i := slices.IndexFunc(union.Branches, suits); i >= 0 {
			return union.Branches[i]
		}
	}
	return nil
}

// checkShadow looks, among the branches before a named type's own, for one that fastavro would take in its place.
func (r *resolver) checkShadow(writer *Type, earlier []*Type, at trail) {
	answersToName := func(branch *Type) bool {
		return branch.Name != "" && (branch.shortName() == writer.shortName() || slices.Contains(branch.Aliases, writer.Name))
	}
	i := slices.IndexFunc(earlier, answersToName)
	if i < 0 {
		return
	}
	shadow := earlier[i]
	// The trial applies only the specification, and so cannot come back here.
	trial := resolver{seen: map[[2]*Type]bool{}}
	trial.resolve(writer, shadow, at)
	wasThere := slices.ContainsFunc(at.before, func(branch *Type) bool { return branch.Name == shadow.Name })
	r.fail(at, rules.UnionBranchShadowed, sample(writer),
		"%s is written, and a reader that goes by short names takes it for %s, which comes first", writer.Name, shadow.Name)
	// It is only a warning if the change has not caused it, or if no data is lost.
	if wasThere || len(trial.breaks) == 0 {
		r.breaks[len(r.breaks)-1].Weight = format.Warning
	}
}
