package pattern

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// translator rewrites ECMA-262 into a syntax that regexp/syntax and regexp2
// read alike: every class is spelt out, since each dialect has its own \s and \w.
type translator struct {
	rest   string
	strict bool
	// commonOnly refuses the Unicode properties that Go has no table for.
	commonOnly bool
	// loose leaves out what is not regular, so that the result matches more.
	loose  bool
	out    []byte
	groups map[string]int
	count  int
	open   []openGroup
	// highest is the highest group that a backreference names.
	highest int
}

type openGroup struct {
	lookaround bool
	// start is its place in the output.
	start int
}

var (
	quantifier = regexp.MustCompile(`^(?:[*+?]|\{(\d+)(?:,(\d*))?\})\??`)
	groupStart = regexp.MustCompile(`^\(\?(?:<?[=!]|i?:|<([\pL_$][\pL\pN_$]*)>)`)
	reference  = regexp.MustCompile(`^\\(?:([1-9]\d*)|k<([^>]+)>)`)
	codeEscape = regexp.MustCompile(`^(?:x([[:xdigit:]]{2})|u([[:xdigit:]]{4})|u\{([[:xdigit:]]+)\})`)
)

func (t translator) translate(source string) (string, error) {
	const longestTranslation = 1 << 20
	t.rest = source
	t.groups = map[string]int{}
	for repeatable := false; t.rest != ""; {
		var err error
		if repeatable, err = t.term(repeatable); err != nil {
			return "", err
		}
		if len(t.out) > longestTranslation {
			return "", errors.New("it is too long")
		}
	}
	if len(t.open) > 0 {
		return "", errors.New("a ( is not closed")
	}
	if t.highest > t.count {
		return "", fmt.Errorf(`\%d refers to no group`, t.highest)
	}
	return string(t.out), nil
}

func (t *translator) emit(consumed int, translation string) {
	t.rest = t.rest[consumed:]
	t.out = append(t.out, translation...)
}

// term translates the next part, and reports whether a quantifier may follow it.
func (t *translator) term(afterAtom bool) (repeatable bool, err error) {
	switch c := t.rest[0]; {
	case strings.IndexByte("*+?{", c) >= 0 && quantifier.MatchString(t.rest):
		return false, t.quantifier(afterAtom)
	case c == '|':
		t.emit(1, "|")
	case c == '^':
		t.emit(1, `\A`)
	case c == '$':
		t.emit(1, `\z`)
	case c == '(':
		return false, t.group()
	case c == ')' && len(t.open) == 0:
		return false, errors.New("a ) closes nothing")
	case c == ')':
		t.emit(1, ")")
		closed := t.open[len(t.open)-1]
		repeatable = !t.strict || !closed.lookaround
		t.open = t.open[:len(t.open)-1]
		if t.loose && closed.lookaround {
			t.out = append(t.out[:closed.start], "(?:)"...)
		}
	case strings.HasPrefix(t.rest, `\b`), strings.HasPrefix(t.rest, `\B`):
		t.emit(2, t.rest[:2])
	case c == '\\' && reference.MatchString(t.rest):
		return true, t.backreference()
	case t.strict && strings.IndexByte("{}]", c) >= 0:
		return false, fmt.Errorf("a lone %c must be escaped", c)
	default:
		set, err := t.atom()
		t.out = set.appendTo(t.out)
		return true, err
	}
	return repeatable, nil
}

func (t *translator) quantifier(afterAtom bool) error {
	parts := quantifier.FindStringSubmatch(t.rest)
	least, _ := strconv.Atoi(parts[1])
	most, err := strconv.Atoi(parts[2])
	switch {
	case !afterAtom:
		return fmt.Errorf("%s has nothing to repeat", parts[0])
	case err == nil && most < least:
		return fmt.Errorf("the numbers in %s are out of order", parts[0])
	case t.loose && max(least, most) > looseRepeats:
		t.emit(len(parts[0]), fmt.Sprintf("{%d,}", min(least, looseRepeats)))
		return nil
	}
	t.emit(len(parts[0]), leadingZeros.ReplaceAllString(parts[0], "$1$2"))
	return nil
}

const looseRepeats = 20

var leadingZeros = regexp.MustCompile(`([{,])0+(\d)`)

func (t *translator) group() error {
	parts := groupStart.FindStringSubmatch(t.rest)
	t.open = append(t.open, openGroup{parts != nil && strings.ContainsAny(parts[0], "=!"), len(t.out)})
	switch {
	case parts == nil && strings.HasPrefix(t.rest, "(?"):
		return fmt.Errorf("ECMA-262 has no group that starts %.4s", t.rest)
	case parts == nil:
		t.count++
		t.emit(1, "(")
	case parts[1] != "":
		t.count++
		t.groups[parts[1]] = t.count
		t.emit(len(parts[0]), "(")
	default:
		t.emit(len(parts[0]), parts[0])
	}
	return nil
}

func (t *translator) backreference() error {
	parts := reference.FindStringSubmatch(t.rest)
	number, err := strconv.Atoi(parts[1])
	if err != nil {
		number = t.groups[parts[2]]
		if number == 0 {
			return fmt.Errorf("%s refers to no earlier group", parts[0])
		}
	}
	t.highest = max(t.highest, number)
	if t.loose {
		t.emit(len(parts[0]), "(?s:.*)")
		return nil
	}
	// The empty lookahead keeps regexp/syntax from reading \12 as octal.
	t.emit(len(parts[0]), fmt.Sprintf(`(?:\%d(?=))`, number))
	return nil
}

func (t *translator) atom() (runeSet, error) {
	switch t.rest[0] {
	case '.':
		t.rest = t.rest[1:]
		return lineEnds.complement(), nil
	case '[':
		return t.class()
	}
	return t.character()
}

func (t *translator) class() (set runeSet, err error) {
	var negated bool
	t.rest, negated = strings.CutPrefix(t.rest[1:], "^")
	for !strings.HasPrefix(t.rest, "]") {
		if t.rest == "" {
			return nil, errors.New("a [ is not closed")
		}
		low, err := t.character()
		if err != nil {
			return nil, err
		}
		if len(t.rest) < 2 || t.rest[0] != '-' || t.rest[1] == ']' {
			set = append(set, low...)
			continue
		}
		t.rest = t.rest[1:]
		switch high, err := t.character(); {
		case err != nil:
			return nil, err
		case low.single() && high.single() && low[0].low <= high[0].low:
			set = append(set, runeRange{low[0].low, high[0].low})
		case t.strict || (low.single() && high.single()):
			return nil, errors.New("a range in [ ] is out of order")
		default:
			set = append(append(append(set, low...), high...), runeRange{'-', '-'})
		}
	}
	t.rest = t.rest[1:]
	set = set.merged()
	if negated {
		return set.complement(), nil
	}
	return set, nil
}

// character reads a literal or an escape.
func (t *translator) character() (runeSet, error) {
	one := func(consumed int, r rune) (runeSet, error) {
		t.rest = t.rest[consumed:]
		return runeSet{{r, r}}, nil
	}
	if r, size := utf8.DecodeRuneInString(t.rest); r != '\\' {
		return one(size, r)
	}
	t.rest = t.rest[1:]
	r, size := utf8.DecodeRuneInString(t.rest)
	if r, size := readCode(t.rest); size > 0 {
		return one(size, r)
	}
	switch control := strings.IndexRune("tnvfrb0", r); {
	case size == 0:
		return nil, errors.New(`it ends in \`)
	case control >= 0:
		return one(1, rune("\t\n\v\f\r\b\x00"[control]))
	case r == 'c' && len(t.rest) > 1 && t.rest[1]|0x20-'a' < 26:
		return one(2, rune(t.rest[1]%32))
	case strings.ContainsRune("dDwWsSpP", r):
		return t.namedClass(r)
	case strings.ContainsRune(`^$\.*+?()[]{}|/-`, r), !t.strict && (r >= utf8.RuneSelf || (!unicode.IsLetter(r) && !unicode.IsDigit(r))):
		return one(size, r)
	}
	return nil, fmt.Errorf(`ECMA-262 has no escape \%c`, r)
}

// readCode reads \x41, \u0041, \u{41} or a surrogate pair, after its backslash.
func readCode(source string) (r rune, size int) {
	parts := codeEscape.FindStringSubmatch(source)
	if parts == nil {
		return 0, 0
	}
	code, err := strconv.ParseInt(parts[1]+parts[2]+parts[3], 16, 32)
	if err != nil || code > unicode.MaxRune {
		return 0, 0
	}
	r = rune(code)
	size = len(parts[0])
	if rest := source[size:]; utf16.IsSurrogate(r) && len(rest) >= 6 && strings.HasPrefix(rest, `\u`) {
		second, _ := strconv.ParseInt(rest[2:6], 16, 32)
		if pair := utf16.DecodeRune(r, rune(second)); pair != utf8.RuneError {
			return pair, size + 6
		}
	}
	return r, size
}

func (t *translator) namedClass(letter rune) (runeSet, error) {
	set := shorthands[unicode.ToLower(letter)]
	t.rest = t.rest[1:]
	if set == nil {
		name, rest, closed := strings.Cut(t.rest, "}")
		set = commonProperty(strings.TrimPrefix(name, "{"))
		if set == nil && !t.commonOnly {
			set = rareProperty(strings.TrimPrefix(name, "{"))
		}
		if !closed || !strings.HasPrefix(name, "{") || set == nil {
			return nil, fmt.Errorf(`\%c%.40s} names no known Unicode property`, letter, name)
		}
		t.rest = rest
	}
	if unicode.IsUpper(letter) {
		return set.complement(), nil
	}
	return set, nil
}
