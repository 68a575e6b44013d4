//go:build unix

package bench

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// BenchmarkLargeProtoJSON takes the body with the most values for its size: 16 MiB of empty objects.
func BenchmarkLargeProtoJSON(b *testing.B) {
	repo := gittest.With(b,
		"g/p.proto", `syntax = "proto3"; message List { message Item { string id = 1; } repeated Item items = 1; }`,
		"g/s.schema.json", `{"properties": {"items": {"items": {"properties": {"id": {"type": "string"}}}}}}`)
	start := `{"items":[` + strings.Repeat("{},", 5_500_000)
	repo.Write("examples.txt", start+"{}]}")
	repo.Write("faulty.txt", start+`{"id":1}]}`)
	memory := func(address, file string) float64 {
		return timed(b, cold(b, repo.Dir, "validate", "--content-type", "application/json", "--schema", address, file)).megabytes
	}
	plain := memory("g/s", "examples.txt")
	valid := memory("g/p", "examples.txt")
	b.ReportMetric(valid, "peak-MB")
	b.ReportMetric(valid/plain, "x-plain-JSON")
	b.ReportMetric(memory("g/p", "faulty.txt")/plain, "x-plain-JSON-if-invalid")
}

const listSchema = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="list"><xs:complexType><xs:sequence>
<xs:element name="item" maxOccurs="unbounded"><xs:complexType><xs:sequence>
<xs:element name="name" type="xs:string"/><xs:element name="quantity" type="xs:positiveInteger"/><xs:element name="price" type="xs:decimal"/>
</xs:sequence><xs:attribute name="sku" type="xs:token"/></xs:complexType></xs:element></xs:sequence></xs:complexType></xs:element></xs:schema>`

func BenchmarkLargeXML(b *testing.B) {
	repo := gittest.With(b, "g/s.xsd", listSchema)
	const item = `<item sku="MUG-001"><name>Stoneware mug</name><quantity>3</quantity><price>12.99</price></item>` + "\n"
	repo.Write("list.xml", "<list>"+strings.Repeat(item, 7e6/len(item))+"</list>")
	memory := 0.0
	ours := func() float64 {
		used := timed(b, cold(b, repo.Dir, "validate", "--schema", "g/s", "list.xml"))
		memory = max(memory, used.megabytes)
		return used.seconds
	}
	xmllint := func() float64 {
		command := exec.Command(gittest.Tool(b, "xmllint"), "--stream", "--noout", "--schema", "g/s.xsd", "list.xml")
		command.Dir = repo.Dir
		return timed(b, command).seconds
	}
	start := func() float64 { return timed(b, cold(b, repo.Dir, "--version")).seconds }
	seconds := inTurns(7, ours, xmllint, start)
	b.ReportMetric(seconds[0]/seconds[1], "x-xmllint-time")
	b.ReportMetric((seconds[0]-seconds[2])/seconds[1], "x-once-started")
	b.ReportMetric(memory, "peak-MB")
}
