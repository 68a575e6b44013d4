//go:build promises

package promises

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

const (
	enforceBackward = "defaults: {validation: true, compatibility: backward, compatibilityauthority: server}\n"
	edition2        = "edition: 2\n"
)

// TestEachDifferenceBetweenEditions holds each history under both editions, and with the move made before each commit and after the last.
func TestEachDifferenceBetweenEditions(t *testing.T) {
	for _, d := range differences {
		t.Run(d.sort+"/"+d.name, func(t *testing.T) {
			if d.sort == knowsNewerKinds {
				needEdition2(t)
			}
			t.Parallel()
			root := d.commits.repository(t)
			configuration := d.layout + enforceBackward
			first := wantSameLedger(t, root, configuration)
			if !releaseKnows.edition2 {
				return
			}
			if wantSameLedger(t, root, configuration+edition2) == first {
				t.Errorf("the history shows no difference; both editions give\n%s", first)
			}
			for move := range len(d.commits) + 1 {
				moving := slices.Concat(
					history{{configFile: configuration}}, d.commits[:move],
					history{{configFile: configuration + edition2}}, d.commits[move:])
				wantSameLedger(t, moving.repository(t), "")
			}
		})
	}
}

// Each family keeps to few languages, so that its references find files.
var families = []recipe{
	{fileNames: olderNames, paths: []string{"vendor/SOURCES"}},
	{fileNames: mixedNames},
	{fileNames: []string{"m.avsc", "m.avdl", "n.avsc", "n.avdl"}},
	{fileNames: []string{"p.proto", "q.proto", "q.proto", "buf.yaml"}, paths: []string{"vendor/google/type/money.proto", "b/type/money.proto"}},
	{
		fileNames: []string{"x.json", "x.schema.yaml", "x.yml", "y.schema.json", "y.yml"},
		paths: []string{
			"order/1.0.0.json", "order/1.1.0.json", "order/2.0.0.json",
			"vendor/SOURCES", "vendor/example.com/x.json", "vendor/example.com_8443/x.json", "vendor/other.example/y.schema.json",
		},
	},
}

var laterLayouts = []string{
	"", "",
	`series: [{path: "{name}/{version}.json", breaks: never}]`,
	`files: [{path: "a/**"}]`,
	`files: [{path: "**/m.avdl", format: Avro/1.12.0}, {path: "**/x.yml", format: OpenAPI/3.0}]`,
	`exclude: ["common/**"]`,
	`schemas: {"a*/*": {compatibility: none}}`,
}

// laterHistory is a random history of every kind of file, with the commits of some differences among its own.
func laterHistory(random *rand.Rand) history {
	r := pick(random, families)
	r.later = true
	r.layout = pick(random, laterLayouts) + "\n"
	if releaseKnows.kafka {
		r.layout += expand(random, "subjects: {orders-value: «default/m¦a/x¦b/p¦common/n»}\n")
	}
	commits := randomHistory(random, r)
	for range 3 {
		steps := pick(random, differences).commits
		places := random.Perm(len(commits))[:len(steps)]
		slices.Sort(places)
		for i, place := range places {
			maps.Copy(commits[place], steps[i])
		}
	}
	return commits
}

// moveToEdition2 sets the edition in one commit, and in most later configurations. The others try to lower it.
func (h history) moveToEdition2(random *rand.Rand, move int) {
	var configuration string
	for i, files := range h {
		written, isChanged := files[configFile]
		if isChanged {
			configuration = written
		}
		if i == move || (i > move && isChanged && random.IntN(4) > 0) {
			files[configFile] = configuration + edition2
		}
	}
}

func TestEditionsOnRandomHistories(t *testing.T) {
	needEdition2(t)
	for stream, c := range []struct {
		name string
		// The move is in a commit from earliest to latest.
		earliest, latest int
	}{
		{name: "edition 1", earliest: randomCommits, latest: randomCommits},
		{name: "edition 2", earliest: 0, latest: 0},
		{name: "moving", earliest: randomCommits / 4, latest: randomCommits - 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantSameLedgers(t, 100, func(seed uint64) history {
				random := rand.New(rand.NewPCG(seed, uint64(stream)))
				commits := laterHistory(random)
				commits.moveToEdition2(random, c.earliest+random.IntN(c.latest-c.earliest+1))
				return commits
			})
		})
	}
}
