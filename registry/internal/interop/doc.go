// Package interop holds the formats to their reference implementations, on
// seeded random schemas and data. `make interop` installs those and runs it.
package interop
