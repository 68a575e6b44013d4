package avro

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/avro/idl"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// These are fixed, since version numbers depend on what can be read.
const (
	deepestSchema = 512
	mostFindings  = 100
)

var nameSyntax = regexp.MustCompile(`^[A-Za-z_]\w*$`)

// parser reads one file. Its root is nil if the file is not JSON.
type parser struct {
	path     string
	cursor   text.Cursor
	root     *Type
	named    map[string]*Type
	declared []string
	uses     []*use
	unions   []*Type
	// wrappers are the objects around a name or another type. The model has no place for their properties.
	wrappers []tape.Value
	// idl is set if the JSON was made from IDL.
	idl *idl.File
	// collected lists the top-level types of IDL or a protocol. lacksRoot is set if none of them is the main one, and root is then their union.
	collected []*Type
	lacksRoot bool
	// findings holds the errors.
	findings, warnings []format.Finding
}

// use is a mention of a named type, to be put in its slot once all are known.
type use struct {
	format.Reference
	slot  **Type
	place format.Place
}

func (u *use) among(named map[string]*Type) *Type { return cmp.Or(named[u.Name], named[u.Text]) }

func newParser(file format.File) *parser {
	return &parser{path: file.Path, cursor: text.Cursor{Content: file.Content}, named: map[string]*Type{}}
}

func parseJSON(file format.File) *parser {
	p := newParser(file)
	t := new(tape.Tape)
	if err := t.Parse(file.Content, deepestSchema); err != nil {
		p.findings = append(p.findings, format.SyntaxFinding(file.Path, err))
		return p
	}
	if key, repeated := t.Duplicate(); repeated {
		p.fail(p.place(key), "Remove one of them.", "%s appears twice in one object", key.Raw())
	}
	p.parse(t.Root(), "", &p.root)
	return p
}

func (p *parser) place(value tape.Value) format.Place {
	if p.idl != nil {
		return p.placeInSource(p.idl.SourceOffset(value.Offset()))
	}
	return p.placeInSource(value.Offset())
}

func (p *parser) placeInSource(offset int) format.Place {
	line, column := p.cursor.Position(offset)
	return format.Place{File: p.path, Line: line, Column: column}
}

func (p *parser) fail(at format.Place, fix, message string, args ...any) {
	p.report(rules.InvalidSchema, at, fix, fmt.Sprintf(message, args...))
}

func (p *parser) report(rule *rules.Rule, at format.Place, fix, message string) {
	if len(p.findings) < mostFindings {
		p.findings = append(p.findings, at.Finding(rule, message, fix))
	}
}

func intOf(object tape.Value, name string) (int, bool) {
	value, ok := object.Get(name)
	if !ok {
		return 0, false
	}
	n, err := strconv.ParseInt(strings.Trim(string(value.Raw()), `"`), 10, 32)
	return int(n), err == nil && n >= 0
}

func stringsOf(object tape.Value, name string) []string {
	var all []string
	if list, ok := object.Get(name); ok && list.Kind() == tape.Array {
		for _, item := range list.Items() {
			if item.Kind() == tape.String {
				all = append(all, item.Text())
			}
		}
	}
	return all
}

func qualify(name, namespace string) string {
	if namespace == "" || strings.Contains(name, ".") {
		return strings.TrimPrefix(name, ".")
	}
	return namespace + "." + name
}

// parse always fills the slot, with a stand-in if it must.
func (p *parser) parse(value tape.Value, namespace string, slot **Type) {
	t := &Type{Kind: Null, Place: p.place(value)}
	*slot = t
	switch value.Kind() {
	case tape.String:
		if name := value.Text(); slices.Contains(primitives, Kind(name)) {
			t.Kind = Kind(name)
		} else {
			p.uses = append(p.uses, &use{format.Reference{Text: name, Name: qualify(name, namespace)}, slot, t.Place})
		}
	case tape.Array:
		t.Kind = Union
		t.Branches = make([]*Type, value.Len())
		p.unions = append(p.unions, t)
		for i, item := range value.Items() {
			p.parse(item, namespace, &t.Branches[i])
		}
	case tape.Object:
		p.parseObject(value, namespace, slot)
	default:
		p.fail(t.Place, `Write a name like "string" or "null", a list, or an object.`, "%s is not a type", value.Raw())
	}
}

func (p *parser) parseObject(value tape.Value, namespace string, slot **Type) {
	t := *slot
	t.Kind = Kind(value.GetText("type"))
	t.source = value
	t.hasSource = true
	t.Doc = value.GetText("doc")
	t.Logical = value.GetText("logicalType")
	t.Precision, _ = intOf(value, "precision")
	t.Scale, _ = intOf(value, "scale")
	switch t.Kind {
	case Record, "error":
		t.Kind = Record
		p.define(t, namespace)
		p.parseFields(t)
	case Enum:
		p.define(t, namespace)
		p.parseSymbols(t)
	case Fixed:
		p.define(t, namespace)
		var ok bool
		if t.Size, ok = intOf(value, "size"); !ok {
			p.fail(t.Place, `Give it a "size" in bytes.`, "the fixed type %s has no size", t.Name)
		}
	case Array:
		p.parseMember(value, "items", namespace, &t.Items, t.Place)
	case Map:
		p.parseMember(value, "values", namespace, &t.Items, t.Place)
	default:
		if !slices.Contains(primitives, t.Kind) {
			p.wrappers = append(p.wrappers, value)
			p.parseMember(value, "type", namespace, slot, t.Place)
			return
		}
	}
	if fault := t.logicalFault(); fault != "" {
		p.warn(rules.LogicalTypeIgnored, t.Place, "Correct it, or remove it.", fmt.Sprintf("the logical type %s is ignored: %s", t.Logical, fault))
	}
}

func (p *parser) parseMember(object tape.Value, name, namespace string, slot **Type, at format.Place) {
	if member, ok := object.Get(name); ok {
		p.parse(member, namespace, slot)
		return
	}
	*slot = &Type{Kind: Null}
	p.fail(at, fmt.Sprintf(`Add it, as in %q: "string".`, name), "%q is missing", name)
}

func (p *parser) checkName(at format.Place, noun, name string) {
	if !nameSyntax.MatchString(name) {
		p.fail(at, "Use letters, digits and _, and start with no digit.", "%q cannot be the name of %s", name, noun)
	}
}

func (p *parser) define(t *Type, namespace string) {
	if stated, ok := t.source.Get("namespace"); ok && stated.Kind() == tape.String {
		namespace = stated.Text()
	}
	t.Name = qualify(t.source.GetText("name"), namespace)
	for part := range strings.SplitSeq(t.Name, ".") {
		p.checkName(t.Place, "a type or a namespace", part)
	}
	for _, alias := range stringsOf(t.source, "aliases") {
		t.Aliases = append(t.Aliases, qualify(alias, namespaceOf(t.Name)))
	}
	if earlier := p.named[t.Name]; earlier != nil {
		p.fail(t.Place, "Refer to it by name instead.", "%s is already defined, at line %d", t.Name, earlier.Line)
		return
	}
	p.declared = append(p.declared, t.Name)
	p.named[t.Name] = t
}

func (p *parser) parseFields(t *Type) {
	fields, ok := t.source.Get("fields")
	if !ok || fields.Kind() != tape.Array {
		p.fail(t.Place, `Add "fields": [].`, "the record %s has no list of fields", t.Name)
		return
	}
	seen := map[string]bool{}
	for _, item := range fields.Items() {
		f := &Field{Place: p.place(item), source: item}
		if item.Kind() != tape.Object {
			p.fail(f.Place, `Write {"name": …, "type": …}.`, "a field must be an object")
			continue
		}
		f.Name = item.GetText("name")
		f.Doc = item.GetText("doc")
		f.Aliases = stringsOf(item, "aliases")
		p.checkName(f.Place, "a field", f.Name)
		if logical := item.GetText("logicalType"); logical != "" {
			p.warn(rules.LogicalTypeIgnored, f.Place, `Move it into the type, as in "type": {"type": "int", "logicalType": "date"}.`,
				fmt.Sprintf("the logical type %s is ignored: it is on the field %q, and not on its type", logical, f.Name))
		}
		if seen[f.Name] {
			p.fail(f.Place, "Rename or remove one of them.", "%s has two fields named %q", t.Name, f.Name)
		}
		seen[f.Name] = true
		if value, ok := item.Get("default"); ok {
			f.Default = value.Raw()
		}
		p.parseMember(item, "type", namespaceOf(t.Name), &f.Type, f.Place)
		t.Fields = append(t.Fields, f)
	}
}

func (p *parser) parseSymbols(t *Type) {
	t.Symbols = stringsOf(t.source, "symbols")
	t.DefaultSymbol = t.source.GetText("default")
	seen := map[string]bool{}
	for _, symbol := range t.Symbols {
		p.checkName(t.Place, "a symbol", symbol)
		if seen[symbol] {
			p.fail(t.Place, "Remove one of them.", "%s has the symbol %s twice", t.Name, symbol)
		}
		seen[symbol] = true
	}
	if t.DefaultSymbol != "" && !seen[t.DefaultSymbol] {
		p.fail(t.Place, "Use one of its symbols.", "the default of %s, %s, is not a symbol", t.Name, t.DefaultSymbol)
	}
}

// link fills each use's slot, from the file's own types or else those of the file that it references.
func (p *parser) link(referenced func(format.Reference) map[string]*Type) {
	for _, u := range p.uses {
		found := cmp.Or(u.among(p.named), u.among(referenced(u.Reference)))
		if found != nil {
			*u.slot = found
		} else if len(p.findings) < mostFindings {
			known := append(strings.Fields("null boolean int long float double bytes string"), p.declared...)
			fix := "Correct the name, or define the type in an .avsc file here."
			if p.idl != nil {
				fix = "Correct the name, or import the file that defines it."
			}
			p.report(rules.UnresolvedReference, u.place, fix,
				fmt.Sprintf("the type %q is not defined%s", u.Text, text.DidYouMean(u.Text, known)))
		}
	}
}

// checkUnions needs every name to be resolved.
func (p *parser) checkUnions() {
	for _, union := range p.unions {
		seen := map[string]bool{}
		for _, tag := range union.tags() {
			if seen[tag] || tag == string(Union) {
				p.fail(union.Place, "Keep one branch of each type.", "a union cannot hold another %s", tag)
			}
			seen[tag] = true
		}
	}
}
