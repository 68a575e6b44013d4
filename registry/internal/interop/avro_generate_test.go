//go:build interop

package interop

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// avroType is a type of a random schema. Named types are shared by pointer, and written in full the first time.
type avroType struct {
	kind, logical    string
	precision, scale int
	name, namespace  string
	aliases          []string
	size             int
	symbols          []string
	defaultSymbol    string
	fields           []*avroField
	// parts holds an array's items, a map's values, or a union's branches.
	parts []*avroType
}

type avroField struct {
	name    string
	aliases []string
	of      *avroType
	// defaultBranch is the branch of a union that gives the default; for another type it is 0. With noDefault there is none.
	defaultBranch int
}

const noDefault = -1

func (t *avroType) fullName() string { return strings.TrimPrefix(t.namespace+"."+t.name, ".") }

func (t *avroType) tag() string {
	if t.name != "" {
		return t.fullName()
	}
	return t.kind
}

type avroGenerator struct {
	dice
	all    []*avroType
	fields int
}

var avroPrimitives = []string{"null", "boolean", "int", "long", "float", "double", "bytes", "string"}

func (g *avroGenerator) named(kind string) *avroType {
	for {
		t := &avroType{kind: kind, name: pick(g.dice, "A", "B", "C", "D", "E", "F"), namespace: pick(g.dice, "p", "p", "q", "p.v2")}
		if !slices.ContainsFunc(g.all, func(other *avroType) bool { return other.fullName() == t.fullName() }) {
			return t
		}
		if g.oneIn(10) {
			t.name = fmt.Sprint("N", len(g.all))
			return t
		}
	}
}

func (g *avroGenerator) anyType(depth int) *avroType {
	t := &avroType{kind: pick(g.dice, avroPrimitives...)}
	switch roll := g.IntN(12); {
	case roll == 0:
		g.annotate(t)
	case roll == 1:
		t = g.named("enum")
		t.symbols = []string{"X", "Y", "Z"}[:1+g.IntN(3)]
	case roll == 2:
		t = g.named("fixed")
		t.size = pick(g.dice, 2, 4, 12)
	case depth == 0:
	case roll <= 4:
		return g.record(depth - 1)
	case roll == 5:
		t = &avroType{kind: pick(g.dice, "array", "map"), parts: []*avroType{g.anyType(depth - 1)}}
	case roll <= 8:
		t = &avroType{kind: "union"}
		for range 2 + g.IntN(2) {
			g.addBranch(t, depth-1)
		}
	}
	g.all = append(g.all, t)
	return t
}

func (g *avroGenerator) annotate(t *avroType) {
	choice := strings.Fields(pick(g.dice, "int date", "int time-millis", "long timestamp-millis", "long timestamp-micros",
		"string uuid", "bytes decimal", "bytes decimal", "string date", "long custom"))
	*t = avroType{kind: choice[0], logical: choice[1], precision: pick(g.dice, 4, 9), scale: pick(g.dice, 0, 2, 6)}
}

func (g *avroGenerator) addBranch(union *avroType, depth int) {
	branch := g.anyType(depth)
	if g.oneIn(2) {
		branch = g.record(0)
	}
	if branch.kind != "union" && !slices.ContainsFunc(union.parts, func(b *avroType) bool { return b.tag() == branch.tag() }) {
		union.parts = slices.Insert(union.parts, g.IntN(len(union.parts)+1), branch)
	}
	if len(union.parts) == 0 {
		union.parts = []*avroType{{kind: "null"}}
	}
}

func (g *avroGenerator) record(depth int) *avroType {
	t := g.named("record")
	g.all = append(g.all, t)
	for range 1 + g.IntN(3) {
		g.addField(t, depth)
	}
	return t
}

func (g *avroGenerator) addField(record *avroType, depth int) {
	g.fields++
	f := &avroField{name: fmt.Sprint("f", g.fields), of: g.anyType(depth), defaultBranch: pick(g.dice, noDefault, 0, 0, 0, 1)}
	if g.oneIn(15) {
		f.of = &avroType{kind: "union", parts: []*avroType{{kind: "null"}, record}}
		f.defaultBranch = 0
	}
	record.fields = append(record.fields, f)
}

// mutate makes one edit to some type of the schema.
func (g *avroGenerator) mutate(root *avroType) {
	t := pick(g.dice, root.reachable(nil)...)
	switch {
	case t.name != "" && g.oneIn(3):
		if g.oneIn(2) {
			t.aliases = append(t.aliases, pick(g.dice, t.fullName(), t.fullName(), t.name))
		}
		other := g.named(t.kind)
		if g.oneIn(2) {
			t.name = other.name
		} else {
			t.namespace = other.namespace
		}
	case t.kind == "record":
		g.mutateRecord(t)
	case t.kind == "enum":
		t.symbols = pick(g.dice, []string{"X"}, []string{"Y", "X"}, []string{"X", "Y", "Z", "W"})
		t.defaultSymbol = pick(g.dice, "", "X")
	case t.kind == "fixed":
		t.size = pick(g.dice, 2, 4, 12)
	case t.kind == "union":
		g.Shuffle(len(t.parts), func(i, j int) { t.parts[i], t.parts[j] = t.parts[j], t.parts[i] })
		if g.oneIn(2) {
			g.addBranch(t, 1)
		} else if len(t.parts) > 1 && g.oneIn(2) {
			t.parts = t.parts[1:]
		}
	case t.parts != nil:
		t.kind = pick(g.dice, "array", "map")
	case t.logical != "" && g.oneIn(2):
		g.annotate(t)
	default:
		*t = avroType{kind: pick(g.dice, avroPrimitives[2:]...)}
	}
}

func (g *avroGenerator) mutateRecord(t *avroType) {
	if len(t.fields) == 0 || g.oneIn(3) {
		g.addField(t, 2)
		return
	}
	f := pick(g.dice, t.fields...)
	switch g.IntN(5) {
	case 0:
		t.fields = slices.DeleteFunc(t.fields, func(other *avroField) bool { return other == f })
	case 1:
		f.aliases = pick(g.dice, nil, []string{f.name})
		f.name += "x"
	case 2:
		if f.of.kind == "union" {
			f.of = pick(g.dice, f.of.parts...)
		} else if f.of.kind != "null" {
			f.of = &avroType{kind: "union", parts: []*avroType{{kind: "null"}, f.of}}
		}
	case 3:
		slices.Reverse(t.fields)
	default:
		f.defaultBranch = pick(g.dice, noDefault, 0)
	}
}

func (t *avroType) reachable(found []*avroType) []*avroType {
	if slices.Contains(found, t) {
		return found
	}
	found = append(found, t)
	for _, part := range t.parts {
		found = part.reachable(found)
	}
	for _, f := range t.fields {
		found = f.of.reachable(found)
	}
	return found
}

// list writes names as a JSON array.
func list(names []string) string { return strings.ReplaceAll(fmt.Sprintf("%q", names), " ", ",") }

func (t *avroType) schema(written map[*avroType]bool) string {
	var parts []string
	switch {
	case written[t]:
		return strconv.Quote(t.fullName())
	case t.name != "":
		written[t] = true
		parts = append(parts, fmt.Sprintf(`"name":%q,"namespace":%q,"aliases":%s`, t.name, t.namespace, list(t.aliases)))
	}
	switch t.kind {
	case "union":
		for _, branch := range t.parts {
			parts = append(parts, branch.schema(written))
		}
		return "[" + strings.Join(parts, ",") + "]"
	case "array":
		parts = append(parts, `"items":`+t.parts[0].schema(written))
	case "map":
		parts = append(parts, `"values":`+t.parts[0].schema(written))
	case "fixed":
		parts = append(parts, fmt.Sprint(`"size":`, t.size))
	case "enum":
		parts = append(parts, `"symbols":`+list(t.symbols))
		if t.defaultSymbol != "" {
			parts = append(parts, fmt.Sprintf(`"default":%q`, t.defaultSymbol))
		}
	case "record":
		var fields []string
		for _, f := range t.fields {
			fields = append(fields, f.schema(written))
		}
		parts = append(parts, `"fields":[`+strings.Join(fields, ",")+"]")
	}
	if t.logical != "" {
		parts = append(parts, fmt.Sprintf(`"logicalType":%q,"precision":%d,"scale":%d`, t.logical, t.precision, t.scale))
	}
	if parts == nil {
		return strconv.Quote(t.kind)
	}
	return fmt.Sprintf(`{"type":%q,%s}`, t.kind, strings.Join(parts, ","))
}

func (f *avroField) schema(written map[*avroType]bool) string {
	text := fmt.Sprintf(`{"name":%q,"aliases":%s,"type":%s`, f.name, list(f.aliases), f.of.schema(written))
	of := f.of
	if of.kind == "union" && f.defaultBranch != noDefault {
		of = of.parts[min(f.defaultBranch, len(of.parts)-1)]
	}
	if value := (avroData{dice: diceFor(0), asDefault: true}).of(of, 0); f.defaultBranch != noDefault && !strings.Contains(value, endless) {
		text += `,"default":` + value
	}
	return text + "}"
}

// avroData makes up values in Avro's JSON encoding.
type avroData struct {
	dice
	// asDefault writes a union as a bare value of its first branch.
	asDefault bool
}

// endless stands where a recursive type goes on too long.
const endless = "…"

var avroValues = map[string][]string{
	"null": {"null"}, "boolean": {"true", "false"}, "int": {"0", "7", "86399999"}, "long": {"1", "4000000000"},
	"float": {"1.5"}, "double": {"2.25"}, "bytes": {`"a"`, `"\u0001"`}, "string": {`"a"`, `""`},
}

func (d avroData) of(t *avroType, depth int) string {
	switch {
	case depth > 12:
		return endless
	case t.kind == "string" && t.logical == "uuid":
		return `"00000000-0000-4000-8000-000000000000"`
	case t.logical == "date" && t.kind == "int":
		return "7"
	case t.kind == "enum":
		return strconv.Quote(pick(d.dice, t.symbols...))
	case t.kind == "fixed":
		return strconv.Quote(strings.Repeat("a", t.size))
	case t.kind == "array":
		return "[" + d.of(t.parts[0], depth+1) + "]"
	case t.kind == "map":
		return `{"k":` + d.of(t.parts[0], depth+1) + "}"
	case t.kind == "record":
		var members []string
		for _, f := range t.fields {
			members = append(members, fmt.Sprintf("%q:%s", f.name, d.of(f.of, depth+1)))
		}
		return "{" + strings.Join(members, ",") + "}"
	case t.kind != "union":
		return pick(d.dice, avroValues[t.kind]...)
	case d.asDefault:
		return d.of(t.parts[0], depth+1)
	}
	branch := pick(d.dice, t.parts...)
	if branch.kind == "null" {
		return "null"
	}
	return fmt.Sprintf("{%q:%s}", branch.tag(), d.of(branch, depth+1))
}
