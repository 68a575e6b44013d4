package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/schemahub/schemahub/registry/xreg"
)

// Imported says what an import wrote, and what it left out.
func Imported(w io.Writer, imported xreg.Imported, asJSON bool) error {
	if asJSON {
		return writeJSON(w, imported, indented)
	}
	var text strings.Builder
	for _, file := range imported.Files {
		fmt.Fprintln(&text, "wrote", Line(file))
	}
	for _, what := range imported.LeftOut {
		fmt.Fprintln(&text, "left out:", Line(what))
	}
	_, err := fmt.Fprintf(w, "%s%s written, %s made\n", &text, Count(len(imported.Files), "file"), Count(imported.Commits, "commit"))
	return err
}

// Starter is what init did.
type Starter struct {
	Written []string `json:"written"`
	Kept    []string `json:"kept"`
}

// Write lists the files.
func (s Starter) Write(w io.Writer, asJSON bool) error {
	if asJSON {
		return writeJSON(w, s, indented)
	}
	var text strings.Builder
	for _, file := range s.Written {
		fmt.Fprintln(&text, "wrote", Line(file))
	}
	for _, file := range s.Kept {
		fmt.Fprintln(&text, Line(file), "exists already, and was left as it is")
	}
	_, err := io.WriteString(w, text.String())
	return err
}
