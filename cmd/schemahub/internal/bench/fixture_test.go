//go:build unix

package bench

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

func setting(b *testing.B, name string) string {
	if os.Getenv(name) == "" {
		b.Skip(name + " is not set; run make bench")
	}
	return os.Getenv(name)
}

const orderSchema = `{"type": "object", "additionalProperties": false, "required": ["id", "customer", "items", "total", "currency", "placedAt"], "properties": {
	"id": {"type": "string", "pattern": "^ord-[0-9]+$"}, "total": {"type": "integer", "minimum": 0}, "currency": {"enum": ["EUR", "GBP", "USD"]},
	"placedAt": {"type": "string", "format": "date-time"}, "note": {"type": "string", "maxLength": 200},
	"customer": {"type": "object", "required": ["id", "email"], "properties": {"id": {"type": "string", "format": "uuid"}, "email": {"type": "string", "format": "email"}}},
	"items": {"type": "array", "minItems": 1, "items": {"type": "object", "additionalProperties": false, "required": ["sku", "quantity", "price"], "properties": {
		"sku": {"type": "string", "pattern": "^[A-Z]{3}-[0-9]{3}$"}, "name": {"type": "string", "minLength": 1}, "quantity": {"type": "integer", "minimum": 1}, "price": {"type": "number", "minimum": 0}}}}}}`

// orderEvent is about 1 KB.
func orderEvent(random *rand.Rand, valid bool) string {
	items := make([]string, 6+random.IntN(4))
	for i := range items {
		items[i] = fmt.Sprintf(`{"sku":"MUG-%03d","name":"Stoneware mug, size %d","quantity":%d,"price":%d.99}`, random.IntN(1000), i, 1+random.IntN(5), random.IntN(90))
	}
	total := random.IntN(100_000)
	if !valid {
		total = -1 - total
	}
	return fmt.Sprintf(`{"specversion":"1.0","id":"%d","source":"/shop/checkout","type":"com.example.order.placed","time":"2026-03-02T09:30:00Z",`+
		`"dataschema":"https://schemas.example.com/schemagroups/g/schemas/s","data":{"id":"ord-%[1]d","customer":{"id":"%08[2]x-e89b-42d3-a456-426614174000","email":"user%[1]d@example.com"},`+
		`"items":[%[3]s],"total":%[4]d,"currency":"EUR","placedAt":"2026-03-02T09:29:58Z"}}`, random.IntN(1e9), random.Uint32(), strings.Join(items, ","), total)
}

func rootWith(b *testing.B, schema string) string {
	return gittest.With(b, "g/s.schema.json", schema, "schemahub.yaml", "defaults: {assertformats: true}").Dir
}

func schemaFile(n int) string { return fmt.Sprintf("g%d/s%d.schema.json", n/50, n) }

// writer puts a file into the commit that is being made.
type writer func(path, content string)

// history makes a packed repository with a work tree.
func history(b *testing.B, commits int, edit func(commit int, write writer)) *gittest.Repo {
	repo := gittest.New(b)
	importer := exec.Command("git", "-C", repo.Dir, "fast-import", "--quiet")
	pipe := gittest.Must(importer.StdinPipe())(b)
	if err := importer.Start(); err != nil {
		b.Fatal(err)
	}
	stream := bufio.NewWriter(pipe)
	for commit := range commits {
		fmt.Fprintf(stream, "commit refs/heads/main\ncommitter Test Author <author@example.com> %d +0000\ndata 4\nEdit\n", 1_700_000_000+commit)
		edit(commit, func(path, content string) {
			fmt.Fprintf(stream, "M 100644 inline %s\ndata %d\n%s\n", path, len(content), content)
		})
	}
	if err := errors.Join(stream.Flush(), pipe.Close(), importer.Wait()); err != nil {
		b.Fatal(err)
	}
	repo.Git("repack", "-adfq")
	repo.Git("reset", "--quiet", "--hard")
	return repo
}

// generate makes a repository whose first commit has every schema. Each later one changes one.
func generate(b *testing.B, schemas, commits, schemaBytes int) *gittest.Repo {
	return history(b, commits, func(commit int, write writer) {
		if commit > 0 {
			n := commit * 7919 % schemas
			write(schemaFile(n), generatedSchema(n, commit, schemaBytes))
			return
		}
		for n := range schemas {
			write(schemaFile(n), generatedSchema(n, commit, schemaBytes))
		}
	})
}

func generatedSchema(n, revision, size int) string {
	var text strings.Builder
	fmt.Fprintf(&text, "{\n  \"$schema\": \"http://json-schema.org/draft-07/schema#\",\n  \"title\": \"Revision %d\",\n  \"properties\": {\n", revision)
	words := rand.New(rand.NewPCG(uint64(n), 0))
	for i := 0; text.Len() < size; i++ {
		fmt.Fprintf(&text, "    \"field%d\": {\"type\": \"string\", \"maxLength\": %d, \"description\": \"The value %x, as the producer of this record knows it.\"},\n", i, 1+words.IntN(999), words.Uint64())
	}
	return text.String() + "    \"last\": {}\n  }\n}\n"
}

// usage is a process's time by the clock and on the processors, and its peak memory in MB on Linux.
type usage struct {
	seconds, processor, megabytes float64
}

// peak is 0 once the process has ended. The kernel's figure for an ended one will not do, since it includes the peak of its parent.
func peak(command *exec.Cmd) (megabytes float64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", command.Process.Pid))
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes float64
	_, _ = fmt.Sscan(rest, &kilobytes)
	return kilobytes / 1e3
}

// cold is the binary with an empty cache.
func cold(b *testing.B, dir string, args ...string) *exec.Cmd {
	command := exec.Command(setting(b, "SCHEMAHUB_BINARY"), args...)
	command.Dir = dir
	command.Env = append(os.Environ(), "SCHEMAHUB_CACHE_DIR="+b.TempDir())
	return command
}

// timed accepts the exit statuses 0 and 1, and any more that are given.
func timed(b *testing.B, command *exec.Cmd, statuses ...int) (used usage) {
	start := time.Now()
	if err := command.Start(); err != nil {
		b.Fatal(err)
	}
	ended := make(chan error)
	go func() { ended <- command.Wait() }()
	for {
		select {
		case <-time.After(5 * time.Millisecond):
			used.megabytes = max(used.megabytes, peak(command))
		case err := <-ended:
			if err != nil && !slices.Contains(append(statuses, 1), command.ProcessState.ExitCode()) {
				b.Fatal(command, err)
			}
			used.seconds = time.Since(start).Seconds()
			used.processor = (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
			return used
		}
	}
}

// serve returns once the server listens. stop gives the time that took.
func serve(b *testing.B, cache string, args ...string) (url string, stop func() usage) {
	command := exec.Command(setting(b, "SCHEMAHUB_BINARY"), append([]string{"serve", "--addr", "127.0.0.1:0"}, args...)...)
	command.Env = append(os.Environ(), "SCHEMAHUB_CACHE_DIR="+cache)
	stdout := gittest.Must(command.StdoutPipe())(b)
	start := time.Now()
	if err := command.Start(); err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = command.Process.Kill() })
	line := gittest.Must(bufio.NewReader(stdout).ReadString('\n'))(b)
	seconds := time.Since(start).Seconds()
	return strings.TrimSpace(strings.TrimPrefix(line, "listening on ")), func() usage {
		used := usage{seconds: seconds, megabytes: peak(command)}
		_ = command.Process.Signal(syscall.SIGTERM)
		_ = command.Wait()
		return used
	}
}

func get(b *testing.B, url string) (http.Header, []byte) {
	response, err := http.Get(url)
	if err != nil {
		b.Fatal(err)
	}
	defer response.Body.Close()
	return response.Header, gittest.Must(io.ReadAll(response.Body))(b)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// inTurns runs each measurement once a round, so that all suffer the same noise, and returns their medians.
func inTurns(rounds int, measurements ...func() float64) []float64 {
	results := make([][]float64, len(measurements))
	for range rounds {
		for i, measure := range measurements {
			results[i] = append(results[i], measure())
		}
	}
	medians := make([]float64, len(results))
	for i := range results {
		medians[i] = median(results[i])
	}
	return medians
}
