//go:build unix && mutants

package mutants

import (
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"testing"

	"golang.org/x/sync/errgroup"
)

var (
	seed = flag.Uint64("seed", 1, "picks the sample")
	size = flag.Int("size", 100, "how many mutants to try")
)

// wantedPercent is the least share of a sample that the tests must find.
const wantedPercent = 90

// workers is more than the processors, since some tests mostly wait.
var workers = runtime.GOMAXPROCS(0) + 1

type result struct {
	planted
	verdict
}

func TestMutants(t *testing.T) {
	// Each test has its own process group, which an interrupt would not reach.
	ctx, stop := signal.NotifyContext(t.Context(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	w := newWorkspace(t)
	mutants := shuffledMutants(t, w, *seed)
	fmt.Printf("Trying %d of %d mutants, with seed %d.\n", *size, len(mutants), *seed)
	covered := measureCoverage(ctx, t, w)

	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	var results []*result
	for _, m := range mutants {
		if len(results) == *size || ctx.Err() != nil {
			break
		}
		r := &result{planted: m.plant(t, w)}
		if _, err := w.goCommand("build", r.overlay, "-o", os.DevNull, "./"+m.pkg()); err != nil {
			fmt.Printf("replaced   %s, which does not compile\n", r.change)
			continue
		}
		results = append(results, r)
		number := len(results)
		tests := covered.testsOf(t, w, m)
		group.Go(func() (err error) {
			r.verdict, err = w.try(ctx, r.planted, tests)
			if err == nil {
				fmt.Printf("%-10s %d/%d %s\n", r.fate, number, *size, r)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	if len(results) == 0 || len(results) != *size {
		t.Fatalf("%d mutants were tried, of %d", len(results), *size)
	}
	summarise(t, results)
}

func (r *result) String() string {
	if r.by == nil {
		return r.change
	}
	return fmt.Sprintf("%s (%s)", r.change, r.by)
}

func summarise(t *testing.T, results []*result) {
	counts := map[fate]int{}
	fmt.Println()
	for _, fate := range []fate{timedOut, survived, uncovered, killed} {
		for _, r := range results {
			if r.fate != fate {
				continue
			}
			counts[fate]++
			if fate != killed {
				fmt.Printf("%-10s %s\n           %s\n", fate, r, r.source)
			}
		}
	}
	found := counts[killed] + counts[timedOut]
	fmt.Printf("\nSeed %d: the tests found %d of %d mutants (%d%%).\n", *seed, found, len(results), 100*found/len(results))
	fmt.Printf("%d failed a test and %d timed out; %d passed every test and %d were reached by none.\n",
		counts[killed], counts[timedOut], counts[survived], counts[uncovered])
	if 100*found < wantedPercent*len(results) {
		t.Errorf("the tests must find %d%%", wantedPercent)
	}
}
