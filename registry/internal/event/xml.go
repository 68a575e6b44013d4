package event

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/exceeded"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
)

const (
	xmlNamespace      = "http://cloudevents.io/xmlformat/V1"
	instanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"
)

var xmlTypes = map[string]ValueType{
	"boolean": Boolean, "integer": Integer, "string": String, "binary": Binary, "uri": URI, "uriRef": URIReference, "timestamp": Timestamp,
}

// xmlReader walks a document. After an error it yields no more tokens.
type xmlReader struct {
	source   []byte
	decoder  *xml.Decoder
	maxDepth int
	// open holds the attributes of each open element, for their namespace declarations.
	open [][]xml.Attr
	// start is the offset of the token last read.
	start int
	err   error
}

// ReadXML reads an event or a batch in the XML format, as UTF-8, and visits
// each event. The error is a *text.Error, a *exceeded.Error, or visit's.
func ReadXML(source []byte, maxDepth int, visit func(*Event) error) (batch bool, err error) {
	if err := text.CheckUTF8(source); err != nil {
		return false, err
	}
	r := &xmlReader{source: source, decoder: xml.NewDecoder(bytes.NewReader(source)), maxDepth: maxDepth}
	// The bytes are UTF-8 by now, whatever the declaration says they once were.
	r.decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	roots := 0
	stray := r.children(func(root xml.StartElement) {
		roots++
		if roots > 1 {
			r.failAt(r.start, "a second root element starts here", "Wrap the events in a <batch>.")
			return
		}
		batch = root.Name == (xml.Name{Space: xmlNamespace, Local: "batch"})
		if batch {
			r.batch(visit)
		} else {
			r.visitEvent(root, visit)
		}
	})
	if roots == 0 || len(bytes.TrimSpace(stray)) > 0 {
		r.failAt(0, "the document is not one XML element", "Start it with <event> or <batch>.")
	}
	return batch, r.err
}

func (r *xmlReader) failAt(offset int, message, fix string) {
	if r.err == nil {
		r.err = text.ErrorAt(r.source, offset, message, fix)
	}
}

// children visits each child element, which visit must read to its end, and returns the text between them.
func (r *xmlReader) children(visit func(xml.StartElement)) (content []byte) {
	for r.err == nil {
		r.start = int(r.decoder.InputOffset())
		token, err := r.decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			r.err = text.MalformedXML(r.source, r.decoder, err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			r.open = append(r.open, token.Attr)
			if len(r.open) > r.maxDepth {
				r.err = exceeded.Depth(r.maxDepth)
				return nil
			}
			visit(token)
		case xml.EndElement:
			r.open = r.open[:len(r.open)-1]
			return content
		case xml.CharData:
			content = append(content, token...)
		case xml.Directive:
			r.failAt(r.start, "a DOCTYPE is not allowed, since entities are never expanded", "Remove it.")
		}
	}
	return content
}

func (r *xmlReader) skip(xml.StartElement) { r.children(r.skip) }

func (r *xmlReader) batch(visit func(*Event) error) {
	start := r.start
	stray := r.children(func(child xml.StartElement) {
		if child.Name.Space == xmlNamespace {
			r.visitEvent(child, visit)
		} else {
			r.skip(child)
		}
	})
	if len(bytes.TrimSpace(stray)) > 0 {
		r.failAt(start, "a <batch> must not hold text, got "+quote(bytes.TrimSpace(stray)), "")
	}
}

func (r *xmlReader) visitEvent(element xml.StartElement, visit func(*Event) error) {
	e := &Event{Offset: r.start}
	if element.Name == (xml.Name{Space: xmlNamespace, Local: "event"}) {
		r.event(e, element)
	} else {
		e.fail(nil, r.start, "an event must be an <event> in the namespace %s, got <%s> in %q", xmlNamespace, element.Name.Local, element.Name.Space)
		r.skip(element)
	}
	if r.err == nil {
		r.err = visit(e)
	}
}

func (r *xmlReader) event(e *Event, element xml.StartElement) {
	if version, ok := text.XMLAttribute(element.Attr, xml.Name{Local: "specversion"}); ok {
		e.add([]byte("specversion"), []byte(version), "", e.Offset)
	}
	var seen nameSet
	stray := r.children(func(child xml.StartElement) {
		name := []byte(child.Name.Local)
		switch {
		case child.Name.Space != xmlNamespace:
			r.skip(child)
		case !seen.add(name):
			e.fail(name, r.start, "<%s> appears more than once", name)
			r.skip(child)
		case child.Name.Local == "specversion":
			e.reject(name, r.start, `specversion must be an XML attribute, as in <event specversion="1.0">`)
			r.skip(child)
		case child.Name.Local == "data":
			r.data(e, child)
		default:
			r.attribute(e, child)
		}
	})
	stray = bytes.TrimSpace(stray)
	if len(stray) > 0 {
		e.fail(nil, e.Offset, "an <event> must not hold text outside its elements, got %s", quote(stray))
	}
	implied := e.Data.MediaType
	e.finish()
	e.Data.MediaType = cmp.Or(e.Data.MediaType, implied)
}

// declaredType returns xsi:type without its prefix, which the format's own examples leave undeclared.
func declaredType(element xml.StartElement) string {
	name, _ := text.XMLAttribute(element.Attr, xml.Name{Space: instanceNamespace, Local: "type"})
	return name[strings.IndexByte(name, ':')+1:]
}

func (r *xmlReader) attribute(e *Event, element xml.StartElement) {
	name := []byte(element.Name.Local)
	offset := r.start
	declared := declaredType(element)
	nested := false
	value := r.children(func(child xml.StartElement) {
		nested = true
		r.skip(child)
	})
	valueType, known := xmlTypes[declared]
	switch {
	case nested:
		e.reject(name, offset, "<%s> must not hold elements", name)
		return
	case declared == "" && coreIndex(name) < 0 && string(name) != AttrSchema:
		e.fail(name, offset, `the extension <%s> must have an xsi:type, such as xsi:type="ce:string"`, name)
	case declared != "" && !known:
		e.fail(name, offset, "the xsi:type of <%s> must be one of ce:%s", name, strings.Join(slices.Sorted(maps.Keys(xmlTypes)), ", ce:"))
	}
	e.add(name, value, valueType, offset)
}

func (r *xmlReader) data(e *Event, element xml.StartElement) {
	name := []byte("data")
	offset := r.start
	var first []byte
	elements := 0
	content := r.children(func(child xml.StartElement) {
		elements++
		if elements == 1 {
			first = r.standalone(child)
		} else {
			r.skip(child)
		}
	})
	e.Data = Data{Form: UnreadableData, Offset: offset}
	switch declared := declaredType(element); {
	case declared == "any" && (elements != 1 || len(bytes.TrimSpace(content)) > 0):
		e.fail(name, offset, "<data> of type xs:any must hold exactly one element and no text")
	case declared == "any":
		e.Data = Data{Form: ByteData, Bytes: first, Offset: offset, MediaType: "application/xml", Charset: format.UTF8}
	case declared != "string" && declared != "base64Binary":
		e.fail(name, offset, "<data> must have an xsi:type of xs:string, xs:base64Binary or xs:any")
	case elements > 0:
		e.fail(name, offset, "<data> of type xs:%s must not hold elements; use xs:any", declared)
	case declared == "string":
		e.Data.Form = ByteData
		e.Data.Bytes = content
		e.Data.Charset = format.UTF8
	default:
		decoded, err := decodeBase64(bytes.Join(bytes.Fields(content), nil))
		if err != nil {
			e.fail(name, offset, "<data> of type xs:base64Binary must be Base64: %v", err)
			return
		}
		e.Data.Form = ByteData
		e.Data.Bytes = decoded
	}
}

// standalone returns an element's own text, with the namespace declarations that it inherits.
func (r *xmlReader) standalone(element xml.StartElement) []byte {
	start := r.start
	var inherited bytes.Buffer
	declared := map[xml.Name]bool{}
	for depth, attributes := range slices.Backward(r.open) {
		for _, attribute := range attributes {
			name := attribute.Name
			if declared[name] || (name.Space != "xmlns" && name != (xml.Name{Local: "xmlns"})) {
				continue
			}
			declared[name] = true
			if depth < len(r.open)-1 {
				fmt.Fprintf(&inherited, ` %s="`, strings.TrimPrefix(name.Space+":"+name.Local, ":"))
				xml.Escape(&inherited, []byte(attribute.Value))
				inherited.WriteByte('"')
			}
		}
	}
	r.skip(element)
	if r.err != nil {
		return nil
	}
	own := r.source[start:r.decoder.InputOffset()]
	afterName := bytes.IndexAny(own, " \t\r\n/>")
	return slices.Concat(own[:afterName], inherited.Bytes(), own[afterName:])
}
