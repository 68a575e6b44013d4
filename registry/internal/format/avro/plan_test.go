package avro

import (
	"math/rand/v2"
	"testing"

	twmb "github.com/twmb/avro"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

const plannedSchema = `{"type": "record", "name": "R", "fields": [
	{"name": "b", "type": "boolean"}, {"name": "i", "type": "int"}, {"name": "l", "type": "long"}, {"name": "f", "type": "float"},
	{"name": "d", "type": "double", "default": 0}, {"name": "y", "type": "bytes"}, {"name": "s", "type": {"type": "array", "items": "string"}},
	{"name": "id", "type": {"type": "string", "logicalType": "uuid"}}, {"name": "e", "type": {"type": "enum", "name": "E", "symbols": ["a", "b"]}},
	{"name": "x", "type": {"type": "fixed", "name": "X", "size": 2}}, {"name": "m", "type": {"type": "map", "values": ["null", "int", "string"]}},
	{"name": "next", "type": ["null", {"type": "record", "name": "N", "fields": [{"name": "next", "type": ["null", "N"]}]}]}]}`

const plannedStart = `{"b":true,"i":2147483647,"l":-9223372036854775808,"f":1.5,"d":1e300,"y":"ÿ","s":["","a","four","more than eight","é"],` +
	`"id":"123e4567-e89b-42d3-a456-426614174000","e":"b","x":"ab",`

var plannedJSON = map[unionForm]string{
	wrapped:   plannedStart + `"m":{"k":{"int":1},"n":null,"t":{"string":"a"}},"next":{"N":{"next":{"N":{"next":null}}}}}`,
	anyBranch: plannedStart + `"m":{"k":1,"n":null,"t":"a"},"next":{"next":{"next":null}}}`,
}

func plannedBinary(t *testing.T) []byte {
	schema := twmb.MustParse(plannedSchema)
	var value map[string]any
	if err := schema.DecodeJSON([]byte(plannedJSON[wrapped]), &value); err != nil {
		t.Fatal(err)
	}
	return gittest.Must(schema.Encode(value))(t)
}

func TestAPlanPassesOnlyWhatTheCheckerDoes(t *testing.T) {
	root := gittest.Must(parseWriter([]byte(plannedSchema)))(t)
	plan := planOf(root)
	random := rand.New(rand.NewPCG(18, 1))
	encoded := plannedBinary(t)
	passed := map[string]int{}
	for i := range 20_000 {
		limits := ft.SometimesTight(random)
		if content := ft.DamageBytes(random, encoded); plan.passesBinary(content, limits) {
			passed["binary"]++
			c := &format.Collector{Limits: limits}
			checkBinary(root, content, c)
			if len(c.Result.Faults) > 0 || c.Err != nil {
				t.Fatalf("%q passes, but: %v %v", content, c.Result, c.Err)
			}
		}
		unions := []unionForm{wrapped, anyBranch}[i%2]
		var parsed tape.Tape
		content := ft.DamageJSON(random, []byte(plannedJSON[unions]), "null", "other")
		if parsed.Parse(content, limits.Depth) == nil && plan.passesJSON(parsed.Root(), unions, limits) {
			passed["JSON"]++
			if result, err := checkJSON(root, parsed.Root(), unions, limits); len(result.Faults) > 0 || err != nil {
				t.Fatalf("%s passes, but: %v %v", content, result, err)
			}
		}
	}
	if passed["binary"] < 1000 || passed["JSON"] < 1000 {
		t.Errorf("too few pass: %v", passed)
	}
}

func TestValidDataAllocatesNothing(t *testing.T) {
	validator := gittest.Must(ft.Compile(t, Format{}, plannedSchema).Select(""))(t)
	document := format.Document{Content: plannedBinary(t), MediaType: "application/avro"}
	if count := testing.AllocsPerRun(100, func() { _, _ = validator.Validate(document, ft.Limits) }); count > 0 {
		t.Errorf("%v allocations", count)
	}
}
