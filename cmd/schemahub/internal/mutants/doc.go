// Package mutants measures the tests: it plants a seeded sample of small faults
// in a copy of the work tree, and counts those that `make test` would find.
// `make mutants` runs it.
package mutants
