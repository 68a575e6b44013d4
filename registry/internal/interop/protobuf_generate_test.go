//go:build interop

package interop

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// protoFile is a random file: the messages Root, Left and Right, the enums Colour and Size, and a service.
type protoFile struct {
	syntax   string
	messages []*protoMessage
	enums    []*protoEnum
	// methods holds declarations, like "Get(Root) returns (stream Left)".
	methods []string
}

type protoMessage struct {
	name     string
	fields   []*protoField
	reserved []int
}

type protoField struct {
	// label is "", "optional", "required", "repeated", "unpacked", "map", or the name of a oneof.
	label, of, name string
	number          int
}

type protoEnum struct {
	name    string
	numbers map[string]int
}

var (
	protoScalars = strings.Fields("bool int32 int64 uint32 uint64 sint32 sint64 fixed32 fixed64 sfixed32 sfixed64 float double string bytes")
	protoOwn     = strings.Fields("Colour Size Left Right")
	protoKnown   = strings.Fields("Timestamp Duration Int32Value Int64Value StringValue Empty FieldMask")
	protoLabels  = []string{"", "", "", "optional", "required", "repeated", "unpacked", "map", "first", "first", "second"}
)

type protoGenerator struct {
	dice
	names int
}

func (g *protoGenerator) anyType() string {
	if g.oneIn(6) {
		return "google.protobuf." + pick(g.dice, protoKnown...)
	}
	return pick(g.dice, pick(g.dice, protoScalars, protoScalars, protoOwn)...)
}

func (g *protoGenerator) newName() string {
	g.names++
	return fmt.Sprint("f", g.names)
}

// freeNumber is one that no field has, though it may be reserved.
func (g *protoGenerator) freeNumber(m *protoMessage) int {
	for {
		number := 1 + g.IntN(12)
		if !slices.ContainsFunc(m.fields, func(f *protoField) bool { return f.number == number }) {
			m.reserved = slices.DeleteFunc(m.reserved, func(reserved int) bool { return reserved == number })
			return number
		}
	}
}

func (g *protoGenerator) addField(m *protoMessage) {
	m.fields = append(m.fields, &protoField{label: pick(g.dice, protoLabels...), of: g.anyType(), name: g.newName(), number: g.freeNumber(m)})
}

func (g *protoGenerator) method(name string) string {
	side := func() string { return pick(g.dice, "Root", "Root", "Left", "stream Root") }
	return fmt.Sprintf("%s(%s) returns (%s)", name, side(), side())
}

var protoSyntaxes = []string{"proto2", "proto3", "proto3", "2023"}

func (g *protoGenerator) file() *protoFile {
	f := &protoFile{syntax: pick(g.dice, protoSyntaxes...), methods: []string{g.method("Get"), g.method("Put")}}
	for _, name := range []string{"Root", "Left", "Right"} {
		m := &protoMessage{name: name, reserved: []int{1 + g.IntN(12)}}
		for range 1 + g.IntN(4) {
			g.addField(m)
		}
		f.messages = append(f.messages, m)
	}
	for _, name := range []string{"Colour", "Size"} {
		f.enums = append(f.enums, &protoEnum{name: name, numbers: map[string]int{"A": 1, "B": 2}})
	}
	return f
}

func (g *protoGenerator) mutate(file *protoFile) {
	m := pick(g.dice, file.messages...)
	if len(m.fields) == 0 {
		g.addField(m)
		return
	}
	f := pick(g.dice, m.fields...)
	numbers := pick(g.dice, file.enums...).numbers
	switch g.IntN(14) {
	case 0:
		g.addField(m)
	case 1:
		m.fields = slices.DeleteFunc(m.fields, func(other *protoField) bool { return other == f })
		m.reserved = append(m.reserved, pick(g.dice, nil, []int{f.number})...)
	case 2:
		f.name = g.newName()
	case 3:
		f.number = g.freeNumber(m)
	case 4, 5, 6:
		f.label = pick(g.dice, protoLabels...)
	case 7:
		delete(numbers, pick(g.dice, "A", "B", "none"))
		numbers[pick(g.dice, "B", "C")] = 3 + len(numbers) + g.IntN(1000)
	case 8:
		file.syntax = pick(g.dice, protoSyntaxes...)
	case 9:
		file.methods = pick(g.dice, file.methods[:1], append(file.methods[:1:1], g.method("Put")), append(file.methods, g.method(g.newName())))
	case 10:
		f.of = g.anyType()
	default:
		f.of = g.similarType(f.of)
	}
}

// similarType picks one that is near in its list, where the interesting changes are.
func (g *protoGenerator) similarType(current string) string {
	if name, isKnown := strings.CutPrefix(current, "google.protobuf."); isKnown {
		return "google.protobuf." + protoKnown[(slices.Index(protoKnown, name)+pick(g.dice, 1, len(protoKnown)-1))%len(protoKnown)]
	}
	if i := slices.Index(protoScalars, current); i >= 0 {
		return protoScalars[min(max(i+pick(g.dice, -2, -1, 1, 1, 2), 0), len(protoScalars)-1)]
	}
	return pick(g.dice, "Colour", "Size", "Left", "Right", "bytes", "int32")
}

func (file *protoFile) source(packageName string) string {
	var out strings.Builder
	if file.syntax == "2023" {
		out.WriteString("edition = \"2023\";\n")
	} else {
		fmt.Fprintf(&out, "syntax = %q;\n", file.syntax)
	}
	fmt.Fprintf(&out, "package %s;\n", packageName)
	for _, known := range []string{"duration", "empty", "field_mask", "timestamp", "wrappers"} {
		fmt.Fprintf(&out, "import \"google/protobuf/%s.proto\"; ", known)
	}
	for _, e := range file.enums {
		fmt.Fprintf(&out, "\nenum %s { %[1]s_NONE = 0;", e.name)
		for _, name := range slices.Sorted(maps.Keys(e.numbers)) {
			fmt.Fprintf(&out, " %s_%s = %d;", e.name, name, e.numbers[name])
		}
		out.WriteString(" }")
	}
	for _, m := range file.messages {
		fmt.Fprintf(&out, "\nmessage %s {", m.name)
		for _, number := range m.reserved {
			fmt.Fprintf(&out, " reserved %d;", number)
		}
		oneofs := map[string]string{}
		for _, f := range m.fields {
			if f.label == "first" || f.label == "second" {
				oneofs[f.label] += fmt.Sprintf(" %s %s = %d;", f.of, f.name, f.number)
			} else {
				out.WriteString(" " + f.source(file.syntax))
			}
		}
		for _, name := range slices.Sorted(maps.Keys(oneofs)) {
			fmt.Fprintf(&out, " oneof %s {%s }", name, oneofs[name])
		}
		out.WriteString(" }")
	}
	return out.String() + "\nservice Store { rpc " + strings.Join(file.methods, "; rpc ") + "; }\n"
}

func (f *protoField) source(syntax string) string {
	label := f.label
	options := ""
	// A message that requires itself could have no value.
	if label == "required" && (syntax == "proto3" || f.of == "Left" || f.of == "Right") {
		label = ""
	}
	switch {
	case label == "map":
		return fmt.Sprintf("map<string, %s> %s = %d;", f.of, f.name, f.number)
	case label == "unpacked":
		label = "repeated"
		if syntax == "proto3" && slices.Contains(protoScalars[:len(protoScalars)-2], f.of) {
			options = " [packed = false]"
		}
	case syntax == "2023" && label == "required":
		label = ""
		options = " [features.field_presence = LEGACY_REQUIRED]"
	case syntax == "2023" && label == "optional":
		label = ""
	case syntax == "proto2" && label == "":
		label = "optional"
	}
	return strings.TrimSpace(fmt.Sprintf("%s %s %s = %d%s;", label, f.of, f.name, f.number, options))
}
