// Package audit checks captured events, and a registry's whole history, with
// nothing but a clone.
package audit

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/schemahub/schemahub/registry"
)

// EventOptions say what to audit.
type EventOptions struct {
	// Files are files and directories, read as Inputs says.
	Files  []string
	Inputs registry.InputOptions
	// Validator judges each input.
	Validator registry.InputValidator
	// Rejects, if set, gets each failing event, as [registry.Input.AppendLine] writes it.
	Rejects io.Writer
	// Workers is by default the number of cores. It changes no result.
	Workers int
}

// EventReport counts events. Total is the sum of Valid, Invalid and Malformed.
type EventReport struct {
	Total     int `json:"total"`
	Valid     int `json:"valid"`
	Invalid   int `json:"invalid"`
	Malformed int `json:"malformed"`
	// Unchecked counts the valid events whose data was not held to a schema.
	Unchecked int `json:"unchecked"`
	// Tombstones counts the Kafka records with a null value, which are not in Total.
	Tombstones int `json:"tombstones,omitempty"`
	// Causes and Versions list the commonest first.
	Causes   []Cause      `json:"causes"`
	Versions []VersionUse `json:"versions"`
	// Topics has the share of each topic whose records were read, in order of name.
	Topics []TopicUse `json:"topics,omitempty"`
	// Errors says which files could not be read to their end, or kept. The counts cover the rest.
	Errors []string `json:"errors,omitempty"`
	Commit string   `json:"commit,omitempty"`
}

// Cause is failures that differ only in their values. An event may have several.
type Cause struct {
	// Schema is a version's xid, for a fault of the data.
	Schema string         `json:"schema,omitempty"`
	Stage  registry.Stage `json:"stage"`
	// InstanceLocation has * for any index.
	InstanceLocation string `json:"instanceLocation"`
	KeywordLocation  string `json:"keywordLocation,omitempty"`
	Message          string `json:"message"`
	Count            int    `json:"count"`
	// Examples gives the first few events, as FILE:LINE or TOPIC/PARTITION@OFFSET.
	Examples []string `json:"examples"`
}

// VersionUse counts the events that were held to one version.
type VersionUse struct {
	Schema     string `json:"schema"`
	Count      int    `json:"count"`
	Invalid    int    `json:"invalid"`
	Deprecated bool   `json:"deprecated,omitempty"`
	Deleted    bool   `json:"deleted,omitempty"`
	// LastSeen is the latest time of a Kafka record among them.
	LastSeen time.Time `json:"lastseen,omitzero"`
}

// TopicUse counts the records of one Kafka topic.
type TopicUse struct {
	Topic string `json:"topic"`
	Total int    `json:"total"`
	// Invalid includes the malformed ones.
	Invalid    int          `json:"invalid"`
	Tombstones int          `json:"tombstones"`
	Versions   []VersionUse `json:"versions"`
}

// Events streams the files through every core, in bounded memory. After an error the report holds the counts so far.
func Events(ctx context.Context, snapshot *registry.Snapshot, options EventOptions) (EventReport, error) {
	var unreadable []string
	readable := func(yield func(registry.Input) bool) {
		for in, err := range snapshot.Inputs(options.Files, options.Inputs) {
			if err != nil {
				unreadable = append(unreadable, fmt.Sprintf("%s: %v", in.File, err))
			} else if !yield(in) {
				return
			}
		}
	}
	tally := NewTally()
	rejects := &rejectWriter{to: options.Rejects}
	err := Judge(ctx, readable, options.Validator, options.Workers, func(in *registry.Input, verdicts []registry.Verdict) error {
		tally.Count(in, verdicts)
		return rejects.keep(in, verdicts)
	})
	report := tally.Report(snapshot)
	report.Errors = append(unreadable, rejects.lost...)
	return report, err
}

type rejectWriter struct {
	// to may be nil.
	to   io.Writer
	line []byte
	lost []string
}

func (w *rejectWriter) keep(in *registry.Input, verdicts []registry.Verdict) error {
	const mostErrors = 100
	if w.to == nil || !slices.ContainsFunc(verdicts, func(v registry.Verdict) bool { return !v.Valid }) {
		return nil
	}
	if len(in.Content) == 0 && in.Record == nil {
		if len(w.lost) < mostErrors {
			w.lost = append(w.lost, in.Place()+" is not among the rejects, since it could not be read; see its cause")
		}
		return nil
	}
	w.line = in.AppendLine(w.line[:0])
	if _, err := w.to.Write(w.line); err != nil {
		return fmt.Errorf("writing the rejects: %w", err)
	}
	return nil
}
