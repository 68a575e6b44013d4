package registry_test

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

func TestAThousandReloadsLeakNothing(t *testing.T) {
	repo := gittest.With(t, "a/s.json", draft7(`"$ref": "t.json"`), "a/t.json", draft7(`"title": ""`))
	r := open(t, repo.Dir, registry.Options{KeepLastGood: true})
	type usage struct{ heap, descriptors, goroutines int }
	after := func(reloads int) usage {
		for i := range reloads {
			repo.Write("a/t.json", draft7(fmt.Sprintf(`"const": %d, "title": %q`, i, strings.Repeat("x", 20_000))))
			if i%100 == 0 {
				repo.Commit("Edit")
				repo.Git("gc", "--quiet", "--prune=now")
			}
			wantValid(t, reload(t, r), "a/s", fmt.Sprint(i), true)
		}
		var memory runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&memory)
		descriptors, _ := os.ReadDir("/dev/fd") // Windows has none to count.
		return usage{int(memory.HeapAlloc), len(descriptors), runtime.NumGoroutine()}
	}
	// Keeping each reload's text alone would take 20 MB.
	before := after(50)
	now := after(1000)
	if now.heap > before.heap+4<<20 || now.descriptors > before.descriptors+8 || now.goroutines > before.goroutines+2 {
		t.Errorf("from %+v to %+v", before, now)
	}
}
