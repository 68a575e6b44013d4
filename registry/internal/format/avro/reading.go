package avro

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// reading walks one datum as a reader with another schema than the writer's would.
// Unlike resolve, it finds only what this datum runs into.
type reading struct{ binaryChecker }

func checkReading(writer, reader *Type, content []byte, collector *format.Collector) {
	r := &reading{binaryChecker{Collector: collector, rest: content}}
	r.finish(r.read(writer, reader))
}

// read reports whether the walk can go on.
func (r *reading) read(writer, reader *Type) bool {
	if writer.Kind == Union {
		i, ok := r.index("union branch", len(writer.Branches))
		return ok && r.read(writer.Branches[i], reader)
	}
	if reader.Kind == Union {
		if branch := branchFor(writer, reader); branch != nil {
			reader = branch
		}
	}
	switch {
	case !matches(writer, reader) || writer.Size != reader.Size || writer.effectiveLogical() != reader.effectiveLogical():
		r.fail("%s is written, and the reader expects %s", writer, reader)
	case writer.Kind == Enum:
		return r.readSymbol(writer, reader)
	case writer.Kind == Record:
		defer r.Ascend()
		return r.Descend() && r.readRecord(writer, reader)
	case writer.Items != nil:
		defer r.Ascend()
		return r.Descend() && r.eachItem(distinctItems, func(index int) bool {
			return r.enterItem(writer, index) && r.leaving(r.read(writer.Items, reader.Items))
		})
	}
	return r.check(writer)
}

func (r *reading) readSymbol(writer, reader *Type) bool {
	i, ok := r.index("symbol", len(writer.Symbols))
	if ok && reader.DefaultSymbol == "" && !slices.Contains(reader.Symbols, writer.Symbols[i]) {
		r.fail("the reader's %s has neither the symbol %s nor a default", reader.Name, writer.Symbols[i])
	}
	return ok
}

func (r *reading) readRecord(writer, reader *Type) bool {
	outer := r.within
	for position, written := range writer.Fields {
		r.within = member{writer, written}
		r.Field(written.Name)
		var ok bool
		if i := slices.IndexFunc(reader.Fields, func(wanted *Field) bool { return writer.sourceOf(wanted) == position }); i >= 0 {
			ok = r.read(written.Type, reader.Fields[i].Type)
		} else {
			ok = r.check(written.Type)
		}
		if !r.leaving(ok) {
			return false
		}
	}
	for _, wanted := range reader.Fields {
		if writer.sourceOf(wanted) < 0 && (wanted.Default == nil || wanted.defaultUnusable) {
			r.within = member{reader, wanted}
			r.fail("the field %q is not written, and the reader has no default for it", wanted.Name)
		}
	}
	r.within = outer
	return true
}

// sourceOf returns the index of the field of a writer's record that a reader's field is filled from, or -1.
func (t *Type) sourceOf(wanted *Field) int {
	if i := t.field(wanted.Name); i >= 0 {
		return i
	}
	return slices.IndexFunc(t.Fields, func(f *Field) bool { return slices.Contains(wanted.Aliases, f.Name) })
}
