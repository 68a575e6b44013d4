package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/confluent"
	"github.com/schemahub/schemahub/registry/vendoring"
	"github.com/schemahub/schemahub/registry/xreg"
)

// labelled gives each item a line that starts with a label.
func labelled(label string, items []string) string {
	var text strings.Builder
	for _, item := range items {
		fmt.Fprintln(&text, label, Line(item))
	}
	return text.String()
}

// Imported says what an import wrote, and what it left out.
func Imported(w io.Writer, imported xreg.Imported, asJSON bool) error {
	if asJSON {
		return writeJSON(w, imported, indented)
	}
	text := labelled("wrote", imported.Files) + labelled("left out:", imported.LeftOut)
	_, err := fmt.Fprintf(w, "%s%s written, %s made\n", text, Count(len(imported.Files), "file"), Count(imported.Commits, "commit"))
	return err
}

// ImportedFromConfluent says what an import wrote, what it could not carry over, and what it checked.
func ImportedFromConfluent(w io.Writer, imported confluent.Imported, asJSON bool) error {
	if asJSON {
		return writeJSON(w, imported, indented)
	}
	text := labelled("wrote", imported.Files)
	text += labelled("note:", imported.Notes)
	text += labelled("left out:", imported.LeftOut)
	text += labelled("conflict:", imported.Conflicts)
	text += fmt.Sprintf("%s, %s (%d new); %d of %s verified against the source\n",
		Count(imported.Subjects, "subject"), Count(imported.Versions, "version"), imported.NewVersions, imported.Verified, Count(imported.IDs, "id"))
	if len(imported.Files) > 0 {
		text += "Review the files, and commit them together.\n"
	}
	_, err := io.WriteString(w, text)
	return err
}

// Starter is what init did.
type Starter struct {
	Written []string `json:"written"`
	Kept    []string `json:"kept"`
	// LeftOut are the files that look like schemas, and that the new configuration does not gate.
	LeftOut []registry.Skipped `json:"leftout"`
}

// Write lists the files.
func (s Starter) Write(w io.Writer, asJSON bool) error {
	if asJSON {
		return writeJSON(w, s, indented)
	}
	var text strings.Builder
	text.WriteString(labelled("wrote", s.Written))
	for _, file := range s.Kept {
		fmt.Fprintln(&text, Line(file), "exists already, and was left as it is")
	}
	for _, skipped := range s.LeftOut {
		fmt.Fprintf(&text, "left out %s: %s\n", Line(skipped.File), Line(skipped.Reason))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// Vendored says what vendor copied, and what it could not.
func Vendored(w io.Writer, r vendoring.Report, dryRun, asJSON bool) error {
	if asJSON {
		return writeJSON(w, r, indented)
	}
	abandoned := len(r.Failures) > 0 && !r.Written && !dryRun
	var text strings.Builder
	for _, file := range r.Files {
		if !abandoned {
			fmt.Fprintf(&text, "%-9s  %s  from %s\n", file.Status, Line(file.Path), Line(file.URL))
		}
	}
	for _, failure := range r.Failures {
		fmt.Fprintf(&text, "%serror: cannot fetch %s: %s\n", place(failure.From, 0, 0), Line(failure.URL), Line(failure.Reason))
	}
	switch {
	case abandoned:
		text.WriteString("Nothing was written. Correct what failed, or add --keep-going to copy the rest.\n")
	case r.Written:
		text.WriteString("Review vendor/, and commit it.\n")
	case len(r.Files) == 0:
		text.WriteString("There is nothing to fetch.\n")
	case dryRun:
		text.WriteString("Nothing was written. A downloaded file may name more.\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}
