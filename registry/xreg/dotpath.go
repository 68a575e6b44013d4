package xreg

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

// step is one part of a path in the specification's dot notation.
type step struct {
	name string
	// index applies if inArray; every makes the step match all members or items.
	index          int
	inArray, every bool
	// end is where the step ends in the text.
	end int
}

var stepSyntax = regexp.MustCompile(`^(?:(\.?)([^.\[\]=!<>,]+)|\[(?:'([^']*)'|"([^"]*)"|(\d{1,9}|\*))\])`)

// parsePath reads as much of text as is a path.
func parsePath(text string) (path []step, rest string, err error) {
	for rest = text; ; {
		parts := stepSyntax.FindStringSubmatch(rest)
		if parts == nil || (len(path) > 0 && parts[2] != "" && parts[1] == "") {
			break
		}
		rest = rest[len(parts[0]):]
		index, _ := strconv.Atoi(parts[5])
		path = append(path, step{
			name: parts[2] + parts[3] + parts[4], index: index, inArray: parts[5] != "",
			every: parts[2] == "*" || parts[5] == "*", end: len(text) - len(rest),
		})
	}
	if len(path) == 0 {
		return nil, "", errors.New("an attribute's name is missing")
	}
	return path, rest, nil
}

// valuesAt returns the non-null values that a path reaches in an entity.
func (v *view) valuesAt(at entity, path []step) []tape.Value {
	// Filters and sorting see the API view, whatever view is asked for.
	api := &view{snapshot: v.snapshot, Request: v.Request, definitions: v.definitions}
	var list attributes
	switch name := path[0].name; {
	case name == "meta" && at.level == resourceLevel:
		meta := api.attributesOf(at.meta(), false)
		list.add(name, meta.object())
	case name == "schema" && at.version != nil && at.level != metaLevel:
		if inlined, err := api.inlineDocument(at.version); err == nil {
			list = append(list, inlined)
		}
	default:
		list = api.flatAttributes(at)
	}
	var parsed tape.Tape
	if parsed.Parse(list.object(), v.snapshot.Limits().Depth+2) != nil {
		return nil
	}
	values := []tape.Value{parsed.Root()}
	for _, s := range path {
		values = s.follow(values)
	}
	return values
}

func (s step) follow(from []tape.Value) (to []tape.Value) {
	keep := func(value tape.Value, named bool) {
		if (named || s.every) && value.Kind() != tape.Null {
			to = append(to, value)
		}
	}
	for _, value := range from {
		if value.Kind() == tape.Array && s.inArray {
			for i, item := range value.Items() {
				keep(item, i == s.index)
			}
		} else if value.Kind() == tape.Object && !s.inArray {
			for key, member := range value.Members() {
				keep(member, string(key.Bytes()) == s.name)
			}
		}
	}
	return to
}

// compareScalars orders two values of one kind as the specification says.
func compareScalars(a, b tape.Value) int {
	switch a.Kind() {
	case tape.Number:
		return a.Decimal().Compare(b.Decimal())
	case tape.String:
		return compareTexts(a.Text(), b.Text())
	}
	return bytes.Compare(a.Raw(), b.Raw())
}

func compareTexts(a, b string) int {
	first, errA := time.Parse(time.RFC3339, a)
	second, errB := time.Parse(time.RFC3339, b)
	if errA == nil && errB == nil {
		return first.Compare(second)
	}
	return cmp.Compare(strings.ToLower(a), strings.ToLower(b))
}
