package config

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// Layout is the settings that say which files are schemas, and their ids.
type Layout struct {
	Exclude []Exclusion
	Files   []FileRule
}

// Exclusion keeps the files that match Pattern from being schemas.
type Exclusion struct {
	Pattern string
	Line    int
}

// FileRule makes the files that match Path schemas. ID and Format may be empty.
type FileRule struct {
	Path, ID, Format string
	Line             int
	matcher          *regexp.Regexp
}

// Equal reports whether two layouts have the same rules in the same order.
func (l Layout) Equal(other Layout) bool {
	return slices.EqualFunc(l.Exclude, other.Exclude, Exclusion.sameAs) && slices.EqualFunc(l.Files, other.Files, FileRule.sameAs)
}

func (e Exclusion) sameAs(other Exclusion) bool { return e.Pattern == other.Pattern }

func (r FileRule) sameAs(other FileRule) bool {
	return r.Path == other.Path && r.ID == other.ID && r.Format == other.Format
}

// Excluding returns the first exclusion that matches the file or a directory above it.
func (l Layout) Excluding(file string) (exclusion Exclusion, excluded bool) {
	for _, exclusion := range l.Exclude {
		inside := strings.TrimSuffix(exclusion.Pattern, "/") + "/**"
		if doublestar.MatchUnvalidated(exclusion.Pattern, file) || doublestar.MatchUnvalidated(inside, file) {
			return exclusion, true
		}
	}
	return Exclusion{}, false
}

// LineFor returns the line of the rule that applies to a file, or 0 if none does.
func (l Layout) LineFor(file string) int {
	if exclusion, excluded := l.Excluding(file); excluded {
		return exclusion.Line
	}
	if rule, _ := l.Match(file); rule != nil {
		return rule.Line
	}
	return 0
}

// Match returns the first rule that matches a file, or nil, and the file's id.
func (l Layout) Match(file string) (*FileRule, ID) {
	for i := range l.Files {
		rule := &l.Files[i]
		captures := rule.matcher.FindStringSubmatch(file)
		if captures == nil {
			continue
		}
		if rule.ID == "" {
			return rule, DeriveID(file)
		}
		group, schema, _ := strings.Cut(placeholder.ReplaceAllStringFunc(rule.ID, func(name string) string {
			return captures[rule.matcher.SubexpIndex(name[1:len(name)-1])]
		}), "/")
		return rule, ID{CleanID(group), CleanID(schema)}
	}
	return nil, DeriveID(file)
}

var (
	placeholder = regexp.MustCompile(`\{[A-Za-z_]\w*\}`)
	wildcards   = map[string]string{"**/": `(?:.*/)?`, "**": `.*`, "*": `[^/]*`, "?": `[^/]`}
	pathToken   = regexp.MustCompile(placeholder.String() + `|\*\*/|\*\*|\\?.`)
)

func (r *FileRule) compilePath() error {
	if r.Path == "" || strings.HasPrefix(r.Path, "/") {
		return errors.New("the path must be relative to the root")
	}
	var expression strings.Builder
	var names []string
	for _, token := range pathToken.FindAllString(strings.TrimPrefix(r.Path, "./"), -1) {
		switch {
		case wildcards[token] != "":
			expression.WriteString(wildcards[token])
		case token == "{" || token == "}":
			return errors.New(`braces must hold one name, as in {vendor}`)
		case token[0] != '{':
			expression.WriteString(regexp.QuoteMeta(strings.TrimPrefix(token, `\`)))
		case slices.Contains(names, token):
			return fmt.Errorf("%s is captured twice", token)
		default:
			names = append(names, token)
			fmt.Fprintf(&expression, `(?P<%s>[^/]+)`, token[1:len(token)-1])
		}
	}
	var err error
	r.matcher, err = regexp.Compile("^" + expression.String() + "$")
	return err
}

func (r *FileRule) checkID() error {
	for _, name := range placeholder.FindAllString(r.ID, -1) {
		if r.matcher.SubexpIndex(name[1:len(name)-1]) < 0 {
			return fmt.Errorf("the path does not capture %s", name)
		}
	}
	if _, ok := ParseID(placeholder.ReplaceAllString(r.ID, "x")); !ok {
		return fmt.Errorf("%q is not of the form GROUP/SCHEMA", r.ID)
	}
	return nil
}

// ParseID reads GROUP/SCHEMA.
func ParseID(written string) (ID, bool) {
	group, schema, _ := strings.Cut(written, "/")
	return ID{group, schema}, validID(group) && validID(schema)
}
