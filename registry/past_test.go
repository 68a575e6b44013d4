package registry_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

// A property may come back only with the type that it always had. The versions are compared in any order, since all share one record of the past.
func TestAPropertyComesBackOnlyAsItWas(t *testing.T) {
	const absent = ""
	random := rand.New(rand.NewPCG(18, 7))
	repo := gittest.New(t)
	histories := make([][]string, 30)
	for commit := range 8 {
		for i := range histories {
			kind := []string{absent, absent, absent, "string", "string", "integer"}[random.IntN(6)]
			histories[i] = append(histories[i], kind)
			// The same name at another place, with another type, must not count.
			properties := `"other": {"properties": {"p": {"type": "null"}}}`
			if kind != absent {
				properties += fmt.Sprintf(`, "p": {"type": %q}`, kind)
			}
			repo.Write(fmt.Sprintf("g/s%d.schema.json", i), fmt.Sprintf(`{"title": "%d", "properties": {%s}}`, commit, properties))
		}
		repo.Commit("Edit")
	}
	snapshot := open(t, repo.Dir, registry.Options{}).Snapshot()
	for i, kinds := range histories {
		versions := snapshot.Schema("g", fmt.Sprint("s", i)).Versions()
		for _, pair := range random.Perm(len(kinds) * len(kinds)) {
			n := pair / len(kinds)
			later := pair % len(kinds)
			added := kinds[later]
			if later <= n || kinds[n] != absent || added == absent {
				continue
			}
			got := gittest.Must(registry.Compare(registry.Target{Version: versions[n]}, registry.Target{Version: versions[later]}, registry.CompareOptions{}))(t)
			hadAnother := slices.ContainsFunc(kinds[:n], func(kind string) bool { return kind != absent && kind != added })
			if (got.Verdict == registry.Breaking) != hadAnother {
				t.Errorf("%q: from version %d to %d is %s", kinds, n+1, later+1, got.Verdict)
			}
		}
	}
}
