//go:build unix

package bench

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

// workload is documents with a schema. For events, the baselines get one schema for envelope and data.
type workload struct {
	name, schema, baselineSchema string
	valid, invalid               []string
}

func workloads(b *testing.B) (all []workload) {
	read := func(pattern string) (texts []string) {
		for _, file := range gittest.Must(filepath.Glob(pattern))(b) {
			texts = append(texts, string(gittest.Must(os.ReadFile(file))(b)))
		}
		return texts
	}
	for _, file := range gittest.Must(filepath.Glob(setting(b, "SCHEMAHUB_CORPORA") + "/schemastore/*/schema.json"))(b) {
		dir := filepath.Dir(file)
		if w := (workload{filepath.Base(dir), read(file)[0], read(file)[0], read(dir + "/valid/*.json"), read(dir + "/invalid/*.json")}); w.valid != nil {
			all = append(all, w)
		}
	}
	orders := workload{name: "orders", schema: orderSchema}
	random := rand.New(rand.NewPCG(1, 2))
	orders.baselineSchema = `{"$schema": "http://json-schema.org/draft-07/schema#", "required": ["specversion", "id", "source", "type"], "properties": {"specversion": {"const": "1.0"},
		"id": {"type": "string"}, "type": {"type": "string"}, "source": {"format": "uri-reference"}, "time": {"format": "date-time"}, "dataschema": {"format": "uri"}, "data": ` + orderSchema + "}}"
	for range 100 {
		orders.valid = append(orders.valid, orderEvent(random, true))
		orders.invalid = append(orders.invalid, orderEvent(random, false))
	}
	return append(all, orders)
}

const turn = 40 * time.Millisecond

// rate returns a measurement of MB/s.
func rate(texts []string, validate func([]byte)) func() float64 {
	var documents [][]byte
	size := 0
	for _, text := range texts {
		documents = append(documents, []byte(text))
		size += len(text)
	}
	return func() float64 {
		runtime.GC()
		rounds := 0
		start := time.Now()
		for ; time.Since(start) < turn; rounds += 10 {
			for range 10 {
				for _, document := range documents {
					validate(document)
				}
			}
		}
		return float64(rounds*size) / 1e6 / time.Since(start).Seconds()
	}
}

type geometricMean struct{ logs, count float64 }

func (g *geometricMean) add(x float64) {
	g.logs += math.Log(x)
	g.count++
}
func (g *geometricMean) value() float64 { return math.Exp(g.logs / g.count) }

// peer times another validator, in a process of its own. An empty schema means the one before, with its documents.
type peer func(schema string, documents []string, duration time.Duration) (roundsPerSecond float64)

func startPeer(b *testing.B, command ...string) peer {
	process := exec.Command(command[0], command[1:]...)
	process.Stderr = os.Stderr
	requests := gittest.Must(process.StdinPipe())(b)
	answers := gittest.Must(process.StdoutPipe())(b)
	if err := process.Start(); err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() {
		_ = requests.Close()
		_ = process.Wait()
	})
	return func(schema string, documents []string, duration time.Duration) (roundsPerSecond float64) {
		err := json.NewEncoder(requests).Encode(struct {
			Schema       string
			Documents    []string
			Milliseconds int64
		}{schema, documents, duration.Milliseconds()})
		if _, scanErr := fmt.Fscanln(answers, &roundsPerSecond); err != nil || scanErr != nil {
			b.Fatal(command, err, scanErr)
		}
		return roundsPerSecond
	}
}

// rate loads a workload, and returns a measurement of MB/s. Ajv needs a while for its code to be optimised.
func (p peer) rate(w workload) func() float64 {
	if p == nil {
		return unmeasured
	}
	p(w.baselineSchema, w.valid, 5*turn)
	size := float64(len(strings.Join(w.valid, ""))) / 1e6
	return func() float64 { return size * p("", nil, turn) }
}

func BenchmarkVerdict(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	all := workloads(b)
	ajv := startPeer(b, "node", "testdata/ajv.js")
	var rust peer
	if program := os.Getenv("SCHEMAHUB_JSONSCHEMA_RS"); program != "" {
		rust = startPeer(b, program)
	} else {
		b.Log("Skipping jsonschema-rs, since SCHEMAHUB_JSONSCHEMA_RS is not set.")
	}
	var own, overV5, overAjv, overRust, mixed geometricMean
	for _, w := range all {
		r := gittest.Must(registry.Open(b.Context(), rootWith(b, w.schema), registry.Options{NoCache: true}))(b)
		s := r.Snapshot()
		events := gittest.Must(r.Snapshot().EventValidator(registry.EventOptions{}))(b)
		ours := func(document []byte) { _, _ = s.Validate("g/s", document, "") }
		if w.name == "orders" {
			ours = func(document []byte) { _, _ = events.Validate(document) }
		}
		rates := inTurns(5, rate(w.valid, ours), ajv.rate(w), v5Rate(w), mixedRate(w, ours), rust.rate(w))
		own.add(rates[0])
		overAjv.add(rates[0] / rates[1])
		if rates[2] > 0 {
			overV5.add(rates[0] / rates[2])
		}
		if rates[3] > 0 {
			mixed.add(rates[3] / rates[0])
		}
		if rates[4] > 0 {
			overRust.add(rates[0] / rates[4])
		}
		if w.name == "orders" {
			b.ReportMetric(rates[0]/rates[1], "x-ajv-on-events")
		}
		if w.name == "orders" || testing.Verbose() {
			b.Logf("%s: %.0f MB/s; Ajv %.0f, v5 %.1f, one in ten invalid %.0f", w.name, rates[0], rates[1], rates[2], rates[3])
		}
		_ = r.Close()
	}
	b.Logf("%.0f workloads; v5 compiles %.0f, jsonschema-rs takes %.0f, and %.0f have invalid documents", own.count, overV5.count, overRust.count, mixed.count)
	b.ReportMetric(own.value(), "MB/s")
	b.ReportMetric(overV5.value(), "x-v5")
	b.ReportMetric(overAjv.value(), "x-ajv")
	b.ReportMetric(overRust.value(), "x-jsonschema-rs")
	b.ReportMetric(mixed.value(), "x-with-invalid")
}

func unmeasured() float64 { return 0 }

func v5Rate(w workload) func() float64 {
	compiler := v5.NewCompiler()
	compiler.AssertFormat = true
	compiler.LoadURL = func(string) (io.ReadCloser, error) { return nil, os.ErrNotExist }
	if compiler.AddResource("memory:///s.json", strings.NewReader(w.baselineSchema)) != nil {
		return unmeasured
	}
	schema, err := compiler.Compile("memory:///s.json")
	if err != nil {
		return unmeasured
	}
	return rate(w.valid, func(document []byte) {
		decoder := json.NewDecoder(bytes.NewReader(document))
		decoder.UseNumber()
		var value any
		_ = decoder.Decode(&value)
		_ = schema.Validate(value)
	})
}

func mixedRate(w workload, validate func([]byte)) func() float64 {
	if w.invalid == nil {
		return unmeasured
	}
	var texts []string
	for i := range w.valid {
		texts = append(texts, w.invalid[i%len(w.invalid)])
		for range 9 {
			texts = append(texts, w.valid[(len(texts)-i-1)%len(w.valid)])
		}
	}
	return rate(texts, validate)
}
