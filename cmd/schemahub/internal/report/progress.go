package report

import (
	"fmt"
	"io"
	"strings"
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
	const newLine = 5 * time.Second
	if c.redrawIsDue() {
		c.redraw(fmt.Sprintf("%d of %d %s", done, total, what))
	} else if time.Since(c.last) >= newLine {
		fmt.Fprintf(c.w, "%d of %d %s\n", done, total, what)
		c.last = time.Now()
	}
}

func (c *Counter) redrawIsDue() bool { return c.terminal && time.Since(c.last) >= 200*time.Millisecond }

func (c *Counter) redraw(line string) {
	fmt.Fprintf(c.w, "\r%s\x1b[K", line)
	c.drawn = line != ""
	c.last = time.Now()
}

// Finish clears the line.
func (c *Counter) Finish() {
	if c.drawn {
		c.redraw("")
	}
}

// Progress draws a bar of the bytes read, on a terminal only.
type Progress struct {
	*Counter
	done, total int64
	start       time.Time
}

// NewProgress starts a bar. total is 0 if it is not known.
func NewProgress(w io.Writer, total int64) *Progress {
	return &Progress{Counter: NewCounter(w), total: total, start: time.Now()}
}

// Add counts bytes.
func (p *Progress) Add(count int) {
	const width = 30
	p.done += int64(count)
	if !p.redrawIsDue() {
		return
	}
	bar := ""
	if p.total > 0 && p.done <= p.total {
		bar = fmt.Sprintf("[%-*s] %3d%%  ", width, strings.Repeat("=", int(width*p.done/p.total)), 100*p.done/p.total)
	}
	megabytes := float64(p.done) / 1e6
	p.redraw(fmt.Sprintf("%s%.0f MB, %.0f MB/s", bar, megabytes, megabytes/time.Since(p.start).Seconds()))
}
