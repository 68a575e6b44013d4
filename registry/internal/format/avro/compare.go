package avro

import "github.com/schemahub/schemahub/registry/internal/format"

// Compare implements format.Comparable.
func (s *Schema) Compare(c format.Comparison) (changes []format.Change, err error) {
	writer, reader, err := c.Select(s)
	if err != nil {
		return nil, err
	}
	for _, b := range Resolve(writer.(*Validator).Type, reader.(*Validator).Type, c.Edition) {
		change := format.Change{Rule: b.Rule, Location: b.Location, Message: b.Message, Example: b.Example, Place: b.Reader, Edit: b.Edit}
		if b.Warning {
			change.Weight = format.Warning
		}
		if c.Forward {
			change.Place = b.Writer
		}
		changes = append(changes, change)
	}
	return changes, nil
}
