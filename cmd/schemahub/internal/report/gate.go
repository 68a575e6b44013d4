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
	schemas []check.SchemaOutcome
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

const waiverAdvice = "If a break is known to hurt nobody, approve exactly this content in schemahub.yaml:"

func (g gate) waiverBlock() string { return "waivers:\n  " + strings.Join(g.waivers(), "\n  ") }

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
		closing = "\n" + waiverAdvice + "\n\n" + g.waiverBlock() + "\n\n" + closing
	}
	_, err := fmt.Fprintln(w, closing)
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
