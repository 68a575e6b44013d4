package avro

import (
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

// Compare implements format.Comparable.
func (s *Schema) Compare(c format.Comparison) (changes []format.Change, err error) {
	old, updated := format.OldAndNew(c.Forward, c.Writer.(*Schema), s)
	isWhole := c.WriterFragment+c.ReaderFragment == ""
	if !isWhole || (!old.lacksRoot && !updated.lacksRoot) {
		writer, reader, err := c.Select(s)
		if err != nil {
			return nil, err
		}
		changes = resolve(writer.(*Validator).Type, reader.(*Validator).Type, c)
	}
	if !isWhole {
		return changes, nil
	}
	for _, change := range slices.Concat(compareCollected(c, old, updated), compareOperations(old, updated), s.returningFields(c)) {
		// An edit to a type shows again in each type that holds it.
		if !slices.ContainsFunc(changes, change.SameEdit) {
			changes = append(changes, change)
		}
	}
	return changes, nil
}

// resolve applies the specification's resolution rules, and returns every reason why a reader cannot read all that a writer writes.
// A location is a path of fields, and an example is a datum in Avro JSON.
func resolve(writer, reader *Type, c format.Comparison) []format.Change {
	r := resolver{asReaders: !c.ByTheLetter, forward: c.Forward, seen: map[[2]*Type]bool{}, inDefaults: recordsInDefaults(writer)}
	r.resolve(writer, reader, trail{writer: writer.Place, reader: reader.Place, wrap: func(datum string) string { return datum }})
	return r.breaks
}

type resolver struct {
	// asReaders also applies what real readers do, where that is more than the specification says.
	asReaders bool
	forward   bool
	seen      map[[2]*Type]bool
	breaks    []format.Change
	// inDefaults holds the writer's records that its defaults have values of.
	inDefaults map[*Type]bool
}

// trail is the way from the root to a type. wrap builds a whole datum around a value of that type.
type trail struct {
	location string
	// before holds the branches that precede the writer's type in its union.
	before         []*Type
	writer, reader format.Place
	wrap           func(datum string) string
}

func (t trail) inside(step, before, after string) trail {
	outer := t.wrap
	t.location += step
	t.before = nil
	t.wrap = func(datum string) string { return outer(before + datum + after) }
	return t
}

func (r *resolver) fail(at trail, rule *rules.Rule, datum, message string, args ...any) {
	_, place := format.OldAndNew(r.forward, at.writer, at.reader)
	b := format.Change{Rule: rule, Location: at.location, Message: fmt.Sprintf(message, args...), Place: place}
	if example := at.wrap(datum); !strings.Contains(example, noSample) {
		b.Example = []byte(example)
	}
	if rule != rules.FieldWithoutDefault && rule != rules.UnionBranchMissing && rule != rules.UnionBranchShadowed {
		b.Edit = rule.ID
	}
	r.breaks = append(r.breaks, b)
}

var promotions = map[Kind][]Kind{Int: {Long, Float, Double}, Long: {Float, Double}, Float: {Double}, String: {Bytes}, Bytes: {String}}

// matches is the specification's test for choosing a union's branch.
func matches(writer, reader *Type) bool {
	if writer.Kind != reader.Kind {
		return slices.Contains(promotions[writer.Kind], reader.Kind)
	}
	return writer.shortName() == reader.shortName() || slices.Contains(reader.Aliases, writer.Name)
}

func (r *resolver) resolve(writer, reader *Type, at trail) {
	if writer.Kind == Union {
		for i, branch := range writer.Branches {
			opening, closing := branchWrapping(branch)
			inner := at.inside("", opening, closing)
			inner.before = writer.Branches[:i]
			r.resolve(branch, reader, inner)
		}
		return
	}
	if reader.Kind == Union {
		r.resolveIntoUnion(writer, reader, at)
		return
	}
	switch {
	case writer.Kind == reader.Kind && !matches(writer, reader):
		r.fail(at, rules.NameChanged, sample(writer), "%s is written, and the reader expects %s, which has no alias for it", writer.Name, reader.Name)
	case !matches(writer, reader):
		r.fail(at, rules.TypeChanged, sample(writer), "%s is written, and the reader expects %s", writer, reader)
	case r.logical(writer) != r.logical(reader):
		r.fail(at, rules.LogicalTypeChanged, sample(writer), "%s is written, and would be read as %s", writer, reader)
	case writer.Size != reader.Size:
		at.writer = writer.Place
		at.reader = reader.Place
		r.fail(at, rules.FixedSizeChanged, sample(writer), "%s is written with %d bytes, and the reader expects %d", writer.Name, writer.Size, reader.Size)
	case writer.Kind == Array:
		r.resolve(writer.Items, reader.Items, at.inside("/*", "[", "]"))
	case writer.Kind == Map:
		r.resolve(writer.Items, reader.Items, at.inside("/*", `{"a":`, "}"))
	case writer.Name != "" && !r.seen[[2]*Type{writer, reader}]:
		r.seen[[2]*Type{writer, reader}] = true
		r.resolveNamed(writer, reader, at)
	}
}

func (r *resolver) logical(t *Type) logicalType {
	if r.asReaders {
		return t.effectiveLogical()
	}
	return t.statedLogical()
}

func (r *resolver) resolveNamed(writer, reader *Type, at trail) {
	at.writer = writer.Place
	at.reader = reader.Place
	missing := slices.DeleteFunc(slices.Clone(writer.Symbols), func(symbol string) bool { return slices.Contains(reader.Symbols, symbol) })
	switch {
	case len(missing) == 0 || reader.DefaultSymbol != "":
	case len(missing) == 1:
		r.fail(at, rules.EnumSymbolMissing, `"`+missing[0]+`"`, "%s is written, and the reader's %s has neither that symbol nor a default", missing[0], reader.Name)
	default:
		r.fail(at, rules.EnumSymbolMissing, `"`+missing[0]+`"`,
			"%s are written, and the reader's %s has neither those symbols nor a default", format.Listing(missing), reader.Name)
	}
	for _, wanted := range reader.Fields {
		i := writer.sourceOf(wanted)
		inner := at
		inner.before = nil
		inner.location = at.location + "/" + wanted.Name
		inner.reader = wanted.Place
		switch {
		case i >= 0:
			inner.writer = writer.Fields[i].Place
			if written := writer.Fields[i]; written.Name != wanted.Name && written.Default == nil && r.inDefaults[writer] {
				r.fail(inner, rules.AliasInDefault, sample(writer),
					"%q is read as %q, but a default in the writer's schema has it under the old name", written.Name, wanted.Name)
			}
			inner.wrap = func(datum string) string { return at.wrap(newSampler().record(writer, i, datum)) }
			r.resolve(writer.Fields[i].Type, wanted.Type, inner)
		case wanted.Default == nil:
			r.fail(inner, rules.FieldWithoutDefault, sample(writer), "the field %q of %s is not written, and the reader has no default for it", wanted.Name, reader.Name)
		case wanted.defaultUnusable && r.asReaders:
			r.fail(inner, rules.FieldWithoutDefault, sample(writer),
				"the field %q of %s is not written, and the reader cannot use its default, which is not of the union's first branch", wanted.Name, reader.Name)
		}
	}
}
