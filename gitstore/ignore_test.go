package gitstore_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

func editsIn(t *testing.T, dir string) []gitstore.Edit {
	repository := open(t, dir)
	committed := map[string]gitstore.Hash{}
	for _, change := range gittest.Must(repository.Diff(gitstore.Hash{}, resolve(t, repository, "HEAD")))(t) {
		committed[change.Path] = change.Blob
	}
	return gittest.Must(gitstore.NewWorkTree(dir, repository).Edits(committed, func(string) bool { return true }, 1<<20))(t).Edits
}

// Against its own manual, Git can take the stars of a**/b for a whole segment.
var starsAfterPlainStart = regexp.MustCompile(`^[^*?[\\]*[^*?[\\/!]\*\*`)

func randomIgnoreFile(random *rand.Rand) (text string) {
	pieces := strings.Fields(`a a b b / / * * ** **/ /** ? ?? [!a] /a[!a]aa [^b] [a-c] [c-a] []a] [[:upper:]] [[:nope:]] [a \a \* \\ {a,b} A é .x # \!`)
	for range 1 + random.IntN(4) {
		line := []string{"", "", "!"}[random.IntN(3)]
		for range 1 + random.IntN(3) {
			line += pieces[random.IntN(len(pieces))]
		}
		if starsAfterPlainStart.MatchString(line) {
			continue
		}
		text += line + []string{"\n", "\n", "  \n", "\\ \n", "\r\n"}[random.IntN(5)]
	}
	return text
}

func TestIgnoringAgreesWithGit(t *testing.T) {
	repo := gittest.With(t, "b/tracked", "")
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	var files []string
	for _, dir := range []string{"", "a/", "b/", "a/b/", "b/a/", "b/a/ab/"} {
		for _, name := range []string{"aa", "ba", "c", "A", "é", "a ", "*", "]", "a.x", "{a,b}"} {
			files = append(files, dir+name)
			repo.Write(dir+name, "")
		}
	}
	random := rand.New(rand.NewPCG(19, 1))
	rounds := 400
	if testing.Short() {
		rounds = 100
	}
	for round := range rounds {
		rules := map[string]string{".gitignore": randomIgnoreFile(random), "b/.gitignore": randomIgnoreFile(random), ".git/info/exclude": randomIgnoreFile(random)}
		for file, content := range rules {
			repo.Write(file, content)
		}
		// One that is always ignored keeps check-ignore's exit status at 0.
		repo.Write("z/.gitignore", "*")
		ignored := strings.Split(repo.Git(append([]string{"-c", "core.quotePath=false", "check-ignore", "--no-index", "--"}, append(files, "z/z")...)...), "\n")
		root := []string{"", "b/"}[round%2]
		shown := map[string]bool{}
		for _, edit := range editsIn(t, filepath.Join(repo.Dir, root)) {
			shown[root+edit.Path] = true
		}
		for _, file := range files {
			if strings.HasPrefix(file, root) && shown[file] == slices.Contains(ignored, file) {
				t.Fatalf("%q: shown is %t under %q", file, shown[file], rules)
			}
		}
	}
}

func TestTheUsersExcludesAreFoundThroughAnInclude(t *testing.T) {
	settings := gittest.With(t, "config", "[include]\npath = more", "ignore", "*.TMP")
	settings.Write("more", "[core]\nignoreCase\nexcludesFile = "+settings.Dir+"/ignore")
	t.Setenv("GIT_CONFIG_GLOBAL", filepath.Join(settings.Dir, "config"))
	repo := gittest.With(t, "a", "")
	repo.Write("b.tmp", "")
	if edits := editsIn(t, repo.Dir); len(edits) > 0 {
		t.Errorf("got %v", edits)
	}
}

func TestWhatGitChangesOnCheckoutIsNoEdit(t *testing.T) {
	const content = "{\"title\": \"é $Id$\"}\n"
	for _, attributes := range []string{
		"ident", "working-tree-encoding=UTF-16", "working-tree-encoding=UTF-16LE-BOM ident eol=crlf", "working-tree-encoding=UTF-32BE", "working-tree-encoding=CP1252",
	} {
		t.Run(attributes, func(t *testing.T) {
			repo := gittest.With(t, "d/a b.json", content, "d/plain.json", content)
			repo.Write(".git/info/attributes", "plain.* -ident !working-tree-encoding")
			repo.Write("d/.gitattributes", `"a b.json" `+attributes+"\nplain.json "+attributes)
			repo.Git("add", "d/.gitattributes")
			repo.Git("commit", "--quiet", "-m", "Convert")
			repo.Remove("d/a b.json")
			repo.Git("checkout", "--", "d/a b.json")
			if string(gittest.Must(os.ReadFile(filepath.Join(repo.Dir, "d/a b.json")))(t)) == content {
				t.Fatal("Git has changed nothing")
			}
			repo.Write("d/plain.json", strings.Replace(content, "$Id$", "$Id: 1 $", 1))
			if edits := editsIn(t, filepath.Join(repo.Dir, "d")); len(edits) != 1 || edits[0].Path != "plain.json" {
				t.Errorf("got %+v", edits)
			}
		})
	}
}
