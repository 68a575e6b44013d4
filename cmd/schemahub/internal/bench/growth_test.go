//go:build unix

package bench

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

const enforced = "defaults: {compatibility: backward, compatibilityauthority: server}\n"

var tenFields = func() (text string) {
	for i := range 10 {
		text += fmt.Sprintf(`"f%d": {"type": "string", "maxLength": 40}, `, i)
	}
	return text
}()

// processorTime measures a command with an empty cache.
func processorTime(b *testing.B, dir string, args ...string) func() float64 {
	return func() float64 { return timed(b, cold(b, dir, args...)).processor }
}

// BenchmarkWholeHistory takes any clone. The published figure is for SchemaStore's.
func BenchmarkWholeHistory(b *testing.B) {
	clone := setting(b, "SCHEMAHUB_HISTORY")
	start := processorTime(b, clone, "ls")()
	const incomplete = 2 // as in a partial clone
	audit := timed(b, cold(b, clone, "audit", "history"), incomplete)
	b.ReportMetric(audit.processor, "processor-s")
	b.ReportMetric(audit.processor/start, "cold-starts")
	b.ReportMetric(audit.megabytes, "peak-MB")
}

func BenchmarkSharedFile(b *testing.B) {
	repo := history(b, 100, func(commit int, write writer) {
		write("a/common.schema.json", fmt.Sprintf(`{"properties": {%s"n": {"maximum": %d}}}`, tenFields, commit))
		for n := 0; commit == 0 && n < 100; n++ {
			write("schemahub.yaml", enforced)
			write(fmt.Sprintf("a/s%d.schema.json", n), fmt.Sprintf(`{"title": "s%d", "properties": {%s"c": {"$ref": "common.schema.json"}}}`, n, tenFields))
		}
	})
	b.ReportMetric(timed(b, cold(b, repo.Dir, "ls")).megabytes, "start-peak-MB")
	b.ReportMetric(timed(b, cold(b, repo.Dir, "audit", "history")).megabytes, "audit-peak-MB")
}

// BenchmarkManyVersions has each version bring a new optional property, which no earlier one may have had.
func BenchmarkManyVersions(b *testing.B) {
	listing := func(versions int) func() float64 {
		repo := history(b, versions, func(commit int, write writer) {
			write("schemahub.yaml", enforced)
			write("a/s.schema.json", fmt.Sprintf(`{"properties": {%s"p%d": {"type": "string"}}}`, tenFields, commit))
		})
		return processorTime(b, repo.Dir, "ls")
	}
	seconds := inTurns(3, listing(400), listing(4000))
	b.ReportMetric(seconds[1]/seconds[0], "x-ten-times-the-versions")
}

func xsdStandard(comment, lastField string) string {
	const types, fields = 150, 25
	var text strings.Builder
	fmt.Fprintf(&text, `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:annotation><xs:documentation>%s</xs:documentation></xs:annotation>
		<xs:complexType name="Base"/><xs:element name="Item" type="Base" abstract="true"/>`, comment)
	for i := range types {
		fmt.Fprintf(&text, `<xs:element name="E%d" type="T%[1]d" substitutionGroup="Item"/><xs:complexType name="T%[1]d"><xs:complexContent><xs:extension base="Base"><xs:sequence>`, i)
		for j := range fields {
			fmt.Fprintf(&text, `<xs:element name="f%d" type="xs:string" minOccurs="0"/>`+"\n", j)
		}
		fmt.Fprintf(&text, `<xs:element name="next" type="T%d" minOccurs="0"/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>`, (i+1)%types)
	}
	return text.String() + lastField + "</xs:schema>"
}

func BenchmarkXSDEdit(b *testing.B) {
	repo := gittest.With(b, "std/types.xsd", xsdStandard("Some types", ""))
	for i := range 6 {
		repo.CommitFiles(fmt.Sprintf("std/service%d.xsd", i), `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:include schemaLocation="types.xsd"/>
			<xs:element name="Service"><xs:complexType><xs:sequence><xs:element ref="Item" maxOccurs="unbounded"/></xs:sequence></xs:complexType></xs:element></xs:schema>`)
	}
	repo.Write("std/types.xsd", xsdStandard("The types", ""))
	seconds := inTurns(3, processorTime(b, repo.Dir, "lint"), processorTime(b, repo.Dir, "check"))
	b.ReportMetric(seconds[1]/seconds[0], "x-lint-for-a-comment")
	repo.Write("std/types.xsd", xsdStandard("The types", `<xs:element name="New" type="xs:string"/>`))
	b.ReportMetric(processorTime(b, repo.Dir, "check")()/seconds[0], "x-lint-for-an-element")
}

func BenchmarkFirstSearch(b *testing.B) {
	repo := generate(b, 10_000, 1, 2000)
	search := func() float64 {
		url, stop := serve(b, b.TempDir(), repo.Dir)
		defer stop()
		get(b, url+"/status")
		start := time.Now()
		get(b, url+"/ui/?q=field7")
		return time.Since(start).Seconds()
	}
	b.ReportMetric(inTurns(3, search)[0], "s")
}

const apiDescription = `{"openapi": "3.1.0", "info": {"title": "Shop", "version": "1"}, "paths": {}, "components": {"schemas": {"Order": %s}}}`

// mixedHistory has, for each team, a schema with a subject, an API description, and a series. Each commit edits the first two, and adds a release.
func mixedHistory(b *testing.B, teams int) *gittest.Repo {
	const commitsForEachTeam = 5
	schema := func(limit int) string {
		return fmt.Sprintf(`{"properties": {%s"n": {"maximum": %d}}}`, tenFields, limit)
	}
	settings := "edition: 2\nseries: [{path: \"*/event-{version}.schema.json\"}]\nsubjects:\n"
	for team := range teams {
		settings += fmt.Sprintf("  t%d-value: t%[1]d/value\n", team)
	}
	return history(b, teams*commitsForEachTeam, func(commit int, write writer) {
		if commit == 0 {
			write("schemahub.yaml", settings)
		}
		team := fmt.Sprint("t", commit%teams)
		write(team+"/value.schema.json", fmt.Sprintf(`{"title": %q, %s`, team, schema(commit)[1:]))
		write(team+"/api.json", fmt.Sprintf(apiDescription, schema(commit)))
		write(fmt.Sprintf("%s/event-1.%d.0.schema.json", team, commit/teams), schema(commit))
	})
}

func BenchmarkTenTimesTheRepository(b *testing.B) {
	small := mixedHistory(b, 50)
	large := mixedHistory(b, 500)
	for _, repo := range []*gittest.Repo{small, large} {
		repo.Write("t0/value.schema.json", `{"title": "Anything"}`)
	}
	for _, command := range []string{"ls", "check", "audit history", "export"} {
		seconds := inTurns(3, processorTime(b, small.Dir, strings.Fields(command)...), processorTime(b, large.Dir, strings.Fields(command)...))
		b.ReportMetric(seconds[1]/seconds[0], "x-"+strings.Fields(command)[0])
	}
	seconds := inTurns(3, starting(b, small.Dir, b.TempDir, new(float64)), starting(b, large.Dir, b.TempDir, new(float64)))
	b.ReportMetric(seconds[1]/seconds[0], "x-serve")
}
