//go:build unix && mutants

package mutants

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"time"
)

// test is a top-level test, example or fuzz target of the product.
type test struct {
	pkg, name string
	// unchanged is a binary with the test, coverage counters and no mutant, and usual is how it ran there.
	unchanged string
	usual     run
}

func (t *test) String() string { return t.pkg + " " + t.name }

// run is how a test ended, and what it took.
type run struct {
	passed, timedOut bool
	wall, processor  time.Duration
	output           string
}

// limits bound a run. The processor's limit ends an endless loop early, however busy the machine is.
type limits struct{ wall, processor time.Duration }

var unchangedLimits = limits{wall: 10 * time.Minute, processor: 5 * time.Minute}

// limitsAfter leaves a mutant several times what the unchanged code took.
func limitsAfter(usual run) limits {
	return limits{wall: 20*time.Second + 4*usual.wall, processor: 3*time.Second + 4*usual.processor}
}

// bounded allows each process 2 GiB of data, files of 512 MiB and some seconds of the processor.
const bounded = `ulimit -d 2097152; ulimit -f 1048576; ulimit -c 0; ulimit -t %d; exec "$@"`

// run runs one test as `make test` would, and leaves no process or file of it behind.
func (w *workspace) run(ctx context.Context, t *test, binary string, limit limits, flags ...string) (run, error) {
	scratch, err := os.MkdirTemp("", "mutant")
	if err != nil {
		return run{}, err
	}
	defer os.RemoveAll(scratch)
	ctx, cancel := context.WithTimeout(ctx, limit.wall)
	defer cancel()

	script := fmt.Sprintf(bounded, int(limit.processor.Seconds())+1)
	args := []string{"-c", script, "sh", binary, "-test.short", "-test.parallel=8", "-test.failfast", "-test.run=^" + t.name + "$"}
	if binary == t.unchanged {
		// Commands that the test starts write their coverage to GOCOVERDIR, and the test adds that to its own.
		args = append(args, "-test.gocoverdir="+scratch)
	}
	command := exec.CommandContext(ctx, "sh", append(args, flags...)...)
	command.Dir = filepath.Join(w.dir, t.pkg)
	command.Env = append(slices.Clone(w.testEnv), "TMPDIR="+scratch, "XDG_CACHE_HOME="+scratch, "GOCOVERDIR="+scratch)
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	log, err := os.Create(filepath.Join(scratch, "output"))
	if err != nil {
		return run{}, err
	}
	defer log.Close()
	command.Stdout = log
	command.Stderr = log

	began := time.Now()
	if err := command.Start(); err != nil {
		return run{}, err
	}
	failure := command.Wait()
	_ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) // The group is empty, unless the test left servers.
	if errors.Is(ctx.Err(), context.Canceled) {
		return run{}, ctx.Err()
	}
	result := run{passed: failure == nil, wall: time.Since(began)}
	result.processor = command.ProcessState.UserTime() + command.ProcessState.SystemTime()
	result.timedOut = !result.passed && (result.wall >= limit.wall || result.processor >= limit.processor)
	start := make([]byte, 4<<10)
	length, _ := log.ReadAt(start, 0) // Most output is shorter.
	result.output = string(start[:length])
	return result, nil
}
