package format

// Edition is a set of the rules that give ids, numbers and digests, and that
// decide what is withheld. Those are stored in other people's data, so an
// edition never changes once it is released. docs/versions.md defines them.
//
// Each difference between editions has a method here, and nothing else compares them.
type Edition int

// The editions.
const (
	// Today is no edition. It asks for the best rules that this program has,
	// which is right for everything but withholding.
	Today Edition = iota
	Edition1
	Edition2

	Newest = Edition2
)

// BindsExactly reports whether a reference goes where the format's own tools
// would send it, before any nearer file, and whether guesses are limited.
func (e Edition) BindsExactly() bool { return e != Edition1 }

// PassesIDs reports whether a deleted schema's id passes to a file of the same path with another extension.
func (e Edition) PassesIDs() bool { return e != Edition1 }

// Tolerates reports whether a schema is valid despite a flaw that the format's
// own tools accept. What is valid without tolerance compiles to the same with it.
func (e Edition) Tolerates() bool { return e != Edition1 }

// ComparesAsReaders reports whether comparing also applies the rules that come
// from what real readers do, and not only from the specifications' letter.
func (e Edition) ComparesAsReaders() bool { return e != Edition1 }

// IgnoresClock reports whether a comparison must give up on a pattern that is
// limited by time, so that machines of any speed agree.
func (e Edition) IgnoresClock() bool { return e >= Edition2 }

// KnowsNewerKinds reports whether Avro IDL and API descriptions count like any other schema, for ids, references and withholding.
func (e Edition) KnowsNewerKinds() bool { return e != Edition1 }
