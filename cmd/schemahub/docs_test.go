//go:build unix

package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/servertest"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

var updateDocs = flag.Bool("update", false, "write what each command prints into the manual, wherever that shows something else")

// manualPage is a Markdown file whose console blocks are one shell session. docs/development.md describes the notation.
type manualPage struct {
	path, text string
	// standIns maps each address on the page to the one that the test uses.
	standIns map[string]string
	// tools are directories to put first in PATH.
	tools []string
}

// shownCommand is a command, and the output that the page has for it between two offsets.
type shownCommand struct {
	script     string
	start, end int
}

var (
	consoleBlock = regexp.MustCompile("(?s)```console\n(.*?)```")
	pageSetting  = regexp.MustCompile(`<!-- (starts in|needs): (.*?) -->`)
)

func manual(t *testing.T) (pages []*manualPage) {
	paths := gittest.Must(filepath.Glob("../../docs/*.md"))(t)
	guides := gittest.Must(filepath.Glob("../../docs/*/*.md"))(t)
	for _, path := range append(append(paths, guides...), "../../README.md") {
		pages = append(pages, &manualPage{path: path, text: string(gittest.Must(os.ReadFile(path))(t)), standIns: map[string]string{}})
	}
	return pages
}

func (p *manualPage) name() string { return strings.TrimPrefix(p.path, "../../") }

func (p *manualPage) setting(name string) string {
	for _, match := range pageSetting.FindAllStringSubmatch(p.text, -1) {
		if match[1] == name {
			return match[2]
		}
	}
	return ""
}

func (p *manualPage) commands() (commands []shownCommand) {
	for _, block := range consoleBlock.FindAllStringSubmatchIndex(p.text, -1) {
		offset := block[2]
		for line := range strings.Lines(p.text[block[2]:block[3]]) {
			offset += len(line)
			if script, starts := strings.CutPrefix(line, "$ "); starts {
				commands = append(commands, shownCommand{script: script, start: offset})
			}
			last := &commands[len(commands)-1]
			if last.start == offset-len(line) && strings.HasPrefix(line, ">") {
				last.script += strings.TrimPrefix(line[1:], " ")
				last.start = offset
			}
			last.end = offset
		}
	}
	return commands
}

const (
	shownAddress   = "127.0.0.1:8080"
	endOfOutput    = "\x1e"
	awaitTheServer = "until curl -s -o /dev/null http://" + shownAddress + "/healthz || ! kill -0 $!; do sleep 0.05; done\n"
	// A server saves its cache as it stops, and must be done before the next command.
	awaitTheEnd = "wait\n"
)

func (p *manualPage) script(commands []shownCommand) string {
	var script strings.Builder
	for _, command := range commands {
		script.WriteString(command.script + "status=$?\n")
		if strings.HasSuffix(command.script, "&\n") {
			script.WriteString(awaitTheServer)
		} else if strings.HasPrefix(command.script, "kill ") {
			script.WriteString(awaitTheEnd)
		}
		// The next command may look at the status.
		fmt.Fprintf(&script, "printf '%s'; (exit $status)\n", endOfOutput)
	}
	text := script.String() + "kill $! 2>/dev/null\n" + awaitTheEnd
	for shown, real := range p.standIns {
		text = strings.ReplaceAll(text, shown, real)
	}
	return text
}

// startingPoint returns an empty directory, or one that is like a clone of this project.
func (p *manualPage) startingPoint(t *testing.T) string {
	if p.setting("starts in") != "a clone" {
		return t.TempDir()
	}
	clone := gittest.New(t)
	if err := os.CopyFS(filepath.Join(clone.Dir, "sample-repo"), os.DirFS("../../sample-repo")); err != nil {
		t.Fatal(err)
	}
	clone.Commit("Add the sample")
	return clone.Dir
}

// outputs runs the session. Authors and times are fixed, so that commit ids are too.
func (p *manualPage) outputs(t *testing.T, commands []shownCommand) []string {
	const date = "2026-03-02T09:30:00Z"
	p.standIns[shownAddress] = servertest.FreeAddress(t)
	shell := boundedShell(t, "sh", p.script(commands))
	shell.Dir = gittest.Must(filepath.EvalSymlinks(p.startingPoint(t)))(t)
	shell.Env = append(os.Environ(), isolated(t.TempDir())...)
	shell.Env = append(shell.Env, "GIT_AUTHOR_DATE="+date, "GIT_COMMITTER_DATE="+date, "SCHEMAHUB_ADDR="+p.standIns[shownAddress],
		"PATH="+strings.Join(append(p.tools, os.Getenv("PATH")), string(filepath.ListSeparator)))
	if p.setting("needs") == "" {
		shell.Env = append(shell.Env, withoutNetwork(t)...)
	}
	output, _ := shell.CombinedOutput() // A session that ends early lacks outputs.
	text := strings.NewReplacer(shell.Dir, "/home/you/work", "\r\n", "\n").Replace(string(output))
	for shown, real := range p.standIns {
		text = strings.ReplaceAll(text, real, shown)
	}
	outputs := strings.Split(text, endOfOutput)
	if len(outputs) <= len(commands) {
		t.Fatalf("the session ended early:\n%s", text)
	}
	for i, printed := range outputs {
		if printed != "" && !strings.HasSuffix(printed, "\n") {
			outputs[i] += "\n"
		}
	}
	return outputs
}

// shows reports whether a page's output is all that was printed, but for its cuts.
// A line of only … stands for one line or more, and … within a line for some of that line.
func shows(shown, printed string) bool {
	var pattern strings.Builder
	for line := range strings.Lines(shown) {
		if strings.TrimSpace(line) == "…" {
			pattern.WriteString(`(?:.*\n)+`)
		} else {
			pattern.WriteString(strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".+"))
		}
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(printed)
}

func (p *manualPage) check(t *testing.T) {
	gittest.Tool(t, "curl")
	commands := p.commands()
	outputs := p.outputs(t, commands)
	var updated strings.Builder
	copied := 0
	for i, command := range commands {
		if shows(p.text[command.start:command.end], outputs[i]) {
			continue
		} else if !*updateDocs {
			t.Errorf("$ %sprints:\n%sand the page shows:\n%s", command.script, outputs[i], p.text[command.start:command.end])
		}
		updated.WriteString(p.text[copied:command.start] + outputs[i])
		copied = command.end
	}
	if *updateDocs && copied > 0 {
		if err := os.WriteFile(p.path, []byte(updated.String()+p.text[copied:]), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func TestTheManualShowsWhatCommandsPrint(t *testing.T) {
	t.Parallel()
	for _, page := range manual(t) {
		if len(page.commands()) > 0 && page.setting("needs") == "" {
			t.Run(page.name(), func(t *testing.T) {
				t.Parallel()
				page.check(t)
			})
		}
	}
}

func TestACutMustBeMarked(t *testing.T) {
	const printed = "one\ntwo and more\nthree\n"
	for shown, want := range map[string]bool{
		printed: true, "one\n…\n": true, "one\ntwo…\nthree\n": true,
		"one\nthree\n": false, "one\ntwo\nthree\n": false, "one\ntwo…\n": false, printed + "…\n": false, "": false,
	} {
		if shows(shown, printed) != want {
			t.Errorf("%q: want %t", shown, want)
		}
	}
}
