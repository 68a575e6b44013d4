//go:build unix && mutants

package mutants

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

const module = "github.com/schemahub/schemahub/"

// workspace is a copy of the work tree, so that no mutant can change the original, and no edit can change a round.
type workspace struct {
	dir string
	// testEnv is the environment of every test.
	testEnv []string
}

func newWorkspace(t *testing.T) *workspace {
	const top = "../../../.."
	w := &workspace{dir: t.TempDir()}
	listed := gittest.Must(exec.Command("git", "-C", top, "ls-files", "-z", "--cached", "--others", "--exclude-standard").Output())(t)
	copyFiles(t, top, w.dir, strings.FieldsFunc(string(listed), func(r rune) bool { return r == 0 }))

	// A mutant may have lost the guard that keeps it from downloading. Go sends all but loopback to the proxy.
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "tests reach only loopback", http.StatusBadGateway)
	}))
	t.Cleanup(proxy.Close)
	w.testEnv = append(os.Environ(), "HTTP_PROXY="+proxy.URL, "HTTPS_PROXY="+proxy.URL, "NO_PROXY=", "no_proxy=", "SSH_AUTH_SOCK=")
	// Each test gets a cache directory of its own, which must not move Go's.
	w.testEnv = append(w.testEnv, "GOCACHE="+strings.TrimSpace(gittest.Must(w.goCommand("env", "GOCACHE"))(t)))
	return w
}

func copyFiles(t *testing.T, from, to string, paths []string) {
	for _, path := range paths {
		source := filepath.Join(from, path)
		info, err := os.Stat(source)
		if errors.Is(err, fs.ErrNotExist) {
			continue // Git lists a file until its deletion is staged.
		}
		mode := gittest.Must(info, err)(t).Mode()
		writeFile(t, filepath.Join(to, path), gittest.Must(os.ReadFile(source))(t), mode)
	}
}

func writeFile(t *testing.T, path string, content []byte, mode fs.FileMode) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, content, mode); err != nil {
		t.Fatal(err)
	}
}

// goCommand has the settings of `make build`, and so finds the dependencies compiled wherever the copy is.
func (w *workspace) goCommand(verb string, args ...string) (string, error) {
	command := exec.Command("go", append([]string{verb}, args...)...)
	command.Dir = w.dir
	command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOFLAGS=-trimpath -buildvcs=false")
	var stderr strings.Builder
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", verb, err, &stderr)
	}
	return string(output), nil
}

// list returns the words that `go list` prints for a template, as paths inside the module.
func (w *workspace) list(t *testing.T, template string, args ...string) []string {
	output := gittest.Must(w.goCommand("list", append([]string{"-f", template}, args...)...))(t)
	var paths []string
	for word := range strings.FieldsSeq(output) {
		if path, isOurs := strings.CutPrefix(word, module); isOurs {
			paths = append(paths, path)
		}
	}
	return paths
}

// productFiles are those that the command is built from, which leaves out all that only tests use.
func (w *workspace) productFiles(t *testing.T) []string {
	return w.list(t, "{{range .GoFiles}}{{$.ImportPath}}/{{.}} {{end}}", "-deps", "./cmd/schemahub")
}

// link builds the tests of a package into a binary.
func (w *workspace) link(pkg, binary string, flags ...string) error {
	_, err := w.goCommand("test", append(flags, "-c", "-vet=off", "-ldflags=-s -w", "-o", binary, "./"+pkg)...)
	return err
}
