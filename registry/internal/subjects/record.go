package subjects

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/schemahub/schemahub/registry/internal/text"
)

// RecordFormat is the format of the records that this program writes, and the highest that it reads.
const RecordFormat = 1

// Record is one file of what an import found. Later ones add to it.
type Record struct {
	Format int `json:"format"`
	// Source is the registry's URL, for people to read.
	Source   string            `json:"source,omitempty"`
	Schemas  []RecordedSchema  `json:"schemas,omitempty"`
	Versions []RecordedVersion `json:"versions,omitempty"`
	Files    []RecordedFile    `json:"files,omitempty"`
}

// defaultType is the type of a schema that does not state one.
const defaultType = "AVRO"

// Schema is a schema as the Confluent API carries it.
type Schema struct {
	Type       string      `json:"schemaType"`
	Text       string      `json:"schema"`
	References []Reference `json:"references,omitempty"`
}

// WithType returns the schema with its type stated.
func (s Schema) WithType() Schema {
	if s.Type == "" {
		s.Type = defaultType
	}
	return s
}

// Equal reports whether two schemas are the same to the letter.
func (s Schema) Equal(other Schema) bool {
	return s.Type == other.Type && s.Text == other.Text && slices.Equal(s.References, other.References)
}

// Reference gives a name in a schema the meaning of one version of a subject.
type Reference struct {
	Name    string `json:"name"`
	Subject string `json:"subject"`
	Version int    `json:"version"`
}

// RecordedSchema is what the source answered for an id. A later one for the same id can only add a GUID.
type RecordedSchema struct {
	ID   int32     `json:"id"`
	GUID uuid.UUID `json:"guid"`
	Schema
}

// RecordedVersion is one version of a subject. A later one for the same number can only change Deleted.
type RecordedVersion struct {
	Subject string `json:"subject"`
	Version int    `json:"version"`
	ID      int32  `json:"id"`
	Deleted bool   `json:"deleted,omitempty"`
}

// RecordedFile names the schema in which a subject goes on. The last one for a subject counts.
type RecordedFile struct {
	Subject string `json:"subject"`
	// Schema is GROUP/SCHEMA, and Digest that of the file as it was written.
	Schema string `json:"schema"`
	Digest string `json:"digest"`
	// ID is the id whose meaning the file has, if it has been shown to.
	ID int32 `json:"id,omitempty"`
}

// Encode returns the record's file.
func (r Record) Encode() []byte {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(r) // It holds only strings and numbers.
	return out.Bytes()
}

// decodeRecord returns a *text.Error for a fault that has a place.
func decodeRecord(content []byte) (record Record, err error) {
	err = json.Unmarshal(content, &record)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return Record{}, text.ErrorAt(content, int(max(syntax.Offset-1, 0)), syntax.Error(), "")
	}
	switch {
	case record.Format > RecordFormat:
		return Record{}, fmt.Errorf("it is in format %d, which needs a newer schemahub", record.Format)
	case err == nil && record.Format < 1:
		return Record{}, errors.New(`it has no "format"`)
	}
	return record, err
}
