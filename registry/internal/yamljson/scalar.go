package yamljson

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

var (
	decimal   = regexp.MustCompile(`^([-+]?)(?:([0-9]+)(\.[0-9]*)?|(\.[0-9]+))([eE][-+]?[0-9]+)?$`)
	otherBase = regexp.MustCompile(`^0(?:o[0-7]+|x[0-9a-fA-F]+)$`)
	notFinite = regexp.MustCompile(`^(?:[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$`)
)

// Converting a hexadecimal or octal number to decimal takes more than linear time, so its length
// is bounded.
const longestInOtherBase = 4096

func appendScalar(out []byte, node *yaml.Node) ([]byte, error) {
	tagged := node.Style&yaml.TaggedStyle != 0
	if tagged {
		switch node.Tag {
		case "!!str", "!!timestamp", "!!binary":
			return appendString(out, node.Value), nil
		case "!!null", "!!bool", "!!int", "!!float":
		default:
			return nil, unknownTag(node)
		}
	} else if node.Style != 0 {
		return appendString(out, node.Value), nil
	}
	literal, tag, err := resolve(node)
	switch {
	case err != nil:
		return nil, err
	case tagged && tag != node.Tag && (tag != "!!int" || node.Tag != "!!float"):
		return nil, errorAt(node, fmt.Sprintf("%.60q is not a %s", node.Value, node.Tag), "Correct the value, or remove the tag.")
	case tag == "!!str":
		return appendString(out, node.Value), nil
	}
	return append(out, literal...), nil
}

func unknownTag(node *yaml.Node) error {
	return errorAt(node, fmt.Sprintf("the tag %.60s has no meaning in JSON", node.Tag), "Remove the tag.")
}

// resolve gives a plain scalar's tag in the core schema and, unless it is a string, its JSON.
func resolve(node *yaml.Node) (literal, tag string, err error) {
	value := node.Value
	switch value {
	case "", "~", "null", "Null", "NULL":
		return "null", "!!null", nil
	case "true", "True", "TRUE":
		return "true", "!!bool", nil
	case "false", "False", "FALSE":
		return "false", "!!bool", nil
	}
	if !strings.Contains("+-.0123456789", value[:1]) {
		return "", "!!str", nil
	}
	if parts := decimal.FindStringSubmatch(value); parts != nil {
		whole := cmp.Or(strings.TrimLeft(parts[2], "0"), "0")
		fraction := parts[3] + parts[4]
		exponent := parts[5]
		if fraction == "." {
			fraction = ".0"
		}
		tag = "!!float"
		if fraction == "" && exponent == "" {
			tag = "!!int"
		}
		return strings.TrimPrefix(parts[1], "+") + whole + fraction + exponent, tag, nil
	}
	if otherBase.MatchString(value) {
		if len(value) > longestInOtherBase {
			return "", "", errorAt(node, "this number has too many digits", "Write it in decimal, or quote it if it is text.")
		}
		number, _ := new(big.Int).SetString(value, 0)
		return number.String(), "!!int", nil
	}
	if notFinite.MatchString(value) {
		return "", "", errorAt(node, "JSON has no number "+value, "Write a finite number, or quote it if it is text.")
	}
	return "", "!!str", nil
}

// appendString escapes only what JSON requires, to keep the text readable.
func appendString(out []byte, value string) []byte {
	out = append(out, '"')
	for i := range len(value) {
		switch c := value[i]; {
		case c == '"' || c == '\\':
			out = append(out, '\\', c)
		case c == '\n':
			out = append(out, `\n`...)
		case c == '\t':
			out = append(out, `\t`...)
		case c < ' ':
			out = fmt.Appendf(out, `\u%04x`, c)
		default:
			out = append(out, c)
		}
	}
	return append(out, '"')
}
