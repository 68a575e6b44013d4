package xreg

import (
	"bytes"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/schemahub/schemahub/registry"
)

// Event is one of the specification's change events, a CloudEvent.
type Event struct {
	SpecVersion   string     `json:"specversion"`
	ID            string     `json:"id"`
	Source        string     `json:"source"`
	Type          string     `json:"type"`
	Subject       string     `json:"subject"`
	Time          time.Time  `json:"time"`
	CorrelationID string     `json:"xregcorrelationid"`
	Data          *EventData `json:"data,omitempty"`
}

// EventData names the attributes that changed.
type EventData struct {
	Changed []string `json:"changed"`
}

type comparer struct {
	before, after *view
	template      Event
	events        []Event
}

// Changes returns the events that lead from one Snapshot to another, parents first.
func Changes(before, after *registry.Snapshot, baseURL string, when time.Time) []Event {
	request := Request{BaseURL: baseURL, SpecVersion: RC4}
	correlation := after.Fingerprint()[:12] + "-" + strconv.FormatInt(when.UnixNano(), 36)
	c := comparer{
		before: &view{snapshot: before, Request: request}, after: &view{snapshot: after, Request: request},
		template: Event{SpecVersion: "1.0", Source: baseURL + "/", Time: when.UTC(), CorrelationID: correlation},
	}
	c.compare(entity{}, entity{})
	for i := 0; before.IsCommitted() && after.IsCommitted() && before.Commit() != after.Commit() && i < len(c.events); i++ {
		c.events[i].ID = Position{From: before.Commit(), To: after.Commit(), Seen: i + 1, Total: len(c.events)}.String()
		c.events[i].CorrelationID = before.Commit() + "-" + after.Commit()
	}
	return c.events
}

func (c *comparer) emit(at entity, action string, changed []string) {
	event := c.template
	event.ID = event.CorrelationID + "-" + strconv.Itoa(len(c.events)+1)
	event.Subject = at.xid()
	event.Type = "io.xregistry." + [...]string{"registry", "group", "resource", "version"}[at.level] + "." + action
	if len(changed) > 0 {
		event.Data = &EventData{slices.Compact(slices.Sorted(slices.Values(changed)))}
	}
	c.events = append(c.events, event)
}

func (c *comparer) emitAll(v *view, at entity, action string) {
	c.emit(at, action, nil)
	for _, of := range v.kindsIn(at.kind) {
		for _, child := range v.children(at, of) {
			c.emitAll(v, child, action)
		}
	}
}

func (c *comparer) compare(was, now entity) {
	if now.kind == (kind{schemaDomain, resourceLevel}) && untouched(was.schema, now.schema) {
		return
	}
	kinds := c.after.kindsIn(now.kind)
	if earlier := c.before.kindsIn(was.kind); len(earlier) > len(kinds) {
		kinds = earlier
	}
	var regrouped []string
	for _, of := range kinds {
		sameID := func(a, b entity) bool { return a.id() == b.id() }
		if !slices.EqualFunc(c.before.children(was, of), c.after.children(now, of), sameID) {
			regrouped = append(regrouped, of.plural(), of.plural()+"count")
		}
	}
	c.compareAttributes(was, now, regrouped)
	for _, of := range kinds {
		c.compareMembers(c.before.children(was, of), c.after.children(now, of))
	}
}

func (c *comparer) compareMembers(were, are []entity) {
	gone := map[string]entity{}
	for _, child := range were {
		gone[child.id()] = child
	}
	for _, child := range are {
		if earlier, existed := gone[child.id()]; existed {
			c.compare(earlier, child)
		} else {
			c.emitAll(c.after, child, "created")
		}
		delete(gone, child.id())
	}
	for _, id := range slices.Sorted(maps.Keys(gone)) {
		c.emitAll(c.before, gone[id], "deleted")
	}
}

// untouched reports whether a schema is plainly the same in both Snapshots, so that a reload need
// not compare all of its versions.
func untouched(was, now *registry.Schema) bool {
	before := was.Latest()
	after := now.Latest()
	return before.ID() == after.ID() && before.Commit() == after.Commit() && before.Digest() == after.Digest() && after.Commit().ID != "" &&
		reflect.DeepEqual(was.Metadata(), now.Metadata()) && reflect.DeepEqual(before.Metadata(), after.Metadata())
}

// compareAttributes is given the names of the attributes that stand for collections whose members have changed.
func (c *comparer) compareAttributes(was, now entity, regrouped []string) {
	before := c.before.flatAttributes(was)
	after := c.after.flatAttributes(now)
	// A new default is an update of the resource, not of either version.
	changed := slices.DeleteFunc(differing(before, after, ""), func(name string) bool { return name == "isdefault" })
	changed = append(changed, regrouped...)
	if slices.Contains(changed, "digest") {
		changed = append(changed, "schema")
	}
	if now.level == resourceLevel {
		if now.domain == schemaDomain && was.version.ID() != now.version.ID() {
			changed = slices.Concat(changed, differing(nil, c.before.attributesOf(was, false), ""), differing(nil, c.after.attributesOf(now, false), ""))
		}
		before = c.before.attributesOf(was.meta(), false)
		after = c.after.attributesOf(now.meta(), false)
		changed = append(changed, differing(before, after, "meta.")...)
	}
	if len(changed) > 0 {
		c.emit(now, "updated", changed)
	}
	old := before.get("deprecated")
	current := after.get("deprecated")
	if !bytes.Equal(old, current) {
		c.emit(now, "deprecation", differing(membersOf(old), membersOf(current), ""))
	}
}

func differing(before, after attributes, prefix string) (names []string) {
	for _, a := range slices.Concat(before, after) {
		if !bytes.Equal(before.get(a.name), after.get(a.name)) {
			names = append(names, prefix+a.name)
		}
	}
	return names
}

// Position is how far a listener has got: past Seen of the Total events that lead from one commit to another.
// It is the id of an event between two committed Snapshots, and so means the same on every replica.
type Position struct {
	From, To    string
	Seen, Total int
}

// PositionAt is the Position of a listener that has seen all of a Snapshot. It is false for one with uncommitted edits.
func PositionAt(s *registry.Snapshot) (Position, bool) {
	return Position{From: s.Commit(), To: s.Commit()}, s.IsCommitted()
}

func (p Position) String() string { return fmt.Sprintf("%s-%s-%d-%d", p.From, p.To, p.Seen, p.Total) }

var positionSyntax = regexp.MustCompile(`^([\da-f]{40})-([\da-f]{40})-(\d{1,9})-(\d{1,9})$`)

// ParsePosition is false for the id of an event about uncommitted edits.
func ParsePosition(id string) (Position, bool) {
	parts := positionSyntax.FindStringSubmatch(id)
	if parts == nil {
		return Position{}, false
	}
	// The syntax allows only small numbers.
	seen, _ := strconv.Atoi(parts[3])
	total, _ := strconv.Atoi(parts[4])
	return Position{From: parts[1], To: parts[2], Seen: seen, Total: total}, seen <= total
}
