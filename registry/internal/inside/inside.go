// Package inside lets registry's own subpackages reach the catalogue behind its
// public types, so that nothing has to be exported for them. Package registry
// sets the variables. Its types cannot be named here, since it imports this package.
package inside

import (
	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/cause"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// Snapshot is a *registry.Snapshot.
type Snapshot interface{ Fingerprint() string }

// Version is a *registry.Version.
type Version interface{ Digest() string }

// Verdict is a registry.Verdict.
type Verdict interface{ Malformed() bool }

// Input is a *registry.Input.
type Input interface{ Tombstone() bool }

// Comparison is a registry.Comparison.
type Comparison any

// Options is a registry.Options.
type Options any

// Root is a local root that has been found, and not read yet.
type Root struct {
	// Dir is absolute, and free of links.
	Dir string
	// Repository is nil for a plain directory. The caller closes it.
	Repository *gitstore.Repository
	Builder    *catalog.Builder
	// SnapshotOf gives one of the Builder's Catalogs its public face.
	SnapshotOf func(*catalog.Catalog) Snapshot
}

var (
	// Locate does what registry.Open does before it reads anything.
	Locate func(root string, options Options) (Root, error)
	// CatalogOf returns what a Snapshot shows.
	CatalogOf func(Snapshot) *catalog.Catalog
	// DirectoryOf returns the same as Kafka's clients see it.
	DirectoryOf func(Snapshot) *subjects.Directory
	// CompareStep compares two members of a series, and no earlier version of either.
	CompareStep func(in Snapshot, step catalog.Step, chosen mode.Mode, strict bool) (Comparison, error)
	// FaultsOf returns a Verdict's errors, to be grouped by cause.
	FaultsOf func(Verdict) []cause.Fault
	// PlaceOf returns where an Input is.
	PlaceOf func(Input) cause.Place
	// RecordOf returns what a Version shows.
	RecordOf func(Version) *catalog.Version
)
