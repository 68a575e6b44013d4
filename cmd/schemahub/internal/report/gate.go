package report

import (
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
)

// FindingFormats are the formats, beyond text and JSON, that findings can be written in.
var FindingFormats = []string{"github", "sarif", "junit", "markdown"}

// gate is findings on their way to a reviewer. Renderers know no rules.
type gate struct {
	command, summary string
	ok               bool
	findings         []registry.Finding
	// schemas are those that were looked at, if the command gives outcomes.
	schemas    []check.SchemaOutcome
	nextWaiver check.WaiverPlace
}

func countErrors(findings []registry.Finding) (n int) {
	for _, finding := range findings {
		if finding.Severity == registry.SeverityError {
			n++
		}
	}
	return n
}

func tallyText(findings []registry.Finding) string {
	return Count(countErrors(findings), "error") + ", " + Count(len(findings)-countErrors(findings), "warning")
}

// write is given the path from the repository's top to the root, since CI systems place findings from the top.
func (g gate) write(w io.Writer, format, prefix string) error {
	render := map[string]func(io.Writer) error{"github": g.github, "sarif": g.sarif, "junit": g.junit, "markdown": g.markdown}[format]
	if render == nil {
		return g.text(w)
	}
	for i, f := range g.findings {
		if f.File != "" && !filepath.IsAbs(f.File) {
			g.findings[i].File = path.Join(prefix, f.File)
		}
	}
	return render(w)
}

func (g gate) waivers() (waivers []string) {
	for _, f := range g.findings {
		for waiver := range strings.SplitSeq(f.Waiver, "\n") {
			if waiver != "" && !slices.Contains(waivers, waiver) {
				waivers = append(waivers, waiver)
			}
		}
	}
	return waivers
}

func (g gate) waiverAdvice() string {
	const advice = "If a break is known to hurt nobody, approve exactly this content with `schemahub check --waive REASON`, or "
	switch {
	case g.nextWaiver.Inline:
		return advice + "add it to the waivers in schemahub.yaml:"
	case g.nextWaiver.After > 0:
		return advice + fmt.Sprintf("after line %d of schemahub.yaml:", g.nextWaiver.After)
	}
	return advice + "in schemahub.yaml:"
}

// waiverBlock can be pasted as it is, so it has the key only if the file lacks it.
func (g gate) waiverBlock() string {
	waivers := g.waivers()
	switch {
	case g.nextWaiver.Inline:
		return strings.ReplaceAll("\n"+strings.Join(waivers, ",\n")+",", "\n- ", "\n")[1:]
	case g.nextWaiver.After > 0:
		return g.nextWaiver.Indent + strings.Join(waivers, "\n"+g.nextWaiver.Indent)
	}
	return "waivers:\n  " + strings.Join(waivers, "\n  ")
}

func notesOn(schemas []check.SchemaOutcome) (notes []note) {
	for _, s := range schemas {
		notes = append(notes, noteOn(s.Schema, s.File, string(s.Outcome), s.Order, s.Edits))
	}
	return notes
}

// passes lists what changes in the schemas that no finding speaks for.
func (g gate) passes() string {
	passed := slices.DeleteFunc(slices.Clone(g.schemas), func(s check.SchemaOutcome) bool {
		return !slices.Contains([]check.Outcome{check.Compatible, check.New, check.Waived, check.Exempt}, s.Outcome)
	})
	return listing{mostEdits: 10, mostBytes: 8000}.of(notesOn(passed))
}

func (g gate) text(w io.Writer) error {
	findings := g.findings
	if g.command == "lint" {
		findings = withoutRepeats(findings)
	}
	if err := Findings(w, findings); err != nil {
		return err
	}
	closing := Line(g.summary)
	if len(g.waivers()) > 0 {
		closing = "\n" + g.waiverAdvice() + "\n\n" + g.waiverBlock() + "\n\n" + closing
	}
	_, err := fmt.Fprintln(w, g.passes()+closing)
	return err
}

// Lint is the outcome of a lint run.
type Lint struct {
	Findings []registry.Finding
	// Checked counts files. Unchecked counts those that were named but could not be checked.
	Checked, Unchecked int
}

// OK reports whether everything was checked, and nothing worse than a warning found.
func (l Lint) OK() bool { return l.Unchecked == 0 && countErrors(l.Findings) == 0 }

// Write writes the findings and a summary. prefix leads from the repository's top to the root.
func (l Lint) Write(w io.Writer, format, prefix string) error {
	if format == "json" {
		return writeJSON(w, struct {
			OK       bool               `json:"ok"`
			Checked  int                `json:"checked"`
			Findings []registry.Finding `json:"findings"`
		}{l.OK(), l.Checked, append([]registry.Finding{}, l.Findings...)}, indented)
	}
	summary := Count(l.Checked, "file") + " checked: " + tallyText(l.Findings)
	if l.Unchecked > 0 {
		summary += fmt.Sprintf("; %d not checked", l.Unchecked)
	}
	return gate{command: "lint", summary: summary, ok: l.OK(), findings: slices.Clone(l.Findings)}.write(w, format, prefix)
}

// fullText is a finding's message with all that goes with it, on several lines.
func fullText(f registry.Finding) string {
	lines := []string{clip(f.Message, messageWidth)}
	for _, d := range detailsOf(f) {
		lines = append(lines, d.label+": "+d.text)
	}
	if f.Fix != "" {
		lines = append(lines, f.Fix)
	}
	if f.Waiver != "" {
		lines = append(lines, "Or add to waivers in schemahub.yaml:")
		lines = append(lines, strings.Split(f.Waiver, "\n")...)
	}
	for i := range lines {
		lines[i] = Line(lines[i])
	}
	return strings.Join(lines, "\n")
}
