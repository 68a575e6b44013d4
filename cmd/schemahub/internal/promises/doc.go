// Package promises holds the work tree to a released commit: its Go names,
// commands, flags, routes and JSON fields, and its stored format. `make promises`
// runs every test for every release. This runs one test for one release:
//
//	SCHEMAHUB_RELEASE=COMMIT go test -tags promises ./cmd/schemahub/internal/promises -run 'TestEditionsOnRandomHistories/moving/seed_7$'
//
// With -artifacts -outputdir DIR, the generated repositories are kept, and so are two ledgers that differ.
package promises
