package pages

import (
	"path"
	"strings"
	"time"

	"github.com/alecthomas/chroma/v2"
	"github.com/alecthomas/chroma/v2/lexers"
	"github.com/sergi/go-diff/diffmatchpatch"
)

// listing is source text, ready to show.
type listing struct {
	Lines []line
	// Cut is set if there is more than is shown.
	Cut bool
}

type line struct {
	Number int
	Tokens []token
}

type token struct{ Class, Text string }

const longestShown = 400 << 10

func plainLines(content []byte) string {
	return strings.ReplaceAll(strings.ToValidUTF8(string(content[:min(len(content), longestShown)]), "\uFFFD"), "\r\n", "\n")
}

func classOf(kind chroma.TokenType) string {
	switch {
	case kind == chroma.NameTag, kind == chroma.NameClass:
		return "key"
	case kind.InSubCategory(chroma.String):
		return "string"
	case kind.InSubCategory(chroma.Number), kind.InCategory(chroma.Keyword), kind == chroma.NameAttribute:
		return "word"
	case kind.InCategory(chroma.Comment):
		return "comment"
	}
	return ""
}

func highlight(file, formatName string, content []byte) listing {
	const longestHighlighted = 100 << 10
	name := formatOf(formatName).Syntax
	text := plainLines(content)
	if extension := strings.ToLower(path.Ext(file)); extension == ".yaml" || extension == ".yml" {
		name = "yaml"
	} else if extension == ".avdl" {
		// Chroma has no lexer for it, and its tokens are Java's.
		name = "java"
	}
	tokens := []chroma.Token{{Value: text}}
	if name != "" && len(text) <= longestHighlighted {
		if lexed, err := chroma.Tokenise(chroma.Coalesce(lexers.Get(name)), &chroma.TokeniseOptions{State: "root"}, text); err == nil {
			tokens = lexed
		}
	}
	shown := listing{Cut: len(content) > longestShown}
	for i, lexed := range chroma.SplitTokensIntoLines(tokens) {
		l := line{Number: i + 1}
		for _, t := range lexed {
			if text := strings.TrimSuffix(t.Value, "\n"); text != "" {
				l.Tokens = append(l.Tokens, token{classOf(t.Type), text})
			}
		}
		shown.Lines = append(shown.Lines, l)
	}
	return shown
}

// sideBySide is the changes to one file.
type sideBySide struct {
	File string
	Rows []pairedLines
	Cut  bool
}

// pairedLines has a zero line on a side that has none. Skipped counts unchanged lines left out in its place.
type pairedLines struct {
	Old, New line
	Changed  bool
	Skipped  int
}

func lineAt(lines []line, i int) line {
	if i < len(lines) {
		return lines[i]
	}
	return line{}
}

func compareSources(file, formatName string, before, after []byte) sideBySide {
	const context = 8
	old := highlight(file, formatName, before)
	updated := highlight(file, formatName, after)
	result := sideBySide{File: file, Cut: old.Cut || updated.Cut}
	take := func(side *listing, count int) []line {
		taken := side.Lines[:min(count, len(side.Lines))]
		side.Lines = side.Lines[len(taken):]
		return taken
	}
	var removed, added []line
	flush := func() {
		for i := range max(len(removed), len(added)) {
			result.Rows = append(result.Rows, pairedLines{Old: lineAt(removed, i), New: lineAt(added, i), Changed: true})
		}
		removed = nil
		added = nil
	}
	differ := diffmatchpatch.New()
	differ.DiffTimeout = time.Second
	a, b, _ := differ.DiffLinesToRunes(plainLines(before), plainLines(after))
	for _, run := range differ.DiffMainRunes(a, b, false) {
		switch count := len([]rune(run.Text)); run.Type {
		case diffmatchpatch.DiffDelete:
			removed = append(removed, take(&old, count)...)
		case diffmatchpatch.DiffInsert:
			added = append(added, take(&updated, count)...)
		case diffmatchpatch.DiffEqual:
			flush()
			left := take(&old, count)
			right := take(&updated, count)
			for i := range min(len(left), len(right)) {
				if count <= 3*context || i < context || i >= count-context {
					result.Rows = append(result.Rows, pairedLines{Old: left[i], New: right[i]})
				} else if i == context {
					result.Rows = append(result.Rows, pairedLines{Skipped: count - 2*context})
				}
			}
		}
	}
	flush()
	return result
}
