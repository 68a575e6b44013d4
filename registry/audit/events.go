// Package audit checks captured events, and a registry's whole history, with
// nothing but a clone.
package audit

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/cause"
	"github.com/schemahub/schemahub/registry/internal/inside"
)

// EventOptions say what to audit.
type EventOptions struct {
	// Files are files and directories, read as Inputs says.
	Files  []string
	Inputs registry.InputOptions
	// Validator judges each input.
	Validator registry.InputValidator
	// Rejects, if set, gets each failing event as it was written, and a line feed.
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
	// Causes and Versions list the commonest first.
	Causes   []Cause      `json:"causes"`
	Versions []VersionUse `json:"versions"`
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
	// Examples gives the first few events, as FILE:LINE.
	Examples []string `json:"examples"`
}

// VersionUse counts the events that were held to one version.
type VersionUse struct {
	Schema     string `json:"schema"`
	Count      int    `json:"count"`
	Invalid    int    `json:"invalid"`
	Deprecated bool   `json:"deprecated,omitempty"`
	Deleted    bool   `json:"deleted,omitempty"`
}

type eventAudit struct {
	EventOptions
	EventReport
	causes *cause.Tally
	uses   map[string]VersionUse
}

// Events streams the files through every core, in bounded memory. After an error the report holds the counts so far.
func Events(ctx context.Context, snapshot *registry.Snapshot, options EventOptions) (EventReport, error) {
	a := &eventAudit{EventOptions: options, causes: cause.NewTally(), uses: map[string]VersionUse{}}
	p := startPipeline(cmp.Or(max(options.Workers, 0), runtime.GOMAXPROCS(0)), options.Validator, a.merge)
	var unreadable []string
	for in, err := range snapshot.Inputs(options.Files, options.Inputs) {
		if err != nil {
			unreadable = append(unreadable, fmt.Sprintf("%s: %v", in.File, err))
		} else if !p.add(ctx, in) {
			break
		}
	}
	err := cmp.Or(p.finish(), ctx.Err())
	a.Errors = append(unreadable, a.Errors...)
	a.summarise(snapshot)
	return a.EventReport, err
}

// merge sees the batches in the order of the input, whichever core judged them.
func (a *eventAudit) merge(b *batch) error {
	a.Valid += b.valid
	a.Unchecked += b.unchecked
	a.Total = a.Total + b.valid + len(b.failures)
	for xid, count := range b.uses {
		use := a.uses[xid]
		use.Count += count
		a.uses[xid] = use
	}
	for i, f := range b.failures {
		if f.verdict.Malformed() {
			a.Malformed++
		} else {
			a.Invalid++
		}
		if use, ok := a.uses[f.verdict.Schema]; ok {
			use.Invalid++
			a.uses[f.verdict.Schema] = use
		}
		a.causes.Add(inside.FaultsOf(f.verdict), f.in.File, f.in.Line)
		if a.Rejects != nil && (i == 0 || b.failures[i-1].in != f.in) {
			if err := a.reject(f.in); err != nil {
				return fmt.Errorf("writing the rejects: %w", err)
			}
		}
	}
	return nil
}

func (a *eventAudit) reject(in *registry.Input) error {
	const mostErrors = 100
	if len(in.Content) == 0 {
		if len(a.Errors) < mostErrors {
			a.Errors = append(a.Errors, fmt.Sprintf("%s:%d is not among the rejects, since it could not be read; see its cause", in.File, in.Line))
		}
		return nil
	}
	_, err := a.Rejects.Write(in.Content)
	if err == nil {
		_, err = a.Rejects.Write([]byte{'\n'})
	}
	return err
}

func (a *eventAudit) summarise(snapshot *registry.Snapshot) {
	a.Commit = snapshot.Commit()
	a.Causes = []Cause{}
	a.Versions = []VersionUse{}
	for _, c := range a.causes.Causes() {
		exported := Cause{Schema: c.Schema, Stage: registry.Stage(c.Stage), InstanceLocation: c.InstanceLocation, KeywordLocation: c.KeywordLocation, Message: c.Message, Count: c.Count}
		for _, place := range c.Places {
			exported.Examples = append(exported.Examples, fmt.Sprintf("%s:%d", place.File, place.Line))
		}
		a.Causes = append(a.Causes, exported)
	}
	for xid, use := range a.uses {
		if target, err := snapshot.Resolve(xid); err == nil {
			schema := target.Version.Schema()
			group := snapshot.Group(schema.GroupID())
			_, use.Deleted = schema.Deleted()
			use.Deprecated = schema.Metadata().Deprecated != nil || (group != nil && group.Metadata().Deprecated != nil)
		}
		use.Schema = xid
		a.Versions = append(a.Versions, use)
	}
	slices.SortFunc(a.Versions, func(x, y VersionUse) int { return cmp.Or(y.Count-x.Count, cmp.Compare(x.Schema, y.Schema)) })
}
