package avro

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/format"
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
		changes = resolveAsChanges(c, writer.(*Validator).Type, reader.(*Validator).Type)
	}
	if !isWhole {
		return changes, nil
	}
	for _, change := range slices.Concat(compareCollected(c, old, updated), compareOperations(old, updated)) {
		// An edit to a type shows again in each type that holds it.
		if !slices.ContainsFunc(changes, change.SameEdit) {
			changes = append(changes, change)
		}
	}
	return changes, nil
}

func resolveAsChanges(c format.Comparison, writer, reader *Type) (changes []format.Change) {
	for _, b := range Resolve(writer, reader, c) {
		change := format.Change{Rule: b.Rule, Location: b.Location, Message: b.Message, Example: b.Example, Place: b.Reader, Edit: b.Edit}
		if b.Warning {
			change.Weight = format.Warning
		}
		if c.Forward {
			change.Place = b.Writer
		}
		changes = append(changes, change)
	}
	return changes
}
