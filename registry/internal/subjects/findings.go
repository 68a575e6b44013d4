package subjects

import (
	"fmt"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// RecordErrors returns what is wrong with the import records.
func (d *Directory) RecordErrors() []format.Finding {
	a := d.archive()
	if len(a.inOrder) == 0 {
		return slices.Clone(a.findings)
	}
	return slices.Concat(a.findings, d.ids().findings)
}

// Errors returns RecordErrors, and what is wrong with the configured subjects.
func (d *Directory) Errors() []format.Finding {
	findings := d.RecordErrors()
	configuration := d.catalog.Config
	for name, subject := range configuration.Subjects {
		if fault := d.faultOf(name, subject); fault != "" {
			findings = append(findings, format.Finding{
				Rule: rules.SubjectRule, File: configuration.File, Line: subject.Line,
				Message: fmt.Sprintf("the subject %s cannot be served: %s", name, fault), Fix: "Correct the address, or remove the subject.",
			})
		}
	}
	return findings
}

func (d *Directory) faultOf(name string, subject config.Subject) string {
	schema := d.catalog.Schema(subject.Schema)
	if schema == nil {
		return "there is no schema " + subject.Schema.String() + text.DidYouMean(subject.Schema.String(), d.idsInGroup(subject.Schema.Group))
	}
	latest := schema.Latest
	if id, _ := config.ParseID(name); id != subject.Schema && d.catalog.Schema(id) != nil {
		return "that name is another schema's id, which references rely on"
	} else if typeOf(latest.Unit) == "" {
		return fmt.Sprintf("%s is %s, which the Confluent API does not have", schema.ID, latest.FormatName())
	}
	if subject.Part == "" || !schema.Live() || latest.AsStored().Compile() == nil {
		return ""
	}
	if _, indexed := latest.AsStored().Compile().(format.Indexed); !indexed {
		if _, err := format.Pick(subject.Part, "top-level type", topLevelNames(latest)); err != nil {
			return "an id stands for a whole JSON Schema, or for a top-level Avro type, and #" + subject.Part + " is neither"
		}
	}
	if _, err := latest.AsStored().Compile().Select(subject.Part); err != nil {
		return err.Error()
	}
	return ""
}

func (d *Directory) idsInGroup(group string) (ids []string) {
	for _, schema := range d.catalog.Schemas {
		if schema.ID.Group == group {
			ids = append(ids, schema.ID.String())
		}
	}
	return ids
}

// Warnings has one finding for all the automatic subjects that several schemas claim. Releases of one series share theirs in silence.
func (d *Directory) Warnings() []format.Finding {
	var names []string
	var rivals []*catalog.Schema
	inOneSeries := d.catalog.InOneSeries(d.catalog.Config.Series)
	for _, name := range d.Automatic() {
		_, _, claimants := d.SchemaOf(name)
		if len(claimants) < 2 || d.areAllImported(claimants) || inOneSeries(claimants...) {
			continue
		}
		names = append(names, name)
		if rivals == nil {
			rivals = claimants
		}
	}
	if names == nil {
		return nil
	}
	newest := slices.MaxFunc(rivals, func(a, b *catalog.Schema) int { return a.Latest.Origin.Position - b.Latest.Origin.Position })
	definition, _ := newest.Latest.Facts().Definition(names[0])
	message := fmt.Sprintf("several schemas (%s) claim %s as a Kafka subject, so none of them has it", listIDs(rivals), names[0])
	if len(names) > 1 {
		message += fmt.Sprintf("; the same goes for %d more: %s", len(names)-1, format.Listing(names[1:]))
	}
	return []format.Finding{{
		Rule: rules.SubjectAmbiguous, File: newest.Latest.Path(), Line: max(definition.Line, 1), Column: definition.Column, Message: message,
		Fix: fmt.Sprintf("If a Kafka client uses such a subject, add to %s: subjects: {%s: %s}", config.FileName, names[0], rivals[0].ID),
	}}
}

// areAllImported tells the schemas that an import wrote. The source did not have the name that they share as a subject, so no client uses it.
func (d *Directory) areAllImported(schemas []*catalog.Schema) bool {
	return !slices.ContainsFunc(schemas, func(schema *catalog.Schema) bool { return !d.Continues(schema.ID) })
}
