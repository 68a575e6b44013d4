package mode_test

import (
	"slices"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/mode"
)

func TestWhatEachModeDemands(t *testing.T) {
	backward := []mode.Mode{mode.Backward}
	forward := []mode.Mode{mode.Forward}
	both := []mode.Mode{mode.Backward, mode.Forward}
	for _, c := range []struct {
		mode, direct mode.Mode
		directions   []mode.Mode
		transitive   bool
	}{
		{mode: ""},
		{mode: "none", direct: mode.None},
		{mode: "sideways", direct: "sideways"},
		{mode: "backward", direct: mode.Backward, directions: backward},
		{mode: "forward", direct: mode.Forward, directions: forward},
		{mode: "full", direct: mode.Full, directions: both},
		{mode: "backward_transitive", direct: mode.Backward, directions: backward, transitive: true},
		{mode: "forward_transitive", direct: mode.Forward, directions: forward, transitive: true},
		{mode: "full_transitive", direct: mode.Full, directions: both, transitive: true},
	} {
		t.Run(string(c.mode), func(t *testing.T) {
			if got := c.mode.Directions(); !slices.Equal(got, c.directions) {
				t.Errorf("Directions = %q", got)
			}
			if got := c.mode.Compares(); got != (c.directions != nil) {
				t.Errorf("Compares = %t", got)
			}
			if got := c.mode.Direct(); got != c.direct {
				t.Errorf("Direct = %q", got)
			}
			if got := c.mode.Transitive(); got != c.transitive {
				t.Errorf("Transitive = %t", got)
			}
		})
	}
}

func TestOnlyAnEmptyModeGetsTheDefault(t *testing.T) {
	if got := mode.Mode("").OrDefault(); got != mode.Backward || string(got) != mode.Names()[0] {
		t.Errorf("the default is %q, and the names are %q", got, mode.Names())
	}
	if got := mode.None.OrDefault(); got != mode.None {
		t.Errorf("none becomes %q", got)
	}
}

func TestOpposite(t *testing.T) {
	if mode.Backward.Opposite() != mode.Forward || mode.Forward.Opposite() != mode.Backward {
		t.Error("backward and forward are not each other's opposite")
	}
}

func TestStricterDemandsWhatEitherDoesAndNoMore(t *testing.T) {
	all := []mode.Mode{"", mode.None}
	for _, name := range mode.Names() {
		all = append(all, mode.Mode(name))
	}
	for _, a := range all {
		for _, b := range all {
			directions := slices.Concat(a.Directions(), b.Directions())
			slices.Sort(directions)
			got := mode.Stricter(a, b)
			sameDirections := slices.Equal(got.Directions(), slices.Compact(directions))
			sameReach := got.Transitive() == (a.Transitive() || b.Transitive())
			if !sameDirections || !sameReach || got == "" {
				t.Errorf("the stricter of %q and %q is %q", a, b, got)
			}
		}
	}
}
