package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry"
)

// atRef reads ADDRESS@NAME as the version at a Git tag or branch. If the address has no such reading, the error is notFound.
func (r *roots) atRef(snapshot *registry.Snapshot, address string, notFound error) (registry.Target, error) {
	location, fragment, _ := strings.Cut(address, "#")
	// Both an id and a tag may hold "@", so each is tried, the longest id first.
	for at := strings.LastIndexByte(location, '@'); at > 0; at = strings.LastIndexByte(location[:at], '@') {
		// No ref holds ":", which can stand in for "#".
		name, part, _ := strings.Cut(location[at+1:], ":")
		whole, err := snapshot.Resolve(location[:at] + "#" + fragment)
		schema := named(snapshot, location[:at])
		if err != nil {
			whole, err = snapshot.Resolve(location[:at])
		}
		if err == nil {
			schema = whole.Version.Schema()
		}
		if schema == nil || name == "" || name == "sha256" || hasVersion(schema, name) {
			continue
		}
		version, err := r.ownerOf(snapshot).VersionAt(r.cmd.Context(), schema, name)
		if errors.Is(err, gitstore.ErrUnknownRef) {
			return registry.Target{}, fmt.Errorf("%w, and no tag or branch has that name", notFound)
		}
		return registry.Target{Version: version, Fragment: cmp.Or(part, whole.Fragment, fragment)}, err
	}
	return registry.Target{}, notFound
}

func hasVersion(schema *registry.Schema, id string) bool {
	return slices.ContainsFunc(schema.History(), func(version *registry.Version) bool { return version.ID() == id })
}

// ownerOf returns the open root that a snapshot shows.
func (r *roots) ownerOf(snapshot *registry.Snapshot) (owner *registry.Registry) {
	for _, opened := range r.opened {
		if opened.Snapshot() == snapshot {
			owner = opened
		}
	}
	return owner
}
