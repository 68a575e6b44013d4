// Package yamljson converts YAML to JSON, and maps places in that JSON back to
// the YAML. Scalars follow the YAML 1.2 core schema, so dates and "no" are strings.
package yamljson

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"sort"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// Limits bound one conversion. Size and Depth are positive.
type Limits struct {
	// NoSlashEscape refuses the escape \/, as YAML 1.1 does.
	NoSlashEscape bool
	// Size bounds the JSON of all documents together, indentation aside.
	Size  int64
	Depth int
}

// Document is one document of a YAML stream.
type Document struct {
	// HasSlashEscape is set if Limits.NoSlashEscape would have refused the stream.
	HasSlashEscape bool
	// JSON is indented, and keeps the order of keys and every digit of numbers.
	JSON []byte
	// Line is where the document's content starts, from 1.
	Line int

	marks []mark
}

// mark ties the start of a JSON key or value to its place in the YAML.
type mark struct {
	offset       int
	line, column int32
}

// Position returns the place in the YAML of the key or value at an offset of
// JSON. What an alias brought in is placed at the alias.
func (d Document) Position(jsonOffset int) (line, column int) {
	after := sort.Search(len(d.marks), func(i int) bool { return d.marks[i].offset > jsonOffset })
	if after == 0 {
		return d.Line, 1
	}
	return int(d.marks[after-1].line), int(d.marks[after-1].column)
}

// The parser refuses to be told 1.2, although it reads it.
var versionDirective = regexp.MustCompile(`\A((?:[ \t]*(?:#.*)?\r?\n)*%YAML[ \t]+1\.)2`)

// Convert returns the documents of a UTF-8 stream, leaving out empty ones. An
// error is a *text.Error or a *exceeded.Error.
func Convert(src []byte, limits Limits) (documents []Document, err error) {
	if fault := text.CheckUTF8(src); fault != nil {
		return nil, fault
	}
	if int64(mostNodes(src)) > max(limits.Size, 1<<20)/bytesPerNode {
		return nil, &exceeded.Error{Limit: exceeded.MaxDocumentSize, Value: limits.Size, What: "the YAML has too many values for its size limit; send JSON"}
	}
	if bytes.Contains(src, []byte("%YAML")) {
		src = versionDirective.ReplaceAll(src, []byte("${1}1"))
	}
	documents, err = convert(src, limits, func(*yaml.Node) {})
	if err == nil || limits.NoSlashEscape {
		return documents, err
	}
	marked := markSlashes(src)
	if marked == nil {
		return nil, err
	}
	documents, err = convert(marked, limits, unmarkSlashes)
	for i := range documents {
		documents[i].HasSlashEscape = true
	}
	return documents, err
}

func convert(src []byte, limits Limits, prepare func(*yaml.Node)) (documents []Document, err error) {
	decoder := yaml.NewDecoder(bytes.NewReader(src))
	w := writer{limits: limits, open: map[*yaml.Node]bool{}}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			return nil, syntaxError(src, err, limits)
		}
		if len(document.Content) == 0 || isEmpty(document.Content[0]) {
			continue
		}
		root := document.Content[0]
		prepare(root)
		w.out = nil
		w.marks = nil
		if err := w.value(root, 0, true); err != nil {
			return nil, err
		}
		documents = append(documents, Document{JSON: append(w.out, '\n'), Line: root.Line, marks: w.marks})
	}
}

// The parser builds a tree of about 200 bytes a node, so nodes count against the size limit too.
const bytesPerNode = 16

// mostNodes counts the marks that a node can start at.
func mostNodes(src []byte) (count int) {
	for _, mark := range []string{",", ":", "- ", "-\n", "-\r", "-\t", "? ", "[", "{"} {
		count += bytes.Count(src, []byte(mark))
	}
	return count
}

func isEmpty(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && node.Value == "" && node.Style == 0
}
