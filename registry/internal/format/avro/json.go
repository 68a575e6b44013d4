package avro

import (
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/stringformat"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// unionForm is how JSON writes the value of a union.
type unionForm int

const (
	// wrapped is the specification's JSON encoding, which names the branch.
	wrapped unionForm = iota
	// anyBranch is a bare value that fits some branch.
	anyBranch
	// firstBranch is a bare value of the first branch, as defaults were before Avro 1.12.
	firstBranch
)

// jsonChecker checks Avro's JSON encoding.
type jsonChecker struct {
	*format.Collector
	unions unionForm
	// isDefault spares a value the rules of logical types, which readers do not apply to defaults.
	isDefault bool
	within    member
}

func checkJSON(t *Type, value tape.Value, unions unionForm, limits format.Limits) (format.Result, error) {
	c := &jsonChecker{Collector: &format.Collector{Limits: limits}, unions: unions}
	c.Cursor.Content = value.Source()
	c.check(t, value)
	return c.Result, c.Err
}

func checkDefault(t *Type, value tape.Value, unions unionForm) (fault string) {
	limits := format.Limits{Depth: deepestSchema, Errors: 1, Steps: 1_000_000}
	c := &jsonChecker{Collector: &format.Collector{Limits: limits}, unions: unions, isDefault: true}
	c.check(t, value)
	if len(c.Result.Faults) > 0 {
		return c.Result.Faults[0].Message
	}
	return ""
}

func (c *jsonChecker) fail(at tape.Value, message string, args ...any) {
	c.Fail(at.Offset(), c.within.rule(), message, args...)
}

// inJSON is the JSON type in which values of a kind are written.
func (k Kind) inJSON() tape.Kind { return jsonKindOf[ops[k]] }

func (c *jsonChecker) check(t *Type, value tape.Value) {
	switch {
	case !c.Step():
	case t.Kind == Union:
		c.checkUnion(t, value)
	case (t.Kind == Float || t.Kind == Double) && slices.Contains([]string{`"NaN"`, `"Infinity"`, `"-Infinity"`}, string(value.Raw())):
	case value.Kind() != t.Kind.inJSON():
		c.fail(value, "must be %s, got %.40s", t, value.Raw())
	case t.Kind == Record:
		c.checkRecord(t, value)
	case t.Kind == Array:
		for i, item := range value.Items() {
			c.Item(i)
			c.check(t.Items, item)
			c.Leave()
		}
	case t.Kind == Map:
		seen := map[string]bool{}
		for key, member := range value.Members() {
			name := key.Text()
			c.Field(name)
			if seen[name] {
				c.fail(key, "the key appears twice")
			}
			seen[name] = true
			c.check(t.Items, member)
			c.Leave()
		}
	default:
		c.checkScalar(t, value)
	}
}

// bits is the width of a kind of number.
func (k Kind) bits() int {
	if k == Int || k == Float {
		return 32
	}
	return 64
}

var isUUID = stringformat.Lookup("uuid")

func (c *jsonChecker) checkScalar(t *Type, value tape.Value) {
	switch t.Kind {
	case Int, Long:
		bits := t.Kind.bits()
		if _, err := strconv.ParseInt(string(value.Raw()), 10, bits); err != nil {
			c.fail(value, "must be a whole number of %d bits, got %.40s", bits, value.Raw())
		}
	case Float, Double:
		if _, err := strconv.ParseFloat(string(value.Raw()), t.Kind.bits()); err != nil {
			c.fail(value, "%.40s is too large for a %s", value.Raw(), t.Kind)
		}
	case Enum:
		if !slices.Contains(t.Symbols, value.Text()) {
			c.fail(value, "must be one of %s, got %.40s", format.Listing(t.Symbols), value.Raw())
		}
	case Bytes, Fixed:
		content := []rune(value.Text())
		if slices.ContainsFunc(content, func(r rune) bool { return r > 0xFF }) {
			c.fail(value, `bytes are written as the characters \u0000 to \u00FF`)
		} else if t.Kind == Fixed && len(content) != t.Size {
			c.fail(value, "must have %d bytes, got %d", t.Size, len(content))
		}
	case String:
		if fault := stringFault(t, value.Bytes()); fault != "" && !c.isDefault {
			c.fail(value, "%s", fault)
		}
	}
}

func stringFault(t *Type, content []byte) string {
	switch {
	case !utf8.Valid(content):
		return "the string is not UTF-8"
	case t.Logical == "uuid" && !isUUID(content):
		return "must be a UUID"
	}
	return ""
}

func (c *jsonChecker) checkUnion(t *Type, value tape.Value) {
	switch {
	case c.unions == wrapped:
		c.checkWrapped(t, value)
	case c.unions == firstBranch && len(t.Branches) > 0:
		c.check(t.Branches[0], value)
	default:
		c.checkBare(t, value)
	}
}

func (c *jsonChecker) checkBare(t *Type, value tape.Value) {
	var alike []*Type
	for _, branch := range t.Branches {
		if branch.Kind.inJSON() == value.Kind() {
			alike = append(alike, branch)
		}
	}
	// With one branch of the value's kind, that branch's own faults say most.
	if len(alike) == 1 && !c.isDefault && value.Kind() != tape.String {
		c.check(alike[0], value)
	} else if !slices.ContainsFunc(t.Branches, func(branch *Type) bool { return c.fits(branch, value) }) {
		c.fail(value, "must be %s, got %.40s", t, value.Raw())
	}
}

func (c *jsonChecker) checkWrapped(t *Type, value tape.Value) {
	tags := t.tags()
	if value.Kind() == tape.Null && slices.Contains(tags, string(Null)) {
		return
	}
	if value.Kind() == tape.Object && value.Len() == 1 {
		for key, member := range value.Members() {
			if i := slices.Index(tags, key.Text()); i >= 0 && t.Branches[i].Kind != Null {
				c.Field(tags[i])
				c.check(t.Branches[i], member)
				c.Leave()
				return
			}
		}
	}
	for _, branch := range t.Branches {
		if branch.Kind.inJSON() == value.Kind() {
			c.fail(value, `Avro JSON names the branch of a union: write {%q: %.40s}, or use --avro-json plain (?avrojson=plain)`, branch.tag(), value.Raw())
			return
		}
	}
	c.fail(value, "must be %s, got %.40s", t, value.Raw())
}

// fits tries a branch without reporting, within the same budget.
func (c *jsonChecker) fits(t *Type, value tape.Value) bool {
	reported := c.Result
	c.Result = format.Result{}
	c.check(t, value)
	fits := len(c.Result.Faults) == 0
	c.Result = reported
	return fits
}

func (c *jsonChecker) checkRecord(t *Type, value tape.Value) {
	outer := c.within
	present := make([]bool, len(t.Fields))
	for key, content := range value.Members() {
		name := key.Text()
		c.Field(name)
		switch i := t.field(name); {
		case c.Result.Truncated:
		case i < 0:
			var names []string
			for _, f := range t.Fields {
				names = append(names, f.Name)
			}
			c.Fail(key.Offset(), t.Name, "%s has no field %.40q%s", t.Name, name, text.DidYouMean(name, names))
		case present[i]:
			c.Fail(key.Offset(), t.Name, "the field appears twice")
		default:
			present[i] = true
			c.within = member{t, t.Fields[i]}
			c.check(t.Fields[i].Type, content)
		}
		c.Leave()
	}
	for i, f := range t.Fields {
		if c.Step() && !present[i] && f.Default == nil {
			c.Fail(value.Offset(), member{t, f}.rule(), "missing the field %q, which has no default", f.Name)
		}
	}
	c.within = outer
}
