package xreg

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// fixedDocument returns the answer at a path that is no entity's, or nil.
func (v *view) fixedDocument(path string) []byte {
	switch {
	case path == "/model", path == "/modelsource":
		return v.model(path == "/model")
	case path == "/capabilitiesoffered" && !v.rc2(), path == "/capabilities" && v.offered && v.rc2():
		return v.offer(v.capabilities())
	case path == "/capabilities":
		return v.capabilities()
	case path == "/.xregistry", path == "/.well-known/xregistry":
		return marshal(map[string][]string{"registries": {v.BaseURL + "/"}})
	}
	return nil
}

func (v *view) capabilities() []byte {
	var list attributes
	flags := []string{"binary", "collections", "doc", "filter", "inline", "sort", "specversion"}
	versions := []string{RC2, RC4}
	if v.static {
		flags = []string{}
		versions = []string{v.SpecVersion}
	} else if v.rc2() {
		flags = append(flags, "offered")
	}
	if v.rc2() {
		list.add("apis", marshal([]string{"/capabilities", "/export", "/model", "/modelsource"}))
		list.add("flags", marshal(flags))
		list.add("mutable", []byte("[]"))
		list.add("schemas", marshal([]string{"xRegistry-json/" + RC2}))
		list.flag("sticky", true)
	} else {
		available := map[string]map[string]bool{}
		compatibilities := map[string][]string{}
		for _, name := range []string{".xregistry", "capabilities", "capabilitiesoffered", "entities", "export", "model", "modelsource"} {
			available[name] = map[string]bool{"mutable": false}
		}
		for _, language := range registry.Formats() {
			compatibilities[strings.ToLower(language.Family)+"*"] = modes
		}
		list.add("available", marshal(available))
		list.add("compatibilities", marshal(compatibilities))
		list.add("flags", marshal(flags))
		list.add("formats", marshal(slices.Sorted(maps.Keys(compatibilities))))
		list.add("ignores", []byte("[]"))
	}
	list.flag("pagination", !v.static)
	list.flag("shortself", false)
	list.add("specversions", marshal(versions))
	list.add("versionmodes", marshal([]string{"manual"}))
	return list.object()
}

// offer describes each member of an object as having only the value that it has: nothing can be changed.
func (v *view) offer(object []byte) []byte {
	var offers attributes
	for _, member := range membersOf(object) {
		var offer attributes
		switch value := member.value; {
		case value[0] == '{':
			offer.text("type", "object")
			offer.add("attributes", v.offer(value))
		case value[0] == '[' && v.rc2():
			offer.text("type", "string")
			offer.add("enum", value)
		case value[0] == '[':
			offer.text("type", "array")
			offer.add("enum", value)
			offer.add("item", marshal(definition{Type: "string"}))
		default:
			offer.text("type", "boolean")
			offer.add("enum", marshal([]json.RawMessage{value}))
		}
		offers.add(member.name, offer.object())
	}
	return offers.object()
}
