package avro

import (
	"encoding/binary"
	"errors"
	"sync/atomic"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Validator checks data in Avro's JSON and binary encodings.
type Validator struct {
	Type *Type
	plan func() *plan
}

// Reads implements format.Validator.
func (v *Validator) Reads(mediaType string) bool {
	return format.IsJSON(mediaType) || format.IsBinary(mediaType, "avro")
}

// Validate implements format.Validator. Data is JSON unless its media type says binary.
func (v *Validator) Validate(document format.Document, limits format.Limits) (format.Result, error) {
	switch {
	case document.WriterSchema != nil:
		return v.validateWritten(document, limits)
	case format.IsBinary(document.MediaType, "avro"):
		return v.validateBinary(document, limits)
	}
	t := tape.Borrow()
	defer t.Release()
	if err := document.ParseJSON(t, limits.Depth); err != nil {
		return format.Malformed(err)
	}
	unions := wrapped
	if document.BareUnions {
		unions = anyBranch
	}
	if v.plan().passesJSON(t.Root(), unions, limits) {
		return format.Result{}, nil
	}
	return checkJSON(v.Type, t.Root(), unions, limits)
}

func (v *Validator) validateBinary(document format.Document, limits format.Limits) (format.Result, error) {
	writer := v.Type
	if other, ok := document.Writer.(*Validator); ok {
		writer = other.Type
	}
	content := document.Content
	if isRaw(writer, document) {
		content = append(binary.AppendVarint(nil, int64(len(content))), content...)
	}
	if writer == v.Type && v.plan().passesBinary(content, limits) {
		return format.Result{}, nil
	}
	c := &format.Collector{Limits: limits}
	if writer == v.Type {
		checkBinary(writer, content, c)
	} else {
		checkReading(writer, v.Type, content, c)
	}
	return c.Result, c.Err
}

// parseWriter compiles the schema in a container's header.
func parseWriter(content []byte) (*Type, error) {
	schema, findings := Format{}.Compile(format.Unit{Files: []format.Linked{{File: format.File{Content: content}}}})
	if schema == nil {
		return nil, errors.New("the container's own schema is not valid: " + findings[0].Message)
	}
	return schema.(*Schema).root, nil
}

// resolution is whether a type can read what a container's schema wrote.
type resolution struct {
	source string
	writer *Type
	reader *Type
	breaks []format.Change
	// plan is the writer's.
	plan *plan
}

// lastResolution spares the work for each further record of one container.
var lastResolution atomic.Pointer[resolution]

func (v *Validator) validateWritten(document format.Document, limits format.Limits) (format.Result, error) {
	known := lastResolution.Load()
	if known == nil || known.reader != v.Type || known.source != string(document.WriterSchema) {
		writer, err := parseWriter(document.WriterSchema)
		if err != nil {
			return format.Malformed(&text.Error{Message: err.Error()})
		}
		breaks := resolve(writer, v.Type, format.Comparison{})
		known = &resolution{source: string(document.WriterSchema), writer: writer, reader: v.Type, breaks: breaks, plan: planOf(writer)}
		lastResolution.Store(known)
	}
	if len(known.breaks) == 0 && known.plan.passesBinary(document.Content, limits) {
		return format.Result{}, nil
	}
	c := &format.Collector{Limits: limits}
	for _, b := range known.breaks {
		// Those rules are each about one library, and not about the data.
		if b.Rule != rules.UnionBranchShadowed && b.Rule != rules.AliasInDefault {
			c.Fail(0, b.Location, "this schema cannot read what the container's own schema writes: %s", b.Message)
		}
	}
	checkBinary(known.writer, document.Content, c)
	return c.Result, c.Err
}
