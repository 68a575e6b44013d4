//go:build promises

package promises

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// The paths share names, ids and suffixes, so that most references could mean several files.
var (
	directories = []string{"", "a/", "a/common/", "b/", "common/", "schemas/a/", "vendor/example.com/", "vendor/common/"}
	olderNames  = []string{
		"x.schema.json", "x.json", "x.schema.yaml", "y.schema.json", "y.schema.json", "m.avsc", "n.avsc", "p.proto", "q.proto", "s.xsd", "t.xsd", "buf.yaml",
	}
	// Each name of a newer kind shares its id with one of an older kind.
	mixedNames = []string{"m.avsc", "m.avdl", "m.avdl", "n.avsc", "n.avdl", "x.yml", "x.yml", "x.json", "y.schema.json", "y.yml"}
	policies   = []string{
		"", enforceAll, enforceAll, "defaults: {validation: true}", "defaults: {validaton: true}",
		"defaults: {compatibility: backward, compatibilityauthority: server}",
		"defaults: {validation: true, compatibility: backward, compatibilityauthority: server}",
		"defaults: {compatibility: backward_transitive, compatibilityauthority: server, strict: true}",
		"defaults: {compatibility: forward, compatibilityauthority: server, assertformats: true}\ngroups: {b: {compatibility: none}}",
	}
)

// commit gives the new content of each path that it changes.
type commit map[string]string

// deleted is the content that removes a file.
const deleted = ""

type history []commit

const configFile = "schemahub.yaml"

// repository returns a repository whose files are only in its commits.
func (h history) repository(t *testing.T) string {
	t.Helper()
	var stream strings.Builder
	for i, files := range h {
		fmt.Fprintf(&stream, "commit refs/heads/main\ncommitter Test Author <author@example.com> %d +0000\ndata 4\nEdit\n", 1767225600+i)
		for _, file := range slices.Sorted(maps.Keys(files)) {
			if files[file] == deleted {
				fmt.Fprintf(&stream, "D %s\n", file)
			} else {
				fmt.Fprintf(&stream, "M 644 inline %s\ndata %d\n%s\n", file, len(files[file]), files[file])
			}
		}
	}
	dir := gittest.Must(os.MkdirTemp(t.ArtifactDir(), "repository-"))(t)
	gittest.Must(run(dir, "git", "init", "--quiet", "--template=", "--initial-branch=main"))(t)
	importer := exec.Command("git", "-C", dir, "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet")
	importer.Stdin = strings.NewReader(stream.String())
	if output, err := importer.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return dir
}

// recipe says what a random history is made of.
type recipe struct {
	fileNames []string
	// paths are edited as well as those made from fileNames.
	paths []string
	// layout starts every configuration.
	layout string
	// later adds laterTemplates.
	later bool
}

const randomCommits = 40

func randomHistory(random *rand.Rand, r recipe) history {
	// Few paths, so that each gets many versions.
	paths := slices.Clone(r.paths)
	for range 12 {
		paths = append(paths, pick(random, directories)+pick(random, r.fileNames))
	}
	commits := make(history, randomCommits)
	for i := range commits {
		commits[i] = commit{}
		if i == 0 {
			commits[i][configFile] = r.layout + pick(random, policies[:3]) + "\n"
		} else if random.IntN(10) == 0 {
			commits[i][configFile] = r.layout + pick(random, policies) + "\n"
		}
		for range 1 + random.IntN(3) {
			file := pick(random, paths)
			commits[i][file] = r.contentOf(random, file)
		}
	}
	return commits
}

func (r recipe) contentOf(random *rand.Rand, file string) string {
	switch {
	case random.IntN(8) == 0:
		return deleted
	case path.Base(file) == "buf.yaml":
		return pick(random, []string{"version: v1\n", "version: v2\nmodules: [{path: common}, {path: b}]\n"})
	case file == "vendor/SOURCES":
		return expand(random, "- {path: vendor/example.com/«x.json¦y.schema.json», url: 'https://«example.com¦other.example»/x.json', sha256: '00'}\n")
	}
	choices := templates[path.Ext(file)]
	if r.later {
		choices = slices.Concat(choices, laterTemplates[path.Ext(file)])
	}
	return expand(random, pick(random, choices))
}
