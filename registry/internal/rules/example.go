package rules

import (
	"fmt"
	"slices"
	"strings"
)

// example is files to commit, files to write on top of them, and commands that then report the finding.
type example struct {
	committed, edited []file
	commands          []string
}

// file has one line of content, without a single quote.
type file struct{ path, content string }

// The files that examples use.
const (
	jsonFile   = "a.schema.json"
	avroFile   = "a.avsc"
	protoFile  = "a.proto"
	xsdFile    = "a.xsd"
	configFile = "schemahub.yaml"
)

// linted is an example of a fault in one file.
func linted(path, content string) example {
	return example{edited: []file{{path, content}}, commands: []string{"schemahub lint"}}
}

// edit is an example of a change to one file.
func edit(path, before, after string) example {
	return example{committed: []file{{path, before}}, edited: []file{{path, after}}, commands: []string{"schemahub check"}}
}

// committed starts an example with a file that is committed.
func committed(path, content string) example {
	return example{committed: []file{{path, content}}}
}

// shell is an example that is only commands.
func shell(commands ...string) example { return example{commands: commands} }

// with adds a file to the first step of the example.
func (e example) with(path, content string) example {
	if len(e.committed) > 0 {
		e.committed = append(slices.Clip(e.committed), file{path, content})
	} else {
		e.edited = append(slices.Clip(e.edited), file{path, content})
	}
	return e
}

// then replaces the commands.
func (e example) then(commands ...string) example {
	e.commands = commands
	return e
}

// reversed makes the opposite edit, under forward compatibility.
func (e example) reversed() example {
	opposite := example{committed: e.edited, edited: e.committed, commands: e.commands}
	return opposite.with(configFile, "defaults: {compatibility: forward}")
}

func (e example) script() string {
	lines := writing(e.committed)
	if len(e.committed) > 0 {
		lines = append(lines, "git add . && git commit -qm Before")
	}
	return strings.Join(slices.Concat(lines, writing(e.edited), e.commands), "\n")
}

func writing(files []file) (commands []string) {
	for _, f := range files {
		if slash := strings.LastIndexByte(f.path, '/'); slash >= 0 {
			commands = append(commands, "mkdir -p "+f.path[:slash])
		}
		commands = append(commands, fmt.Sprintf("echo '%s' > %s", f.content, f.path))
	}
	return commands
}
