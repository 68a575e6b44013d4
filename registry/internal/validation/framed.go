package validation

import (
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/frame"
)

// Framed is what a frame names: the schema that the data after it was written under.
type Framed struct {
	Name frame.Name
	// Known is false if no schema has that name. Err says so, or why else the schema cannot be used.
	Known bool
	Err   error
	// NeedsIndexes is set if the name alone does not say which type the data is of.
	NeedsIndexes bool
	// Writers holds the type, or those that it may be, the likeliest first.
	Writers []*Binding
	// Default binds the same type in the default version of the schema.
	Default   func() *Binding
	MediaType string

	// size is that of the frame, with any indexes.
	size int
}

// Unframe looks up the frame that content starts with, and returns nil if it starts with none.
func (r *Resolver) Unframe(content []byte) *Framed {
	name, size := frame.Read(content)
	if name.Kind == frame.None {
		return nil
	}
	framed := r.frame(content[:size], name, nil)
	if !framed.NeedsIndexes {
		return framed
	}
	var buffer [8]int
	indexes, more := frame.Indexes(buffer[:0], content[size:])
	if more == 0 {
		return &Framed{Name: name, Known: true, Err: fmt.Errorf("%s is of a Protobuf schema, but no message indexes follow it", name)}
	}
	return r.frame(content[:size+more], name, indexes)
}

func (r *Resolver) frame(key []byte, name frame.Name, indexes []int) *Framed {
	framed, known := r.byFrame.get(key)
	if !known {
		// The copy keeps the caller's buffer off the heap.
		framed = r.BindFrame(name, append([]int(nil), indexes...))
		framed.Name = name
		framed.size = len(key)
		r.byFrame.put(key, framed)
	}
	return framed
}

// PlainlyFramed is like Unframe, for content that could also be text. It returns nil for what may be that.
func (r *Resolver) PlainlyFramed(content []byte) *Framed {
	framed := r.Unframe(content)
	if framed == nil || framed.Known || (framed.Name.Kind != frame.ByGUID && !mayBeUTF16(content)) {
		return framed
	}
	return nil
}

// mayBeUTF16 reports whether content, which is as long as a frame, starts with two ASCII characters in big-endian UTF-16.
func mayBeUTF16(content []byte) bool {
	return content[0] == 0 && content[1] != 0 && content[2] == 0
}

// Body returns what follows the frame.
func (f *Framed) Body(content []byte) []byte { return content[f.size:] }

func (f *Framed) document(body []byte) format.Document {
	return format.Document{Content: body, MediaType: f.MediaType, Framed: f.Name.Kind != frame.ByFingerprint}
}

// Validate checks the data after the frame. With a reader, the question is whether that can read it.
func (f *Framed) Validate(body []byte, reader *Binding, limits format.Limits) (Outcome, error) {
	switch {
	case f.Err != nil:
		return unusable(f.Err), nil
	case reader == nil:
		_, outcome, err := f.likeliest(body, limits)
		return outcome, err
	case reader.Err != nil:
		return unusable(reader.Err), nil
	case familyOf(reader) != familyOf(f.Writers[0]):
		return unusable(fmt.Errorf("%s is that of %s, which is %s, and %s is %s",
			f.Name, f.Writers[0].Version.Address(), f.Writers[0].Version.Format(), reader.Version.Address(), reader.Version.Format())), nil
	}
	document := f.document(body)
	document.Writer = f.Writers[0].Validator
	return withoutPlaces(reader.Validate(document, limits))
}

func familyOf(b *Binding) string {
	family, _, _ := strings.Cut(b.Version.Format(), "/")
	return family
}

// likeliest returns the first writer that the data fits without remark, or else the first.
func (f *Framed) likeliest(body []byte, limits format.Limits) (*Binding, Outcome, error) {
	outcome, err := withoutPlaces(f.Writers[0].Validate(f.document(body), limits))
	for _, other := range f.Writers[1:] {
		if err != nil || outcome.isClean() {
			break
		}
		if second, err := other.Validate(f.document(body), limits); err == nil && second.isClean() {
			return other, second, nil
		}
	}
	return f.Writers[0], outcome, err
}

func (o Outcome) isClean() bool { return len(o.Errors)+len(o.Warnings) == 0 }

// withoutPlaces drops lines and columns, which count from the end of the frame and so would mislead.
func withoutPlaces(outcome Outcome, err error) (Outcome, error) {
	for _, faults := range [][]format.Fault{outcome.Errors, outcome.Warnings} {
		for i := range faults {
			faults[i].Line = 0
			faults[i].Column = 0
		}
	}
	return outcome, err
}

func unusable(cause error) Outcome {
	return Outcome{Checked: CheckedSyntax, Errors: []format.Fault{{Stage: Schema, Message: strings.ReplaceAll(cause.Error(), "\n", " ")}}}
}

// framedFor returns the frame of a document that is to be held to a schema, or nil if it is bare.
// Bare Avro can start like a frame, so data that is valid as it stands has none.
func (r *Resolver) framedFor(bound *Binding, document format.Document, limits format.Limits) *Framed {
	if name, _ := frame.Read(document.Content); name.Kind == frame.None || bound.Err != nil || document.WriterSchema != nil {
		return nil
	}
	if outcome, err := bound.Validate(document, limits); err == nil && len(outcome.Errors) == 0 {
		return nil
	}
	return r.PlainlyFramed(document.Content)
}

// Document holds a document to a schema. If a frame says that it was written under another, the question is whether this one can read it.
func (r *Resolver) Document(bound *Binding, document format.Document, limits format.Limits) (Outcome, error) {
	outcome, err := bound.Validate(document, limits)
	if err != nil || len(outcome.Errors) == 0 || document.WriterSchema != nil {
		return outcome, err
	}
	framed := r.PlainlyFramed(document.Content)
	if framed != nil && framed.Known {
		return framed.Validate(framed.Body(document.Content), bound, limits)
	} else if framed != nil {
		hint := format.Fault{Stage: Schema, Message: "the data starts like a frame, but " + framed.Err.Error()}
		outcome.Warnings = append(outcome.Warnings, hint)
	}
	return outcome, nil
}
