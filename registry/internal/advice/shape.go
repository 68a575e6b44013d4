package advice

import (
	"maps"
	"path"
	"slices"
	"strings"
)

// shape is the segments of a path. One that starts with wild stands for any that ends like it.
type shape []string

// wild is in no path.
const wild = "\x00"

func isWild(segment string) bool { return strings.HasPrefix(segment, wild) }

var escaper = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "{", `\{`, "}", `\}`, "[", `\[`, wild, "*")

func (s shape) glob() string { return escaper.Replace(strings.Join(s, "/")) }

func (s shape) matches(file string) bool {
	return slices.EqualFunc(s, strings.Split(file, "/"), func(own, segment string) bool {
		return own == segment || (isWild(own) && strings.HasSuffix(segment, own[len(wild):]))
	})
}

// cover returns a few shapes that match the wanted files, and no other of all.
func cover(wanted, all []string) (shapes []shape) {
	isWanted := map[string]bool{}
	byDepth := map[int][]shape{}
	for _, file := range wanted {
		isWanted[file] = true
		segments := strings.Split(file, "/")
		byDepth[len(segments)] = append(byDepth[len(segments)], segments)
	}
	others := slices.DeleteFunc(slices.Clone(all), func(file string) bool { return isWanted[file] })
	for _, depth := range slices.Sorted(maps.Keys(byDepth)) {
		shapes = append(shapes, coverAlike(byDepth[depth], others)...)
	}
	return shapes
}

// coverAlike is for paths of one depth. If one shape would match too much, it splits them where they have the fewest names.
func coverAlike(paths []shape, others []string) (shapes []shape) {
	common := slices.Clone(paths[0])
	var coarsest map[string][]shape
	for i := range common {
		bySegment := map[string][]shape{}
		for _, segments := range paths {
			bySegment[segments[i]] = append(bySegment[segments[i]], segments)
		}
		if len(bySegment) == 1 {
			continue
		}
		common[i] = wild + sharedExtension(slices.Collect(maps.Keys(bySegment)))
		if coarsest == nil || len(bySegment) < len(coarsest) {
			coarsest = bySegment
		}
	}
	if coarsest == nil || !slices.ContainsFunc(others, common.matches) {
		return []shape{common}
	}
	for _, segment := range slices.Sorted(maps.Keys(coarsest)) {
		shapes = append(shapes, coverAlike(coarsest[segment], others)...)
	}
	return shapes
}

func sharedExtension(names []string) string {
	extension := path.Ext(names[0])
	if endsInNumber.MatchString(extension) || slices.ContainsFunc(names, func(name string) bool { return path.Ext(name) != extension }) {
		return ""
	}
	return extension
}
