package text

import "net/url"

// PercentDecoded undoes the escapes of a URL. Text with a % that starts none is left as it is.
func PercentDecoded(written string) string {
	if plain, err := url.PathUnescape(written); err == nil {
		return plain
	}
	return written
}
