package gitstore

import (
	"fmt"
	"regexp"
	"strings"
)

// pathPattern is a pattern of .gitignore or .gitattributes. go-git has a matcher, but it differs from Git on ** and on classes.
type pathPattern struct {
	// dir is where its file is, from the repository's top. It is empty or ends in a slash.
	dir        string
	expression *regexp.Regexp
	// onlyDirs is set by a slash at the end. Without one anywhere else, the pattern is of a name at any depth.
	onlyDirs, anyDepth bool
}

// parsePathPattern is false for a malformed pattern, which in Git matches nothing.
func parsePathPattern(written, dir string, ignoreCase bool) (p pathPattern, ok bool) {
	p.dir = dir
	written, p.onlyDirs = strings.CutSuffix(written, "/")
	p.anyDepth = !strings.Contains(written, "/")
	source, ok := translateGlob(bytesAsRunes(strings.TrimPrefix(written, "/")))
	if ignoreCase {
		source = "(?i)" + source
	}
	expression, err := regexp.Compile("(?s)^" + source + "$")
	p.expression = expression
	return p, ok && err == nil
}

// matches takes a path from the repository's top.
func (p pathPattern) matches(path string, isDir bool) bool {
	rest, isBelow := strings.CutPrefix(path, p.dir)
	if p.anyDepth {
		rest = rest[strings.LastIndexByte(rest, '/')+1:]
	}
	return isBelow && (isDir || !p.onlyDirs) && p.expression.MatchString(string(bytesAsRunes(rest)))
}

// bytesAsRunes lets ? and classes match one byte, as they do in Git.
func bytesAsRunes(s string) []rune {
	runes := make([]rune, len(s))
	for i := range runes {
		runes[i] = rune(s[i])
	}
	return runes
}

func literal(r rune) string { return fmt.Sprintf(`\x{%x}`, r) }

func translateGlob(glob []rune) (source string, ok bool) {
	for at := 0; at < len(glob); {
		part := literal(glob[at])
		next := at + 1
		switch glob[at] {
		case '?':
			part = "[^/]"
		case '*':
			part, next = translateStars(glob, at)
		case '[':
			part, next = translateClass(glob, at+1)
		case '\\':
			if next == len(glob) {
				return "", false
			}
			part = literal(glob[next])
			next++
		}
		if part == "" {
			return "", false
		}
		source += part
		at = next
	}
	return source, true
}

// translateStars lets two or more cross directories, if they are a whole segment.
func translateStars(glob []rune, start int) (source string, next int) {
	for next = start; next < len(glob) && glob[next] == '*'; {
		next++
	}
	startsSegment := next-start > 1 && (start == 0 || glob[start-1] == '/')
	switch {
	case startsSegment && next == len(glob):
		return ".*", next
	case startsSegment && glob[next] == '/':
		return "(?:.*/)?", next + 1
	}
	return "[^/]*", next
}

var namedClass = regexp.MustCompile(`^\[:[a-z]+:\]`)

// translateClass starts after the bracket. source is empty for a class that is malformed, or matches nothing.
func translateClass(glob []rune, at int) (source string, next int) {
	isNegated := at < len(glob) && (glob[at] == '!' || glob[at] == '^')
	if isNegated {
		at++
	}
	take := func() rune {
		if glob[at] == '\\' && at+1 < len(glob) {
			at++
		}
		at++
		return glob[at-1]
	}
	members := ""
	for first := at; at < len(glob) && (glob[at] != ']' || at == first); {
		if name := namedClass.FindString(string(glob[at:])); name != "" {
			members += name
			at += len(name)
			continue
		}
		low := take()
		members += literal(low)
		if at+1 < len(glob) && glob[at] == '-' && glob[at+1] != ']' {
			at++
			members += "-" + literal(max(low, take()))
		}
	}
	class, err := regexp.Compile("[" + members + "]")
	if at >= len(glob) || err != nil {
		return "", at
	}
	// The bytes are listed one by one, since no class may match a slash.
	listed := ""
	for r := range rune(256) {
		if r != '/' && class.MatchString(string(r)) != isNegated {
			listed += literal(r)
		}
	}
	if listed == "" {
		return "", at
	}
	return "[" + listed + "]", at + 1
}
