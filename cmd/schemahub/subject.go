package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
)

// subject holds the flags that say what to validate files against: one schema, or the rules for
// events.
type subject struct {
	roots  *roots
	schema string
	events registry.EventOptions
	inputs registry.InputOptions
}

func addSubjectFlags(cmd *cobra.Command) *subject {
	s := &subject{events: registry.EventOptions{Envelope: registry.EnvelopeCloudEvents}}
	flags := cmd.Flags()
	flags.StringVar(&s.schema, "schema", "", "read documents, not events, and hold them to the schema at this `ADDRESS` or path")
	flags.StringVar(&s.events.Attrschema, "attrschema", "", "the `ADDRESS` of the schema for the attributes of events that name none")
	addChoiceFlag(cmd, &s.events.Envelope, "envelope", "the `KIND` of event", registry.EnvelopeCloudEvents, registry.EnvelopeCloudNative)
	flags.BoolVar(&s.events.RequireSchema, "require-schema", false, "fail an event whose data is not checked against a schema")
	flags.StringVar(&s.inputs.ContentType, "content-type", "", "read every file as this media `TYPE`, whatever its name")
	addAvroJSONFlag(cmd, &s.events.PlainAvroJSON)
	s.roots = addRootFlags(cmd)
	completeFlag(cmd, "schema", s.roots.completeAddress)
	completeFlag(cmd, "attrschema", s.roots.completeAddress)
	return s
}

func inputOptions(cmd *cobra.Command) registry.InputOptions {
	return registry.InputOptions{Stdin: cmd.InOrStdin(), OnSkip: func(path string) {
		report.Warning(cmd.ErrOrStderr(), path+" was not checked: its name is not that of data; name the file itself to read it")
	}}
}

// open returns the Snapshot that files are read under, and what judges each input.
func (s *subject) open() (*registry.Snapshot, registry.InputValidator, error) {
	common := inputOptions(s.roots.cmd)
	s.inputs.Stdin = common.Stdin
	s.inputs.OnSkip = common.OnSkip
	s.inputs.Events = s.schema == ""
	if s.schema == "" {
		return s.openEvents()
	}
	if s.events.Attrschema != "" || s.events.Envelope != registry.EnvelopeCloudEvents || s.events.AsOfEventTime {
		return nil, nil, errors.New("--schema reads plain documents, so the flags for events do not apply; leave out one or the other")
	}
	target, err := s.roots.target(s.schema)
	if err != nil {
		return nil, nil, err
	}
	target.PlainAvroJSON = s.events.PlainAvroJSON
	return target.Version.Schema().Snapshot(), target.InputValidator(), target.Err()
}

func (s *subject) openEvents() (*registry.Snapshot, registry.InputValidator, error) {
	opened, err := s.roots.main()
	if err != nil {
		return nil, nil, err
	}
	events := s.events
	if events.Attrschema != "" {
		target, err := s.roots.target(events.Attrschema)
		if err != nil {
			return nil, nil, err
		}
		events.Attrschema = ""
		events.AttrschemaTarget = &target
	}
	validator, err := opened.Snapshot().EventValidator(events)
	if err != nil {
		return nil, nil, err
	}
	return opened.Snapshot(), validator.ValidateInput, nil
}

// settings spells out all that decides a verdict, so that two workers can tell whether they agree.
func (s *subject) settings(snapshot *registry.Snapshot) string {
	var digests []string
	for _, schema := range snapshot.AllSchemas() {
		digests = append(digests, schema.Address(), schema.Latest().Digest())
	}
	// If it cannot be read, the root did not open.
	configuration, _ := os.ReadFile(s.roots.options.ConfigFile)
	return fmt.Sprintln(digests, string(configuration), s.schema, s.events, s.inputs.ContentType, snapshot.Limits())
}
