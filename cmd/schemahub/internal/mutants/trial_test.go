//go:build unix && mutants

package mutants

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// fate is what became of a mutant.
type fate string

const (
	killed    fate = "killed"
	timedOut  fate = "timed out"
	survived  fate = "survived"
	uncovered fate = "uncovered"
)

// verdict has the test that decided a fate, if one did.
type verdict struct {
	fate fate
	by   *test
}

// try runs the tests that reach a mutant, until one finds it.
func (w *workspace) try(ctx context.Context, m planted, tests []*test) (verdict, error) {
	if len(tests) == 0 {
		return verdict{fate: uncovered}, nil
	}
	dir, err := os.MkdirTemp("", "mutant")
	if err != nil {
		return verdict{}, err
	}
	defer os.RemoveAll(dir)
	for i, ofPackage := range cheapestFirst(tests, m.pkg()) {
		binary := filepath.Join(dir, fmt.Sprint(i, ".test"))
		if err := w.link(ofPackage[0].pkg, binary, m.overlay); err != nil {
			return verdict{}, fmt.Errorf("%s: %w", m.change, err)
		}
		for _, one := range ofPackage {
			fate, err := w.judge(ctx, one, binary)
			if err != nil || fate != survived {
				return verdict{fate: fate, by: one}, err
			}
		}
	}
	return verdict{fate: survived}, nil
}

// judge counts a kill only if a test fails with the mutant, passes without it, and fails with it again.
// The run in between also sets the limits anew, as the machine may have become busier.
func (w *workspace) judge(ctx context.Context, one *test, binary string) (fate, error) {
	first, err := w.run(ctx, one, binary, limitsAfter(one.usual))
	if err != nil || first.passed {
		return survived, err
	}
	control, err := w.run(ctx, one, one.unchanged, unchangedLimits)
	if err != nil {
		return survived, err
	}
	if !control.passed {
		fmt.Printf("flaky      %s failed with no mutant:\n%s\n", one, control.output)
		return survived, nil
	}
	second, err := w.run(ctx, one, binary, limitsAfter(control))
	switch {
	case err != nil:
		return survived, err
	case second.passed:
		fmt.Printf("flaky      %s failed only once with a mutant:\n%s\n", one, first.output)
		return survived, nil
	case second.timedOut:
		return timedOut, nil
	default:
		return killed, nil
	}
}

// cheapestFirst groups tests by package, since each package must be linked. The mutant's own comes first.
func cheapestFirst(tests []*test, own string) [][]*test {
	cost := func(tests ...*test) (sum time.Duration) {
		for _, one := range tests {
			sum += one.usual.wall + one.usual.processor
		}
		return sum
	}
	byPackage := map[string][]*test{}
	for _, one := range slices.SortedFunc(slices.Values(tests), func(a, b *test) int { return cmp.Compare(cost(a), cost(b)) }) {
		byPackage[one.pkg] = append(byPackage[one.pkg], one)
	}
	beside, hasOwn := byPackage[own]
	delete(byPackage, own)
	groups := slices.SortedFunc(maps.Values(byPackage), func(a, b []*test) int { return cmp.Compare(cost(a...), cost(b...)) })
	if hasOwn {
		return slices.Insert(groups, 0, beside)
	}
	return groups
}
