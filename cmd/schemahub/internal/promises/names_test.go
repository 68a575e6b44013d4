//go:build promises

package promises

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// wantKept fails for each item of a release that the work tree lacks. least guards against comparing next to nothing.
func wantKept(t *testing.T, was, now []string, least int) {
	t.Helper()
	slices.Sort(was)
	was = slices.Compact(was)
	if len(was) < least {
		t.Errorf("only %d items were found in the release: %q", len(was), was)
	}
	for _, item := range was {
		if !slices.Contains(now, item) {
			t.Errorf("this is gone: %s", item)
		}
	}
}

func TestExportedGoNames(t *testing.T) {
	const module = "github.com/schemahub/schemahub"
	apidiff := gittest.Tool(t, "apidiff")
	exported := filepath.Join(t.TempDir(), "api")
	gittest.Must(run(released.source, apidiff, "-m", "-w", exported, module))(t)
	report := gittest.Must(run(current.source, apidiff, "-m", "-incompatible", exported, module))(t)
	for line := range strings.Lines(report) {
		// The ledger is this test's own.
		if !strings.Contains(line, module+"/ledger") {
			t.Error(line)
		}
	}
}

// TestJSONTags covers the fields that no output in the other tests happens to have. apidiff does not read tags.
func TestJSONTags(t *testing.T) {
	wantKept(t, released.jsonTags(t), current.jsonTags(t), 80)
}

func (b build) jsonTags(t *testing.T) (tags []string) {
	err := fs.WalkDir(os.DirFS(b.source), "registry", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == "internal":
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(b.source, name), nil, 0)
		if err == nil {
			tags = append(tags, jsonTagsIn(file)...)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return tags
}

func jsonTagsIn(file *ast.File) (tags []string) {
	for node := range ast.Preorder(file) {
		spec, isType := node.(*ast.TypeSpec)
		if !isType || !spec.Name.IsExported() {
			continue
		}
		for inner := range ast.Preorder(spec.Type) {
			if field, ok := inner.(*ast.Field); ok && field.Tag != nil && len(field.Names) > 0 {
				tag := reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Get("json")
				tags = append(tags, file.Name.Name+"."+spec.Name.Name+"."+field.Names[0].Name+" "+tag)
			}
		}
	}
	return tags
}

func TestCommandsAndFlags(t *testing.T) {
	wantKept(t, released.usage(t), current.usage(t), 150)
}

var (
	listedCommands = regexp.MustCompile(`(?s)Available Commands:\n(.*?)\n\n`)
	listedFlag     = regexp.MustCompile(`(?m)^ +((?:-\w, )?--[\w-]+)( \S+)? {2,}(.*)$`)
	flagDefault    = regexp.MustCompile(`\(default [^)]*\)$`)
	flagChoices    = regexp.MustCompile(`: ([\w.-]+(?:, [\w.-]+)* or [\w.-]+)(?: \(|$)`)
)

// usage lists a command and those below it, with each flag, whether it takes a value, its default and its choices.
func (b build) usage(t *testing.T, command ...string) []string {
	help := gittest.Must(run("", slices.Concat([]string{b.schemahub}, command, []string{"--help"})...))(t)
	name := strings.Join(command, " ")
	items := []string{name}
	for _, flag := range listedFlag.FindAllStringSubmatch(help, -1) {
		item := name + " " + flag[1]
		if flag[2] != "" {
			item += " VALUE"
		}
		items = append(items, item+" "+flagDefault.FindString(flag[3]))
		if choices := flagChoices.FindStringSubmatch(flag[3]); choices != nil {
			for choice := range strings.SplitSeq(strings.Replace(choices[1], " or ", ", ", 1), ", ") {
				items = append(items, name+" "+flag[1]+"="+choice)
			}
		}
	}
	if below := listedCommands.FindStringSubmatch(help); below != nil {
		for line := range strings.Lines(below[1]) {
			items = append(items, b.usage(t, append(slices.Clip(command), strings.Fields(line)[0])...)...)
		}
	}
	return items
}
