package plan_test

import (
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	ft "github.com/schemahub/schemahub/registry/internal/format/formattest"
)

// Steps decide which versions are withheld, so what each kind of work costs is part of the format.
func TestWorkIsChargedExactly(t *testing.T) {
	digits := strings.Repeat("1", 16)
	for _, test := range []struct {
		name, keywords, document string
		// steps is the fewest that give a verdict. Each schema that is entered takes one.
		steps int64
	}{
		{name: "a type", keywords: `"type":"null"`, document: "null", steps: 1},
		{name: "a step for 16 bytes of text", keywords: `"minLength":1`, document: `"` + digits + digits + `"`, steps: 1 + 2},
		{name: "a step for 8 digits", keywords: `"minimum":1`, document: digits, steps: 1 + 2},
		{name: "and again to find them in an enum", keywords: `"enum":[` + digits + `]`, document: digits, steps: 1 + 2 + 2},
		{name: "a division costs its digits", keywords: `"multipleOf":25`, document: "100", steps: 1 + 3 + 2},
		{name: "twice by a long divisor", keywords: `"multipleOf":` + digits, document: "0", steps: 1 + 2*(1+16)},
		{name: "a step for each item", keywords: `"minItems":1`, document: "[1,2,3]", steps: 1 + 3},
		{name: "a step for each member", keywords: `"minProperties":1`, document: `{"a":1,"b":2}`, steps: 1 + 2},
		{name: "four for each value that is hashed", keywords: `"uniqueItems":true`, document: "[1," + digits + "]", steps: 1 + 2 + 4*3 + 1},
		{name: "one item needs no hash", keywords: `"uniqueItems":true`, document: "[1]", steps: 1 + 1},
		{name: "a pass over the members for each name", keywords: `"dependentRequired":{"a":["b"]}`, document: `{"a":1,"b":2}`, steps: 1 + 2*2},
		{name: "anyOf ends at the first match", keywords: `"anyOf":[false,true,true]`, document: "1", steps: 1 + 2},
		{name: "a step for eight marks", keywords: `"unevaluatedItems":true`, document: "[" + numbered(8, "%d") + "]", steps: 1 + 1 + 8},
	} {
		t.Run(test.name, func(t *testing.T) {
			validator := validatorOf(t, test.keywords)
			for steps, enough := range map[int64]bool{test.steps: true, test.steps - 1: false} {
				limits := ft.Limits
				limits.Steps = steps
				result, err := validator.Validate(format.Document{Content: []byte(test.document)}, limits)
				passes := validator.(format.QuickValidator).Passes([]byte(test.document), limits.Depth, steps)
				if (err == nil) != enough || passes != enough || len(result.Faults) > 0 {
					t.Errorf("with %d steps: %+v, %v; Passes = %t", steps, result, err, passes)
				}
			}
		})
	}
}
