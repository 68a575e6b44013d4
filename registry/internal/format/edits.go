package format

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"
)

// Outlining is a Format that can list what a file says, so that two states of it can be told apart in words.
type Outlining interface {
	// Outline leaves out nothing but layout. ok is false for a file that cannot be parsed.
	Outline(file File) (whole Item, ok bool)
}

// EditKind says what an Edit does.
type EditKind string

// The kinds.
const (
	Added      EditKind = "added"
	Removed    EditKind = "removed"
	Changed    EditKind = "changed"
	Deprecated EditKind = "deprecated"
	Documented EditKind = "documented"
)

// Item is one thing that a file says, with the things that it holds.
type Item struct {
	// Key pairs it with an item of the other state. Those with none are paired by what they say, and then in order.
	Key string
	// Location is a JSON pointer, or the nearest thing that the format has.
	Location string
	// Label starts a sentence, as in: the field "note" of Paid.
	Label string
	// Value is what it says itself, apart from its Items.
	Value string
	// State is set for an item that only makes something "required" or "deprecated", and has the label of that.
	State string
	// IsDoc is set for documentation, and IsField for a part of the data that someone may read.
	IsDoc, IsField bool
	// InOrder is set if its place among the others that have InOrder counts.
	InOrder bool
	// Sum, if set, stands for all that the item says.
	Sum uint64
	// Line and Items are called only where something differs. Items may be nil.
	Line  func() int
	Items func() []Item
}

// The values of Item.State.
const (
	IsRequired   = "required"
	IsDeprecated = "deprecated"
)

// Holding returns the item with some Items that are at hand. Those with no place of their own get its.
func (it Item) Holding(items ...Item) Item {
	for i := range items {
		items[i].Location = cmp.Or(items[i].Location, it.Location)
		if items[i].Line == nil {
			items[i].Line = it.Line
		}
	}
	it.Items = func() []Item { return items }
	return it
}

// Being returns the item that gives this one a state.
func (it Item) Being(state string) Item { return Item{Key: state, Label: it.Label, State: state} }

// Doc returns this one's documentation as an item, whatever its layout. There is none if the text is blank.
func (it Item) Doc(text string) []Item {
	if words := strings.Fields(text); len(words) > 0 {
		return []Item{{Key: "documentation", Label: "the documentation of " + it.Label, Value: strings.Join(words, " "), IsDoc: true}}
	}
	return nil
}

func (it Item) held() []Item {
	if it.Items == nil {
		return nil
	}
	return it.Items()
}

var itemSeed = maphash.MakeSeed()

func (it Item) sum() uint64 {
	if it.Sum != 0 {
		return it.Sum
	}
	sum := maphash.Comparable(itemSeed, [2]string{it.Key, it.Value})
	for _, inner := range it.held() {
		sum += maphash.Comparable(itemSeed, inner.sum())
	}
	return sum
}

// Edit is one change of meaning or of documentation.
type Edit struct {
	Kind     EditKind `json:"kind"`
	Location string   `json:"location"`
	Message  string   `json:"message"`
	// File and Line are in the new state.
	File string `json:"file"`
	Line int    `json:"line"`
	// Drops is set if a field is gone, or is no longer required.
	Drops bool `json:"-"`
}

// Edits lists what differs between two states of an item, in the order of the new one and with removals last.
func Edits(old, updated Item) (edits []Edit) {
	if old.Sum != 0 && old.Sum == updated.Sum {
		return nil
	}
	isLeaf := old.Items == nil || updated.Items == nil
	if old.Value != updated.Value || (isLeaf && old.Sum != updated.Sum) {
		edits = append(edits, updated.changedFrom(old))
	}
	if isLeaf {
		return edits
	}
	before := old.Items()
	after := updated.Items()
	partners := pairUp(before, after)
	isKept := make([]bool, len(before))
	var order []int
	for i, now := range after {
		if partners[i] < 0 {
			edits = append(edits, now.added())
			continue
		}
		isKept[partners[i]] = true
		edits = append(edits, Edits(before[partners[i]], now)...)
		if now.InOrder {
			order = append(order, partners[i])
		}
	}
	if !slices.IsSorted(order) {
		edits = append(edits, updated.edit(Changed, "the order within "+updated.Label+" changes"))
	}
	for i, was := range before {
		if !isKept[i] {
			was.Line = updated.Line
			edits = append(edits, was.removed())
		}
	}
	return edits
}

// pairUp gives each item of after the index of its partner in before, or -1.
func pairUp(before, after []Item) []int {
	type identity struct {
		key string
		sum uint64
	}
	exactly := func(it Item) identity {
		if it.Key != "" {
			return identity{key: it.Key}
		}
		return identity{sum: it.sum()}
	}
	loosely := func(it Item) identity { return identity{key: it.Key} }

	partners := slices.Repeat([]int{-1}, len(after))
	isTaken := make([]bool, len(before))
	for _, identify := range []func(Item) identity{exactly, loosely} {
		free := map[identity][]int{}
		for i, was := range before {
			if !isTaken[i] {
				id := identify(was)
				free[id] = append(free[id], i)
			}
		}
		for i, now := range after {
			if id := identify(now); partners[i] < 0 && len(free[id]) > 0 {
				partners[i] = free[id][0]
				isTaken[partners[i]] = true
				free[id] = free[id][1:]
			}
		}
	}
	return partners
}

func (it Item) edit(kind EditKind, message string) Edit {
	if it.IsDoc {
		kind = Documented
	}
	return Edit{Kind: kind, Location: it.Location, Message: message, Line: max(it.Line(), 1)}
}

func (it Item) changedFrom(old Item) Edit {
	if it.IsDoc || old.Value == it.Value || old.Value == "" || it.Value == "" {
		return it.edit(Changed, it.Label+" changes")
	}
	return it.edit(Changed, fmt.Sprintf("%s changes from %s to %s", it.Label, shortened(old.Value), shortened(it.Value)))
}

func (it Item) added() Edit {
	switch {
	case it.State == IsDeprecated:
		return it.edit(Deprecated, it.Label+" is deprecated")
	case it.State != "":
		return it.edit(Changed, it.Label+" is now "+it.State)
	case it.Value == "" || it.IsDoc:
		return it.edit(Added, it.Label+" is added")
	}
	return it.edit(Added, it.Label+" is added: "+shortened(it.Value))
}

func (it Item) removed() Edit {
	edit := it.edit(Removed, it.Label+" is removed")
	if it.State != "" {
		edit = it.edit(Changed, it.Label+" is no longer "+it.State)
	}
	edit.Drops = it.IsField || it.State == IsRequired
	return edit
}

func shortened(value string) string {
	const longest = 100
	if len(value) <= longest {
		return value
	}
	return strings.ToValidUTF8(value[:longest], "") + "…"
}
