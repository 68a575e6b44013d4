// Package mode is the compatibility mode: in which directions a new version is
// compared with an old one, and how far back.
package mode

import (
	"cmp"
	"slices"
	"strings"
)

// Mode is a value of the compatibility setting. It is empty where none is configured.
type Mode string

// The modes that are not transitive.
const (
	None     Mode = "none"
	Backward Mode = "backward"
	Forward  Mode = "forward"
	Full     Mode = "full"
)

// Default applies wherever a mode is needed and none is given.
const Default = Backward

const transitiveSuffix = "_transitive"

// Names lists the modes that compare something, Default first.
func Names() []string {
	return []string{"backward", "forward", "full", "backward_transitive", "forward_transitive", "full_transitive"}
}

// OrDefault returns the mode, or Default if it is empty.
func (m Mode) OrDefault() Mode { return cmp.Or(m, Default) }

// Compares reports whether the mode is one of Names.
func (m Mode) Compares() bool { return slices.Contains(Names(), string(m)) }

// Transitive reports whether the mode also covers the versions before the old one.
func (m Mode) Transitive() bool { return strings.HasSuffix(string(m), transitiveSuffix) }

// Direct returns the mode without its transitive part.
func (m Mode) Direct() Mode { return Mode(strings.TrimSuffix(string(m), transitiveSuffix)) }

// Directions lists Backward, Forward, both or neither.
func (m Mode) Directions() []Mode {
	switch direct := m.Direct(); direct {
	case Full:
		return []Mode{Backward, Forward}
	case Backward, Forward:
		return []Mode{direct}
	}
	return nil
}

// Opposite returns Forward for Backward, and Backward for Forward.
func (m Mode) Opposite() Mode {
	if m == Forward {
		return Backward
	}
	return Forward
}

// Stricter returns the mode that demands all that two do. It is None if neither compares.
func Stricter(a, b Mode) Mode {
	switch {
	case !a.Compares() && !b.Compares():
		return None
	case !a.Compares():
		return b
	case !b.Compares():
		return a
	}
	both := a.Direct()
	if both != b.Direct() {
		both = Full
	}
	if a.Transitive() || b.Transitive() {
		return both + transitiveSuffix
	}
	return both
}
