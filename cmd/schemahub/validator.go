package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
)

// validatorFlags say what to validate files against: one schema, or the rules for events.
type validatorFlags struct {
	roots  *roots
	schema string
	events registry.EventOptions
	inputs registry.InputOptions
}

func addValidatorFlags(cmd *cobra.Command) *validatorFlags {
	v := &validatorFlags{events: registry.EventOptions{Envelope: registry.EnvelopeCloudEvents}}
	flags := cmd.Flags()
	flags.StringVar(&v.schema, "schema", "", "read documents, not events, and hold them to the schema at this `ADDRESS` or path")
	flags.StringVar(&v.events.Attrschema, "attrschema", "", "the `ADDRESS` of the schema for the attributes of events that name none")
	addChoiceFlag(cmd, &v.events.Envelope, "envelope", "the `KIND` of event", registry.EnvelopeCloudEvents, registry.EnvelopeCloudNative)
	flags.BoolVar(&v.events.RequireSchema, "require-schema", false, "fail an event whose data is not checked against a schema")
	flags.StringVar(&v.inputs.ContentType, "content-type", "", "read every file as this media `TYPE`, whatever its name")
	addAvroJSONFlag(cmd, &v.events.PlainAvroJSON)
	v.roots = addRootFlags(cmd)
	completeFlag(cmd, "schema", v.roots.completeAddress)
	completeFlag(cmd, "attrschema", v.roots.completeAddress)
	return v
}

func inputOptions(cmd *cobra.Command) registry.InputOptions {
	return registry.InputOptions{Stdin: cmd.InOrStdin(), OnSkip: func(path string) {
		report.Warning(cmd.ErrOrStderr(), path+" was not checked: its name is not that of data; name the file itself to read it")
	}}
}

// open returns the Snapshot that files are read under, and what judges each input.
func (v *validatorFlags) open() (*registry.Snapshot, registry.InputValidator, error) {
	common := inputOptions(v.roots.cmd)
	v.inputs.Stdin = common.Stdin
	v.inputs.OnSkip = common.OnSkip
	v.inputs.Events = v.schema == ""
	if v.schema == "" {
		return v.openEvents()
	}
	if v.events.Attrschema != "" || v.events.Envelope != registry.EnvelopeCloudEvents || v.events.AsOfEventTime {
		return nil, nil, errors.New("--schema reads plain documents, so the flags for events do not apply; leave out one or the other")
	}
	target, err := v.roots.target(v.schema)
	if err != nil {
		return nil, nil, err
	}
	target.PlainAvroJSON = v.events.PlainAvroJSON
	return target.Version.Schema().Snapshot(), target.InputValidator(), target.Err()
}

func (v *validatorFlags) openEvents() (*registry.Snapshot, registry.InputValidator, error) {
	snapshot, err := v.roots.snapshot()
	if err != nil {
		return nil, nil, err
	}
	events := v.events
	if events.Attrschema != "" {
		target, err := v.roots.target(events.Attrschema)
		if err != nil {
			return nil, nil, err
		}
		events.Attrschema = ""
		events.AttrschemaTarget = &target
	}
	validator, err := snapshot.EventValidator(events)
	if err != nil {
		return nil, nil, err
	}
	return snapshot, validator.ValidateInput, nil
}

// settings spells out all that decides a verdict, so that two workers can tell whether they agree.
func (v *validatorFlags) settings(snapshot *registry.Snapshot) string {
	var digests []string
	for _, schema := range snapshot.AllSchemas() {
		digests = append(digests, schema.Address(), schema.Latest().Digest())
	}
	// If it cannot be read, the root did not open.
	configuration, _ := os.ReadFile(v.roots.options.ConfigFile)
	return fmt.Sprintln(digests, string(configuration), v.schema, v.events, v.inputs.ContentType, snapshot.Limits())
}
