package format

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/jsonpointer"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Malformed turns a parser's *text.Error into a Result, and passes other errors on.
func Malformed(err error) (Result, error) {
	syntax, ok := errors.AsType[*text.Error](err)
	if !ok {
		return Result{}, err
	}
	return Result{Malformed: true, Faults: []Fault{{Message: syntax.Sentence(), Line: syntax.Line, Column: syntax.Column}}}, nil
}

// SyntaxFinding turns a parser's error into a Finding.
func SyntaxFinding(file string, err error) Finding {
	if syntax, ok := errors.AsType[*text.Error](err); ok {
		return Finding{Rule: rules.Syntax, File: file, Line: syntax.Line, Column: syntax.Column, Message: syntax.Message, Fix: syntax.Fix}
	}
	if limit, ok := errors.AsType[*exceeded.Error](err); ok {
		return Finding{Rule: rules.SchemaTooLarge, File: file, Message: fmt.Sprintf("%s: the limit for a schema is %d", limit.What, limit.Value)}
	}
	return Finding{Rule: rules.Syntax, File: file, Message: err.Error()}
}

// Collector follows a walk through a document, and gathers its faults within the limits.
type Collector struct {
	Limits Limits
	Result Result
	// Err is set once a limit has ended the walk.
	Err error
	// Cursor places faults. Its Content is nil for binary data.
	Cursor text.Cursor

	path  []pathStep
	depth int
	steps int64
}

// pathStep is a field's name, or with none an index.
type pathStep struct {
	name  string
	index int
}

// Field moves into a field, until Leave.
func (c *Collector) Field(name string) { c.path = append(c.path, pathStep{name, -1}) }

// Item moves into an item, until Leave.
func (c *Collector) Item(index int) { c.path = append(c.path, pathStep{index: index}) }

// Leave undoes Field or Item.
func (c *Collector) Leave() { c.path = c.path[:len(c.path)-1] }

// Descend counts a level of nesting, until Ascend, and reports whether the walk may go on.
func (c *Collector) Descend() bool {
	c.depth++
	if c.depth > c.Limits.Depth && c.Err == nil {
		c.Err = exceeded.Depth(c.Limits.Depth)
	}
	return c.Step()
}

// Ascend undoes Descend.
func (c *Collector) Ascend() { c.depth-- }

// Step counts a unit of work, and reports whether the walk may go on.
func (c *Collector) Step() bool {
	c.steps++
	if c.steps > c.Limits.Steps && c.Err == nil {
		c.Err = exceeded.Steps(c.Limits.Steps)
	}
	return c.Err == nil
}

// Fail adds an error about the value at an offset. rule names the part of the schema.
func (c *Collector) Fail(offset int, rule, message string, args ...any) {
	if len(c.Result.Faults) >= c.Limits.Errors {
		c.Result.Truncated = true
		return
	}
	c.Result.Faults = append(c.Result.Faults, c.fault(offset, rule, fmt.Sprintf(message, args...)))
}

// Warn is like Fail, for a warning.
func (c *Collector) Warn(offset int, rule, message string, args ...any) {
	if len(c.Result.Warnings) < c.Limits.Errors {
		c.Result.Warnings = append(c.Result.Warnings, c.fault(offset, rule, fmt.Sprintf(message, args...)))
	}
}

func (c *Collector) fault(offset int, rule, message string) Fault {
	var location strings.Builder
	for _, step := range c.path {
		if step.index >= 0 {
			step.name = strconv.Itoa(step.index)
		}
		location.WriteString(jsonpointer.Step(step.name))
	}
	fault := Fault{InstanceLocation: location.String(), KeywordLocation: rule, Message: message}
	if c.Cursor.Content != nil {
		fault.Line, fault.Column = c.Cursor.Position(offset)
	}
	return fault
}

// Pick finds the one name that a fragment means: a full name, or else the end
// of one. noun names what the names are, for the error.
func Pick(fragment, noun string, names []string) (string, error) {
	var matches []string
	for _, name := range names {
		if name == strings.TrimPrefix(fragment, ".") {
			return name, nil
		}
		if strings.HasSuffix(name, "."+fragment) {
			matches = append(matches, name)
		}
	}
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return "", fmt.Errorf("%s could be %s; give the full name", fragment, Listing(matches))
	}
	return "", fmt.Errorf("the schema has no %s %s; it has %s", noun, fragment, Listing(names))
}

// Listing joins the first few names.
func Listing(names []string) string {
	const most = 20
	switch {
	case len(names) == 0:
		return "none"
	case len(names) > most:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
