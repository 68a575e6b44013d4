package report

import (
	"fmt"
	"io"

	"github.com/schemahub/schemahub/registry"
)

// Decodings writes records as JSON. Only the data goes to standard output, unless the report is JSON itself.
type Decodings struct {
	stdout, stderr io.Writer
	asJSON         bool
	// Faulty counts the records that have errors, and Undecoded those that got no verdict.
	Faulty, Undecoded int
}

// NewDecodings starts a report.
func NewDecodings(stdout, stderr io.Writer, asJSON bool) *Decodings {
	return &Decodings{stdout: stdout, stderr: stderr, asJSON: asJSON}
}

// Add writes one record.
func (d *Decodings) Add(in registry.Input, decoded registry.Decoded) error {
	verdict := decoded.Verdict
	if !verdict.Valid {
		d.Faulty++
	}
	if d.asJSON {
		return writeVerdictJSON(d.stdout, in, verdict, decoded.JSON)
	}
	if decoded.JSON != "" {
		if err := writeJSON(d.stdout, decoded.JSON, oneLine); err != nil {
			return err
		}
	}
	if len(verdict.Errors)+len(verdict.Warnings) == 0 {
		return nil
	}
	return NewVerdicts(d.stderr, d.stderr, false, false).Add(in, verdict)
}

// Failed says why a record could not be decoded.
func (d *Decodings) Failed(in registry.Input, cause error) {
	d.Undecoded++
	Error(d.stderr, fmt.Errorf("%s was not decoded: %w", in.File, cause))
}
