package gitstore

import (
	"bytes"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// attributeRule has its settings as they are written, like "ident", "-ident" or "working-tree-encoding=UTF-16".
type attributeRule struct {
	pathPattern
	settings []string
}

func (c *checkout) attributesIn(file, dir string) []attributeRule {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	rules, known := c.byFile[file]
	if known {
		return rules
	}
	for line := range linesOf(file) {
		written, settings := splitAttributeLine(strings.TrimSpace(line))
		if pattern, ok := parsePathPattern(written, asPrefix(dir), c.settings.isOn("ignorecase")); ok {
			rules = append(rules, attributeRule{pattern, strings.Fields(settings)})
		}
	}
	c.byFile[file] = rules
	return rules
}

func splitAttributeLine(line string) (pattern, settings string) {
	if quoted, err := strconv.QuotedPrefix(line); err == nil && line[0] == '"' {
		pattern, _ = strconv.Unquote(quoted) // QuotedPrefix has checked it.
		return pattern, line[len(quoted):]
	}
	end := strings.IndexAny(line+" ", " \t")
	return line[:end], line[end:]
}

// attributesOf maps each attribute that is set for a path from the top to its value, which may be empty.
func (c *checkout) attributesOf(file string) map[string]string {
	r := c.repository
	rules := slices.Clone(c.attributesIn(c.settings.file("attributesfile", "attributes"), ""))
	dir := ""
	for segment := range strings.SplitSeq(file, "/") {
		rules = append(rules, c.attributesIn(filepath.Join(r.top, dir, ".gitattributes"), dir)...)
		dir = path.Join(dir, segment)
	}
	set := map[string]string{}
	for _, rule := range append(rules, c.attributesIn(filepath.Join(r.commonDir, "info", "attributes"), "")...) {
		if !rule.matches(file, false) {
			continue
		}
		for _, setting := range rule.settings {
			if name, value, _ := strings.Cut(setting, "="); setting[0] == '-' || setting[0] == '!' {
				delete(set, name[1:])
			} else {
				set[name] = value
			}
		}
	}
	return set
}

var expandedIdent = regexp.MustCompile(`\$Id:[^$\n]*\$`)

// asStored returns a file's content as Git would commit it, apart from its line ends.
func (c *checkout) asStored(file string, content []byte) []byte {
	set := c.attributesOf(file)
	if written := encodingNamed(set["working-tree-encoding"]); written != nil {
		if decoded, err := written.NewDecoder().Bytes(content); err == nil {
			content = decoded
		}
	}
	if _, hasIdent := set["ident"]; hasIdent && bytes.Contains(content, []byte("$Id:")) {
		content = expandedIdent.ReplaceAllLiteral(content, []byte("$Id$"))
	}
	return content
}

// encodingNamed returns nil for a name that is empty or not known.
func encodingNamed(name string) encoding.Encoding {
	switch strings.ReplaceAll(strings.ToUpper(name), "-", "") {
	case "", "UTF8":
		return nil
	case "UTF16", "UTF16BE", "UTF16BEBOM":
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case "UTF16LE", "UTF16LEBOM":
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case "UTF32", "UTF32BE":
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case "UTF32LE":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	}
	if found, _ := ianaindex.IANA.Encoding(name); found != nil {
		return found
	}
	found, _ := htmlindex.Get(name) // It has names like cp1252, and gives nil for others.
	return found
}
