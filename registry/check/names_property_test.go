package check_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/check"
	"github.com/schemahub/schemahub/registry/internal/engine"
)

// The names of a namedModel. The last two schemas are releases, if it has a series.
var (
	namedIDs      = []string{"g/a", "g/b", "g/c", "g/s.v1.0", "g/s.v1.1"}
	declaredNames = []string{"https://example.com/x", "https://example.com/y"}
	eventTypes    = []string{"a.one", "a.two", "b.one"}
	subjectNames  = []string{"one-value", "two-value"}
)

const highestLimit = 4

// namedModel is schemas that each allow the numbers up to a limit, with the names that lead to them.
type namedModel struct {
	limits, partLimits [5]int
	// holders has the index of the schema that declares each name.
	holders  [2]int
	events   []string
	subjects [2]string
	pin      string
	series   bool
}

func randomAddress(random *rand.Rand) string {
	return pick(random, []string{"g/a", "g/b", "g/c", "g/s.v1.1", "g/a@1", "g/b@1", "g/a#/$defs/part", "g/c#/$defs/part", declaredNames[0]})
}

func (m *namedModel) edit(random *rand.Rand) (what string) {
	what = pick(random, []string{"events", "events", "subjects", "pin", "$id", "series", "schema"})
	switch what {
	case "events":
		rule := fmt.Sprintf("{type: %q, schema: %q}", pick(random, append([]string{"a.*", "*"}, eventTypes...)), randomAddress(random))
		at := random.IntN(len(m.events) + 1)
		m.events = slices.Replace(slices.Clone(m.events), at, min(at+random.IntN(2), len(m.events)), rule)
	case "subjects":
		m.subjects[random.IntN(2)] = pick(random, namedIDs)
	case "pin":
		m.pin = pick(random, []string{"", `g/a: {defaultversion: "1"}`, `g/b: {defaultversion: "1"}`, `g/a: {defaultversion: "2"}`})
	case "$id":
		m.holders[random.IntN(2)] = random.IntN(len(namedIDs))
	case "series":
		m.series = !m.series
	default:
		m.limits[random.IntN(5)] = 1 + random.IntN(highestLimit)
		m.partLimits[random.IntN(5)] = 1 + random.IntN(highestLimit)
	}
	return what
}

func (m *namedModel) commit(repo *gittest.Repo) {
	for i, id := range namedIDs {
		declared := ""
		if at := slices.Index(m.holders[:], i); at >= 0 {
			declared = fmt.Sprintf(`"$id": %q, `, declaredNames[at])
		}
		repo.Write(id+".schema.json", fmt.Sprintf(`{%s"maximum": %d, "$defs": {"part": {"maximum": %d}}}`, declared, m.limits[i], m.partLimits[i]))
	}
	text := fmt.Sprintf("events: [%s]\nsubjects: {one-value: %s, two-value: %s}\nschemas: {%s}\n", strings.Join(m.events, ", "), m.subjects[0], m.subjects[1], m.pin)
	if m.series {
		text += `series: [{path: "g/s.v{version}.schema.json"}]`
	}
	repo.Write(settings, text)
	repo.Git("add", "--all")
	repo.Git("commit", "--quiet", "--allow-empty", "--message", "Edit")
}

// acceptedUnderNames lists each name with each number that the validator has checked under it, and found valid.
func acceptedUnderNames(t *testing.T, snapshot *registry.Snapshot) (accepted []string) {
	addresses := map[string]string{}
	for _, name := range slices.Concat(namedIDs, declaredNames) {
		addresses[name] = name
	}
	directory := (*engine.Snapshot)(snapshot).Directory()
	for _, name := range subjectNames {
		if subject, err := directory.Subject(name); err == nil {
			addresses[name] = fmt.Sprint("id:", directory.Latest(subject).ID)
			for _, version := range subject.Versions {
				addresses[fmt.Sprint(name, " version ", version.Number)] = fmt.Sprint("id:", version.ID)
			}
		}
	}
	events := gittest.Must(snapshot.EventValidator(registry.EventOptions{}))(t)
	for number := 1; number <= highestLimit; number++ {
		note := func(name string, verdict registry.Verdict, err error) {
			if err == nil && verdict.Valid && verdict.Schema != "" {
				accepted = append(accepted, fmt.Sprint(number, " under ", name))
			}
		}
		for name, address := range addresses {
			verdict, err := snapshot.Validate(address, []byte(strconv.Itoa(number)), "application/json")
			note(name, verdict, err)
		}
		for _, name := range eventTypes {
			verdict, err := events.Validate(fmt.Appendf(nil, `{"specversion": "1.0", "id": "1", "source": "/", "type": %q, "data": %d}`, name, number))
			note(name, verdict, err)
		}
	}
	return accepted
}

// TestRandomPullRequestsKeepNames holds a pass with no warning to the validator.
func TestRandomPullRequestsKeepNames(t *testing.T) {
	usual := "60"
	if testing.Short() {
		usual = "15"
	}
	count := gittest.Must(strconv.Atoi(cmp.Or(os.Getenv("SCHEMAHUB_PULL_REQUESTS"), usual)))(t)
	seen := map[string]int{}
	for seed := range count {
		random := rand.New(rand.NewPCG(uint64(seed), 13))
		repo := gittest.New(t)
		m := namedModel{
			limits: [5]int{1, 2, 3, 2, 3}, partLimits: [5]int{3, 2, 1, 2, 2}, holders: [2]int{1, 2},
			events: []string{"{type: a.one, schema: g/b}", "{type: a.two, schema: g/c}"}, subjects: [2]string{"g/a", "g/b"},
		}
		m.commit(repo)
		for range 2 {
			m.limits[random.IntN(2)]++
			m.edit(random)
			m.commit(repo)
		}
		repo.Git("switch", "--quiet", "--create", "change")
		for range 1 + random.IntN(2) {
			seen["edits of "+m.edit(random)]++
		}
		m.commit(repo)

		report := run(t, repo.Dir, check.Options{Base: "main"})
		before := acceptedUnderNames(t, open(t, repo.Dir, registry.Options{Ref: "main"}).Snapshot())
		after := acceptedUnderNames(t, open(t, repo.Dir, registry.Options{Ref: "change"}).Snapshot())
		lost := slices.DeleteFunc(slices.Clone(before), func(pair string) bool { return slices.Contains(after, pair) })
		if len(lost) > 0 {
			seen["changes that break a name"]++
		}
		if len(report.Findings) == 0 {
			seen["clean passes"]++
			seen["documents and events held"] += len(before)
			if len(lost) > 0 {
				t.Errorf("seed %d: the gate says nothing, and these are lost: %q\n%s", seed, lost, repo.Git("diff", "main", "change"))
			}
		}
	}
	t.Log(seen)
	if seen["clean passes"] == 0 || seen["changes that break a name"] == 0 {
		t.Error("both a clean pass and a break must be exercised")
	}
}
