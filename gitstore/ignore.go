package gitstore

import (
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/format/gitignore"
)

// fromTop returns the segments of a path, from the repository's top.
func (w *WorkTree) fromTop(name string) []string {
	name = path.Join(w.repository.prefix, name)
	if name == "" {
		return nil
	}
	return strings.Split(name, "/")
}

// outerIgnores reads the patterns that come from above the directory, weakest first.
func (w *WorkTree) outerIgnores() []gitignore.Pattern {
	r := w.repository
	if r == nil {
		return nil
	}
	patterns := readIgnores(r.excludesFile(), nil)
	patterns = append(patterns, readIgnores(filepath.Join(r.commonDir, "info", "exclude"), nil)...)
	segments := w.fromTop("")
	for depth := range segments {
		patterns = append(patterns, readIgnores(filepath.Join(r.top, filepath.Join(segments[:depth]...), ".gitignore"), segments[:depth])...)
	}
	return patterns
}

func (r *Repository) excludesFile() string {
	home, _ := os.UserHomeDir() // Without a home there is no such file.
	for _, settings := range []string{filepath.Join(r.commonDir, "config"), filepath.Join(home, ".gitconfig")} {
		if file := readConfig(settings).Section("core").Option("excludesfile"); file != "" {
			return strings.Replace(file, "~/", home+"/", 1)
		}
	}
	if dir := os.Getenv("XDG_CONFIG_HOME"); dir != "" {
		return filepath.Join(dir, "git", "ignore")
	}
	return filepath.Join(home, ".config", "git", "ignore")
}

// Ignored reports whether Git ignores the whole directory, and tracks nothing in it.
func (w *WorkTree) Ignored() bool {
	return w.repository != nil && w.repository.prefix != "" &&
		gitignore.NewMatcher(w.outerIgnores()).Match(w.fromTop(""), true) && len(w.lazyIndex()().staged) == 0
}

func readIgnores(file string, domain []string) (patterns []gitignore.Pattern) {
	content, _ := os.ReadFile(file) // Like Git, go on without a file that cannot be read.
	for line := range strings.Lines(strings.TrimPrefix(string(content), "\uFEFF")) {
		line = strings.TrimRight(line, "\r\n")
		if strings.TrimSpace(line) != "" && line[0] != '#' {
			patterns = append(patterns, gitignore.ParsePattern(line, domain))
		}
	}
	return patterns
}
