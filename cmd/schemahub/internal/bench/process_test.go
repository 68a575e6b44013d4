//go:build unix

package bench

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/servertest"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

// dump writes events, of which one in a hundred is invalid.
func dump(b *testing.B, megabytes int) string {
	var block bytes.Buffer
	random := rand.New(rand.NewPCG(3, 4))
	for i := 0; block.Len() < 10e6; i++ {
		block.WriteString(orderEvent(random, i%100 != 0) + "\n")
	}
	file := gittest.Must(os.Create(filepath.Join(b.TempDir(), "events.jsonl")))(b)
	defer file.Close()
	for range megabytes / 10 {
		gittest.Must(file.Write(block.Bytes()))(b)
	}
	_ = file.Sync() // Writing back would otherwise take a core from the first run.
	return file.Name()
}

func BenchmarkAudit(b *testing.B) {
	binary := setting(b, "SCHEMAHUB_BINARY")
	root := rootWith(b, orderSchema)
	memory := 0.0
	audit := func(file string, cores int) func() float64 {
		return func() float64 {
			command := exec.Command(binary, "audit", "events", "--repo", root, file)
			command.Env = append(os.Environ(), "GOMAXPROCS="+strconv.Itoa(cores), "SCHEMAHUB_CACHE_DIR="+b.TempDir())
			used := timed(b, command)
			memory = max(memory, used.megabytes)
			return used.seconds
		}
	}
	large := dump(b, 2000)
	seconds := inTurns(3, audit(large, 1), audit(large, 2), audit(dump(b, 200), 2))
	b.ReportMetric(2000/seconds[1], "MB/s")
	b.ReportMetric(seconds[0]/seconds[1], "x-two-cores")
	b.ReportMetric(memory, "peak-MB")
	b.ReportMetric(seconds[1]/seconds[2], "x-ten-times-the-events")
}

var requestsPerSecond = regexp.MustCompile(`Requests/sec:\s+([\d.]+)`)

// load measures requests a second, with wrk.
func load(b *testing.B, args ...string) func() float64 {
	return func() float64 {
		output := string(gittest.Must(exec.Command("wrk", append([]string{"-t1", "-c32", "-d2s"}, args...)...).Output())(b))
		if strings.Contains(output, "Non-2xx") {
			b.Fatal(output)
		}
		return gittest.Must(strconv.ParseFloat(requestsPerSecond.FindStringSubmatch(output)[1], 64))(b)
	}
}

// postScript writes a file that makes wrk post a body.
func postScript(b *testing.B, body, contentType string) string {
	script := filepath.Join(b.TempDir(), "post.lua")
	if err := os.WriteFile(script, fmt.Appendf(nil, "wrk.method = 'POST'\nwrk.body = %q\nwrk.headers['Content-Type'] = %q", body, contentType), 0o600); err != nil {
		b.Fatal(err)
	}
	return script
}

func BenchmarkHTTP(b *testing.B) {
	const schemaPath = "/schemagroups/g/schemas/s"
	url, stop := serve(b, b.TempDir(), rootWith(b, orderSchema))
	defer stop()
	event := orderEvent(rand.New(rand.NewPCG(5, 6)), true)
	script := postScript(b, event, "application/cloudevents+json")
	header, document := get(b, url+schemaPath)
	verdict := []byte(`{"valid":true,"schema":"` + schemaPath + `/versions/1","checked":["envelope","data"]}` + "\n")
	bare := echo.New()
	bare.GET("/body", func(c echo.Context) error { return c.Blob(http.StatusOK, "application/schema+json", document) })
	bare.GET(schemaPath, func(c echo.Context) error {
		maps.Copy(c.Response().Header(), header)
		return c.Blob(http.StatusOK, "application/schema+json", document)
	})
	bare.POST("/validate", func(c echo.Context) error {
		_, _ = io.Copy(io.Discard, c.Request().Body)
		return c.Blob(http.StatusOK, "application/json", verdict)
	})
	baseline := httptest.NewServer(bare)
	defer baseline.Close()
	rates := inTurns(5, load(b, url+schemaPath), load(b, baseline.URL+schemaPath), load(b, baseline.URL+"/body"),
		load(b, "-s", script, url+"/validate"), load(b, "-s", script, baseline.URL+"/validate"))
	b.ReportMetric(rates[0], "GET/s")
	b.ReportMetric(rates[0]/rates[1], "x-GET")
	b.ReportMetric(rates[0]/rates[2], "x-GET-body-only")
	b.ReportMetric(rates[3], "POST/s")
	b.ReportMetric(rates[3]/rates[4], "x-POST")
}

// starting measures the time to listen. The memory includes checking every current schema, which follows.
func starting(b *testing.B, dir string, cache func() string, memory *float64) func() float64 {
	return func() float64 {
		url, stop := serve(b, cache(), dir)
		get(b, url+"/status")
		used := stop()
		*memory = max(*memory, used.megabytes)
		return used.seconds
	}
}

func BenchmarkStart(b *testing.B) {
	setting(b, "SCHEMAHUB_BINARY")
	repo := generate(b, 1000, 5000, 50_000)
	kept := b.TempDir()
	memory := 0.0
	git := func() float64 {
		return timed(b, exec.Command("sh", "-c", `cd "$0" && git log --first-parent --raw --no-abbrev --format= | cut -d' ' -f4 | git cat-file --batch`, repo.Dir)).seconds
	}
	cached := starting(b, repo.Dir, func() string { return kept }, &memory)
	cached()
	seconds := inTurns(3, git, starting(b, repo.Dir, b.TempDir, &memory), cached)
	b.ReportMetric(seconds[1], "cold-s")
	b.ReportMetric(seconds[1]/seconds[0], "x-git-cold")
	b.ReportMetric(seconds[2]/seconds[0], "x-git-cached")
	b.ReportMetric(memory, "peak-MB")
}

func BenchmarkScaling(b *testing.B) {
	setting(b, "SCHEMAHUB_BINARY")
	starts := func(schemas, commits int) func() float64 {
		return starting(b, generate(b, schemas, commits, 2000).Dir, b.TempDir, new(float64))
	}
	seconds := inTurns(3, starts(1000, 100), starts(10_000, 100), starts(100, 2000), starts(100, 20_000))
	b.ReportMetric(seconds[1]/seconds[0], "x-ten-times-the-schemas")
	b.ReportMetric(seconds[3]/seconds[2], "x-ten-times-the-commits")
}

func BenchmarkCommitToServed(b *testing.B) {
	setting(b, "SCHEMAHUB_BINARY")
	repo := generate(b, 10_000, 10, 2000)
	for mode, args := range map[string][]string{"ref": {repo.Dir, "--ref", "main"}, "work-tree": {repo.Dir}} {
		url, stop := serve(b, b.TempDir(), args...)
		get(b, url+"/status")
		var delays []float64
		for n := range 60 {
			commit := repo.CommitFiles(schemaFile(n), `{"title": "`+mode+`"}`)
			start := time.Now()
			for ; time.Since(start) < time.Minute; time.Sleep(2 * time.Millisecond) {
				if header, _ := get(b, fmt.Sprintf("%s/schemagroups/g%d/schemas/s%d", url, n/50, n)); header.Get("xRegistry-gitcommit") == commit {
					break
				}
			}
			delays = append(delays, time.Since(start).Seconds()*1000)
		}
		stop()
		slices.Sort(delays)
		b.ReportMetric(delays[len(delays)*95/100], "p95-ms-"+mode)
	}
}

func BenchmarkStaticSite(b *testing.B) {
	const schemaPath = "/schemagroups/g/schemas/s"
	root := rootWith(b, orderSchema)
	site := filepath.Join(b.TempDir(), "site")
	timed(b, cold(b, root, "export", "--site", site))
	address := servertest.FreeAddress(b)
	servertest.StartNginx(b, "../../../../docs/deploy/static-site.conf", address, "/srv/schemas", site)
	url, stop := serve(b, b.TempDir(), root)
	defer stop()
	// The same file, by its own name, gets none of the xRegistry headers.
	rates := inTurns(5, load(b, "http://"+address+schemaPath), load(b, url+schemaPath), load(b, "http://"+address+schemaPath+"/index.html"))
	b.ReportMetric(rates[0], "GET/s")
	b.ReportMetric(rates[0]/rates[1], "x-serve")
	b.ReportMetric(rates[0]/rates[2], "x-bare-file")
}
