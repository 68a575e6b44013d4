package catalog

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Doubts warns of the references and names in a schema's newest version that may not mean what their author thinks.
func (c *Catalog) Doubts(v *Version) (findings []format.Finding) {
	inForce := &recordingIndex{state: c.state, language: v.Language(), edition: c.state.edition}
	newest := &recordingIndex{state: c.state, language: v.Language(), edition: rules.Newest}
	for _, m := range v.Members {
		facts := &m.Scan.Facts
		if m.Scan.Whole != nil {
			facts = &m.Scan.Whole.Facts
		}
		for _, reference := range facts.References {
			var bound format.Target
			if m.Scan.Whole == nil {
				bound = inForce.resolve(m.File.Path, reference)
			}
			better := newest.resolve(m.File.Path, reference)
			finding, doubtful := doubtAboutBinding(reference, bound, better)
			if !doubtful {
				finding, doubtful = c.rivalOf(reference, bound, inForce)
			}
			if !doubtful {
				finding, doubtful = inForce.tieOf(m.File.Path, reference, bound.Path)
			}
			if doubtful {
				findings = append(findings, placeAt(v, finding, m.File.Path, cmp.Or(reference.Text, reference.Name)))
			}
		}
	}
	return append(findings, c.strayCopies(v, inForce)...)
}

func doubtAboutBinding(reference format.Reference, bound, better format.Target) (finding format.Finding, doubtful bool) {
	written := cmp.Or(reference.Text, reference.Name)
	switch {
	case bound.Path != better.Path:
		return format.Finding{
			Rule: rules.EditionDiffers, Fix: unit.MoveEdition,
			Message: fmt.Sprintf("%q means %s, but under edition %d it would mean %s", written, cmp.Or(bound.Path, "no file"), rules.Newest, cmp.Or(better.Path, "no file")),
		}, true
	case bound.Guessed:
		return format.Finding{
			Rule:    rules.ReferenceGuessed,
			Message: fmt.Sprintf("no file has the path or the name %q, so it is taken to mean %s, whose path ends like it", written, bound.Path),
			Fix:     "If that is right, refer to it by its relative path. If not, add the file that is meant.",
		}, true
	}
	return format.Finding{}, false
}

// tieOf finds the other files that fit a reference as well as the one that it is bound to, and differ from it.
func (x *recordingIndex) tieOf(from string, reference format.Reference, bound string) (finding format.Finding, found bool) {
	beside, _ := format.Relative(from, reference.Text, x)
	isExact := bound == beside || bound == reference.Text || bound == path.Join(format.VendorDir, reference.Text)
	if _, isType := x.FactsOf(bound).Definition(reference.Name); bound == "" || isExact || isType {
		return finding, false
	}
	fits := x.Declaring(reference.Name)
	if !slices.Contains(fits, bound) {
		fits = slices.DeleteFunc(x.Named(path.Base(bound)), func(other string) bool { return !strings.HasSuffix("/"+other, "/"+reference.Text) })
	}
	isNamed := path.Base(bound) == path.Base(reference.Text)
	rivals := slices.DeleteFunc(format.AsNear(from, bound, fits), func(other string) bool {
		return x.state.files[other].Blob == x.state.files[bound].Blob || (isNamed && path.Base(other) != path.Base(bound))
	})
	return format.Finding{
		Rule:    rules.ReferenceTied,
		Message: fmt.Sprintf("%q is taken to mean %s, but it fits as well: %s", cmp.Or(reference.Text, reference.Name), bound, format.Listing(rivals)),
		Fix:     "Write more of the path, so that only one file fits.",
	}, len(rivals) > 0
}

// placeAt puts a finding where a file first has some text in quotes.
func placeAt(v *Version, finding format.Finding, path, written string) format.Finding {
	content := v.Source(path)
	offset := bytes.Index(content, []byte(`"`+written))
	if offset < 0 {
		offset = max(bytes.Index(content, []byte(written)), 0)
	}
	finding.File = path
	finding.Line, finding.Column = text.Position(content, offset)
	return finding
}

const unifyDefinitions = "Define it in one file and refer to it by name, or rename one of them."

// rivalOf finds a file that defines what a reference names, but not as the file that it is bound to does.
func (c *Catalog) rivalOf(reference format.Reference, bound format.Target, index *recordingIndex) (finding format.Finding, found bool) {
	used, defined := index.FactsOf(bound.Path).Definition(reference.Name)
	if !defined {
		return format.Finding{}, false
	}
	for _, path := range index.Declaring(reference.Name) {
		if other, ok := index.FactsOf(path).Definition(reference.Name); ok && other.Sum != used.Sum {
			return format.Finding{
				Rule: rules.NameRedefined, Fix: unifyDefinitions,
				Message: fmt.Sprintf("%s has one definition in %s, which is used here, and another in %s", reference.Name, bound.Path, path),
			}, true
		}
	}
	return format.Finding{}, false
}

// strayCopies finds the names that a schema's file defines inside another type, and that some file defines
// differently. Files of the same top-level name are releases of one schema, and are expected to differ.
func (c *Catalog) strayCopies(v *Version, index *recordingIndex) (findings []format.Finding) {
	for _, own := range v.Facts().Definitions {
		if own.TopLevel {
			continue
		}
		for _, path := range index.Declaring(own.Name) {
			facts := index.FactsOf(path)
			other, defined := facts.Definition(own.Name)
			if defined && other.Sum != own.Sum && !shareTopLevel(facts, v.Facts()) {
				findings = append(findings, format.Finding{
					Rule: rules.NameRedefined, File: v.Path(), Line: own.Line, Column: own.Column, Fix: unifyDefinitions,
					Message: fmt.Sprintf("%s has another definition in %s", own.Name, path),
				})
				break
			}
		}
	}
	return findings
}

func shareTopLevel(a, b *format.Facts) bool {
	return slices.ContainsFunc(a.Definitions, func(own format.Definition) bool {
		other, _ := b.Definition(own.Name)
		return own.TopLevel && other.TopLevel
	})
}
