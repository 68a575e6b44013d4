//go:build unix && mutants

package mutants

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// changes says what each of gremlins' default kinds of mutant does to an operator, which its list leaves out.
var changes = map[string]map[string]string{
	"ARITHMETIC_BASE":       {"+": "-", "-": "+", "*": "/", "/": "*", "%": "*"},
	"CONDITIONALS_BOUNDARY": {"<": "<=", "<=": "<", ">": ">=", ">=": ">"},
	"CONDITIONALS_NEGATION": {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"},
	"INCREMENT_DECREMENT":   {"++": "--", "--": "++"},
}

// mutant is a change to one operator.
type mutant struct {
	file         string
	line, column int
	kind         string
}

// shuffledMutants returns every mutant of the product, in an order that only the seed decides.
func shuffledMutants(t *testing.T, w *workspace, seed uint64) []mutant {
	mutants := listMutants(t, w)
	slices.SortFunc(mutants, func(a, b mutant) int {
		return cmp.Or(cmp.Compare(a.file, b.file), cmp.Compare(a.line, b.line), cmp.Compare(a.column, b.column), cmp.Compare(a.kind, b.kind))
	})
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(mutants), func(i, j int) { mutants[i], mutants[j] = mutants[j], mutants[i] })
	return mutants
}

func listMutants(t *testing.T, w *workspace) (mutants []mutant) {
	// Even a dry run begins by testing its module. So it gets an empty one, with the product as test data.
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "go.mod"), []byte("module empty\n"), 0o644)
	writeFile(t, filepath.Join(dir, "empty.go"), []byte("package empty\n"), 0o644)
	copyFiles(t, w.dir, filepath.Join(dir, "testdata"), w.productFiles(t))
	// Inverting a negative is the same change as ARITHMETIC_BASE makes, and would count twice.
	gremlins := exec.Command("gremlins", "unleash", "--dry-run", "--invert-negatives=false", "--workers=1", "--output=list.json")
	gremlins.Dir = dir
	if output, err := gremlins.CombinedOutput(); err != nil {
		t.Fatalf("gremlins, which make mutants installs: %v\n%s", err, output)
	}
	var list struct {
		Files []struct {
			Name      string `json:"file_name"`
			Mutations []struct {
				Type         string
				Line, Column int
			}
		}
	}
	if err := json.Unmarshal(gittest.Must(os.ReadFile(filepath.Join(dir, "list.json")))(t), &list); err != nil {
		t.Fatal(err)
	}
	for _, file := range list.Files {
		for _, m := range file.Mutations {
			mutants = append(mutants, mutant{file: strings.TrimPrefix(file.Name, "testdata/"), line: m.Line, column: m.Column, kind: m.Type})
		}
	}
	return mutants
}

func (m mutant) pkg() string { return path.Dir(m.file) }

// planted is a mutant that the go command can build.
type planted struct {
	mutant
	// overlay is the flag that puts the changed file in place of the original.
	overlay string
	// change gives the place and the operators, and source the line as it was.
	change, source string
}

func (m mutant) plant(t *testing.T, w *workspace) planted {
	original := filepath.Join(w.dir, m.file)
	lines := bytes.SplitAfter(gittest.Must(os.ReadFile(original))(t), []byte("\n"))
	line := string(lines[m.line-1])
	before := line[:m.column-1]
	rest := line[m.column-1:]
	operator := rest[:2]
	if changes[m.kind][operator] == "" {
		operator = rest[:1]
	}
	replacement := changes[m.kind][operator]
	if replacement == "" {
		t.Fatalf("%+v is no change that is known for %q", m, rest)
	}
	// The space keeps the new operator from joining a sign that follows.
	lines[m.line-1] = []byte(before + replacement + " " + rest[len(operator):])

	dir := t.TempDir()
	changed := filepath.Join(dir, "changed.go")
	overlay := filepath.Join(dir, "overlay.json")
	writeFile(t, changed, bytes.Join(lines, nil), 0o644)
	writeFile(t, overlay, fmt.Appendf(nil, `{"Replace": {%q: %q}}`, original, changed), 0o644)
	return planted{
		mutant:  m,
		overlay: "-overlay=" + overlay,
		change:  fmt.Sprintf("%s:%d:%d: %s to %s", m.file, m.line, m.column, operator, replacement),
		source:  strings.TrimSpace(line),
	}
}
