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
	ledger := "cmd/schemahub/internal/promises/testdata/ledger"
	if _, err := run(current.source, "git", "archive", "--prefix=released/", "--output", filepath.Join(work, "released.tar"), commit); err != nil {
		return fmt.Errorf("SCHEMAHUB_RELEASE must name a commit of this clone; in a shallow one, run `git fetch --unshallow`: %w", err)
	}
	if _, err := run(work, "tar", "-xf", "released.tar"); err != nil {
		return err
	}
	if err := os.CopyFS(filepath.Join(released.source, "ledger"), os.DirFS(filepath.Join(current.source, ledger))); err != nil {
		return err
	}
	if err := os.Setenv("SCHEMAHUB_CACHE_DIR", filepath.Join(work, "cache")); err != nil {
		return err
	}
	return errors.Join(released.compile(filepath.Join(work, "old"), "ledger"), current.compile(filepath.Join(work, "new"), ledger))
}

func (b *build) compile(into, ledger string) error {
	b.schemahub = filepath.Join(into, "schemahub")
	b.ledger = filepath.Join(into, "ledger")
	_, err := run(b.source, "env", "CGO_ENABLED=0", "go", "build", "-trimpath", "-buildvcs=false", "-o", into+"/", "./cmd/schemahub", "./"+ledger)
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
