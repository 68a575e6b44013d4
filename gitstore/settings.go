package gitstore

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// checkout reads the rules that Git applies to a work tree: which files it ignores, and what .gitattributes
// makes it do to a file as it checks it out. It is safe for concurrent use.
type checkout struct {
	repository *Repository
	settings   coreSettings

	mutex  sync.Mutex
	byFile map[string][]attributeRule
}

func (r *Repository) checkout() *checkout {
	return &checkout{repository: r, settings: r.coreSettings(), byFile: map[string][]attributeRule{}}
}

// coreSettings is the section "core" of all of Git's configuration files, by keys in lower case.
type coreSettings map[string]string

func (r *Repository) coreSettings() coreSettings {
	var files []string
	if os.Getenv("GIT_CONFIG_NOSYSTEM") == "" {
		files = append(files, cmp.Or(os.Getenv("GIT_CONFIG_SYSTEM"), "/etc/gitconfig"))
	}
	if global := os.Getenv("GIT_CONFIG_GLOBAL"); global != "" {
		files = append(files, global)
	} else {
		files = append(files, userFile("config"), expandHome("~/.gitconfig"))
	}
	settings := coreSettings{}
	for _, file := range append(files, filepath.Join(r.commonDir, "config"), filepath.Join(r.gitDir, "config.worktree")) {
		settings.read(file, 0)
	}
	return settings
}

// read follows include.path, but not includeIf.
func (s coreSettings) read(file string, depth int) {
	const deepest = 10
	for _, section := range readConfig(file).Sections {
		for _, option := range section.Options {
			if section.IsName("core") {
				s[strings.ToLower(option.Key)] = option.Value
			} else if section.IsName("include") && option.IsKey("path") && depth < deepest {
				s.read(from(filepath.Dir(file), expandHome(option.Value)), depth+1)
			}
		}
	}
}

func (s coreSettings) isOn(key string) bool {
	value, isSet := s[key]
	return isSet && slices.Contains([]string{"", "true", "yes", "on", "1"}, strings.ToLower(value))
}

// file returns the path that a key gives, or else that of one of the user's files.
func (s coreSettings) file(key, otherwise string) string {
	return cmp.Or(expandHome(s[key]), userFile(otherwise))
}

func userFile(name string) string {
	return filepath.Join(cmp.Or(os.Getenv("XDG_CONFIG_HOME"), expandHome("~/.config")), "git", name)
}

func expandHome(path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		home, _ := os.UserHomeDir() // Without a home there is no such file.
		return filepath.Join(home, rest)
	}
	return path
}
