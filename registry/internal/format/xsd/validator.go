package xsd

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/xsd/libxml"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Schema is a compiled unit.
type Schema struct {
	files   []*file
	globals map[global]*node
	// redefined lists what takes the place of a global, the one that documents get first.
	redefined map[global][]*node
	// hierarchy is worked out on first use, since only comparison needs it.
	hierarchy func() *hierarchy
	// usesIDs is set if documents need the tree, without which libxml2 lets a repeated ID pass.
	usesIDs func() bool
	// native is nil if, and only if, uncheckable says why.
	native      *libxml.Schema
	uncheckable string
}

// elementPath matches Name, /Name, and paths like /xs:schema/xs:element[@name='Name'].
var elementPath = regexp.MustCompile(`^(?:xpointer\()?(?:(?:/{0,2}(?:\w+:)?schema)?/{0,2}(?:\w+:)?element\[\s*@name\s*=\s*["']([^"']+)["']\s*\]` +
	`|/{0,2}(?:[^/:]+:)?([^/:\[\]()]+))\)?$`)

// globalNames lists the global components of one kind, in order of name.
func (s *Schema) globalNames(kind string) []xml.Name {
	var names []xml.Name
	for key := range s.globals {
		if key.kind == kind {
			names = append(names, key.name)
		}
	}
	slices.SortFunc(names, func(a, b xml.Name) int {
		return cmp.Or(strings.Compare(a.Local, b.Local), strings.Compare(a.Space, b.Space))
	})
	return names
}

// Select implements format.Schema. A fragment names the global element that a document must start with.
func (s *Schema) Select(fragment string) (format.Validator, error) {
	if s.native == nil {
		return nil, &format.UncheckableError{Reason: s.uncheckable}
	}
	if fragment == "" {
		return &Validator{schema: s}, nil
	}
	var wanted string
	if parts := elementPath.FindStringSubmatch(fragment); parts != nil {
		wanted = parts[1] + parts[2]
	}
	var locals []string
	validator := &Validator{schema: s}
	for _, name := range s.globalNames("element") {
		locals = append(locals, name.Local)
		if name.Local == wanted && (validator.root.Local == "" || name.Space == s.files[0].namespace) {
			validator.root = name
		}
	}
	if validator.root.Local == "" {
		return nil, fmt.Errorf("%s names no global element; the schema has %s", fragment, format.Listing(locals))
	}
	return validator, nil
}

// Validator checks XML documents.
type Validator struct {
	schema *Schema
	// root is the element that a document must start with, or zero for any global one.
	root xml.Name
}

// Reads implements format.Validator.
func (v *Validator) Reads(mediaType string) bool { return format.IsXML(mediaType) }

// Validate implements format.Validator.
func (v *Validator) Validate(document format.Document, limits format.Limits) (format.Result, error) {
	content, err := document.XML()
	if err != nil {
		return format.Malformed(err)
	}
	root, offset, err := rootOf(content)
	if err != nil {
		return format.Malformed(err)
	}
	if err := checkShape(content, limits); err != nil {
		return format.Result{}, err
	}
	faults, wellFormed := v.schema.validate(content, limits.Errors+1)
	// libxml2 has no memory left even for the message.
	if len(faults) > 0 && faults[0].Message == "" {
		return format.Result{}, errors.New("libxml2 ran out of memory")
	}
	result := format.Result{Malformed: !wellFormed}
	if wellFormed && v.root.Local != "" && root != v.root {
		line, column := text.Position(content, offset)
		result.Faults = append(result.Faults, format.Fault{
			InstanceLocation: "/" + root.Local, Line: line, Column: column,
			Message: fmt.Sprintf("the document must be a %s, got %s", expanded(v.root), expanded(root)),
		})
	}
	for _, fault := range faults {
		result.Faults = append(result.Faults, format.Fault{InstanceLocation: fault.Path, Message: fault.Message, Line: fault.Line, Column: fault.Column})
	}
	if len(result.Faults) > limits.Errors {
		result.Faults = result.Faults[:limits.Errors]
		result.Truncated = true
	}
	return result, nil
}

// validate streams a large document. Only if that finds a fault does it build the tree, which gives each fault a path.
func (s *Schema) validate(content []byte, mostFaults int) (faults []libxml.Fault, wellFormed bool) {
	const smallestStreamed = 32 << 10
	if len(content) >= smallestStreamed && !s.usesIDs() && !bytes.Contains(content, []byte("xml:id")) && s.native.PassesStreamed(content) {
		return nil, true
	}
	return s.native.Validate(content, mostFaults)
}

// mentionsID reports whether any of the files builds on the type xs:ID.
func (s *Schema) mentionsID() (found bool) {
	id := global{"type", xml.Name{Space: schemaNamespace, Local: "ID"}}
	s.walk(func(n *node) {
		found = found || slices.ContainsFunc(n.mentions(), func(m mention) bool { return m.global == id })
	})
	return found
}

func expanded(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return "{" + name.Space + "}" + name.Local
}

// rootOf reads as far as the first element. It refuses a DOCTYPE, which is the only way to declare an entity.
func rootOf(content []byte) (name xml.Name, offset int, err error) {
	decoder := xml.NewDecoder(bytes.NewReader(content))
	for {
		offset = int(decoder.InputOffset())
		token, err := decoder.Token()
		if err != nil {
			return name, 0, text.ErrorAt(content, offset, "the document is not XML: no well-formed element starts it", "")
		}
		switch token := token.(type) {
		case xml.StartElement:
			return token.Name, offset, nil
		case xml.Directive:
			return name, 0, text.ErrorAt(content, offset, "a DOCTYPE is not allowed, since entities are never expanded", "Remove it.")
		}
	}
}

var skipped = [][2]string{{"!--", "-->"}, {"![CDATA[", "]]>"}, {"?", "?>"}}

// checkShape bounds what libxml2 does not: the depth, and its work on attributes, which is quadratic.
func checkShape(content []byte, limits format.Limits) error {
	// Its tree takes over 100 bytes a node, so nodes count against the size limit too.
	const bytesPerNode = 12
	depth := 0
	steps := int64(0)
	nodes := int64(0)
	for rest := content; ; {
		var found bool
		_, rest, found = bytes.Cut(rest, []byte("<"))
		if !found {
			return nil
		}
		nodes++
		if nodes > max(limits.Size, 16<<20)/bytesPerNode {
			return &exceeded.Error{Limit: exceeded.MaxDocumentSize, Value: limits.Size, What: "the XML has too many tags and attributes for its size limit"}
		}
		if bytes.HasPrefix(rest, []byte("/")) {
			depth--
			continue
		}
		if after, isSkipped := skipMarkup(rest); isSkipped {
			rest = after
			continue
		}
		length, attributes := measureTag(rest)
		nodes += 2 * attributes
		if depth+1 > limits.Depth {
			return exceeded.Depth(limits.Depth)
		}
		steps += 1 + attributes*attributes
		if steps > limits.Steps {
			return exceeded.Steps(limits.Steps)
		}
		if !bytes.HasSuffix(rest[:length], []byte("/")) {
			depth++
		}
		rest = rest[length:]
	}
}

// skipMarkup passes over a comment, a CDATA section or a processing instruction, given what follows its <.
func skipMarkup(rest []byte) (after []byte, found bool) {
	if len(rest) > 0 && (rest[0] == '!' || rest[0] == '?') {
		for _, marks := range skipped {
			if inside, starts := bytes.CutPrefix(rest, []byte(marks[0])); starts {
				_, after, _ = bytes.Cut(inside, []byte(marks[1]))
				return after, true
			}
		}
	}
	return rest, false
}

func measureTag(tag []byte) (length int, attributes int64) {
	var quote byte
	for i, c := range tag {
		switch {
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '"' || c == '\'':
			quote = c
			attributes++
		case c == '>':
			return i, attributes
		}
	}
	return len(tag), attributes
}
