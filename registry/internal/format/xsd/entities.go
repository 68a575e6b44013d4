package xsd

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
)

var (
	// doctype finds the internal subset, after whatever may precede it.
	doctype = regexp.MustCompile(`(?s)^(?:\s|<\?.*?\?>|<!--.*?-->)*<!DOCTYPE[^\[>]*\[((?:<!--.*?-->|"[^"]*"|'[^']*'|[^\]"'])*)\]\s*>`)
	// internalEntity matches no parameter entity and no external one. A comment is matched only to pass over it.
	internalEntity = regexp.MustCompile(`(?s)<!--.*?-->|<!ENTITY\s+([\pL_][\w.-]*)\s+(?:"([^"]*)"|'([^']*)')\s*>`)
	entityUse      = regexp.MustCompile(`(?s)<!--.*?-->|<!\[CDATA\[.*?\]\]>|&[\pL_][\w.-]*;`)

	// A character reference in an entity is resolved where the entity is declared. That matters only for these.
	resolveMarkup = strings.NewReplacer("&#38;", "&", "&#x26;", "&", "&#60;", "<", "&#x3C;", "<", "&#x3c;", "<", "\r\n", " ", "\n", " ")
	escapeQuotes  = strings.NewReplacer(`"`, "&quot;", "'", "&apos;")
)

// mostExpansion bounds the bytes that entities may add to a file, and so ends one that holds itself.
const mostExpansion = 1 << 20

type expander struct {
	entities map[string]string
	added    int
}

// expandEntities replaces each use of an entity that the DOCTYPE gives the text of, keeping every line
// in place. firstUse is the offset of the first one, or 0. Nothing outside the file is ever read.
func expandEntities(content []byte) (expanded []byte, firstUse int, err error) {
	if !bytes.Contains(content, []byte("<!ENTITY")) {
		return content, 0, nil
	}
	prolog := doctype.FindSubmatch(content)
	if prolog == nil {
		return content, 0, nil
	}
	x := expander{entities: map[string]string{}}
	for _, declared := range internalEntity.FindAllSubmatch(prolog[1], -1) {
		use := "&" + string(declared[1]) + ";"
		_, known := x.entities[use]
		if !known && len(declared[1]) > 0 && !strings.Contains("&lt;&gt;&amp;&quot;&apos;", use) {
			x.entities[use] = resolveMarkup.Replace(string(declared[2]) + string(declared[3]))
		}
	}
	body := string(content[len(prolog[0]):])
	for _, span := range entityUse.FindAllStringIndex(body, -1) {
		if _, declared := x.entities[body[span[0]:span[1]]]; declared {
			firstUse = len(prolog[0]) + span[0]
			break
		}
	}
	body = x.expand(body, 0)
	if x.added > mostExpansion {
		return nil, 0, &exceeded.Error{Value: mostExpansion, What: "the file's entities expand too far"}
	}
	return append(bytes.Clone(prolog[0]), body...), firstUse, nil
}

func (x *expander) expand(text string, depth int) string {
	const deepest = 40
	if depth > deepest {
		x.added += mostExpansion
	}
	return entityUse.ReplaceAllStringFunc(text, func(use string) string {
		replacement, declared := x.entities[use]
		if !declared || x.added > mostExpansion {
			return use
		}
		x.added += 1 + len(replacement)
		// Text without tags may stand in an attribute, whose quotes it must not end.
		if !strings.Contains(replacement, "<") {
			replacement = escapeQuotes.Replace(replacement)
		}
		return x.expand(replacement, depth+1)
	})
}
