package gitstore

import (
	"iter"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// ignoreRules are in order of strength: the last that matches decides.
type ignoreRules []ignoreRule

type ignoreRule struct {
	pathPattern
	isNegated bool
}

func (rules ignoreRules) ignore(fromTop string, isDir bool) bool {
	for _, rule := range slices.Backward(rules) {
		if rule.matches(fromTop, isDir) {
			return !rule.isNegated
		}
	}
	return false
}

// withIgnoreFile adds a file's rules, which apply below dir.
func (c *checkout) withIgnoreFile(rules ignoreRules, file, dir string) ignoreRules {
	rules = slices.Clip(rules)
	for line := range linesOf(file) {
		written, isNegated := strings.CutPrefix(trimUnescapedSpaces(line), "!")
		if pattern, ok := parsePathPattern(written, asPrefix(dir), c.settings.isOn("ignorecase")); ok {
			rules = append(rules, ignoreRule{pattern, isNegated})
		}
	}
	return rules
}

// withIgnoresOf adds the rules of a directory, given from the top. Git does not follow a .gitignore that is a link.
func (c *checkout) withIgnoresOf(rules ignoreRules, dir string) ignoreRules {
	file := filepath.Join(c.repository.top, dir, ".gitignore")
	if info, err := os.Lstat(file); err != nil || !info.Mode().IsRegular() {
		return rules
	}
	return c.withIgnoreFile(rules, file, dir)
}

func asPrefix(dir string) string { return strings.TrimPrefix(dir+"/", "/") }

// linesOf leaves out empty lines and comments.
func linesOf(file string) iter.Seq[string] {
	content, _ := os.ReadFile(file) // Like Git, go on without a file that cannot be read.
	return func(yield func(string) bool) {
		for line := range strings.Lines(strings.TrimPrefix(string(content), "\uFEFF")) {
			line = strings.TrimRight(line, "\r\n")
			if line != "" && line[0] != '#' && !yield(line) {
				return
			}
		}
	}
}

func trimUnescapedSpaces(line string) string {
	trimmed := strings.TrimRight(line, " ")
	backslashes := len(trimmed) - len(strings.TrimRight(trimmed, `\`))
	if backslashes%2 == 1 && trimmed != line {
		return trimmed + " "
	}
	return trimmed
}

// fromTop returns a path from the repository's top.
func (w *WorkTree) fromTop(name string) string { return path.Join(w.repository.prefix, name) }

// outerIgnores reads the rules that come from above the directory. It reports whether they ignore it, or one that holds it.
func (c *checkout) outerIgnores() (rules ignoreRules, ignored bool) {
	r := c.repository
	rules = c.withIgnoreFile(nil, c.settings.file("excludesfile", "ignore"), "")
	rules = c.withIgnoreFile(rules, filepath.Join(r.commonDir, "info", "exclude"), "")
	dir := ""
	for segment := range strings.FieldsFuncSeq(r.prefix, func(char rune) bool { return char == '/' }) {
		rules = c.withIgnoresOf(rules, dir)
		dir = path.Join(dir, segment)
		ignored = ignored || rules.ignore(dir, true)
	}
	return rules, ignored
}

// Ignored reports whether Git ignores the whole directory, and tracks nothing in it.
func (w *WorkTree) Ignored() bool {
	// No rule can ignore the top, so the usual start need not read any.
	if w.repository == nil || w.repository.prefix == "" {
		return false
	}
	_, ignored := w.repository.checkout().outerIgnores()
	return ignored && len(w.readIndex().staged) == 0
}
