package yamljson

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/text"
)

var (
	parserMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)
	unknownAnchor = regexp.MustCompile(`^unknown anchor '(.*)' referenced`)
	// The parser counts lines from 0 in these messages, and from 1 in the others.
	countedFromZero = regexp.MustCompile(`^did not find expected (key|node content|'-' indicator|',' or|<document start>)`)
	codeFence       = regexp.MustCompile("(?m)^```")
	noBreakSpace    = regexp.MustCompile(`(?m)^[ -]*(?:[\w$.-]+:)?(\x{A0})`)
	controlByte     = regexp.MustCompile(`[\x00-\x08\x0B\x0C\x0E-\x1F\x7F]`)
)

// syntaxError recovers a place from the parser's message, which has at most a line.
func syntaxError(src []byte, err error, limits Limits) error {
	parts := parserMessage.FindStringSubmatch(err.Error())
	message := parts[2]
	if strings.Contains(message, "exceeded max depth") {
		return tooDeep(limits)
	}
	if anchor := unknownAnchor.FindStringSubmatch(message); anchor != nil {
		return text.ErrorAt(src, max(0, bytes.Index(src, []byte("*"+anchor[1]))), message,
			"Define the anchor before this alias, or quote the value if it is text.")
	}
	if at := controlByte.FindIndex(src); at != nil && strings.Contains(message, "control characters") {
		return text.ErrorAt(src, at[0], message, "Remove the character, or escape it inside double quotes.")
	}
	if at := codeFence.FindIndex(src); at != nil {
		return text.ErrorAt(src, at[0], "this is a Markdown code fence", "Remove the lines with ```.")
	}
	if at := noBreakSpace.FindSubmatchIndex(src); at != nil {
		return text.ErrorAt(src, at[2], "YAML does not take a no-break space (U+00A0) as a space", "Replace it with a plain space.")
	}
	line, _ := strconv.Atoi(parts[1])
	if line == 0 || countedFromZero.MatchString(message) {
		line++
	}
	number := 0
	for content := range bytes.Lines(src) {
		// A tab after a plain scalar is reported on the scalar's line.
		number++
		if number < line || (number > line && !strings.Contains(message, "tab")) {
			continue
		}
		indentation := content[:len(content)-len(bytes.TrimLeft(content, " \t"))]
		if tab := bytes.IndexByte(indentation, '\t'); tab >= 0 {
			return &text.Error{Line: number, Column: tab + 1, Message: "YAML cannot be indented with tabs", Fix: "Indent with spaces."}
		}
	}
	return &text.Error{
		Line: max(1, min(line, number)), Column: 1, Message: message,
		Fix: "Check the indentation, quotes and brackets from this line on; quote any value that holds \": \" or starts with a symbol.",
	}
}

func errorAt(node *yaml.Node, message, fix string) error {
	return &text.Error{Line: node.Line, Column: node.Column, Message: message, Fix: fix}
}
