package xsd

import (
	"strings"

	"github.com/schemahub/schemahub/registry/internal/pattern"
)

// leaning is which way to err where an XSD pattern has no exact translation.
type leaning int

const (
	// wider suits a writer, and narrower a reader: a proof then holds for the real patterns too.
	wider leaning = iota
	narrower
)

// escapes gives the members of each class that XSD defines otherwise than ECMA-262 does.
var escapes = map[rune]string{
	'd': `\p{Nd}`,
	'D': `\P{Nd}`,
	's': ` \t\n\r`,
	'S': `\x00-\x08\x0B\x0C\x0E-\x1F\x21-\u{10FFFF}`,
	'w': `\p{L}\p{M}\p{N}\p{S}`,
	'W': `\p{P}\p{Z}\p{C}`,
}

// nameEscapes gives the characters of XML names. Editions of XML differ on those past ASCII.
var nameEscapes = map[rune]string{'i': `A-Za-z_:`, 'c': `A-Za-z_:0-9.\-`}

// translate returns an XSD pattern in ECMA-262. ok is false for a subtraction, or a negated class of names.
func translate(source string, lean leaning) (translated string, ok bool) {
	var out strings.Builder
	inClass := false
	negated := false
	runes := []rune(source)
	for i := 0; i < len(runes); i++ {
		switch r := runes[i]; {
		case r == '\\' && i+1 < len(runes):
			i++
			members := escapes[runes[i]] + nameEscapes[runes[i]]
			if nameEscapes[runes[i]] != "" && (lean == wider) != (inClass && negated) {
				members += `\u00B7-\u{10FFFF}`
			}
			switch {
			case runes[i] == 'I' || runes[i] == 'C':
				return "", false
			case members == "":
				out.WriteString(`\` + string(runes[i]))
			case inClass:
				out.WriteString(members)
			default:
				out.WriteString("[" + members + "]")
			}
		case inClass && r == '[':
			return "", false
		case r == '[' || r == ']':
			inClass = r == '['
			negated = i+1 < len(runes) && runes[i+1] == '^'
			out.WriteRune(r)
		case !inClass && r == '.':
			out.WriteString(`[^\n\r]`)
		case !inClass && (r == '^' || r == '$'):
			out.WriteString(`\` + string(r))
		default:
			out.WriteRune(r)
		}
	}
	return out.String(), true
}

// automatonOf returns one that matches any of some XSD patterns, or nil if they cannot be read.
func automatonOf(lean leaning, patterns ...string) *pattern.Automaton {
	translated := make([]string, len(patterns))
	for i, source := range patterns {
		var ok bool
		if translated[i], ok = translate(source, lean); !ok {
			return nil
		}
	}
	return wholly(strings.Join(translated, "|"))
}

// wholly returns the automaton of an ECMA-262 expression that must match the whole text, or nil.
func wholly(expression string) *pattern.Automaton {
	compiled, err := pattern.Compile("^(?:" + expression + ")$")
	if err != nil {
		return nil
	}
	return compiled.Automaton()
}

// oneOf returns the automaton of some exact texts.
func oneOf(texts []string) *pattern.Automaton {
	literals := make([]string, len(texts))
	for i, text := range texts {
		literals[i] = pattern.Literal(text)
	}
	return wholly(strings.Join(literals, "|"))
}

const (
	decimalForm = `[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)`
	floatForm   = decimalForm + `([eE][+\-]?[0-9]+)?|-?INF|NaN`
	zoneForm    = `(Z|[+\-][0-9]{2}:[0-9]{2})?`
	yearForm    = `-?[0-9]{4,}`
	timeForm    = `[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?`
	ncNameForm  = `[A-Za-z_][A-Za-z_0-9.\-]*`
)

// exactForms holds, as XSD patterns, the texts of the built-in types that a pattern can define.
var exactForms = map[string]string{
	"boolean": "true|false|1|0", "decimal": decimalForm, "float": floatForm, "double": floatForm, "hexBinary": "([0-9a-fA-F]{2})*",
	"language": "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*", "NMTOKEN": `\c+`, "Name": `\i\c*`,
}

// outlines holds patterns that match all the texts of a built-in type, and more.
var outlines = map[string]string{
	"date": yearForm + "-[0-9]{2}-[0-9]{2}" + zoneForm, "time": timeForm + zoneForm, "dateTime": yearForm + "-[0-9]{2}-[0-9]{2}T" + timeForm + zoneForm,
	"gYear": yearForm + zoneForm, "gYearMonth": yearForm + "-[0-9]{2}" + zoneForm, "duration": "-?P[0-9YMDTHS.]+",
	"gMonth": "--[0-9]{2}(--)?" + zoneForm, "gMonthDay": "--[0-9]{2}-[0-9]{2}" + zoneForm, "gDay": "---[0-9]{2}" + zoneForm,
	"base64Binary": "[A-Za-z0-9+/= ]*", "QName": `\i\c*`, "NOTATION": `\i\c*`,
}

// formOf returns a pattern for the texts of a built-in type. It is empty if it
// would be any text for a writer, and if none is known for a reader.
func formOf(t *simpleType, lean leaning) string {
	switch {
	case strings.HasPrefix(t.builtin, "unsigned") && lean == narrower:
		return "[0-9]+"
	case t.isInteger():
		return `[+\-]?[0-9]+`
	case t.isKindOf("NCName") && t.builtin != "language" && lean == wider:
		return `[A-Za-z_` + "\u00C0-\U0010FFFF" + `][A-Za-z_0-9.\-` + "\u00B7-\U0010FFFF]*"
	case t.builtin == "NCName":
		return ncNameForm
	case t.builtin == "anyURI" && lean == narrower:
		return `[A-Za-z0-9._~+\-]*`
	case lean == wider:
		return exactForms[t.builtin] + outlines[t.builtin]
	}
	return exactForms[t.builtin]
}
