package engine_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

func snapshotOf(t *testing.T, dir string) *engine.Snapshot {
	t.Helper()
	root := gittest.Must(engine.Locate(dir, engine.Options{Ref: "main", NoCache: true}))(t)
	t.Cleanup(func() { _ = root.Close() })
	return root.Snapshot(gittest.Must(root.Builder.Build(t.Context(), func(*catalog.Catalog) error { return nil }))(t), "main")
}

const file = "g/a.schema.json"

func atMost(n int) string { return fmt.Sprintf(`{"maximum": %d}`, n) }

// obstaclesOf gives the numbers of the versions that stand in a schema's way, and whether the clone lacks what a verdict needs.
func obstaclesOf(t *testing.T, s *engine.Snapshot, only int, schema string) (against []string, lacking bool) {
	t.Helper()
	subject := gittest.Must(s.Directory().Subject("g/a"))(t)
	var named *subjects.Version
	if version, ok := subject.Numbered(only); ok {
		named = &version
	}
	changes, err := s.Obstacles(subject, named, gittest.Must(s.Directory().Receive(subjects.Schema{Type: "JSON", Text: schema}))(t))
	if _, lacking = engine.Lacking(err); err != nil && !lacking {
		t.Fatal(err)
	}
	for _, change := range changes {
		against = append(against, change.Against)
	}
	return against, lacking
}

func TestAClientsSchemaGetsNoVerdictOnPartOfAHistory(t *testing.T) {
	const listing = `{"properties": {"a": {"type": "string"}%s}}`
	for name, c := range map[string]struct {
		policy, old, proposed, clone string
		only                         int
		lacking                      bool
	}{
		"a plain mode":               {policy: "compatibility: backward", old: atMost(2), proposed: atMost(3), clone: "--depth=1"},
		"a transitive mode":          {policy: "compatibility: backward_transitive", old: atMost(2), proposed: atMost(3), clone: "--depth=1", lacking: true},
		"the same, without blobs":    {policy: "compatibility: backward_transitive", old: atMost(2), proposed: atMost(3), clone: "--filter=blob:none", lacking: true},
		"the same, for one version":  {policy: "compatibility: backward_transitive", old: atMost(2), proposed: atMost(3), clone: "--depth=1", only: 1},
		"an assumption":              {old: fmt.Sprintf(listing, ""), proposed: fmt.Sprintf(listing, `, "b": {"type": "null"}`), clone: "--depth=1", lacking: true},
		"a server that may withhold": {policy: "compatibility: backward, compatibilityauthority: server", old: atMost(2), proposed: atMost(3), clone: "--depth=1", lacking: true},
		"no mode":                    {policy: "compatibility: none", old: atMost(2), proposed: atMost(1), clone: "--depth=1"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			repo := gittest.With(t, config.FileName, "defaults: {"+c.policy+"}", file, atMost(1))
			repo.CommitFiles(file, c.old)
			repo.Git("config", "uploadpack.allowFilter", "true")
			clone := filepath.Join(t.TempDir(), "clone")
			repo.Git("clone", "--quiet", c.clone, "file://"+repo.Dir, clone)

			subject := gittest.Must(snapshotOf(t, clone).Directory().Subject("g/a"))(t)
			against, lacking := obstaclesOf(t, snapshotOf(t, clone), c.only, c.proposed)
			if lacking != c.lacking || against != nil {
				t.Errorf("of %d versions, %v are in the way, and lacking = %t", len(subject.Versions), against, lacking)
			}
			if _, lacking := obstaclesOf(t, snapshotOf(t, repo.Dir), c.only, c.proposed); lacking {
				t.Error("the full clone lacks something")
			}
		})
	}
}

func TestAClientsSchemaIsHeldToTheVersionsSinceTheLastWaiver(t *testing.T) {
	const transitive = "defaults: {compatibility: backward_transitive}\n"
	repo := gittest.With(t, config.FileName, transitive, file, atMost(9))
	repo.CommitFiles(file, atMost(5))
	repo.CommitFiles(file, atMost(6))
	s := snapshotOf(t, repo.Dir)
	if against, _ := obstaclesOf(t, s, 0, atMost(4)); !slices.Equal(against, []string{"3", "2", "1"}) {
		t.Errorf("with no waiver, %v are in the way", against)
	}
	versions := s.Schemas()[0].History()
	waiver := config.Waiver{Schema: config.ID{Group: "g", Schema: "a"}, From: versions[0].Digest(), To: versions[1].Digest()}
	repo.CommitFiles(config.FileName, transitive+"waivers: ["+strings.Replace(waiver.String(), "WHY IT IS SAFE", "Agreed", 1)+"]")
	if against, _ := obstaclesOf(t, snapshotOf(t, repo.Dir), 0, atMost(4)); !slices.Equal(against, []string{"3", "2"}) {
		t.Errorf("with a waiver, %v are in the way", against)
	}
}
