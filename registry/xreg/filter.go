package xreg

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/tape"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// filter is alternatives, of which one must hold. Nil matches everything, and
// an empty filter nothing.
type filter []conjunction

// conjunction is expressions that must all hold.
type conjunction []expression

// expression tests an attribute of the entities of one kind.
type expression struct {
	kind
	path []step
	// operator is empty for a test of presence; negated inverts the outcome.
	operator string
	negated  bool
	value    string
	// parts is the lower-case value, split at its wildcards.
	parts []string
	// literal is the value as a number or a boolean, if it is one.
	literal *tape.Tape
	// relative is the expression as written, from each level's point of view.
	relative map[level]string
}

const (
	excludeAll      = "excludeall"
	mostExpressions = 100
)

func (v *view) parseFilter(written []string, at kind) (f filter, problem *Problem) {
	if slices.Equal(written, []string{excludeAll}) {
		return filter{}, nil
	}
	count := 0
	for _, alternative := range written {
		var all conjunction
		rest := alternative
		for more := true; more; count++ {
			e, after, err := v.parseExpression(rest, at)
			if err == nil && count == mostExpressions {
				err = fmt.Errorf("there are more than %d expressions", mostExpressions)
			}
			if err != nil {
				return nil, badValue("filter", alternative, err.Error())
			}
			all = append(all, e)
			rest, more = strings.CutPrefix(after, ",")
		}
		f = append(f, all)
	}
	return f, nil
}

var comparison = regexp.MustCompile(`^(?:(<=|>=|!=|<>|=|<|>)([^,]*))?(,|$)`)

func (v *view) parseExpression(written string, at kind) (e expression, rest string, err error) {
	if e.path, rest, err = parsePath(written); err != nil {
		return e, "", err
	}
	parts := comparison.FindStringSubmatch(rest)
	if parts == nil {
		return e, "", fmt.Errorf("%q is neither part of a path nor an operator", rest)
	}
	rest = rest[len(parts[1])+len(parts[2]):]
	written = written[:len(written)-len(rest)]
	e.operator = parts[1]
	e.value = parts[2]
	e.relative = map[level]string{}
	e.kind = at
	for {
		deeper, isCollection := v.kindNamed(e.kind, e.path[0].name)
		if !isCollection {
			break
		} else if len(e.path) == 1 {
			return e, "", fmt.Errorf("%s is a collection; name an attribute of its entities", e.path[0].name)
		}
		e.kind = deeper
		e.relative[e.level] = strings.TrimPrefix(written[e.path[0].end:], ".")
		e.path = e.path[1:]
	}
	e.negated = e.operator == "!=" || e.operator == "<>"
	if e.negated {
		e.operator = "="
	}
	e.parts = splitWildcards(strings.ToLower(e.value))
	switch {
	case written == excludeAll:
		return e, "", errors.New("excludeall must stand alone")
	case e.operator != "=" && (e.value == "null" || len(e.parts) > 1):
		return e, "", errors.New("null and * go only with =, != and <>")
	case e.value == "null":
		e.operator = ""
		e.negated = !e.negated
	case e.value == "*":
		e.operator = ""
	}
	if literal := new(tape.Tape); literal.Parse([]byte(e.value), 0) == nil {
		e.literal = literal
	}
	return e, rest, nil
}

func splitWildcards(value string) []string {
	var parts []string
	joining := false
	for part := range strings.SplitSeq(value, "*") {
		if last := len(parts) - 1; joining {
			parts[last] = strings.TrimSuffix(parts[last], `\`) + "*" + part
		} else {
			parts = append(parts, part)
		}
		joining = strings.HasSuffix(part, `\`)
	}
	return parts
}

// failsFor reports whether the expression rules an entity out. One about another domain rules out every group.
func (e expression) failsFor(v *view, at entity) bool {
	if at.level != registryLevel && e.domain != at.domain {
		return true
	}
	return e.level == at.level && slices.ContainsFunc(v.valuesAt(at, e.path), e.matches) == e.negated
}

func (e expression) matches(value tape.Value) bool {
	var order int
	switch kind := value.Kind(); {
	case e.operator == "":
		return true
	case kind == tape.String && len(e.parts) > 1:
		return text.Wildcard(e.parts, strings.ToLower(value.Text()))
	case kind == tape.String:
		order = compareTexts(value.Text(), strings.ReplaceAll(e.value, `\*`, "*"))
	case e.literal == nil || e.literal.Root().Kind() != kind:
		return false
	default:
		order = compareScalars(value, e.literal.Root())
	}
	return strings.Contains(e.operator, [...]string{"<", "=", ">"}[order+1])
}

func (f filter) excludesAll() bool { return f != nil && len(f) == 0 }

// narrow tests an entity against the filter, and returns what is left of the filter for its
// children. With needsChild, an alternative that also has conditions on children holds only if
// some child meets them.
func (f filter) narrow(v *view, at entity, needsChild bool) (rest filter, matches bool) {
	if f == nil {
		return nil, true
	}
	rest = filter{}
	for _, all := range f {
		if slices.ContainsFunc(all, func(e expression) bool { return e.failsFor(v, at) }) {
			continue
		}
		deeper := slices.DeleteFunc(slices.Clone(all), func(e expression) bool { return e.level == at.level })
		if len(deeper) == 0 {
			return nil, true
		}
		if !needsChild || len(v.members(at, kind{at.domain, at.level + 1}, filter{deeper})) > 0 {
			rest = append(rest, deeper)
		}
	}
	return rest, len(rest) > 0
}

var queryEscaper = strings.NewReplacer("+", "%20", "%3D", "=", "%2C", ",", "%2A", "*")

// query returns what makes a collection's URL give the same entities.
func (f filter) query(of kind, count int) string {
	if f == nil {
		return ""
	}
	if count == 0 {
		return "?filter=" + excludeAll
	}
	var alternatives []string
	for _, all := range f {
		if all[0].domain != of.domain {
			continue
		}
		var expressions []string
		for _, e := range all {
			expressions = append(expressions, e.relative[of.level])
		}
		alternatives = append(alternatives, "filter="+queryEscaper.Replace(url.QueryEscape(strings.Join(expressions, ","))))
	}
	return "?" + strings.Join(alternatives, "&")
}
