package registry_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

var randomPaths = []string{"a/x.json", "a/y.schema.json", "b/x.json", "b/z.json", "schemas/a/x.json", "c/d/w.schema.yaml", "A/v.json", "vendor/u.json"}

func randomSchema(random *rand.Rand) string {
	targets := []string{"x.json", "../b/z.json", "u.json", "https://example.com/named", "y.schema.json"}
	switch random.IntN(8) {
	case 0:
		return `{"type": `
	case 1:
		return draft7(fmt.Sprintf(`"$id": "https://example.com/named", "maximum": %d`, random.IntN(9)))
	case 2, 3, 4:
		return draft7(fmt.Sprintf(`"items": {"$ref": %q}`, targets[random.IntN(len(targets))]))
	}
	return draft7(fmt.Sprintf(`"minimum": %d, "format": "date"`, random.IntN(9)))
}

func randomEdit(repo *gittest.Repo, random *rand.Rand) {
	path := randomPaths[random.IntN(len(randomPaths))]
	switch random.IntN(8) {
	case 0:
		repo.Remove(path)
	case 1:
		if content, err := os.ReadFile(filepath.Join(repo.Dir, path)); err == nil {
			repo.Remove(path)
			repo.Write(randomPaths[random.IntN(len(randomPaths))], string(content))
		}
	case 2:
		configs := []string{"defaults: {validation: true}", "defaults: {assertformats: false}", "groups: {a: {validation: true, name: A}}", "schemas: {b/z: {labels: {k: v}}}", ""}
		repo.Write("schemahub.yaml", configs[random.IntN(len(configs))])
	default:
		repo.Write(path, randomSchema(random))
	}
}

func randomCommit(repo *gittest.Repo, random *rand.Rand, step int) {
	repo.Clock = repo.Clock.Add(time.Duration(random.IntN(5)-3) * time.Hour)
	switch kind := random.IntN(7); {
	case kind == 0 && step > 1:
		repo.Git("checkout", "-B", "side", "HEAD~1")
		for range 2 {
			repo.Write(randomPaths[random.IntN(len(randomPaths))], randomSchema(random))
			repo.Commit("Side")
		}
		repo.Git("checkout", "main")
		repo.Git("merge", "--no-ff", "--no-commit", "-s", "ours", "side")
		repo.Git("checkout", "side", "--", ".")
	case kind == 1 && step > 1:
		repo.Git("read-tree", "-u", "--reset", "HEAD~1")
	default:
		for range 1 + random.IntN(3) {
			randomEdit(repo, random)
		}
	}
	repo.Commit(fmt.Sprint("Step ", step))
}

// describe returns all that a Snapshot shows, and apart from it what each served version means.
func describe(s *registry.Snapshot) (whole string, meanings map[string]string) {
	var all strings.Builder
	meanings = map[string]string{}
	fmt.Fprintln(&all, s.Commit(), s.Metadata(), s.Problems(), s.Skipped())
	for _, group := range s.Groups() {
		fmt.Fprintln(&all, group.ID(), group.Metadata())
	}
	for _, schema := range s.AllSchemas() {
		fmt.Fprintln(&all, schema.Address(), schema.Listed(), schema.Metadata())
		for _, version := range schema.Versions() {
			document, _, _ := version.Document()
			meaning := fmt.Sprintln(version.Digest(), version.Commit(), version.Ancestor(), version.Format(), string(document))
			for _, probe := range []string{`4`, `[4]`, `[[1]]`, `"x"`} {
				verdict, err := registry.Target{Version: version}.Validate([]byte(probe), "")
				meaning += fmt.Sprintln(verdict, err)
			}
			validated, _ := version.FormatValidated()
			fmt.Fprintln(&all, version.ID(), version.Metadata(), validated, meaning)
			meanings[version.Address()] = meaning
		}
	}
	return all.String(), meanings
}

func TestRandomHistories(t *testing.T) {
	seeds := uint64(6)
	if testing.Short() {
		seeds = 2
	}
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 1))
			repo := gittest.New(t)
			cache := t.TempDir()
			repo.Commit("Start")
			published := open(t, repo.Dir, registry.Options{Ref: "main"})
			local := open(t, repo.Dir, registry.Options{})
			promised := map[string]string{}
			for step := range 22 {
				randomCommit(repo, random, step)
				want, meanings := describe(reload(t, published))
				for name, other := range map[string]*registry.Snapshot{
					"a cold start":   open(t, repo.Dir, registry.Options{Ref: "main"}).Snapshot(),
					"a cached start": open(t, repo.Dir, registry.Options{Ref: "main", CacheDir: cache}).Snapshot(),
					"the work tree":  reload(t, local),
				} {
					if got, _ := describe(other); got != want {
						t.Fatalf("step %d: %s gives\n%s\nbut reloading gives\n%s", step, name, got, want)
					}
				}
				for address, meaning := range promised {
					if meanings[address] != meaning {
						t.Fatalf("step %d changed %s from\n%s\nto\n%s", step, address, meaning, meanings[address])
					}
				}
				maps.Copy(promised, meanings)

				randomEdit(repo, random)
				stepwise, _ := describe(reload(t, local))
				if cold, _ := describe(snapshotOf(t, repo.Dir)); cold != stepwise {
					t.Fatalf("step %d: with a draft, a cold start gives\n%s\nbut reloading gives\n%s", step, cold, stepwise)
				}
				repo.Git("add", "--all")
				repo.Git("reset", "--hard")
			}
			if len(promised) < 8 {
				t.Errorf("only %d versions were exercised", len(promised))
			}
		})
	}
}

func TestADamagedCacheChangesNoAnswer(t *testing.T) {
	repo := gittest.New(t)
	cache := t.TempDir()
	repo.Write("g/a.json", anyString)
	repo.Commit("Add")
	want, _ := describe(open(t, repo.Dir, registry.Options{CacheDir: cache}).Snapshot())
	files, _ := filepath.Glob(filepath.Join(cache, "*", "*"))
	if len(files) != 1 {
		t.Fatalf("cache files = %v", files)
	}
	sound, err := os.ReadFile(files[0])
	if err != nil {
		t.Fatal(err)
	}
	for _, damaged := range []string{"", string(sound[:len(sound)/2]), strings.Replace(string(sound), "draft-07", "draft-04", 1)} {
		if err := os.WriteFile(files[0], []byte(damaged), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, _ := describe(open(t, repo.Dir, registry.Options{CacheDir: cache}).Snapshot()); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
	// A file where the directory should be makes the cache unwritable, even for root.
	if got, _ := describe(open(t, repo.Dir, registry.Options{CacheDir: files[0]}).Snapshot()); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
