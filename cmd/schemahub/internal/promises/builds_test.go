//go:build promises

package promises

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// build is one state of the project, with its programs.
type build struct {
	source, schemahub, ledger string
}

var released, current build

const ledgerSource = "cmd/schemahub/internal/promises/testdata/ledger"

// releaseKnows says which of the later features the release has. A test of one is skipped for a release without it.
var releaseKnows struct{ edition2, kafka bool }

func needEdition2(t *testing.T) {
	if !releaseKnows.edition2 {
		t.Skip("the release is older than edition 2")
	}
}

func needKafka(t *testing.T) {
	if !releaseKnows.kafka {
		t.Skip("the release is older than the Confluent API")
	}
}

func TestMain(m *testing.M) {
	work, err := os.MkdirTemp("", "schemahub-promises-")
	if err == nil {
		err = buildBoth(work, os.Getenv("SCHEMAHUB_RELEASE"))
	}
	status := 2
	if err == nil {
		status = m.Run()
	}
	if err = errors.Join(err, os.RemoveAll(work)); err != nil {
		log.Print(err)
	}
	os.Exit(status)
}

func buildBoth(work, commit string) (err error) {
	if current.source, err = filepath.Abs("../../../.."); err != nil {
		return err
	}
	released.source = filepath.Join(work, "released")
	if _, err := run(current.source, "git", "archive", "--prefix=released/", "--output", filepath.Join(work, "released.tar"), commit); err != nil {
		return fmt.Errorf("SCHEMAHUB_RELEASE must name a commit of this clone; in a shallow one, run `git fetch --unshallow`: %w", err)
	}
	if _, err := run(work, "tar", "-xf", "released.tar"); err != nil {
		return err
	}
	if err := os.CopyFS(filepath.Join(released.source, "ledger"), os.DirFS(filepath.Join(current.source, ledgerSource))); err != nil {
		return err
	}
	if err := os.Setenv("SCHEMAHUB_CACHE_DIR", filepath.Join(work, "cache")); err != nil {
		return err
	}
	formatPage, err := os.ReadFile(filepath.Join(released.source, "docs/versions.md"))
	if err != nil {
		return err
	}
	releaseKnows.edition2 = bytes.Contains(formatPage, []byte("edition: 2"))
	releaseKnows.kafka = bytes.Contains(formatPage, []byte("Confluent ids"))
	return errors.Join(released.compile(filepath.Join(work, "old"), "ledger"), current.compile(filepath.Join(work, "new"), ledgerSource))
}

func (b *build) compile(into, ledger string) error {
	b.schemahub = filepath.Join(into, "schemahub")
	b.ledger = filepath.Join(into, "ledger")
	tags := "-tags="
	if releaseKnows.kafka {
		tags += "kafka"
	}
	_, err := run(b.source, "env", "CGO_ENABLED=0",
		"go", "build", tags, "-trimpath", "-buildvcs=false", "-ldflags=-s", "-o", into+"/", "./cmd/schemahub", "./"+ledger)
	return err
}

// run returns standard output. The error holds standard error.
func run(dir string, command ...string) (string, error) {
	process := exec.Command(command[0], command[1:]...)
	process.Dir = dir
	var complaints bytes.Buffer
	process.Stderr = &complaints
	output, err := process.Output()
	if err != nil {
		err = fmt.Errorf("%v: %w\n%s", command, err, &complaints)
	}
	return string(output), err
}

// exitStatus runs a command whose status is a verdict. It must print something.
func (b build) exitStatus(t *testing.T, dir string, args ...string) (output string, status int) {
	t.Helper()
	output, err := run(dir, append([]string{b.schemahub}, args...)...)
	if output == "" {
		t.Fatalf("%s prints nothing: %v", args, err)
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	}
	return output, status
}
