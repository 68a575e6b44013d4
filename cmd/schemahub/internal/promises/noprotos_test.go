//go:build promises

package promises

import (
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// TestTheTagNoprotosChangesNoVersion wants the release's versions and ids from a build with the tag, or else an error that names it.
func TestTheTagNoprotosChangesNoVersion(t *testing.T) {
	needKafka(t)
	tagged := filepath.Join(t.TempDir(), "ledger")
	gittest.Must(run(current.source, "env", "CGO_ENABLED=0",
		"go", "build", "-tags=kafka,noprotos", "-trimpath", "-buildvcs=false", "-ldflags=-s", "-o", tagged, "./"+ledgerSource))(t)
	// Nearly every long history would be refused.
	const seeds, length = 60, 8
	refused := 0
	for seed := range uint64(seeds) {
		random := rand.New(rand.NewPCG(seed, 23))
		commits := randomHistory(random, recipe{fileNames: []string{"p.proto", "q.proto"}, later: true})[:length]
		commits.moveToEdition2(random, random.IntN(length+1))
		root := commits.repository(t)
		now, err := run("", tagged, root, "")
		if err != nil && strings.Contains(err.Error(), "the build tag noprotos") {
			refused++
			continue
		}
		// The subjects come last. One that needs an import which is left out answers with an error.
		now, _, _ = strings.Cut(now, "subject:")
		was, _, _ := strings.Cut(gittest.Must(run("", released.ledger, root, ""))(t), "subject:")
		if now != was {
			t.Errorf("seed %d: the release has\n%swhere the tag gives\n%s%v", seed, was, now, err)
		}
	}
	t.Logf("%d of %d histories are refused", refused, seeds)
	if refused < seeds/10 || refused > seeds*9/10 {
		t.Error("the histories do not exercise both outcomes")
	}
}
