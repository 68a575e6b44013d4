package stringformat

import (
	"bytes"
	"strings"
	"unicode"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"
)

const (
	label           = `[A-Za-z\d](?:[A-Za-z\d\-]{0,61}[A-Za-z\d])?`
	longestHostname = 253
)

var (
	isPlainHostname          = grammar(label + `(?:\.` + label + `)*`)
	isAddressLiteral         = grammar(`\[(?:` + ipv4 + `|[Ii][Pp][Vv]6:` + ipv6 + `)\]`)
	isLocalPart              = grammar(localPart(""))
	isInternationalLocalPart = grammar(localPart(`\u0080-\u{10FFFF}`))
)

func localPart(more string) string {
	atom := `[\w!#$%&'*+/=?^\x60{|}~\-` + more + `]+`
	return atom + `(?:\.` + atom + `)*|"(?:[ !#-\[\]-~` + more + `]|\\[ -~])*"`
}

func isEmail(s []byte) bool {
	at := bytes.LastIndexByte(s, '@')
	return at > 0 && isLocalPart(s[:at]) && (isPlainHostname(s[at+1:]) || isAddressLiteral(s[at+1:]))
}

func isInternationalEmail(s []byte) bool {
	at := bytes.LastIndexByte(s, '@')
	return at > 0 && isInternationalLocalPart(s[:at]) && (isInternationalHostname(norm.NFC.Bytes(s[at+1:])) || isAddressLiteral(s[at+1:]))
}

func isHostname(s []byte) bool {
	if len(s) > longestHostname || !isPlainHostname(s) {
		return false
	}
	encoded := bytes.Contains(s, []byte("n--")) || bytes.Contains(s, []byte("N--"))
	return !encoded || isInternationalHostname(s)
}

var fullStops = strings.NewReplacer("\u3002", ".", "\uFF0E", ".", "\uFF61", ".")

// isInternationalHostname follows IDNA2008. The idna package checks lengths,
// direction and joiners, but follows UTS 46 in which characters it allows.
func isInternationalHostname(s []byte) bool {
	if len(s) > 4*longestHostname {
		return false
	}
	lowerASCII := func(r rune) rune {
		if r >= 'A' && r <= 'Z' {
			return r | 0x20
		}
		return r
	}
	name := strings.Map(lowerASCII, fullStops.Replace(string(s)))
	encoded, err := idna.Registration.ToASCII(name)
	if err != nil || strings.HasSuffix(name, ".") {
		return false
	}
	decoded, err := idna.Registration.ToUnicode(encoded)
	for part := range strings.SplitSeq(decoded, ".") {
		runes := []rune(part)
		for i := range runes {
			if !allowedInLabel(runes, i) {
				return false
			}
		}
	}
	return err == nil
}

// allowedInLabel applies RFC 5892's categories, exceptions and contextual rules.
func allowedInLabel(runes []rune, i int) bool {
	var before, after rune
	if i > 0 {
		before = runes[i-1]
	}
	if i+1 < len(runes) {
		after = runes[i+1]
	}
	has := func(test func(rune) bool) bool { return strings.ContainsFunc(string(runes), test) }
	switch r := runes[i]; {
	case r == '\u00B7':
		return before == 'l' && after == 'l'
	case r == '\u0375':
		return unicode.Is(unicode.Greek, after)
	case r == '\u05F3' || r == '\u05F4':
		return unicode.Is(unicode.Hebrew, before)
	case r == '\u30FB':
		return has(func(r rune) bool { return unicode.In(r, unicode.Hiragana, unicode.Katakana, unicode.Han) })
	case r >= '\u0660' && r <= '\u0669':
		return !has(func(r rune) bool { return r >= '\u06F0' && r <= '\u06F9' })
	case strings.ContainsRune("\u0640\u07FA\u302E\u302F\u3031\u3032\u3033\u3034\u3035\u303B", r):
		return false
	default:
		return strings.ContainsRune("-\u06FD\u06FE\u0F0B\u3007\u200C\u200D", r) || unicode.In(r, unicode.L, unicode.Nd, unicode.Mn, unicode.Mc)
	}
}
