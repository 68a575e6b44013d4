//go:build unix && mutants

package mutants

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// coverage knows which tests run each block of the product.
type coverage struct {
	mutex sync.Mutex
	// blocks is keyed by file, and then by a span as a profile writes it: 12.2,14.16.
	blocks map[string]map[string][]*test
	// linking has the tests whose binary holds a package.
	linking map[string][]*test
}

// measureCoverage runs each test alone, on the unchanged code.
func measureCoverage(ctx context.Context, t *testing.T, w *workspace) *coverage {
	c := &coverage{blocks: map[string]map[string][]*test{}, linking: map[string][]*test{}}
	var group errgroup.Group
	group.SetLimit(workers)
	for _, pkg := range w.list(t, "{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}}{{end}}", "./...") {
		dir := t.TempDir()
		binary := filepath.Join(dir, "unchanged.test")
		if err := w.link(pkg, binary, "-coverpkg=./..."); err != nil {
			t.Fatal(err)
		}
		linked := w.list(t, "{{.ImportPath}}", "-deps", "-test", "./"+pkg)
		slices.Sort(linked)
		linked = slices.Compact(linked)
		for _, name := range testNames(t, filepath.Join(w.dir, pkg), binary) {
			one := &test{pkg: pkg, name: name, unchanged: binary}
			group.Go(func() error { return c.measure(ctx, t, w, one, linked, filepath.Join(dir, name)) })
		}
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	return c
}

func testNames(t *testing.T, dir, binary string) []string {
	list := exec.Command(binary, "-test.list=^(Test|Example|Fuzz)")
	list.Dir = dir
	list.Env = append(os.Environ(), "GOCOVERDIR="+t.TempDir())
	return strings.Fields(string(gittest.Must(list.Output())(t)))
}

func (c *coverage) measure(ctx context.Context, t *testing.T, w *workspace, one *test, linked []string, profile string) (err error) {
	one.usual, err = w.run(ctx, one, one.unchanged, unchangedLimits, "-test.coverprofile="+profile)
	if err != nil {
		return err
	}
	if !one.usual.passed {
		t.Errorf("%s fails with no mutant, and is left out:\n%s", one, one.usual.output)
		return nil
	}
	fmt.Printf("measured   %5.1fs, %5.1fs of processor  %s\n", one.usual.wall.Seconds(), one.usual.processor.Seconds(), one)
	text, err := os.ReadFile(profile)
	if err != nil {
		return err
	}
	c.add(one, linked, string(text))
	return os.Remove(profile)
}

// add reads a profile, whose lines are "FILE:SPAN STATEMENTS COUNT".
func (c *coverage) add(one *test, linked []string, profile string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, pkg := range linked {
		c.linking[pkg] = append(c.linking[pkg], one)
	}
	for line := range strings.Lines(profile) {
		line, isOurs := strings.CutPrefix(line, module)
		if !isOurs || strings.HasSuffix(line, " 0\n") {
			continue
		}
		file, rest, _ := strings.Cut(strings.Clone(line), ":")
		span, _, _ := strings.Cut(rest, " ")
		if c.blocks[file] == nil {
			c.blocks[file] = map[string][]*test{}
		}
		c.blocks[file][span] = append(c.blocks[file][span], one)
	}
}

// testsOf returns the tests that reach a mutant.
func (c *coverage) testsOf(t *testing.T, w *workspace, m mutant) (tests []*test) {
	at, isInFunction := enclosingStatement(t, w, m)
	if !isInFunction {
		// Nothing counts the uses of a constant, or of a variable's first value.
		return c.linking[m.pkg()]
	}
	place := []int{at.Line, at.Column}
	for span, reaching := range c.blocks[m.file] {
		start := make([]int, 2)
		end := make([]int, 2)
		gittest.Must(fmt.Sscanf(span, "%d.%d,%d.%d", &start[0], &start[1], &end[0], &end[1]))(t)
		if slices.Compare(start, place) <= 0 && slices.Compare(place, end) < 0 {
			tests = append(tests, reaching...)
		}
	}
	return tests
}

// enclosingStatement returns where the innermost statement around a mutant starts, which is always in a block of a profile.
// The operator itself may be in none: the expressions of a case are not, nor is what follows a function literal.
func enclosingStatement(t *testing.T, w *workspace, m mutant) (start token.Position, found bool) {
	files := token.NewFileSet()
	file := gittest.Must(parser.ParseFile(files, filepath.Join(w.dir, m.file), nil, parser.SkipObjectResolution))(t)
	operator := files.File(file.Pos()).LineStart(m.line) + token.Pos(m.column-1)
	note := func(statements []ast.Stmt) {
		for _, statement := range statements {
			switch statement.(type) {
			case *ast.CaseClause, *ast.CommClause:
				continue
			}
			if statement.Pos() <= operator && operator < statement.End() {
				start = files.Position(statement.Pos())
			}
		}
	}
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.BlockStmt:
			note(node.List)
		case *ast.CaseClause:
			note(node.Body)
		case *ast.CommClause:
			note(node.Body)
		}
	}
	return start, start.IsValid()
}
