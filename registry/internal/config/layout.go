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
	Exclude []string
	Files   []FileRule
}

// FileRule makes the files that match Path schemas. ID and Format may be empty.
type FileRule struct {
	Path, ID, Format string
	matcher          *regexp.Regexp
}

// Equal reports whether two layouts have the same rules in the same order.
func (l Layout) Equal(other Layout) bool {
	return slices.Equal(l.Exclude, other.Exclude) && slices.EqualFunc(l.Files, other.Files, func(a, b FileRule) bool {
		return a.Path == b.Path && a.ID == b.ID && a.Format == b.Format
	})
}

// Excluding returns the first exclude pattern that matches the file or a directory above it.
func (l Layout) Excluding(file string) (pattern string, excluded bool) {
	for _, pattern := range l.Exclude {
		if doublestar.MatchUnvalidated(pattern, file) || doublestar.MatchUnvalidated(strings.TrimSuffix(pattern, "/")+"/**", file) {
			return pattern, true
		}
	}
	return "", false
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
	pathToken   = regexp.MustCompile(placeholder.String() + `|\*\*/|\*\*|\\?.`)
)

func (r *FileRule) compilePath() error {
	if r.Path == "" || strings.HasPrefix(r.Path, "/") {
		return errors.New("the path must be relative to the root")
	}
	var expression strings.Builder
	var names []string
	for _, token := range pathToken.FindAllString(strings.TrimPrefix(r.Path, "./"), -1) {
		switch token {
		case "**/":
			expression.WriteString(`(?:.*/)?`)
		case "**":
			expression.WriteString(`.*`)
		case "*":
			expression.WriteString(`[^/]*`)
		case "?":
			expression.WriteString(`[^/]`)
		case "{", "}":
			return errors.New(`braces must hold one name, as in {vendor}`)
		default:
			if token[0] != '{' {
				expression.WriteString(regexp.QuoteMeta(strings.TrimPrefix(token, `\`)))
				continue
			}
			if slices.Contains(names, token) {
				return fmt.Errorf("%s is captured twice", token)
			}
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
	if _, ok := parseID(placeholder.ReplaceAllString(r.ID, "x")); !ok {
		return fmt.Errorf("%q is not of the form GROUP/SCHEMA", r.ID)
	}
	return nil
}

func parseID(written string) (ID, bool) {
	group, schema, _ := strings.Cut(written, "/")
	return ID{group, schema}, validID(group) && validID(schema)
}
