package yamljson

import (
	"bytes"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

// The parser lacks YAML 1.2's escape \/. So its backslash is swapped for a
// character of private use, and that is resolved once the scalar's style is known.
const slashMark = "\U0010FFFD"

var slashEscape = regexp.MustCompile(`\\[\\/]`)

// markSlashes returns nil if there is nothing to mark, or if the text has the mark already.
func markSlashes(src []byte) []byte {
	if !bytes.Contains(src, []byte(`\/`)) || bytes.Contains(src, []byte(slashMark)) {
		return nil
	}
	return slashEscape.ReplaceAllFunc(src, func(escape []byte) []byte {
		if escape[1] == '/' {
			return []byte(slashMark + "/")
		}
		return escape
	})
}

// unmarkSlashes drops the mark inside double quotes. Anywhere else a backslash is no escape, and comes back.
func unmarkSlashes(node *yaml.Node) {
	meant := `\`
	if node.Style&yaml.DoubleQuotedStyle != 0 {
		meant = ""
	}
	node.Value = strings.ReplaceAll(node.Value, slashMark, meant)
	for _, child := range node.Content {
		unmarkSlashes(child)
	}
}
