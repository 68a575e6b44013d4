package engine

import "github.com/schemahub/schemahub/registry/internal/format"

// Limits is registry.Limits.
type Limits struct {
	DocumentSize, SchemaSize int64
	Depth, Batch, Errors     int
	Steps                    int64
}

// DefaultLimits apply unless others are given.
var DefaultLimits = Limits{DocumentSize: 16 << 20, SchemaSize: 16 << 20, Depth: 512, Batch: 10_000, Errors: 100, Steps: 100_000_000}

func (l Limits) withDefaults() Limits {
	return Limits{
		DocumentSize: positiveOr(l.DocumentSize, DefaultLimits.DocumentSize),
		SchemaSize:   positiveOr(l.SchemaSize, DefaultLimits.SchemaSize),
		Depth:        positiveOr(l.Depth, DefaultLimits.Depth),
		Batch:        positiveOr(l.Batch, DefaultLimits.Batch),
		Errors:       positiveOr(l.Errors, DefaultLimits.Errors),
		Steps:        positiveOr(l.Steps, DefaultLimits.Steps),
	}
}

func positiveOr[T int | int64](value, fallback T) T {
	if value > 0 {
		return value
	}
	return fallback
}

// ForValidation returns those that a format needs.
func (l Limits) ForValidation() format.Limits {
	return format.Limits{Size: l.DocumentSize, Depth: l.Depth, Errors: l.Errors, Steps: l.Steps}
}
