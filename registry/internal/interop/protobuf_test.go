//go:build interop

package interop

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/format/protobuf"
)

// protoQuestion asks the judge to compile two files, and to read with one what it writes with the other.
// Without a reader, it asks only which files protoc compiles the writer from.
type protoQuestion struct {
	Seed int    `json:"seed"`
	File string `json:"file"`
	// These are protoc's import paths for each side.
	Writer []string `json:"writer"`
	Reader []string `json:"reader"`
}

type protoAnswer struct {
	Refused bool
	// Packages lists those of the files that the writer imports.
	Packages []string
	// These say what the reader refused or read as another value, in each encoding.
	BinaryFailure, JSONFailure string
	Samples                    []protoSample
}

// protoSample is a message that the writer wrote, and whether the reader parses it at all.
type protoSample struct {
	Message      string
	Binary       []byte
	JSON         string
	ReaderParses bool
}

func writeFiles(t *testing.T, dir string, files ft.Files) {
	t.Helper()
	for name, content := range files {
		file := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o755), os.WriteFile(file, []byte(content), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
}

// bufBreaks runs `buf breaking` with the rules of the wire format and of services, and lists the rules broken in each file.
func bufBreaks(t *testing.T, old, updated string) map[string][]string {
	const configuration = `{"version": "v2", "breaking": {"use": ["WIRE", "SERVICE_NO_DELETE", "RPC_NO_DELETE"]}}`
	buf := exec.CommandContext(t.Context(), installed(t, "npm/node_modules/.bin/buf"), "breaking", "--config", configuration, "--error-format", "json", "--against", old, ".")
	buf.Dir = updated
	buf.Env = append(os.Environ(), "BUF_CACHE_DIR="+t.TempDir())
	out, err := buf.Output()
	const foundBreaks = 100
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != foundBreaks {
		t.Fatalf("buf: %v: %.2000s", err, out)
	}
	broken := map[string][]string{}
	for line := range bytes.Lines(out) {
		var finding struct{ Path, Type string }
		if err := json.Unmarshal(line, &finding); err != nil || finding.Type == "COMPILE" {
			t.Fatalf("buf: %s: %v", line, err)
		}
		if !slices.Contains(broken[finding.Path], finding.Type) {
			broken[finding.Path] = append(broken[finding.Path], finding.Type)
		}
	}
	return broken
}

func TestInteropProtobuf(t *testing.T) {
	t.Parallel()
	counts := newTally(t)
	old := t.TempDir()
	updated := t.TempDir()
	var questions []protoQuestion
	var sources [][2]string
	for seed := range pairCount(t) {
		g := &protoGenerator{dice: diceFor(seed)}
		file := g.file()
		name := fmt.Sprint("p", seed)
		before := file.source(name)
		for file.source(name) == before || g.oneIn(4) {
			g.mutate(file)
		}
		sources = append(sources, [2]string{before, file.source(name)})
		writeFiles(t, old, ft.Files{name + ".proto": before})
		writeFiles(t, updated, ft.Files{name + ".proto": file.source(name)})
		questions = append(questions, protoQuestion{Seed: seed, File: name + ".proto", Writer: []string{old}, Reader: []string{updated}})
	}
	answers := ask[protoAnswer](t, python(t, "protobuf_judge.py"), questions)
	for i, answer := range answers {
		if answer.Refused {
			_ = errors.Join(os.Remove(filepath.Join(old, questions[i].File)), os.Remove(filepath.Join(updated, questions[i].File))) // buf fails if they stay.
		}
	}
	byBuf := bufBreaks(t, old, updated)
	documented := string(gittest.Must(os.ReadFile("../../../docs/compatibility.md"))(t))
	_, differences, _ := strings.Cut(documented, "### Differences from buf")
	differences, _, _ = strings.Cut(differences, "\n## ")

	for seed, answer := range answers {
		about := fmt.Sprintf("seed %d\n%s%s", seed, sources[seed][0], sources[seed][1])
		writer, _ := compileOne(protobuf.Format{}, sources[seed][0])
		reader, _ := compileOne(protobuf.Format{}, sources[seed][1])
		if refused := writer == nil || reader == nil; refused || answer.Refused {
			counts["invalid schemas"]++
			if refused != answer.Refused {
				t.Errorf("%sprotoc refuses: %t", about, answer.Refused)
			}
			continue
		}
		verdict := compare(t, writer, reader)
		counts[verdict.verdict]++
		counts["messages validated"] += validateProtoData(t, about, writer, reader, answer.Samples)
		switch {
		case verdict.verdict == compatible && answer.BinaryFailure != "":
			t.Errorf("%s%s\nis refuted: %s", about, verdict, answer.BinaryFailure)
		case len(verdict.changes) == 0 && answer.JSONFailure != "":
			t.Errorf("%sthere is no warning that ProtoJSON breaks: %s", about, answer.JSONFailure)
		case verdict.verdict == breaking && answer.BinaryFailure != "":
			counts["breaking, and the runtime fails or loses a value"]++
		case verdict.verdict == breaking:
			counts["breaking, and the runtime does not show it: "+strings.Join(verdict.rules(format.Breaking), " ")]++
		}
		side, different := differenceFromBuf(verdict, byBuf[questions[seed].File])
		for _, rule := range different {
			counts[side+rule]++
			if !strings.Contains(differences, "`"+rule+"`") {
				t.Errorf("%s%s\nthe docs do not explain: %s%s", about, verdict, side, rule)
			}
		}
		if different == nil {
			counts["buf agrees"]++
		}
	}
	counts.wantSome(t, compatible, "breaking, and the runtime fails or loses a value", "messages validated", "buf agrees")
}

func differenceFromBuf(verdict ours, byBuf []string) (side string, ruleIDs []string) {
	switch {
	case verdict.verdict == compatible:
		return "only buf breaks: ", byBuf
	case byBuf == nil:
		return "only schemahub breaks: ", verdict.rules(format.Breaking)
	}
	return "", nil
}

// validateProtoData wants what the runtime wrote to be valid, and what it cannot parse to be invalid.
func validateProtoData(t *testing.T, about string, writer, reader format.Schema, samples []protoSample) int {
	for _, sample := range samples {
		binary := format.Document{Content: sample.Binary, MediaType: "application/protobuf"}
		for _, document := range []format.Document{binary, {Content: []byte(sample.JSON)}} {
			if fault := firstFault(t, writer, sample.Message, document); fault != "" {
				t.Errorf("%s%s %s: %s", about, sample.Message, sample.JSON, fault)
			}
		}
		if !sample.ReaderParses && firstFault(t, reader, sample.Message, binary) == "" {
			t.Errorf("%sthe runtime cannot parse %s %x, and it is valid", about, sample.Message, sample.Binary)
		}
	}
	return len(samples)
}

// TestInteropProtobufImports scatters files of one name, and asks protoc which of them an import means.
func TestInteropProtobufImports(t *testing.T) {
	t.Parallel()
	counts := newTally(t)
	places := []string{".", "vendor", "api", "api/shop", "lib", "shop"}
	var questions []protoQuestion
	var chosen []string
	for seed := range pairCount(t) / 3 {
		d := diceFor(seed)
		imported := pick(d, "common.proto", "base/common.proto")
		importer := path.Join(pick(d, "api/shop", "shop", "lib"), "order.proto")
		files := ft.Files{importer: fmt.Sprintf("syntax = \"proto3\"; import %q;", imported)}
		for i, place := range places {
			if d.oneIn(2) {
				files[path.Join(place, imported)] = fmt.Sprintf("syntax = \"proto3\"; package copy%d;", i)
			}
		}
		var modules []string
		if d.oneIn(3) {
			files["buf.yaml"] = "version: v2\nmodules: [{path: api}, {path: lib}]"
			modules = []string{"api", "lib"}
		} else if d.oneIn(2) {
			files["lib/buf.yaml"] = "version: v1"
			modules = []string{"lib"}
		}
		if strings.HasPrefix(importer, "lib/") {
			slices.Reverse(modules)
		}
		dir := t.TempDir()
		writeFiles(t, dir, files)
		question := protoQuestion{File: importer}
		for _, root := range append(modules, ".", "vendor") {
			question.Writer = append(question.Writer, filepath.Join(dir, root))
		}
		questions = append(questions, question)
		target := protobuf.Format{}.Resolve(importer, format.Reference{Text: imported}, ft.NewRoot(protobuf.Format{}, files))
		chosen = append(chosen, files[target.Path])
	}
	for seed, answer := range ask[protoAnswer](t, python(t, "protobuf_judge.py"), questions) {
		switch {
		case answer.Refused:
			counts["protoc finds no file"]++
		case strings.Contains(chosen[seed], "package "+answer.Packages[0]+";"):
			counts["the same file as protoc"]++
		default:
			t.Errorf("seed %d: protoc imports %s, and not: %s", seed, answer.Packages[0], chosen[seed])
		}
	}
	counts.wantSome(t, "the same file as protoc")
}
