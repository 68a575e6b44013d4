// Package report renders what the commands find, as text or JSON.
//
// Schemas, documents, file names and commits are other people's text, so
// everything written here has its control characters escaped.
package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf8"
)

// steersTerminal reports whether a terminal would act on r, or reorder text around it.
func steersTerminal(r rune) bool {
	return unicode.IsControl(r) || (r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp))
}

// escape writes control characters other than those in keep as \uXXXX, which
// inside a JSON string means the same. Bytes that are not UTF-8 become U+FFFD.
func escape(text, keep string) string {
	var escaped strings.Builder
	escaped.Grow(len(text))
	for _, r := range text {
		if steersTerminal(r) && !strings.ContainsRune(keep, r) {
			fmt.Fprintf(&escaped, `\u%04x`, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// Line makes text safe to print as part of one line.
func Line(text string) string { return escape(text, "") }

// clip shortens text to at most width characters.
func clip(text string, width int) string {
	if utf8.RuneCountInString(text) <= width {
		return text
	}
	return fmt.Sprintf("%.*s…", width-1, text)
}

// Count writes a number with its noun, as in "1 error" and "2 errors".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

const (
	oneLine  = ""
	indented = "  "
)

func writeJSON[T any](w io.Writer, value T, indent string) error {
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	// The encoder leaves DEL, the C1 controls and the direction marks as they are.
	_, err := io.WriteString(w, escape(encoded.String(), "\n"))
	return err
}

// writeTable aligns rows under a header. With no rows it writes nothing.
func writeTable(w io.Writer, header []string, rows [][]string) error {
	if len(rows) == 0 {
		return nil
	}
	// The aligner writes cell by cell, so it is given a buffer.
	var aligned bytes.Buffer
	table := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, strings.Join(header, "\t"))
	for _, row := range rows {
		for i := range row {
			row[i] = Line(row[i])
		}
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := aligned.WriteTo(w)
	return err
}
