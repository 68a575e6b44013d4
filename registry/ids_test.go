package registry_test

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

// digestOfFile and idFrom follow docs/versions.md, and share no code with the registry.
func digestOfFile(content string) [32]byte {
	return sha256.Sum256(fmt.Appendf(nil, "schemahub digest 1\nfile %x\n", sha256.Sum256([]byte(content))))
}

func idFrom(seed [32]byte) int { return 1<<24 + int(binary.BigEndian.Uint64(seed[:8])%(1<<31-1<<24)) }

// colliding is two schemas whose digests give the same id. The first has the lower digest.
var colliding = sync.OnceValue(func() [2]string {
	seen := map[int]string{}
	for n := 0; ; n++ {
		content := fmt.Sprintf(`{"const": %d}`, n)
		digest := digestOfFile(content)
		other, found := seen[idFrom(digest)]
		seen[idFrom(digest)] = content
		if otherDigest := digestOfFile(other); found && slices.Compare(otherDigest[:], digest[:]) < 0 {
			return [2]string{other, content}
		} else if found {
			return [2]string{content, other}
		}
	}
})

func idOf(t *testing.T, s *registry.Snapshot, address string) registry.ConfluentID {
	t.Helper()
	id, has := resolve(t, s, address).ConfluentID()
	if !has {
		t.Fatalf("%s has no id", address)
	}
	return id
}

func wantID(t *testing.T, s *registry.Snapshot, address string, forID, forGUID [32]byte) {
	t.Helper()
	got := idOf(t, s, address)
	if got.ID != idFrom(forID) || strings.ReplaceAll(got.GUID, "-", "") != hex.EncodeToString(forGUID[:16]) {
		t.Errorf("%s has %+v, want the id %d and the GUID %x", address, got, idFrom(forID), forGUID[:16])
	}
	if found := resolve(t, s, fmt.Sprint("id:", got.ID)); found.Digest() != resolve(t, s, address).Digest() {
		t.Errorf("id:%d is %s, want %s", got.ID, found.Address(), address)
	}
}

func TestAnIDComesFromContentAndOutlivesItsSchema(t *testing.T) {
	const content = `{"type": "string"}`
	repo := gittest.With(t, "a/one.schema.json", content)
	repo.CommitFiles("b/copy.schema.json", content)
	repo.Remove("a")
	repo.Commit("Delete")
	s := snapshotOf(t, repo.Dir)
	wantID(t, s, "a/one@1", digestOfFile(content), digestOfFile(content))
	wantID(t, s, "b/copy", digestOfFile(content), digestOfFile(content))
}

func TestTheYoungerOfTwoCollidingVersionsMovesOn(t *testing.T) {
	low := colliding()[0]
	high := colliding()[1]
	for name, c := range map[string]struct {
		commits      [][]string
		keeps, moves string
	}{
		"the lower digest is older":  {commits: [][]string{{low}, {high}}, keeps: low, moves: high},
		"the higher digest is older": {commits: [][]string{{high}, {low}}, keeps: high, moves: low},
		"one commit has both":        {commits: [][]string{{high, low}}, keeps: low, moves: high},
	} {
		t.Run(name, func(t *testing.T) {
			repo := gittest.New(t)
			addresses := map[string]string{}
			for _, contents := range c.commits {
				for _, content := range contents {
					addresses[content] = fmt.Sprint("g/s", len(addresses))
					repo.Write(addresses[content]+".schema.json", content)
				}
				repo.Commit("Add")
			}
			s := snapshotOf(t, repo.Dir)
			moved := digestOfFile(c.moves)
			wantID(t, s, addresses[c.keeps], digestOfFile(c.keeps), digestOfFile(c.keeps))
			wantID(t, s, addresses[c.moves], sha256.Sum256(moved[:]), moved)
		})
	}
}

func TestOneTextInTwoFormatsHasTwoIDs(t *testing.T) {
	const content = `{"type": "string"}`
	repo := gittest.With(t, "g/json.schema.json", content)
	repo.CommitFiles("g/avro.avsc", content)
	s := snapshotOf(t, repo.Dir)
	digest := digestOfFile(content)
	wantID(t, s, "g/json", digest, digest)
	wantID(t, s, "g/avro", sha256.Sum256(digest[:]), sha256.Sum256(digest[:]))
}

func TestEachTypeOfAnAvroCollectionHasAnID(t *testing.T) {
	const content = `protocol P { record A { int n; } record B { string s; } }`
	s := snapshotOf(t, gittest.With(t, "g/p.avdl", content).Dir)
	digest := digestOfFile(content)
	target := gittest.Must(s.Resolve(fmt.Sprint("id:", idFrom(sha256.Sum256(append(digest[:], "#B"...))))))(t)
	if target.Version.Address() != "g/p@1" || target.Fragment != "B" {
		t.Errorf("got %s#%s", target.Version.Address(), target.Fragment)
	}
}

func TestAWithheldVersionHasNoIDAndHoldsNone(t *testing.T) {
	withheld := colliding()[0]
	later := colliding()[1]
	repo := gittest.With(t, "schemahub.yaml", "defaults: {compatibility: backward, compatibilityauthority: server}", "g/a.schema.json", "{}", "g/x.xsd", "<schema/>")
	repo.CommitFiles("g/a.schema.json", withheld)
	s := snapshotOf(t, repo.Dir)
	for _, version := range []*registry.Version{s.Schema("g", "a").Latest(), s.Schema("g", "x").Latest()} {
		if id, has := version.ConfluentID(); has {
			t.Errorf("%s has %+v", version.Address(), id)
		}
	}
	if _, err := s.Resolve(fmt.Sprint("id:", idFrom(digestOfFile(withheld)))); err == nil {
		t.Error("the id that the withheld version would have resolves")
	}
	repo.CommitFiles("g/b.schema.json", later)
	wantID(t, snapshotOf(t, repo.Dir), "g/b", digestOfFile(later), digestOfFile(later))
}

func TestAServerRefusesToMoveAnID(t *testing.T) {
	const excluding = "exclude: [old]"
	for name, c := range map[string]struct{ before, after string }{
		"an older holder is let in":   {before: excluding, after: "id: x"},
		"an older holder is left out": {before: "id: x", after: excluding},
	} {
		t.Run(name, func(t *testing.T) {
			repo := gittest.With(t, "old/a.schema.json", colliding()[0], "schemahub.yaml", c.before)
			repo.CommitFiles("new/b.schema.json", colliding()[1])
			r := open(t, repo.Dir, registry.Options{Ref: "main"})
			served := idOf(t, r.Snapshot(), "new/b")
			repo.CommitFiles("schemahub.yaml", c.after)
			_, err := r.Reload(t.Context())
			if refusal, ok := errors.AsType[*registry.RewriteError](err); !ok || !slices.Contains(refusal.Versions, fmt.Sprint("id:", served.ID)) {
				t.Errorf("got %v, want a refusal that names id:%d", err, served.ID)
			}
			if now := idOf(t, r.Snapshot(), "new/b"); now != served {
				t.Errorf("the id went from %+v to %+v", served, now)
			}
		})
	}
}
