// Package jsonpointer escapes and unescapes the parts of RFC 6901 pointers.
package jsonpointer

import "strings"

var (
	escaper   = strings.NewReplacer("~", "~0", "/", "~1")
	unescaper = strings.NewReplacer("~1", "/", "~0", "~")
)

// Step returns the part of a pointer that leads to a member: a slash, and its escaped name.
func Step(name string) string {
	if strings.IndexByte(name, '~') < 0 && strings.IndexByte(name, '/') < 0 {
		return "/" + name
	}
	return "/" + escaper.Replace(name)
}

// Name returns the name that one token of a pointer stands for.
func Name(token string) string { return unescaper.Replace(token) }
