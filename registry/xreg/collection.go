package xreg

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/tape"
)

func (v *view) collection(at place, s selection) (*Response, *Problem) {
	members := v.members(at.parent, at.kind, s.filter)
	_, paged := v.single["limit"]
	if key, sorted := v.single["sort"]; sorted {
		if problem := v.sort(members, at.kind, key); problem != nil {
			return nil, problem
		}
	} else if paged || at.level != versionLevel {
		slices.SortFunc(members, compareIDs)
	}
	var links []string
	if paged {
		var problem *Problem
		members, links, problem = v.page(members)
		if problem != nil {
			return nil, problem
		}
	}
	response := jsonResponse(func(e *encoder) { v.writeMembers(e, members, s.inline) })
	if links != nil {
		response.Header["Link"] = links
	}
	return response, nil
}

func compareIDs(a, b member) int {
	return cmp.Compare(strings.ToLower(a.id()), strings.ToLower(b.id()))
}

func (v *view) sort(members []member, of kind, written string) *Problem {
	path, order, err := parsePath(written)
	switch {
	case err != nil:
		return badValue("sort", written, err.Error())
	case order != "" && order != "=asc" && order != "=desc":
		return badValue("sort", written, "write one attribute, then =asc or =desc if need be")
	case path[0].name == (kind{of.domain, of.level + 1}).plural() || slices.ContainsFunc(path, func(s step) bool { return s.every }):
		return badValue("sort", written, "it must name one attribute of the entities themselves")
	}
	keys := make(map[entity][]tape.Value, len(members))
	for _, m := range members {
		keys[m.entity] = v.valuesAt(m.entity, path)
		if len(keys[m.entity]) > 0 && keys[m.entity][0].Kind() >= tape.Array {
			return badValue("sort", written, "the attribute is not a scalar")
		}
	}
	slices.SortFunc(members, func(a, b member) int {
		return cmp.Or(slices.CompareFunc(keys[a.entity], keys[b.entity], func(x, y tape.Value) int {
			if x.Kind() != y.Kind() {
				return cmp.Compare(x.Kind(), y.Kind())
			}
			return compareScalars(x, y)
		}), compareIDs(a, b))
	})
	if order == "=desc" {
		slices.Reverse(members)
	}
	return nil
}

// page cuts one page. A cursor holds a hash of the ordered ids, so it needs no
// state, works on any replica, and lasts as long as those ids do.
func (v *view) page(members []member) (page []member, links []string, problem *Problem) {
	limit, err := strconv.ParseUint(v.single["limit"], 10, 64)
	if err != nil || limit == 0 {
		return nil, nil, badRequest("The limit must be a whole number of at least 1")
	}
	hash := sha256.New()
	for _, m := range members {
		fmt.Fprintln(hash, m.id())
	}
	total := len(members)
	listing := fmt.Sprintf("%x", hash.Sum(nil)[:8])
	offset := 0
	if cursor, given := v.single["cursor"]; given {
		claimed, position, _ := strings.Cut(cursor, ".")
		if offset, err = strconv.Atoi(position); err != nil || offset < 0 || (claimed == listing && offset > total) {
			return nil, nil, badRequest("The cursor is malformed; follow a Link header as it is")
		}
		if claimed != listing {
			return nil, nil, badRequest("The cursor has expired, because the collection has changed; start again without it")
		}
	}
	size := int(min(limit, uint64(max(total, 1))))
	kept := slices.DeleteFunc(strings.Split(v.RawQuery, "&"), func(pair string) bool { return strings.HasPrefix(pair, "cursor=") })
	query := strings.NewReplacer("<", "%3C", ">", "%3E", `"`, "%22").Replace(strings.Join(kept, "&"))
	link := func(relation string, at int) {
		links = append(links, fmt.Sprintf("<%s%s?%s&cursor=%s.%d>;rel=%s;count=%d", v.BaseURL, v.root, query, listing, at, relation, total))
	}
	if offset+size < total {
		link("next", offset+size)
	}
	if offset > 0 {
		link("prev", max(offset-size, 0))
	}
	link("first", 0)
	link("last", max(total-1, 0)/size*size)
	return members[offset:min(offset+size, total)], links, nil
}
