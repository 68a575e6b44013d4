package avro

import (
	"fmt"
	"math"
	"slices"
)

// underlying lists the kinds that each of the specification's logical types can annotate.
var underlying = map[string][]Kind{
	"decimal":                {Bytes, Fixed},
	"big-decimal":            {Bytes},
	"uuid":                   {String, Fixed},
	"date":                   {Int},
	"time-millis":            {Int},
	"time-micros":            {Long},
	"timestamp-millis":       {Long},
	"timestamp-micros":       {Long},
	"timestamp-nanos":        {Long},
	"local-timestamp-millis": {Long},
	"local-timestamp-micros": {Long},
	"local-timestamp-nanos":  {Long},
	"duration":               {Fixed},
}

var fixedSizes = map[string]int{"uuid": 16, "duration": 12}

// logicalFault says why readers ignore the type's logical type. It is empty for
// a valid one, and for one that the specification does not define.
func (t *Type) logicalFault() string {
	kinds, standard := underlying[t.Logical]
	switch size := fixedSizes[t.Logical]; {
	case !standard:
		return ""
	case !slices.Contains(kinds, t.Kind):
		return fmt.Sprintf("it annotates %s, not %s", kinds[0], t.Kind)
	case t.Kind == Fixed && size != 0 && size != t.Size:
		return fmt.Sprintf("it needs %d bytes, not %d", size, t.Size)
	case t.Logical == "decimal":
		return t.decimalFault()
	}
	return ""
}

func (t *Type) decimalFault() string {
	_, hasScale := t.source.Get("scale")
	_, scaleIsCount := intOf(t.source, "scale")
	// One bit is the sign.
	digitsThatFit := int(float64(8*t.Size-1) * math.Log10(2))
	switch {
	case t.Precision <= 0:
		return "it needs a precision of at least 1"
	case hasScale && !scaleIsCount:
		return "its scale must be a whole number, 0 or more"
	case t.Scale > t.Precision:
		return fmt.Sprintf("its scale, %d, is greater than its precision, %d", t.Scale, t.Precision)
	case t.Kind == Fixed && t.Precision > digitsThatFit:
		return fmt.Sprintf("%d digits do not fit in %d bytes", t.Precision, t.Size)
	}
	return ""
}

// logicalType is what a logical type means.
type logicalType struct {
	name             string
	precision, scale int
}

func (t *Type) statedLogical() logicalType {
	if t.Logical == "decimal" {
		return logicalType{name: t.Logical, precision: t.Precision, scale: t.Scale}
	}
	return logicalType{name: t.Logical}
}

// effectiveLogical is zero if readers ignore the stated one.
func (t *Type) effectiveLogical() logicalType {
	if t.logicalFault() != "" {
		return logicalType{}
	}
	return t.statedLogical()
}
