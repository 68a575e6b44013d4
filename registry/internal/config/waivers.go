package config

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/text"
)

// Placeholder stands where a waiver that is printed needs its reason.
const Placeholder = "WHY IT IS SAFE"

// Waiver approves one break. To is empty for a deletion.
type Waiver struct {
	Schema           ID
	From, To, Reason string
	Line             int
}

// Waives reports whether a waiver approves a schema's going from one digest to another, which is empty for a deletion.
func (c *Config) Waives(id ID, from, to string) bool {
	return slices.ContainsFunc(c.Waivers, func(w Waiver) bool { return w.Is(Waiver{Schema: id, From: from, To: to}) })
}

// WaiversFor returns the waivers of a schema.
func (c *Config) WaiversFor(id ID) (waivers []Waiver) {
	for _, waiver := range c.Waivers {
		if waiver.Schema == id {
			waivers = append(waivers, waiver)
		}
	}
	return waivers
}

// HasReason reports whether the reason is more than the Placeholder.
func (w Waiver) HasReason() bool {
	reason := strings.Trim(w.Reason, " \t\n.")
	return reason != "" && !strings.EqualFold(reason, Placeholder)
}

// Is reports whether two waivers approve the same.
func (w Waiver) Is(other Waiver) bool {
	return w.Schema == other.Schema && w.From == other.From && w.To == other.To
}

// String gives the waiver as an item of the configuration.
func (w Waiver) String() string {
	to := ""
	if w.To != "" {
		to = fmt.Sprintf(", to: %q", w.To)
	}
	return fmt.Sprintf("{schema: %s, from: %q%s, reason: %q}", w.Schema, w.From, to, cmp.Or(w.Reason, Placeholder))
}

// WaiverPlace is where the next waiver belongs in a file.
type WaiverPlace struct {
	// After is the line that it follows, or 0 if the file has no key waivers yet.
	After int
	// Indent is what stands before its dash.
	Indent string
	// Flow is set if it belongs between brackets or braces, and so cannot be pasted as a line.
	Flow bool

	// opening is that bracket's or brace's node.
	opening *yaml.Node
	// isList is set if that is the list of waivers, and not the whole file.
	isList bool
}

// WaiverPlace finds it.
func (c *Config) WaiverPlace() WaiverPlace {
	place := WaiverPlace{Indent: "  "}
	root, _ := parseYAML(c.Content) // It has been parsed.
	if root == nil || root.Kind != yaml.MappingNode {
		return place
	}
	place.Indent += strings.Repeat(" ", root.Column-1)
	at := slices.IndexFunc(root.Content, func(n *yaml.Node) bool { return n.Value == "waivers" && slices.Index(root.Content, n)%2 == 0 })
	if at < 0 {
		place.Flow = root.Style&yaml.FlowStyle != 0
		place.opening = root
		return place
	}
	list := root.Content[at+1]
	if list.Style&yaml.FlowStyle != 0 {
		return WaiverPlace{After: list.Line, Indent: place.Indent, Flow: true, opening: list, isList: true}
	}
	if list.Kind == yaml.SequenceNode {
		place.Indent = strings.Repeat(" ", list.Column-1)
	}

	// The list ends at the last line before the next key that is neither blank nor a comment.
	lines := strings.Split(string(c.Content), "\n")
	place.After = len(lines)
	if at+2 < len(root.Content) {
		place.After = root.Content[at+2].Line - 1
	}
	for place.After > root.Content[at].Line && isFiller.MatchString(lines[place.After-1]) {
		if strings.HasPrefix(lines[place.After-1], place.Indent+" ") && strings.Contains(lines[place.After-1], "#") {
			// It may be the last line of a folded reason.
			break
		}
		place.After--
	}
	return place
}

var emptyWaivers = regexp.MustCompile(`(?m)^( *waivers:) +(?:\[ *\]|null|~)( +#.*|\s*$)`)

var isFiller = regexp.MustCompile(`^(\s*(#.*)?|\.\.\.\s*)$`)

// WithWaivers returns the file with some waivers added, and those of some stale ones removed that are written as String gives them.
// All else stays as it is written.
func (c *Config) WithWaivers(added, stale []Waiver) []byte {
	newline := "\n"
	if bytes.Contains(c.Content, []byte("\r\n")) {
		newline = "\r\n"
	}
	var items []string
	for _, waiver := range added {
		items = append(items, waiver.String())
	}
	content := emptyWaivers.ReplaceAll(c.Content, []byte("$1$2"))
	place := (&Config{Content: content}).WaiverPlace()
	if place.Flow {
		content = place.insertInline(content, strings.Join(items, ", "))
		for _, waiver := range stale {
			content = bytes.Replace(content, []byte(", "+waiver.String()), nil, 1)
		}
		return content
	}

	lines := slices.Collect(strings.Lines(string(content)))
	if last := len(lines) - 1; last >= 0 && !strings.HasSuffix(lines[last], "\n") {
		lines[last] += newline
	}
	for _, waiver := range stale {
		if line := strings.TrimSpace(lines[waiver.Line-1]); strings.HasPrefix(line, "- {") && strings.HasSuffix(line, "}") {
			lines[waiver.Line-1] = ""
		}
	}
	block := place.Indent + "- " + strings.Join(items, newline+place.Indent+"- ") + newline
	if place.After == 0 {
		place.After = len(lines)
		if end := slices.IndexFunc(lines, func(line string) bool { return strings.TrimRight(line, " \r\n") == "..." }); end >= 0 {
			place.After = end
		}
		block = place.Indent[2:] + "waivers:" + newline + block
	}
	return []byte(strings.Join(slices.Insert(lines, place.After, block), ""))
}

func (p WaiverPlace) insertInline(content []byte, items string) []byte {
	if !p.isList {
		items = "waivers: [" + items + "]"
	}
	if len(p.opening.Content) > 0 {
		items += ", "
	}
	at := text.Offset(content, p.opening.Line, p.opening.Column) + 1
	return slices.Concat(content[:at], []byte(items), content[at:])
}
