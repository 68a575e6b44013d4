package check

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/moby/sys/atomicwriter"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// waiving is what the change would have to add to its waivers, and which of its own have gone stale.
type waiving struct{ needed, stale []config.Waiver }

// noteWaivers also names each stale waiver beside the remarks that need a new one for its schema.
func (s *sides) noteWaivers(remarks []remark) (w waiving) {
	for i := range remarks {
		r := &remarks[i]
		if !r.needsWaiver() {
			continue
		}
		if !slices.ContainsFunc(w.needed, r.waiver.Is) {
			w.needed = append(w.needed, r.waiver)
		}
		for _, given := range s.after.Config().WaiversFor(r.waiver.Schema) {
			isUsed := slices.ContainsFunc(remarks, func(other remark) bool { return other.waived && other.waiver.Is(given) })
			if isUsed || slices.ContainsFunc(s.base.Config().Waivers, given.Is) {
				continue
			}
			w.stale = append(w.stale, given)
			if !given.Is(r.waiver) {
				r.Fix += fmt.Sprintf(" The waiver at %s:%d is stale, since it is for other content; replace it.", s.after.Config().File, given.Line)
			}
		}
	}
	return w
}

// write adds the needed waivers to a configuration's file, in place of the stale ones.
func (w waiving) write(file, reason string) error {
	raw, err := os.ReadFile(file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	// The text on the disk is the one to keep, with its line ends and any byte-order mark.
	mark, _ := bytes.CutSuffix(raw, text.Plain(raw))
	current, faults := config.Parse(file, text.Plain(raw), formats.All)
	switch {
	case current == nil:
		return fmt.Errorf("no waiver was written: %s:%d: %s. %s", file, faults[0].Line, faults[0].Message, faults[0].Fix)
	case len(mark) > len("\uFEFF"):
		return fmt.Errorf("%s is UTF-16, so no waiver was written; save it as UTF-8, or paste what `schemahub check` prints", file)
	case bytes.Count(raw, []byte("\r")) != bytes.Count(raw, []byte("\r\n")):
		return fmt.Errorf("%s ends lines with a lone carriage return, so no waiver was written; save it with LF or CRLF", file)
	}
	stale := slices.DeleteFunc(slices.Clone(current.Waivers), func(given config.Waiver) bool { return !slices.ContainsFunc(w.stale, given.Is) })
	for i := range w.needed {
		w.needed[i].Reason = reason
	}
	content := current.WithWaivers(w.needed, stale)
	written, _ := config.Parse(current.File, content, formats.All)
	isLost := func(wanted config.Waiver) bool {
		isKept := func(kept config.Waiver) bool { return kept.Is(wanted) && kept.Reason == wanted.Reason }
		return !slices.ContainsFunc(written.Waivers, isKept) && !slices.Contains(stale, wanted)
	}
	if written == nil || slices.ContainsFunc(slices.Concat(current.Waivers, w.needed), isLost) {
		return fmt.Errorf("%s has a layout that no waiver can be added to; paste what `schemahub check` prints", file)
	}
	permissions := fs.FileMode(0o644)
	if info, err := os.Stat(file); err == nil {
		permissions = info.Mode().Perm()
	}
	return atomicwriter.WriteFile(file, slices.Concat(mark, content), permissions)
}
