//go:build interop

package interop

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/avro"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// avroQuestion asks a judge to write data with one schema and read it with another.
type avroQuestion struct {
	Writer string `json:"writer"`
	Reader string `json:"reader"`
	// Data is Avro JSON, for Java. fastavro is given what Java wrote, to read and write again.
	Data    []string `json:"data"`
	Written [][]byte `json:"written"`
}

type avroAnswer struct {
	// Refused is why the judge does not accept one of the schemas.
	Refused string
	Written [][]byte
	// Failure is the first error in reading with the reader.
	Failure string
}

type avroPair struct {
	seed           int
	writer, reader format.Schema
	findings       []format.Finding
	ours
}

// stricterThanAvroReaders holds the breaks that a reader may get past without an error. docs/compatibility.md says why each counts.
var stricterThanAvroReaders = []string{rules.LogicalTypeChanged.ID, rules.NameChanged.ID, rules.UnionBranchMissing.ID, rules.UnionBranchShadowed.ID}

func randomAvroPair(t *testing.T, seed int) (pair avroPair, question avroQuestion) {
	g := &avroGenerator{dice: diceFor(seed)}
	root := g.record(2)
	question.Writer = root.schema(map[*avroType]bool{})
	for range 12 {
		if datum := (avroData{dice: g.dice}).of(root, 0); !strings.Contains(datum, endless) {
			question.Data = append(question.Data, datum)
		}
	}
	question.Reader = question.Writer
	for question.Reader == question.Writer || g.oneIn(3) {
		g.mutate(root)
		question.Reader = root.schema(map[*avroType]bool{})
	}
	pair.seed = seed
	var readerFindings []format.Finding
	pair.writer, pair.findings = compileOne(avro.Format{}, question.Writer)
	pair.reader, readerFindings = compileOne(avro.Format{}, question.Reader)
	pair.findings = append(pair.findings, readerFindings...)
	if pair.writer == nil || pair.reader == nil {
		return pair, question
	}
	pair.ours = compare(t, pair.writer, pair.reader)
	for _, change := range pair.changes {
		if change.Example != nil {
			question.Data = append(question.Data, string(change.Example))
		}
	}
	return pair, question
}

func TestInteropAvro(t *testing.T) {
	t.Parallel()
	counts := newTally(t)
	pairs := make([]avroPair, pairCount(t))
	questions := make([]avroQuestion, len(pairs))
	for seed := range pairs {
		pairs[seed], questions[seed] = randomAvroPair(t, seed)
	}
	answers := map[string][]avroAnswer{
		"Java 1.11": ask[avroAnswer](t, java(t, "AvroJudge.java", "avro-1.11"), questions),
		"Java 1.12": ask[avroAnswer](t, java(t, "AvroJudge.java", "avro-1.12"), questions),
	}
	for i := range questions {
		questions[i].Written = answers["Java 1.12"][i].Written
	}
	answers["fastavro"] = ask[avroAnswer](t, python(t, "avro_judge.py"), questions)

	for i, pair := range pairs {
		question := questions[i]
		about := fmt.Sprintf("seed %d\n%s\n%s", pair.seed, question.Writer, question.Reader)
		if pair.verdict == "" {
			counts["invalid schemas"]++
			if answers["Java 1.11"][i].Refused+answers["Java 1.12"][i].Refused == "" {
				t.Errorf("%s\nJava accepts them: %+v", about, pair.findings)
			}
			continue
		}
		counts[pair.verdict]++
		counts["records validated"] += validateAvroData(t, pair, question)
		var failures []string
		for judge, all := range answers {
			if all[i].Refused != "" {
				counts[judge+" refuses a schema"]++
			} else if all[i].Failure != "" {
				failures = append(failures, judge+": "+all[i].Failure)
			}
		}
		mustFail := slices.DeleteFunc(pair.rules(format.Breaking), func(rule string) bool { return slices.Contains(stricterThanAvroReaders, rule) })
		switch {
		case pair.verdict == compatible && len(failures) == 1 && answers["fastavro"][i].Failure != "" && slices.Contains(pair.rules(format.Warning), rules.UnionBranchShadowed.ID):
			counts["compatible with a warning, and fastavro takes a branch of the same short name"]++
		case pair.verdict == compatible && failures != nil:
			t.Errorf("%s\n%s is refuted by %q", about, pair.ours, failures)
		case pair.verdict == compatible:
		case failures != nil:
			counts["breaking, and a reader fails"]++
		case len(mustFail) > 0 && !hasRule(pair.findings, rules.DefaultNotFirst):
			t.Errorf("%s\n%s\nbut every reader reads it", about, pair.ours)
		default:
			counts["breaking, and no reader fails: "+strings.Join(pair.rules(format.Breaking), " ")]++
		}
	}
	counts.wantSome(t, compatible, "breaking, and a reader fails", "records validated")
}

func hasRule(findings []format.Finding, rule *rules.Rule) bool {
	return slices.ContainsFunc(findings, func(f format.Finding) bool { return f.Rule == rule })
}

// validateAvroData wants what Java has read and written to be valid, and not when it is cut short.
func validateAvroData(t *testing.T, pair avroPair, question avroQuestion) int {
	for i, record := range question.Written {
		if fault := firstFault(t, pair.writer, "", format.Document{Content: []byte(question.Data[i])}); fault != "" {
			t.Errorf("seed %d: %s: %s", pair.seed, question.Data[i], fault)
		}
		if fault := firstFault(t, pair.writer, "", format.Document{Content: record, MediaType: "avro/binary"}); fault != "" {
			t.Errorf("seed %d: %x: %s", pair.seed, record, fault)
		}
		if len(record) > 0 && firstFault(t, pair.writer, "", format.Document{Content: record[:len(record)-1], MediaType: "avro/binary"}) == "" {
			t.Errorf("seed %d: %x is valid without its last byte", pair.seed, record)
		}
	}
	return len(question.Written)
}
