package text_test

import (
	"testing"

	"github.com/schemahub/schemahub/registry/internal/text"
)

type place struct{ offset, line, column int }

var (
	content = []byte("aé\n\n€b\nc")
	// places has each character of content, and its end.
	places = []place{
		{offset: 0, line: 1, column: 1}, {offset: 1, line: 1, column: 2}, {offset: 3, line: 1, column: 3},
		{offset: 4, line: 2, column: 1},
		{offset: 5, line: 3, column: 1}, {offset: 8, line: 3, column: 2}, {offset: 9, line: 3, column: 3},
		{offset: 10, line: 4, column: 1}, {offset: 11, line: 4, column: 2},
	}
)

func TestOffsetsAndPositions(t *testing.T) {
	for _, want := range places {
		got := place{offset: text.Offset(content, want.line, want.column)}
		got.line, got.column = text.Position(content, want.offset)
		if got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestACursorGoesFromAnyPlaceToAnyOther(t *testing.T) {
	for _, from := range places {
		for _, want := range places {
			cursor := text.Cursor{Content: content}
			cursor.Position(from.offset)
			if line, column := cursor.Position(want.offset); line != want.line || column != want.column {
				t.Errorf("from %d: got %d:%d, want %+v", from.offset, line, column, want)
			}
		}
	}
}

func TestPastTheEndIsTheEnd(t *testing.T) {
	end := places[len(places)-1]
	cursor := text.Cursor{Content: content}
	for _, past := range []int{end.offset + 1, end.offset + 2} {
		if line, column := text.Position(content, past); line != end.line || column != end.column {
			t.Errorf("Position(%d) = %d:%d", past, line, column)
		}
		if line, column := cursor.Position(past); line != end.line || column != end.column {
			t.Errorf("a cursor at %d is at %d:%d", past, line, column)
		}
	}
	if got := text.Offset(content, end.line+1, end.column+1); got != end.offset {
		t.Errorf("Offset = %d", got)
	}
}

func TestShift(t *testing.T) {
	const startLine, startColumn = 10, 5
	for _, c := range []struct {
		name          string
		inExcerpt, at place
	}{
		{name: "the first line", inExcerpt: place{line: 1, column: 3}, at: place{line: 10, column: 7}},
		{name: "a later line", inExcerpt: place{line: 2, column: 3}, at: place{line: 11, column: 3}},
		{name: "an unknown column", inExcerpt: place{line: 1}, at: place{line: 10}},
	} {
		if line, column := text.Shift(c.inExcerpt.line, c.inExcerpt.column, startLine, startColumn); line != c.at.line || column != c.at.column {
			t.Errorf("%s: got %d:%d", c.name, line, column)
		}
	}
}
