//go:build unix

package main

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"
)

// boundedCommand is a command that is killed when the test ends, or fails the test if it outlasts longestRun.
func boundedCommand(t *testing.T, program string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), longestRun())
	t.Cleanup(cancel)
	command := exec.CommandContext(ctx, program, args...)
	command.Cancel = func() error {
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			t.Errorf("gave up waiting for %.200s", command)
		}
		return command.Process.Kill()
	}
	// What the command has started may hold its output open.
	command.WaitDelay = 10 * time.Second
	return command
}

// boundedShell is a boundedCommand for a script. All that the script starts ends with the test, even with one that is killed.
func boundedShell(t *testing.T, shell, script string) *exec.Cmd {
	const killGroupAtEndOfPipe = "( (read -r _ <&3 || kill -KILL 0) >/dev/null 2>&1 & ); "
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = reader.Close()
		_ = writer.Close()
	})
	command := boundedCommand(t, shell, "-c", killGroupAtEndOfPipe+script)
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.ExtraFiles = []*os.File{reader}
	return command
}
