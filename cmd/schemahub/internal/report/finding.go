package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/schemahub/schemahub/registry"
)

const (
	// sourceWidth is the characters of a source line that are shown. A minified file is one long line.
	sourceWidth = 100
	// messageWidth bounds a message that quotes a huge value.
	messageWidth = 1000
)

// Findings writes each finding with its place, source line, marker and fix.
func Findings(w io.Writer, findings []registry.Finding) error {
	for _, f := range findings {
		if _, err := io.WriteString(w, findingText(f)); err != nil {
			return err
		}
	}
	return nil
}

func findingText(f registry.Finding) string {
	text := fmt.Sprintf("%s%s: %s (%s)\n", place(f.File, f.Line, f.Column), f.Severity, Line(clip(f.Message, messageWidth)), Line(f.Rule))
	text += excerpt(f.Source, f.Line, f.Column)
	for _, d := range detailsOf(f) {
		text += "  " + strings.ToLower(d.label) + ": " + Line(d.text) + "\n"
	}
	if f.Fix != "" {
		text += "  " + Line(clip(f.Fix, messageWidth)) + "\n"
	}
	return text
}

type detail struct{ label, text string }

// detailsOf lists what goes between a finding's message and its fix.
func detailsOf(f registry.Finding) (details []detail) {
	if f.Counterexample != "" {
		details = append(details, detail{"Counterexample", counterexample(f)})
	}
	if f.Affects != "" {
		details = append(details, detail{"Affects", firstFew(f.Affects.Addresses())})
	}
	if reached := reach(f); reached != "" {
		details = append(details, detail{"Reaches", reached})
	}
	return details
}

// reach lists the event types and topics that a break reaches, or is empty.
func reach(f registry.Finding) string {
	var names []string
	for _, eventType := range f.EventTypes.Names() {
		names = append(names, "event type "+eventType)
	}
	for _, topic := range f.Topics.Names() {
		names = append(names, "topic "+topic)
	}
	return firstFew(names)
}

func firstFew(names []string) string {
	const mostShown = 20
	if len(names) <= mostShown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more (--format json has all of them)", strings.Join(names[:mostShown], ", "), len(names)-mostShown)
}

// counterexample shows an XML document as such, and not as the JSON string that holds it.
func counterexample(f registry.Finding) string {
	var document string
	language, _ := FormatOf(f.File)
	if !slices.Contains(language.DocumentTypes, "application/xml") || json.Unmarshal([]byte(f.Counterexample), &document) != nil {
		document = string(f.Counterexample)
	}
	if clipped := clip(document, messageWidth); clipped != document {
		return clipped + " (--format json has all of it)"
	}
	return document
}

// FormatOf returns the format that a file's name suggests.
func FormatOf(file string) (language registry.Format, ok bool) {
	for _, language := range registry.Formats() {
		if slices.ContainsFunc(language.Extensions, func(extension string) bool { return strings.HasSuffix(strings.ToLower(file), extension) }) {
			return language, true
		}
	}
	return registry.Format{}, false
}

// place is the "file:line:column: " that starts a line, or as much of it as is known.
func place(file string, line, column int) string {
	switch {
	case file == "":
		return ""
	case line < 1:
		return Line(file) + ": "
	case column < 1:
		return fmt.Sprintf("%s:%d: ", Line(file), line)
	}
	return fmt.Sprintf("%s:%d:%d: ", Line(file), line, column)
}

// excerpt shows the part of a source line around column, with a marker under it.
func excerpt(source string, line, column int) string {
	if strings.TrimSpace(source) == "" {
		return ""
	}
	characters := []rune(source)
	at := min(max(column-1, 0), len(characters))
	start := max(0, min(at-sourceWidth/2, len(characters)-sourceWidth))
	end := min(len(characters), start+sourceWidth)
	before := visible(characters[start:at])
	after := visible(characters[at:end])
	if start > 0 {
		before = "…" + before
	}
	if end < len(characters) {
		after += "…"
	}
	gutter := fmt.Sprintf("%5d", line)
	text := fmt.Sprintf("%s | %s%s\n", gutter, before, after)
	if column > 0 {
		text += fmt.Sprintf("%*s | %*s^\n", len(gutter), "", cells(before), "")
	}
	return text
}

func visible(characters []rune) string {
	return Line(strings.ReplaceAll(string(characters), "\t", "    "))
}

// cells is how wide a terminal draws text.
func cells(text string) int {
	total := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide, kind == width.EastAsianFullwidth:
			total += 2
		default:
			total++
		}
	}
	return total
}

// Error says why a command could not do its job. Like Warning, it is for
// standard error, where a failure to write has nowhere to be reported.
func Error(w io.Writer, err error) {
	broken, ok := errors.AsType[*registry.BrokenError](err)
	if !ok {
		fmt.Fprintf(w, "schemahub: %s\n", Line(err.Error()))
		return
	}
	fmt.Fprintf(w, "schemahub: %s cannot be used\n", Line(broken.Subject))
	_ = Findings(w, broken.Findings)
}

// UsageError says what is wrong with a command line, and where to read more.
func UsageError(w io.Writer, err error, command string) {
	fmt.Fprintf(w, "schemahub: %s\nRun `%s --help` for usage.\n", escape(strings.TrimSpace(err.Error()), "\n\t"), command)
}

// Warning writes something that does not stop the command.
func Warning(w io.Writer, message string) {
	fmt.Fprintf(w, "schemahub: warning: %s\n", Line(message))
}
