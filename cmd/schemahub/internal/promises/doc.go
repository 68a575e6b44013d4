// Package promises holds the work tree to a released commit: its Go names,
// commands, flags, routes and JSON fields, and its stored format. `make promises`
// runs its tests.
package promises
