package protobuf

import (
	"bytes"
	"strconv"
	"unicode/utf8"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/schemahub/schemahub/registry/internal/stringformat"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// passesJSON knows the spellings that encoders write. It takes a value in which no key is repeated.
func (p *messagePlan) passesJSON(value tape.Value) bool {
	switch {
	case p.needsChecker:
		return false
	case p.special != "":
		return p.passesSpecial(value)
	case value.Kind() != tape.Object:
		return false
	}
	var places, required, oneofs uint64
	end := value.End()
	for key := value.First(); !key.Is(end); {
		name, member := key.Member()
		key = member.Next()
		i := p.names.Find(name)
		if i < 0 {
			return false
		}
		f := p.byName[i]
		if places&f.placeBit != 0 && f.isTwiceIn(value) {
			return false
		}
		places |= f.placeBit
		// Null means that the field is absent, except in the types that can hold it.
		if member.Kind() == tape.Null && f.enum == nil && (f.message == nil || f.message.special != "Value") {
			continue
		}
		if oneofs&f.oneofBit != 0 || !f.passesJSON(member) {
			return false
		}
		oneofs |= f.oneofBit
		required |= f.requiredBit
	}
	return required == p.required
}

func (f *fieldPlan) isTwiceIn(object tape.Value) bool {
	return f.spellings[0] != f.spellings[1] && object.Has(f.spellings[0]) && object.Has(f.spellings[1])
}

// The numbers of the fields of a map's entry, and of a wrapper.
const mapKey, mapValue, wrapped = 1, 2, 1

func (f *fieldPlan) passesJSON(value tape.Value) bool {
	switch {
	case f.isMap && value.Kind() == tape.Object:
		for key, member := range value.Members() {
			if !f.message.field(mapKey).passesAsKey(key) || !f.message.field(mapValue).passesOne(member) {
				return false
			}
		}
		return true
	case f.isList && value.Kind() == tape.Array:
		for _, item := range value.Items() {
			if !f.passesOne(item) {
				return false
			}
		}
		return true
	}
	return !f.isMap && !f.isList && f.passesOne(value)
}

func (f *fieldPlan) passesAsKey(key tape.Value) bool {
	if f.kind == protoreflect.BoolKind {
		return string(key.Bytes()) == "true" || string(key.Bytes()) == "false"
	}
	return f.passesOne(key)
}

func (f *fieldPlan) passesOne(value tape.Value) bool {
	isString := value.Kind() == tape.String
	switch f.kind {
	case protoreflect.MessageKind, protoreflect.GroupKind:
		return f.message.passesJSON(value)
	case protoreflect.StringKind:
		return isString && isWhole(value)
	case protoreflect.BytesKind:
		return isString && stringformat.Base64(value.Bytes())
	case protoreflect.BoolKind:
		return value.Kind() == tape.Bool
	case protoreflect.EnumKind:
		return (isString && f.enum.names.Find(value.Bytes()) >= 0) || value.FitsInt(32)
	case protoreflect.FloatKind:
		return value.Kind() == tape.Number && value.FitsFloat(32)
	case protoreflect.DoubleKind:
		return value.Kind() == tape.Number && value.FitsFloat(64)
	}
	if isString {
		return fitsInteger(value.Bytes(), f.kind)
	}
	return fitsInteger(value.Raw(), f.kind)
}

// isWhole is false for a string that may have had half of a surrogate pair, which the tape replaces and protojson refuses.
func isWhole(s tape.Value) bool {
	hasEscapes := len(s.Bytes())+2 != len(s.Raw())
	return !hasEscapes || !bytes.Contains(s.Bytes(), []byte(string(utf8.RuneError)))
}

// fitsInteger takes only the one plain spelling of each number, so two keys that pass are different numbers.
func fitsInteger(written []byte, kind protoreflect.Kind) bool {
	bits := 64
	isSigned := true
	switch kind {
	case protoreflect.Int32Kind, protoreflect.Sint32Kind, protoreflect.Sfixed32Kind:
		bits = 32
	case protoreflect.Uint32Kind, protoreflect.Fixed32Kind:
		bits = 32
		isSigned = false
	case protoreflect.Uint64Kind, protoreflect.Fixed64Kind:
		isSigned = false
	}
	digits := written
	if isSigned {
		digits = bytes.TrimPrefix(written, []byte("-"))
	}
	if !isDigits(digits) || (digits[0] == '0' && len(written) > 1) {
		return false
	}
	const digitsThatAlwaysFit = 9
	var err error
	switch {
	case len(digits) <= digitsThatAlwaysFit:
	case isSigned:
		_, err = strconv.ParseInt(string(written), 10, bits)
	default:
		_, err = strconv.ParseUint(string(written), 10, bits)
	}
	return err == nil
}

func isDigits(s []byte) bool {
	for _, c := range s {
		if c-'0' > 9 {
			return false
		}
	}
	return len(s) > 0
}

func (p *messagePlan) passesSpecial(value tape.Value) bool {
	switch p.special {
	case "Timestamp":
		return value.Kind() == tape.String && isPlainTimestamp(value.Bytes())
	case "Duration":
		return value.Kind() == tape.String && isPlainDuration(value.Bytes())
	case "Struct":
		return value.Kind() == tape.Object && isStorable(value)
	case "ListValue":
		return value.Kind() == tape.Array && isStorable(value)
	case "Value":
		return isStorable(value)
	case "BoolValue", "Int32Value", "Int64Value", "UInt32Value", "UInt64Value", "FloatValue", "DoubleValue", "StringValue", "BytesValue":
		return p.field(wrapped) != nil && p.field(wrapped).passesOne(value)
	}
	return false
}

// isPlainTimestamp takes UTC, with no leap second and no year before 1000.
func isPlainTimestamp(s []byte) bool {
	const longest, separator, tensOfSeconds = len("2006-01-02T15:04:05.999999999Z"), 10, 17
	return stringformat.DateTime(s) && len(s) <= longest && s[0] != '0' && s[separator] == 'T' && s[tensOfSeconds] != '6' && s[len(s)-1] == 'Z'
}

func isPlainDuration(s []byte) bool {
	const digitsOfNanoseconds = 9
	number, hasUnit := bytes.CutSuffix(s, []byte("s"))
	seconds, fraction, hasFraction := bytes.Cut(number, []byte("."))
	return hasUnit && fitsInteger(seconds, protoreflect.Int32Kind) && (!hasFraction || (isDigits(fraction) && len(fraction) <= digitsOfNanoseconds))
}

// isStorable reports whether a google.protobuf.Value can hold some JSON.
func isStorable(value tape.Value) bool {
	switch value.Kind() {
	case tape.Number:
		return value.FitsFloat(64)
	case tape.String:
		return isWhole(value)
	case tape.Array, tape.Object:
		// An object's keys are among these, as strings.
		for _, child := range value.Items() {
			if !isStorable(child) {
				return false
			}
		}
	}
	return true
}
