package web

import (
	"cmp"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/registry"
)

func (s *server) diff(c echo.Context) error {
	query, err := parameters(c, "old", "new", "mode", "strict")
	if err != nil {
		return err
	}
	options := registry.CompareOptions{Mode: cmp.Or(query["mode"], registry.Modes()[0]), Strict: isOn(query, "strict")}
	if query["old"] == "" || query["new"] == "" || !slices.Contains(registry.Modes(), options.Mode) {
		return badRequest("Give old=ADDRESS and new=ADDRESS, and if need be a mode: " + strings.Join(registry.Modes(), ", ") + ".")
	}
	snapshot := s.registry.Snapshot()
	old, oldErr := snapshot.Resolve(query["old"])
	updated, newErr := snapshot.Resolve(query["new"])
	if err := cmp.Or(oldErr, newErr); err != nil {
		return err
	}
	comparison, err := inTurn(c, s.admission, func() (registry.Comparison, error) { return registry.Compare(old, updated, options) })
	if err != nil {
		return err
	}
	return sendJSON(c, comparison)
}

func (s *server) bundle(c echo.Context) error {
	query, err := parameters(c, "schema")
	if err != nil {
		return err
	} else if query["schema"] == "" {
		return badRequest("Give schema=ADDRESS.")
	}
	target, err := s.registry.Snapshot().Resolve(query["schema"])
	if err != nil {
		return err
	} else if target.Fragment != "" {
		return badRequest("A bundle is a whole schema; leave out the fragment.")
	}
	bundle, err := inTurn(c, s.admission, target.Version.Bundle)
	if err != nil {
		return err
	}
	return sendStored(c, target.Version.ContentType(), bundle)
}
