package gitstore

import (
	"bufio"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"

	"github.com/go-git/go-git/v5/plumbing/format/gitignore"
	"github.com/go-git/go-git/v5/plumbing/format/index"
)

// fromTop returns the segments of a path, from the repository's top.
func (w *WorkTree) fromTop(name string) []string {
	if name = path.Join(w.repository.prefix, name); name == "" {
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
		if line = strings.TrimRight(line, "\r\n"); strings.TrimSpace(line) != "" && line[0] != '#' {
			patterns = append(patterns, gitignore.ParsePattern(line, domain))
		}
	}
	return patterns
}

// indexFacts is what the index says of the files below the work tree's directory.
type indexFacts struct {
	staged map[string]bool
	// skipped holds what a sparse checkout leaves out.
	skipped map[string]bool
	// unreadableSparse is set for a sparse index, which go-git cannot decode.
	unreadableSparse bool
}

// leftOut reports whether a file's absence is a sparse checkout's doing.
func (f indexFacts) leftOut(name string) bool { return f.skipped[name] || f.unreadableSparse }

// lazyIndex reads the index only if it is needed, which in a clean work tree it is not.
func (w *WorkTree) lazyIndex() func() indexFacts {
	return sync.OnceValue(func() indexFacts {
		facts := indexFacts{staged: map[string]bool{}, skipped: map[string]bool{}}
		file, err := os.Open(filepath.Join(w.repository.gitDir, "index"))
		if err != nil {
			return facts
		}
		defer file.Close()
		var decoded index.Index
		err = index.NewDecoder(bufio.NewReader(file)).Decode(&decoded)
		facts.unreadableSparse = err != nil && exists(filepath.Join(w.repository.gitDir, "info", "sparse-checkout"))
		for _, entry := range decoded.Entries {
			if name, ok := strings.CutPrefix("/"+entry.Name, strings.TrimSuffix("/"+w.repository.prefix, "/")+"/"); ok {
				facts.staged[name], facts.skipped[name] = true, entry.SkipWorktree
			}
		}
		return facts
	})
}
