package cause_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/registry/internal/cause"
)

const overflow = "other causes, too many or too long to list"

// causesOf makes an event of each fault.
func causesOf(faults ...cause.Key) []cause.Cause {
	tally := cause.NewTally()
	for i, fault := range faults {
		tally.Begin(cause.Place{File: "events", Line: i + 1})
		tally.Add(fault)
	}
	return tally.Causes()
}

func TestWhatAFaultIsCountedUnder(t *testing.T) {
	longest := strings.Repeat("a", 998)
	for _, c := range []struct {
		name        string
		fault, want cause.Key
	}{
		{name: "the value goes", fault: cause.Key{Message: "must be 1, got 2, got 3"}, want: cause.Key{Message: "must be 1"}},
		{name: "indexes go", fault: cause.Key{InstanceLocation: "/0/a1//19"}, want: cause.Key{InstanceLocation: "/*/a1//*"}},
		{name: "a keyword's index stays", fault: cause.Key{KeywordLocation: "/allOf/0"}, want: cause.Key{KeywordLocation: "/allOf/0"}},
		{name: "data keeps its schema", fault: cause.Key{Stage: "data", Schema: "s"}, want: cause.Key{Stage: "data", Schema: "s"}},
		{name: "an envelope has none", fault: cause.Key{Stage: "envelope", Schema: "s"}, want: cause.Key{Stage: "envelope"}},
		{
			name:  "bytes that JSON cannot hold",
			fault: cause.Key{InstanceLocation: "/\xFF", Message: "\xFE"},
			want:  cause.Key{InstanceLocation: "/\uFFFD", Message: "\uFFFD"},
		},
		{
			name:  "the longest text",
			fault: cause.Key{InstanceLocation: "/a", Message: longest},
			want:  cause.Key{InstanceLocation: "/a", Message: longest},
		},
		{
			name:  "one byte longer",
			fault: cause.Key{Stage: "data", Schema: "s", InstanceLocation: "/ab", Message: longest},
			want:  cause.Key{Stage: "data", Message: overflow},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := causesOf(c.fault)[0].Key; got != c.want {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
		})
	}
}

func TestTheExampleIsTheFirstFaultInFull(t *testing.T) {
	start := "m, got " + strings.Repeat("a", 992)
	for _, c := range []struct {
		name, want string
		faults     []cause.Key
	}{
		{name: "of the whole document", faults: []cause.Key{{Message: "m, got 1"}, {Message: "m, got 2"}}, want: "m, got 1"},
		{name: "with a location", faults: []cause.Key{{InstanceLocation: "/3", Message: "m"}}, want: "/3: m"},
		{name: "the longest", faults: []cause.Key{{Message: start + "bc"}}, want: start + "b"},
		{name: "cut inside a character", faults: []cause.Key{{Message: start + "é"}}, want: start},
	} {
		if got := causesOf(c.faults...)[0].Example; got != c.want {
			t.Errorf("%s: got %q", c.name, got)
		}
	}
}

func TestAnEventCountsOnceForEachCause(t *testing.T) {
	faults := []cause.Key{{InstanceLocation: "/0"}, {InstanceLocation: "/b"}, {InstanceLocation: "/1"}}
	places := []cause.Place{{File: "z", Line: 9}, {File: "a", Line: 1}}
	tally := cause.NewTally()
	for _, place := range places {
		tally.Begin(place)
		for _, fault := range faults {
			tally.Add(fault)
		}
	}
	got := tally.Causes()
	if len(got) != 2 {
		t.Fatalf("causes = %+v", got)
	}
	for _, c := range got {
		if c.Count != 2 || !slices.Equal(c.Places, places) {
			t.Errorf("cause = %+v", c)
		}
	}
}

func TestTheCommonestCauseComesFirst(t *testing.T) {
	var got []string
	for _, c := range causesOf(cause.Key{Message: "b"}, cause.Key{Message: "c"}, cause.Key{Message: "a"}, cause.Key{Message: "c"}) {
		got = append(got, c.Message)
	}
	if !slices.Equal(got, []string{"c", "a", "b"}) {
		t.Errorf("the order is %q", got)
	}
}

func TestCausesAreBounded(t *testing.T) {
	const mostCauses = 10_000
	var faults []cause.Key
	for i := range mostCauses + 3 {
		faults = append(faults, cause.Key{Message: strconv.Itoa(i)})
	}
	// A cause that is known is still counted as itself.
	got := causesOf(append(faults, faults[mostCauses-1])...)
	if len(got) != mostCauses+1 || got[0].Message != overflow || got[0].Count != 3 || got[1].Count != 2 {
		t.Errorf("there are %d causes, and the first are %+v", len(got), got[:2])
	}
}

var recordsInOrder = []cause.Place{
	{Topic: "a", Partition: 2, Offset: 9}, {Topic: "a", Partition: 2, Offset: 10}, {Topic: "a", Partition: 10},
	{Topic: "b"}, {Topic: "b", Offset: 1}, {Topic: "b", Partition: 1}, {Topic: "c"},
}

func tallyOfRecords(indexes ...int) *cause.Tally {
	tally := cause.NewTally()
	for _, i := range indexes {
		tally.Begin(recordsInOrder[i])
		tally.Add(cause.Key{Message: "m, got " + strconv.Itoa(i)})
	}
	return tally
}

func TestTheFirstRecordsAreKeptHoweverTheyCome(t *testing.T) {
	merged := tallyOfRecords(5, 0, 3)
	merged.AddCause(tallyOfRecords(6, 1, 2, 4).Causes()[0])
	for _, c := range []struct {
		name  string
		tally *cause.Tally
	}{
		{name: "in order", tally: tallyOfRecords(0, 1, 2, 3, 4, 5, 6)},
		{name: "backwards", tally: tallyOfRecords(6, 5, 4, 3, 2, 1, 0)},
		{name: "mixed", tally: tallyOfRecords(3, 6, 0, 5, 2, 1, 4)},
		{name: "from two tallies", tally: merged},
	} {
		got := c.tally.Causes()[0]
		if got.Count != len(recordsInOrder) || !slices.Equal(got.Places, recordsInOrder[:5]) || got.Example != "m, got 0" {
			t.Errorf("%s: %+v", c.name, got)
		}
	}
}

func TestPlacesInWords(t *testing.T) {
	if got := (cause.Place{File: "a.json", Line: 3}).String(); got != "a.json:3" {
		t.Errorf("a line is %q", got)
	}
	const written = "in/orders/2@5000000000"
	record := cause.Place{Topic: "in/orders", Partition: 2, Offset: 5_000_000_000}
	if got := record.String(); got != written {
		t.Errorf("a record is %q", got)
	}
	if got := cause.RecordAt(written); got != record {
		t.Errorf("it is read back as %#v", got)
	}
	if got := cause.RecordAt("nonsense"); got != (cause.Place{}) {
		t.Errorf("nonsense is read as %#v", got)
	}
}
