// Package servertest runs other people's servers on loopback, for tests and benchmarks.
package servertest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// FreeAddress returns a port on loopback that nothing listens on.
func FreeAddress(t testing.TB) string {
	listener := gittest.Must(net.Listen("tcp", "127.0.0.1:0"))(t)
	defer listener.Close()
	return listener.Addr().String()
}

// Judge returns the path of something that `make interop` has installed.
func Judge(t testing.TB, name string) string {
	t.Helper()
	if os.Getenv("SCHEMAHUB_JUDGES") == "" {
		t.Fatal("SCHEMAHUB_JUDGES is not set; run make interop")
	}
	return filepath.Join(os.Getenv("SCHEMAHUB_JUDGES"), name)
}

// Run runs a program until the test ends, and waits until it listens.
func Run(t testing.TB, network, address string, command ...string) {
	t.Helper()
	process := exec.Command(command[0], command[1:]...)
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = process.Process.Kill()
		_ = process.Wait() // It was killed.
	})
	gittest.Eventually(t, command[0], func() bool {
		connection, err := net.Dial(network, address)
		return err == nil && connection.Close() == nil
	})
}

// StartNginx runs one process on a documented configuration, with old and new text in turn.
func StartNginx(t testing.TB, configuration, address string, replacements ...string) {
	t.Helper()
	program := gittest.Tool(t, "nginx", "/usr/sbin/nginx")
	dir := t.TempDir()
	text := "daemon off; master_process off; pid nginx.pid; events {} http { access_log off;"
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		text += fmt.Sprintf("%s_temp_path %[1]s;", kind)
	}
	documented := string(gittest.Must(os.ReadFile(configuration))(t))
	text += strings.NewReplacer(append(replacements, "127.0.0.1:8080", address)...).Replace(documented) + "}"
	if err := os.WriteFile(filepath.Join(dir, "nginx.conf"), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	Run(t, "tcp", address, program, "-p", dir, "-c", "nginx.conf", "-e", "error.log")
}
