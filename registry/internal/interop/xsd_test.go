//go:build interop

package interop

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/xsd"
)

// xsdQuestion asks a judge for its verdicts on some documents, under each of two schemas.
type xsdQuestion struct {
	Writer    string   `json:"writer"`
	Reader    string   `json:"reader"`
	Documents []string `json:"documents"`
}

type xsdAnswer struct {
	// Refused is why the judge does not accept one of the schemas.
	Refused string
	// These say, for each document, whether it is valid.
	Writer, Reader []bool
}

func (a xsdAnswer) showsBreak(document int) bool {
	return a.Refused == "" && a.Writer[document] && !a.Reader[document]
}

type xsdPair struct {
	writer, reader format.Schema
	ours
	// The first counterexamples of the question's documents are the comparer's own.
	counterexamples int
}

// compileXSD returns nil for a schema that is invalid, or that needs XSD 1.1.
func compileXSD(content string) format.Schema {
	schema, findings := compileOne(xsd.Format{}, content)
	if len(findings) > 0 {
		return nil
	}
	return schema
}

// randomXSDPair goes on until both schemas compile.
func randomXSDPair(t *testing.T, seed int, allowed map[string][]string) (pair xsdPair, question xsdQuestion) {
	g := &xsdGenerator{dice: diceFor(seed)}
	for pair.writer == nil || pair.reader == nil {
		g.generate()
		question = xsdQuestion{Writer: g.schema.String(), Documents: []string{}}
		pair.writer = compileXSD(question.Writer)
		if pair.writer == nil {
			continue
		}
		question.Documents = randomDocuments(t, &documentMaker{dice: g.dice, t: t, schema: g.schema, allowed: allowed}, pair.writer)
		for g.schema.String() == question.Writer || g.oneIn(5) {
			g.mutate()
		}
		question.Reader = g.schema.String()
		pair.reader = compileXSD(question.Reader)
	}
	pair.ours = compare(t, pair.writer, pair.reader)
	for _, change := range pair.changes {
		var document string
		if json.Unmarshal(change.Example, &document) == nil && pair.counterexamples < 3 {
			question.Documents = slices.Insert(question.Documents, 0, document)
			pair.counterexamples++
		}
	}
	return pair, question
}

// randomDocuments returns mostly valid ones.
func randomDocuments(t *testing.T, maker *documentMaker, schema format.Schema) (documents []string) {
	const tries, wanted, mostInvalid = 100, 20, 3
	invalid := 0
	for range tries {
		document := maker.document()
		if firstFault(t, schema, "", format.Document{Content: []byte(document)}) != "" {
			invalid++
			if invalid > mostInvalid {
				continue
			}
		}
		if len(documents) < wanted && !slices.Contains(documents, document) {
			documents = append(documents, document)
		}
	}
	return documents
}

func TestInteropXSD(t *testing.T) {
	t.Parallel()
	counts := newTally(t)
	pairs := make([]xsdPair, pairCount(t))
	questions := make([]xsdQuestion, len(pairs))
	allowed := map[string][]string{}
	for seed := range pairs {
		pairs[seed], questions[seed] = randomXSDPair(t, seed, allowed)
	}
	byXerces := ask[xsdAnswer](t, java(t, "XsdJudge.java", "avro-1.12"), questions)
	byPython := ask[xsdAnswer](t, python(t, "xsd_judge.py"), questions)

	for seed, pair := range pairs {
		question := questions[seed]
		xerces := byXerces[seed]
		xmlschema := byPython[seed]
		judged := xerces.Refused == "" && xmlschema.Refused == ""
		if !judged {
			counts["pairs that a judge refuses"]++
		}
		if xerces.Refused != "" && xmlschema.Refused != "" {
			counts["pairs that both refuse"]++
		}
		about := fmt.Sprintf("seed %d\n%s\n%s\n%s", seed, question.Writer, question.Reader, pair.ours)
		counts[pair.verdict]++
		if pair.verdict == unknown {
			t.Log(about)
		}
		confirmed := false
		for i, document := range question.Documents {
			valid := firstFault(t, pair.writer, "", format.Document{Content: []byte(document)}) == ""
			validNow := firstFault(t, pair.reader, "", format.Document{Content: []byte(document)}) == ""
			confirmed = confirmed || (i < pair.counterexamples && (xerces.showsBreak(i) || xmlschema.showsBreak(i)))
			if pair.verdict == compatible && (xerces.showsBreak(i) || xmlschema.showsBreak(i) || (valid && !validNow)) {
				t.Errorf("%s\nis refuted (Xerces %t, xmlschema %t, libxml2 %t) by %.600s", about, xerces.showsBreak(i), xmlschema.showsBreak(i), valid && !validNow, document)
			}
			switch {
			case !judged:
			case xerces.Writer[i] != xmlschema.Writer[i]:
				counts["documents on which the judges differ"]++
			case xerces.Writer[i] == valid:
				counts["documents with the judges' verdict"]++
			default:
				t.Errorf("seed %d\n%s\nboth judges say valid = %t of %.600s: %s", seed, question.Writer, !valid, document, firstFault(t, pair.writer, "", format.Document{Content: []byte(document)}))
			}
		}
		if judged && pair.verdict == breaking && !confirmed {
			t.Errorf("%s\nno judge confirms a counterexample", about)
		}
	}
	counts.wantSome(t, compatible, breaking, "documents with the judges' verdict")
	if decided := counts[compatible] + counts[breaking]; 100*decided < 95*(decided+counts[unknown]) {
		t.Error("under 95% of the pairs are decided")
	}
}
