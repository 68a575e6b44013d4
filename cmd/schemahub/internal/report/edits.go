package report

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

// note is a heading with the edits beneath it. Its subject is a schema, or a file that several use.
type note struct {
	subject, file, about string
	edits                []registry.Edit
}

// noteOn leaves out the order and the edits where the whole schema comes or goes.
func noteOn(schema, file, status string, order registry.Order, list registry.EditList) note {
	edits := list.Edits()
	if len(edits) == 1 && edits[0].Location == "" && (edits[0].Kind == "added" || edits[0].Kind == "removed") {
		return note{subject: schema, about: status}
	}
	n := note{subject: schema, file: file, about: status + "; " + order.InWords(), edits: edits}
	if len(edits) == 0 && order == registry.OrderAny {
		n.about += "; its meaning is the same"
	}
	return n
}

// withSharedOnce leaves an edit that several notes have to the schema whose file it is in, or else to a note on that file.
func withSharedOnce(notes []note) []note {
	users := map[registry.Edit]int{}
	said := map[registry.Edit]bool{}
	for _, n := range notes {
		for _, edit := range n.edits {
			users[edit]++
			said[edit] = said[edit] || edit.File == n.file
		}
	}
	var shared []note
	for i, n := range notes {
		notes[i].edits = nil
		var through []string
		for _, edit := range n.edits {
			if users[edit] == 1 || edit.File == n.file {
				notes[i].edits = append(notes[i].edits, edit)
				continue
			}
			through = append(through, edit.File)
			if said[edit] {
				continue
			}
			said[edit] = true
			at := slices.IndexFunc(shared, func(file note) bool { return file.subject == edit.File })
			if at < 0 {
				at = len(shared)
				shared = append(shared, note{subject: edit.File, about: "edited, and part of " + Count(users[edit], "schema")})
			}
			shared[at].edits = append(shared[at].edits, edit)
		}
		if through != nil {
			notes[i].about += "; it has the edits to " + strings.Join(slices.Compact(through), " and ")
		}
	}
	return append(shared, notes...)
}

// listing is a way to write notes. A limit of 0 is none.
type listing struct {
	markdown             bool
	mostEdits, mostBytes int
}

func (l listing) of(notes []note) string {
	var text strings.Builder
	notes = withSharedOnce(notes)
	for i, n := range notes {
		if l.mostBytes > 0 && text.Len() > l.mostBytes {
			text.WriteString(l.line("", fmt.Sprintf("and %d more, which `schemahub changes` lists", len(notes)-i)))
			break
		}
		text.WriteString(l.line("", l.name(n.subject)+": "+l.words(n.about)))
		for j, edit := range n.edits {
			if j > 0 && j == l.mostEdits {
				text.WriteString(l.line("  ", fmt.Sprintf("and %d more, which `schemahub changes` lists", len(n.edits)-j)))
				break
			}
			text.WriteString(l.line("  ", l.edit(edit)))
		}
	}
	return text.String()
}

func (l listing) line(indent, text string) string {
	if l.markdown {
		indent += "- "
	}
	return indent + text + "\n"
}

func (l listing) edit(edit registry.Edit) string {
	message := l.words(clip(edit.Message, messageWidth))
	if l.markdown {
		return message
	}
	return place(edit.File, edit.Line, 0) + message
}

func (l listing) name(text string) string {
	if l.markdown {
		return "**" + codeSpan(Line(text)) + "**"
	}
	return Line(text)
}

var (
	word      = regexp.MustCompile(`"(\\.|[^"\\])*"\S*|\S+`)
	plainWord = regexp.MustCompile(`^([A-Za-z]+|\d{1,6})[,:;]?$`)
)

// words puts all that is no plain word in code spans, where no markup, mention or link works.
func (l listing) words(text string) string {
	if !l.markdown {
		return Line(text)
	}
	return word.ReplaceAllStringFunc(Line(text), func(found string) string {
		if plainWord.MatchString(found) {
			return found
		}
		code := strings.TrimRight(found, ",:;")
		if len(code) > 2 && strings.Count(code, `"`) == 2 && code[0] == '"' && code[len(code)-1] == '"' {
			return codeSpan(code[1:len(code)-1]) + found[len(code):]
		}
		return codeSpan(found)
	})
}

func codeSpan(text string) string {
	if !strings.Contains(text, "`") {
		return "`" + text + "`"
	}
	fence := fenceFor(text)
	return fence + " " + text + " " + fence
}

// Changes writes release notes.
func Changes(w io.Writer, r check.ChangesReport, format string) error {
	if format == "json" {
		return writeJSON(w, r, indented)
	}
	var notes []note
	for _, s := range r.Schemas {
		notes = append(notes, noteOn(s.Schema, s.File, s.Status, s.Order, s.Edits))
	}
	style := listing{markdown: format == "markdown"}
	summary := style.words(fmt.Sprintf("%s changed from %s to %s", Count(len(notes), "schema"), r.From, r.To))
	list := style.of(notes)
	text := list + summary + "\n"
	if style.markdown {
		text = "## " + summary + "\n\n" + list
	}
	_, err := io.WriteString(w, text)
	return err
}
