package report

import (
	"fmt"
	"io"
	"time"
)

// Counter shows how many of some things are done. On a terminal it redraws one line.
// Elsewhere, as in a CI log, it writes a line now and then, and so nothing at all for a short job.
type Counter struct {
	w        io.Writer
	terminal bool
	last     time.Time
	drawn    bool
}

// NewCounter starts one.
func NewCounter(w io.Writer) *Counter {
	return &Counter{w: w, terminal: isTerminal(w), last: time.Now()}
}

// Show takes the count so far. what is like "subjects read".
func (c *Counter) Show(what string, done, total int64) {
	const redraw, newLine = 200 * time.Millisecond, 5 * time.Second
	switch waited := time.Since(c.last); {
	case c.terminal && waited >= redraw:
		fmt.Fprintf(c.w, "\r%d of %d %s\x1b[K", done, total, what)
		c.drawn = true
	case waited >= newLine:
		fmt.Fprintf(c.w, "%d of %d %s\n", done, total, what)
	default:
		return
	}
	c.last = time.Now()
}

// Finish clears the line.
func (c *Counter) Finish() {
	if c.drawn {
		fmt.Fprint(c.w, "\r\x1b[K")
		c.drawn = false
	}
}
