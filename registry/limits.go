package registry

import "github.com/schemahub/schemahub/registry/internal/format"

// Limits bound the work that input can cause. A zero field takes its value
// from [DefaultLimits].
type Limits struct {
	// DocumentSize is the bytes in one document or request body.
	DocumentSize int64
	// SchemaSize is the bytes in one schema file.
	SchemaSize int64
	// Depth is how deeply a document may nest.
	Depth int
	// Batch is the events in one batch.
	Batch int
	// Errors is the errors reported for one document.
	Errors int
	// Steps is the work budget of one validation.
	Steps int64
}

// DefaultLimits returns the limits that apply unless others are given.
func DefaultLimits() Limits {
	return Limits{DocumentSize: 16 << 20, SchemaSize: 16 << 20, Depth: 512, Batch: 10_000, Errors: 100, Steps: 100_000_000}
}

func (l Limits) withDefaults() Limits {
	defaults := DefaultLimits()
	return Limits{
		DocumentSize: positiveOr(l.DocumentSize, defaults.DocumentSize),
		SchemaSize:   positiveOr(l.SchemaSize, defaults.SchemaSize),
		Depth:        positiveOr(l.Depth, defaults.Depth),
		Batch:        positiveOr(l.Batch, defaults.Batch),
		Errors:       positiveOr(l.Errors, defaults.Errors),
		Steps:        positiveOr(l.Steps, defaults.Steps),
	}
}

func positiveOr[T int | int64](value, fallback T) T {
	if value > 0 {
		return value
	}
	return fallback
}

func (l Limits) forValidation() format.Limits {
	return format.Limits{Size: l.DocumentSize, Depth: l.Depth, Errors: l.Errors, Steps: l.Steps}
}
