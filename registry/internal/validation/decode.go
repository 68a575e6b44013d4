package validation

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/schemahub/schemahub/registry/internal/format"
)

// Decoded is data as JSON, as far as it could be read, with what is wrong with it.
type Decoded struct {
	// JSON is nil if nothing could be read.
	JSON []byte
	Outcome
}

// Decode shows a binary document. Its schema is the one that its frame names, or else the fallback, which may be nil.
func (r *Resolver) Decode(document format.Document, fallback *Binding, limits format.Limits) (Decoded, error) {
	var framed *Framed
	if fallback == nil {
		framed = r.Unframe(document.Content)
	} else {
		framed = r.framedFor(fallback, document, limits)
	}
	switch {
	case framed != nil && (framed.Known || fallback == nil):
		return framed.Decode(framed.Body(document.Content), document.BareUnions, limits)
	case fallback == nil:
		return Decoded{}, errors.New("it does not start with a frame that names its schema; give that with --schema")
	}
	outcome, err := r.Document(fallback, document, limits)
	if err != nil {
		return Decoded{}, err
	}
	return decode(fallback, document, outcome, limits)
}

// Decode shows the data after the frame.
func (f *Framed) Decode(body []byte, bareUnions bool, limits format.Limits) (Decoded, error) {
	if f.Err != nil {
		return Decoded{Outcome: unusable(f.Err)}, nil
	}
	writer, outcome, err := f.likeliest(body, limits)
	if err != nil {
		return Decoded{}, err
	}
	document := f.document(body)
	document.BareUnions = bareUnions
	return decode(writer, document, outcome, limits)
}

func decode(bound *Binding, document format.Document, outcome Outcome, limits format.Limits) (Decoded, error) {
	content := document.Content
	if !format.IsJSON(document.MediaType) {
		decoder, able := bound.Validator.(format.Decoder)
		if !able {
			return Decoded{}, fmt.Errorf("%s is %s, which has no binary encoding to decode", bound.Version.Address(), bound.Version.Format())
		}
		var err error
		// If the data is at fault, the Outcome says so better.
		if content, err = decoder.Decode(document, limits); err != nil && len(outcome.Errors) == 0 {
			return Decoded{}, err
		}
	}
	return compacted(content, outcome), nil
}

func compacted(content []byte, outcome Outcome) Decoded {
	var compact bytes.Buffer
	if json.Compact(&compact, content) != nil {
		return Decoded{Outcome: outcome}
	}
	return Decoded{JSON: compact.Bytes(), Outcome: outcome}
}
