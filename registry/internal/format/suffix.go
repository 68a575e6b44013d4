package format

import (
	"path"
	"slices"
	"strings"
)

// Relative resolves target against the directory of the file at from. It
// fails for a target that is absolute, leaves the root, or is not there.
func Relative(from, target string, index Index) (string, bool) {
	if target == "" || strings.HasPrefix(target, "/") {
		return "", false
	}
	joined := path.Join(path.Dir(from), target)
	return joined, !strings.HasPrefix(joined, "../") && index.Has(joined)
}

// uniqueSuffix finds the one file whose path shares the most trailing segments
// with target. The file at from is left out, since a reference to another
// directory's file of the same name does not mean itself.
func uniqueSuffix(from, target string, index Index) (string, bool) {
	wanted := strings.Split(target, "/")
	best := ""
	bestLength := 0
	tied := false
	for _, candidate := range index.Named(wanted[len(wanted)-1]) {
		length := sharedTail(wanted, strings.Split(candidate, "/"))
		switch {
		case candidate == from && length < strings.Count(from, "/")+1 && length < len(wanted):
		case length > bestLength:
			best = candidate
			bestLength = length
			tied = false
		case length == bestLength:
			tied = true
		}
	}
	return best, best != "" && !tied
}

// Nearest picks the candidate that shares the most leading directories with
// from; then the shallowest; then the first.
func Nearest(from string, candidates []string) (string, bool) {
	own := strings.Split(path.Dir(from), "/")
	best := ""
	bestShared := -1
	bestDepth := 0
	for _, candidate := range candidates {
		directories := strings.Split(path.Dir(candidate), "/")
		shared := 0
		for shared < min(len(own), len(directories)) && own[shared] == directories[shared] {
			shared++
		}
		depth := strings.Count(candidate, "/")
		if shared > bestShared || (shared == bestShared && depth < bestDepth) {
			best = candidate
			bestShared = shared
			bestDepth = depth
		}
	}
	return best, best != ""
}

// NearestEnding finds the nearest other file whose path ends in the whole of an import.
func NearestEnding(from, imported string, index Index) (string, bool) {
	candidates := slices.DeleteFunc(index.Named(path.Base(imported)), func(candidate string) bool {
		return candidate == from || !strings.HasSuffix("/"+candidate, "/"+imported)
	})
	return Nearest(from, candidates)
}

func sharedTail(a, b []string) int {
	n := 0
	for n < min(len(a), len(b)) && a[len(a)-1-n] == b[len(b)-1-n] {
		n++
	}
	return n
}
