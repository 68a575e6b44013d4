// Package stringformat checks the string formats that JSON Schema names. Those
// with a regular grammar are patterns, and so run without allocating.
package stringformat

import (
	"cmp"
	"math"
	"strings"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/pattern"
)

// Check reports whether a string has a format.
type Check func(s []byte) bool

// Lookup returns nil for a format that is not standard.
func Lookup(name string) Check { return checks[name] }

// The checks that envelopes need too.
var (
	URI          = checks["uri"]
	URIReference = checks["uri-reference"]
	// Base64 is OpenAPI's "byte", which JSON Schema does not have.
	Base64 = grammar(`(?:[A-Za-z\d+/]{4})*(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?`)
)

// grammars holds the formats that an expression defines exactly.
var grammars = map[string]string{
	"duration":              duration,
	"ipv4":                  ipv4,
	"ipv6":                  ipv6,
	"uri":                   uriGrammar("", "", false),
	"uri-reference":         uriGrammar("", "", true),
	"iri":                   uriGrammar(ucs, private, false),
	"iri-reference":         uriGrammar(ucs, private, true),
	"uri-template":          uriTemplate,
	"json-pointer":          pointer,
	"relative-json-pointer": `(?:0|[1-9]\d*)(?:#|` + pointer + `)`,
	"uuid":                  hex + `{8}(?:-` + hex + `{4}){3}-` + hex + `{12}`,
}

// outlines holds expressions that match all of a format, and some more.
var outlines = map[string]string{
	"date": day, "time": hour, "date-time": day + "[Tt]" + hour,
	"hostname": `[A-Za-z\d][A-Za-z\d.\-]{0,252}`, "idn-hostname": `[^]+`, "email": `[ -~]+@[!-~]+`, "idn-email": `[^]+@[^]+`,
}

var checks = func() map[string]Check {
	all := map[string]Check{
		"date-time": DateTime, "date": isDate, "time": isTime,
		"email": isEmail, "idn-email": isInternationalEmail, "hostname": isHostname, "idn-hostname": isInternationalHostname,
		"regex": func(s []byte) bool { return pattern.Valid(string(s)) },
	}
	for name, source := range grammars {
		all[name] = grammar(source)
	}
	all["uuid"] = isUUID
	for _, name := range []string{"uri", "iri"} {
		all[name] = either(isPlainURL, all[name])
	}
	for _, name := range []string{"uri-reference", "iri-reference"} {
		all[name] = either(isPlainPathOrURL, all[name])
	}
	return all
}()

// Outline returns an expression that matches every string of a format, or "",
// and whether it matches no other.
func Outline(name string) (source string, exact bool) {
	source = cmp.Or(grammars[name], outlines[name])
	if source == "" {
		return "", false
	}
	return "^(?:" + source + ")$", grammars[name] != ""
}

func grammar(source string) Check {
	compiled := sync.OnceValue(func() *pattern.Automaton { return pattern.MustCompile("^(?:" + source + ")$").Automaton() })
	return func(s []byte) bool {
		unlimited := int64(math.MaxInt64)
		return compiled().Match(s, &unlimited)
	}
}

const (
	hex     = `[\da-fA-F]`
	escaped = `%` + hex + hex
	octet   = `(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`
	ipv4    = octet + `(?:\.` + octet + `){3}`
	pointer = `(?:/(?:[^~/]|~[01])*)*`

	day  = `\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])`
	hour = `[0-2]\d:[0-5]\d:[0-6]\d(?:\.\d+)?(?:[Zz]|[+\-][0-2]\d:[0-5]\d)`

	clock    = `T(?:\d+H(?:\d+M(?:\d+S)?)?|\d+M(?:\d+S)?|\d+S)`
	duration = `P(?:(?:\d+D|\d+M(?:\d+D)?|\d+Y(?:\d+M(?:\d+D)?)?)(?:` + clock + `)?|` + clock + `|\d+W)`

	// RFC 3987's characters beyond ASCII.
	ucs     = `\u00A0-\uD7FF\uF900-\uFDCF\uFDF0-\uFFEF\u{10000}-\u{1FFFD}\u{20000}-\u{2FFFD}\u{30000}-\u{DFFFD}\u{E1000}-\u{EFFFD}`
	private = `\uE000-\uF8FF\u{F0000}-\u{FFFFD}\u{100000}-\u{10FFFD}`

	variableName = `(?:\w|` + escaped + `)(?:\.?(?:\w|` + escaped + `))*`
	variable     = variableName + `(?::[1-9]\d{0,3}|\*)?`
	uriTemplate  = `(?:[!#$&-;=?-\[\]_a-z~` + ucs + private + `]|` + escaped + `|\{[+#./;?&=,!@|]?` + variable + `(?:,` + variable + `)*\})*`
)

var ipv6 = strings.NewReplacer("H", hex+`{1,4}`, "L", `(?:`+hex+`{1,4}:`+hex+`{1,4}|`+ipv4+`)`).Replace(
	`(?:(?:H:){6}L|::(?:H:){5}L|(?:H)?::(?:H:){4}L|(?:(?:H:)?H)?::(?:H:){3}L|(?:(?:H:){0,2}H)?::(?:H:){2}L|` +
		`(?:(?:H:){0,3}H)?::H:L|(?:(?:H:){0,4}H)?::L|(?:(?:H:){0,5}H)?::H|(?:(?:H:){0,6}H)?::)`)

// uriGrammar is RFC 3986's, with more characters allowed everywhere and in the query.
func uriGrammar(everywhere, inQuery string, relative bool) string {
	run := func(more string) string { return `(?:[\w\-.~!$&'()*+,;=` + everywhere + more + `]|` + escaped + `)` }
	segments := `(?:/` + run(":@") + `*)*`
	host := `(?:\[(?:` + ipv6 + `|[vV]` + hex + `+\.[\w\-.~!$&'()*+,;=:]+)\]|` + run("") + `*)`
	rooted := `//(?:` + run(":") + `*@)?` + host + `(?::\d*)?` + segments + `|/(?:` + run(":@") + `+` + segments + `)?`
	start := `[A-Za-z][A-Za-z\d+.\-]*:(?:` + rooted + `|` + run(":@") + `+` + segments + `)?`
	if relative {
		start += `|` + rooted + `|` + run("@") + `+` + segments + `|`
	}
	return `(?:` + start + `)(?:\?` + run(":@/?"+inQuery) + `*)?(?:#` + run(":@/?") + `*)?`
}
