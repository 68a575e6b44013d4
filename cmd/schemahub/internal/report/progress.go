package report

import (
	"fmt"
	"io"
	"strings"
	"time"
)

// Progress draws a bar of the bytes read, on a terminal only.
type Progress struct {
	// w is nil where nothing is drawn.
	w           io.Writer
	done, total int64
	start, last time.Time
}

// NewProgress starts a bar. total is 0 if it is not known.
func NewProgress(w io.Writer, total int64) *Progress {
	if !isTerminal(w) {
		w = nil
	}
	return &Progress{w: w, total: total, start: time.Now(), last: time.Now()}
}

// Add counts bytes.
func (p *Progress) Add(count int) {
	const width, interval = 30, 200 * time.Millisecond
	p.done += int64(count)
	if p.w == nil || time.Since(p.last) < interval {
		return
	}
	p.last = time.Now()
	bar := ""
	if p.total > 0 && p.done <= p.total {
		bar = fmt.Sprintf("[%-*s] %3d%%  ", width, strings.Repeat("=", int(width*p.done/p.total)), 100*p.done/p.total)
	}
	megabytes := float64(p.done) / 1e6
	fmt.Fprintf(p.w, "\r%s%.0f MB, %.0f MB/s\x1b[K", bar, megabytes, megabytes/time.Since(p.start).Seconds())
}

// Finish clears the bar.
func (p *Progress) Finish() {
	if p.w != nil && p.last.Sub(p.start) > time.Millisecond {
		fmt.Fprint(p.w, "\r\x1b[K")
	}
}
