package format

import (
	"cmp"
	"net/url"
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
	if len(candidates) == 0 {
		return "", false
	}
	shared := func(candidate string) int { return sharedDirectories(from, candidate) }
	depth := func(candidate string) int { return strings.Count(candidate, "/") }
	return slices.MinFunc(candidates, func(a, b string) int { return cmp.Or(shared(b)-shared(a), depth(a)-depth(b)) }), true
}

// AsNear keeps the candidates, other than the chosen one, that share as many leading directories with from.
func AsNear(from, chosen string, candidates []string) []string {
	return slices.DeleteFunc(slices.Clone(candidates), func(candidate string) bool {
		return candidate == chosen || candidate == from || sharedDirectories(from, candidate) != sharedDirectories(from, chosen)
	})
}

func sharedDirectories(a, b string) int {
	return SharedHead(strings.Split(path.Dir(a), "/"), strings.Split(path.Dir(b), "/"))
}

// NearestEnding finds the nearest other file whose path ends in the whole of an import.
func NearestEnding(from, imported string, index Index) (string, bool) {
	candidates := slices.DeleteFunc(index.Named(path.Base(imported)), func(candidate string) bool {
		return candidate == from || !strings.HasSuffix("/"+candidate, "/"+imported)
	})
	return Nearest(from, candidates)
}

// SharedHead counts the segments that two paths start with alike.
func SharedHead(a, b []string) (n int) {
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

func sharedTail(a, b []string) (n int) {
	for n < min(len(a), len(b)) && a[len(a)-1-n] == b[len(b)-1-n] {
		n++
	}
	return n
}

// VendorDir holds other people's files, which can be referenced and are never schemas.
const VendorDir = "vendor"

// webAddress parses an http or https URL, and returns nil for anything else.
func webAddress(name string) *url.URL {
	if len(name) < len("http:") || !strings.EqualFold(name[:len("http")], "http") {
		return nil
	}
	parsed, err := url.Parse(name)
	if err != nil || parsed.Host == "" || (parsed.Scheme != "http" && parsed.Scheme != "https") {
		return nil
	}
	return parsed
}

// HostOf returns the host of an http or https URL, in lower case and without its port, or "".
func HostOf(name string) string {
	if address := webAddress(name); address != nil {
		return strings.ToLower(address.Hostname())
	}
	return ""
}

// VendorPath returns where a copy of an http or https URL belongs, or "".
func VendorPath(name string) string {
	address := webAddress(name)
	if address == nil {
		return ""
	}
	// Windows allows no colon in a name.
	host := strings.ReplaceAll(strings.ToLower(address.Host), ":", "_")
	if strings.HasPrefix(host, ".") {
		return ""
	}
	return path.Join(VendorDir, host, path.Clean("/"+address.Path))
}

// Vendored finds the copy of a URL.
func Vendored(name string, index Index) (string, bool) {
	copied := VendorPath(name)
	return copied, copied != "" && index.Has(copied)
}

// Guess is the last resort for a reference: the one file whose path ends most like location.
// written is the reference as the file has it, and resolved the same against the file's base URL, if it has one.
func Guess(from, written, resolved, location string, index Index) Target {
	if copied, ok := Vendored(resolved, index); ok {
		return Target{Path: copied}
	}
	if host := HostOf(resolved); leavesRoot(from, written) || (host != "" && !index.UsesHost(host)) {
		return Target{}
	}
	return GuessFreely(from, written, resolved, location, index)
}

// GuessFreely is Guess, even for a reference that plainly means a file elsewhere.
func GuessFreely(from, written, resolved, location string, index Index) Target {
	found, ok := uniqueSuffix(from, location, index)
	if !ok {
		return Target{}
	}
	// A path from the root, or a URL of the root's own host that ends in one, says which file it means.
	host := HostOf(resolved)
	hasWholePath := strings.HasSuffix("/"+location, "/"+found) || strings.HasSuffix("/"+found, "/"+strings.TrimPrefix(written, "/"))
	isPlain := hasWholePath && !leavesRoot(from, written) && (host == "" || index.UsesHost(host))
	return Target{Path: found, Guessed: !isPlain}
}

func leavesRoot(from, written string) bool {
	isRelative := !strings.HasPrefix(written, "/") && !strings.Contains(written, ":")
	return isRelative && strings.HasPrefix(path.Join(path.Dir(from), written), "../")
}
