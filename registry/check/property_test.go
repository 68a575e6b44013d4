package check_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

// tally counts what the random pull requests have exercised.
type tally struct {
	mutex  sync.Mutex
	counts map[string]int
}

func (t *tally) add(what string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.counts[what]++
}

// TestRandomPullRequests holds the gate to what Git and the server really do.
// SCHEMAHUB_PULL_REQUESTS sets how many are tried.
func TestRandomPullRequests(t *testing.T) {
	usual := "40"
	if testing.Short() {
		usual = "10"
	}
	count := gittest.Must(strconv.Atoi(cmp.Or(os.Getenv("SCHEMAHUB_PULL_REQUESTS"), usual)))(t)
	seen := &tally{counts: map[string]int{}}
	t.Run("seed", func(t *testing.T) {
		for seed := range count {
			t.Run(strconv.Itoa(seed), func(t *testing.T) {
				t.Parallel()
				random := rand.New(rand.NewPCG(uint64(seed), 12))
				repo := randomPullRequest(t, random)
				report := run(t, repo.Dir, check.Options{Base: "main"})
				wantOneOutcomeEach(t, report)
				seen.add(fmt.Sprint("gate passes: ", report.OK))
				for _, s := range report.Schemas {
					seen.add("outcome " + string(s.Outcome))
				}
				tryCheckouts(t, repo, random, report, seen)
				tryMerges(t, repo, report, seen)
			})
		}
	})
	for _, what := range slices.Sorted(maps.Keys(seen.counts)) {
		t.Logf("%6d %s", seen.counts[what], what)
	}
	wholeRun := seen.counts["gate passes: true"]+seen.counts["gate passes: false"] == count
	for _, what := range []string{"gate passes: false", "merged by squash", "merged by rebase", "merged by merge commit", "shallow agrees", "shallow exits with 2", "blobless exits with 2"} {
		if wholeRun && seen.counts[what] == 0 {
			t.Errorf("no pull request exercised this: %s", what)
		}
	}
}

// randomPullRequest leaves the branch "change" checked out.
func randomPullRequest(t *testing.T, random *rand.Rand) *gittest.Repo {
	repo := gittest.New(t)
	repo.Git("config", "uploadpack.allowFilter", "true")
	commit := func(m *model, edits int) {
		for range edits {
			m.edit(random)
		}
		m.write(repo)
		repo.Commit("Edit")
	}
	trunk := randomModel(random)
	commit(&trunk, 0)
	for range random.IntN(6) {
		commit(&trunk, 1+random.IntN(2))
	}
	change := trunk.clone()
	repo.Git("branch", "change")
	baseMoves := random.IntN(3) == 0
	if baseMoves {
		commit(&trunk, 1+random.IntN(2))
	}
	repo.Git("switch", "--quiet", "change")
	for range 1 + random.IntN(3) {
		commit(&change, 1)
	}
	if random.IntN(3) == 0 {
		for _, f := range run(t, repo.Dir, check.Options{Base: "main"}).Findings {
			change.settings["waivers"] = append(change.settings["waivers"], strings.FieldsFunc(explained(f.Waiver), func(r rune) bool { return r == '\n' })...)
		}
		commit(&change, 0)
	}
	if baseMoves && random.IntN(2) == 0 && !tryGit(repo, "merge", "--quiet", "--no-edit", "main") {
		repo.Git("reset", "--quiet", "--hard")
	}
	return repo
}

func wantOneOutcomeEach(t *testing.T, report check.Report) {
	t.Helper()
	outcomes := outcomesOf(report)
	if len(outcomes) != len(report.Schemas) || report.Incomplete {
		t.Errorf("a full clone must give each schema one outcome: %+v", report)
	}
	for _, address := range report.Changed {
		if outcomes[address] == "" {
			t.Errorf("%s has changed, and has no outcome", address)
		}
	}
	for address, outcome := range outcomes {
		if report.OK && (outcome == check.Breaking || outcome == check.Unknown) {
			t.Errorf("%s is %s, and the gate passes", address, outcome)
		}
	}
}

// tryCheckouts wants each kind of clone to give the full clone's verdict, or none.
func tryCheckouts(t *testing.T, repo *gittest.Repo, random *rand.Rand, full check.Report, seen *tally) {
	t.Helper()
	cone := pick(random, [][]string{{"a"}, {"a", "common"}, {"b", "old", "schemas"}})
	clone := func(dir string, options ...string) {
		repo.Git(slices.Concat([]string{"clone", "--quiet", "--branch", "change"}, options, []string{"file://" + repo.Dir, dir})...)
	}
	sparse := func(dir string, options ...string) {
		clone(dir, append(options, "--sparse")...)
		repo.Git(append([]string{"-C", dir, "sparse-checkout", "set", pick(random, []string{"--sparse-index", "--no-sparse-index"})}, cone...)...)
	}
	for _, checkout := range []struct {
		name          string
		make          func(dir string)
		hasEverything bool
	}{
		{name: "shallow", make: func(dir string) { clone(dir, "--no-single-branch", "--depth", strconv.Itoa(2+random.IntN(6))) }},
		{name: "blobless", make: func(dir string) { clone(dir, "--filter=blob:none") }},
		{name: "blobless with the base's tip", make: func(dir string) {
			clone(dir, "--filter=blob:none")
			repo.Git("-C", dir, "switch", "--quiet", "--detach", "origin/main")
			repo.Git("-C", dir, "switch", "--quiet", "change")
		}},
		{name: "sparse and blobless", make: func(dir string) { sparse(dir, "--filter=blob:none") }},
		{name: "sparse", make: func(dir string) { sparse(dir) }, hasEverything: true},
		{name: "linked", make: func(dir string) { repo.Git("worktree", "add", "--quiet", "--detach", dir, "change") }, hasEverything: true},
	} {
		dir := filepath.Join(t.TempDir(), "checkout")
		checkout.make(dir)
		report, err := check.Run(t.Context(), dir, withoutCache(check.Options{Base: "main"}))
		switch gaveUp := err != nil || report.Incomplete; {
		case gaveUp && checkout.hasEverything:
			t.Errorf("%s has every object, and gave up: %v, %+v", checkout.name, err, report.Findings)
		case gaveUp:
			seen.add(checkout.name + " exits with 2")
			if !strings.Contains(fmt.Sprint(err, report.Findings), "git fetch") {
				t.Errorf("%s names no command that mends it: %v, %+v", checkout.name, err, report.Findings)
			}
		case checkout.name == "shallow" && !report.OK && baseHasIDClash(t, repo):
			// The clone cannot know that a file's id was taken before its first commit. It may fail what would pass.
			seen.add("shallow fails, with an id clash on the base")
		case report.OK != full.OK || !maps.Equal(outcomesOf(report), outcomesOf(full)):
			t.Errorf("%s gives\n%+v\nand a full clone\n%+v", checkout.name, report, full)
		default:
			seen.add(checkout.name + " agrees")
		}
	}
}

func baseHasIDClash(t *testing.T, repo *gittest.Repo) bool {
	problems := open(t, repo.Dir, registry.Options{Ref: "main"}).Snapshot().Problems()
	return slices.ContainsFunc(problems, func(f registry.Finding) bool { return f.Rule == "id-clash" })
}

// tryMerges merges a pull request that passes in each way that no warning advises against.
func tryMerges(t *testing.T, repo *gittest.Repo, report check.Report, seen *tally) {
	t.Helper()
	if !report.OK {
		return
	}
	if hasRule(report, "base-moved") {
		seen.add("passes, and must be updated")
		return
	}
	ways := map[string][][]string{
		"merge commit": {{"merge", "--quiet", "--no-ff", "--no-edit", "change"}},
		"squash":       {{"merge", "--quiet", "--squash", "change"}, {"commit", "--quiet", "--allow-empty", "--message", "Squash"}},
		"rebase":       {{"switch", "--quiet", "--detach", "change"}, {"rebase", "--quiet", "main"}, {"switch", "--quiet", "-C", "trial"}},
	}
	if hasRule(report, "squash-needed") {
		seen.add("passes, and must be squashed")
		delete(ways, "rebase")
	}
	for way, commands := range ways {
		repo.Git("switch", "--quiet", "-C", "trial", "main")
		server := open(t, repo.Dir, registry.Options{Ref: "trial", KeepLastGood: true})
		before := server.Snapshot()
		if slices.ContainsFunc(commands, func(command []string) bool { return !tryGit(repo, command...) }) {
			seen.add("conflicts in a " + way)
			tryGit(repo, "rebase", "--abort")
			repo.Git("reset", "--quiet", "--hard")
			continue
		}
		after, err := server.Reload(t.Context())
		if err != nil {
			t.Fatalf("after a %s the server refuses the tip: %v\n%+v", way, err, report)
		}
		for _, harm := range harms(t, before, after, report) {
			t.Errorf("after a %s, %s\n%+v", way, harm, report)
		}
		seen.add("merged by " + way)
	}
}

// harms lists what a merge did that a passing gate promised it would not.
func harms(t *testing.T, before, after *registry.Snapshot, report check.Report) (found []string) {
	t.Helper()
	outcomes := outcomesOf(report)
	for _, was := range before.AllSchemas() {
		now := after.Schema(was.GroupID(), was.ID())
		if len(was.Versions()) == 0 {
			continue
		}
		newest := was.Versions()[len(was.Versions())-1]
		deletionWaived := after.Waived(was.Address(), newest.Digest(), "")
		// The one way to withdraw versions is to exclude a file that is still there, under a waiver.
		if now == nil && was.Listed() && deletionWaived {
			continue
		}
		for _, version := range was.Versions() {
			if target, err := after.Resolve(version.Address()); err != nil || target.Version.Digest() != version.Digest() {
				found = append(found, version.Address()+" is withdrawn or changed")
			}
		}
		switch deprecation := was.Metadata().Deprecated; {
		case now == nil:
		case was.Listed() && !now.Listed():
			if retired := deprecation != nil && deprecation.Removal.Year() == 2020; !retired && !deletionWaived {
				found = append(found, was.Address()+" is deleted")
			}
		case now.Listed() && now.Latest().Digest() != was.Latest().Digest():
			found = append(found, policyHarms(t, newest, now.Latest(), outcomes[was.Address()])...)
		}
	}
	for _, now := range after.AllSchemas() {
		known := len(now.History()) - 1
		if was := before.Schema(now.GroupID(), now.ID()); was != nil {
			known = len(was.History())
		}
		for _, version := range now.History()[min(known, len(now.History())):] {
			if version.Withheld() && slices.Contains(report.Changed, now.Address()) {
				found = append(found, version.Address()+" is withheld")
			}
		}
	}
	return found
}

// policyHarms holds a new version to the policy of both sides, by comparison and by documents.
func policyHarms(t *testing.T, served, updated *registry.Version, outcome check.Outcome) (found []string) {
	t.Helper()
	address := updated.Schema().Address()
	baseline := served.Baseline()
	switch {
	case outcome == "":
		return []string{address + " has changed without an outcome"}
	case baseline == nil || updated.Schema().Snapshot().Waived(address, baseline.Digest(), updated.Digest()):
		return nil
	}
	for _, policy := range []registry.Policy{served.Schema().Policy(), updated.Schema().Policy()} {
		mode := cmp.Or(policy.Compatibility, "backward")
		if mode == "none" {
			continue
		}
		comparison, err := registry.Compare(registry.Target{Version: baseline}, registry.Target{Version: updated}, registry.CompareOptions{Mode: mode})
		if err != nil || comparison.Verdict != registry.Compatible {
			found = append(found, fmt.Sprintf("%s is not %s compatible: %v, %+v", address, mode, err, comparison.Changes))
		}
		for _, probe := range []string{`{}`, `{"p": "A"}`, `{"p": "B"}`, `{"p": "C"}`, `{"p": "D"}`, `"A"`, `"B"`, `"C"`} {
			if mode != "forward" && accepts(baseline, probe) && !accepts(updated, probe) {
				found = append(found, fmt.Sprintf("%s no longer accepts %s", address, probe))
			}
		}
	}
	return found
}

func accepts(version *registry.Version, document string) bool {
	verdict, err := registry.Target{Version: version}.Validate([]byte(document), "")
	return err == nil && verdict.Valid
}
