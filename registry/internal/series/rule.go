package series

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

const versionToken = "{version}"

// Rule makes series of the files that match Path.
type Rule struct {
	Path   string
	Breaks Breaks
	// Line is in the configuration. It is 0 for a rule that paths only suggest.
	Line int

	tokens  []string
	matcher *regexp.Regexp
}

var pathToken = regexp.MustCompile(`\{[A-Za-z_]\w*\}|\*\*/|\*\*|\\?.`)

var wildcards = map[string]string{"**/": `(?:.*/)?`, "**": `.*?`, "*": `[^/]*?`, "?": `[^/]`}

func isCapture(token string) bool { return len(token) > 1 && token[0] == '{' }

// NewRule reads a path in which {version} and other names capture, and *, ** and ? only match.
func NewRule(path string, breaks Breaks) (Rule, error) {
	if strings.HasPrefix(path, "/") {
		return Rule{}, errors.New("the path must be relative to the root")
	}
	if !strings.Contains(path, versionToken) {
		return Rule{}, errors.New("the path must capture " + versionToken)
	}
	r := Rule{Path: path, Breaks: breaks, tokens: pathToken.FindAllString(strings.TrimPrefix(path, "./"), -1)}
	var expression strings.Builder
	for _, token := range r.tokens {
		switch {
		case token == "{" || token == "}":
			return Rule{}, errors.New("braces must hold one name, as in {name}")
		case token == versionToken:
			expression.WriteString("(" + releasePattern + ")")
		case isCapture(token):
			expression.WriteString(`([^/]+?)`)
		case wildcards[token] != "":
			expression.WriteString(wildcards[token])
		default:
			expression.WriteString(regexp.QuoteMeta(strings.TrimPrefix(token, `\`)))
		}
	}
	var err error
	r.matcher, err = regexp.Compile("^" + expression.String() + "$")
	return r, err
}

// Suggested reports whether the rule is not in the configuration.
func (r *Rule) Suggested() bool { return r.Line == 0 }

// String gives the rule as an item to paste into the configuration.
func (r *Rule) String() string { return fmt.Sprintf("{path: %q}", r.Path) }

// match returns the name of a file's series: the rule's path, with every capture but the version filled in.
func (r *Rule) match(file string) (name string, release Release, ok bool) {
	groups := r.matcher.FindStringSubmatch(file)
	if groups == nil {
		return "", "", false
	}
	captured := map[string]string{}
	var filled strings.Builder
	for _, token := range r.tokens {
		shown := strings.TrimPrefix(token, `\`)
		if isCapture(token) {
			groups = groups[1:]
			if earlier, repeated := captured[token]; repeated && earlier != groups[0] {
				return "", "", false
			}
			captured[token] = groups[0]
			if token != versionToken {
				shown = groups[0]
			}
		}
		filled.WriteString(shown)
	}
	return filled.String(), Release(captured[versionToken]), true
}
