package format

import (
	"net/url"
	"path"
	"strings"
)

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
