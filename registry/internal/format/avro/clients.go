package avro

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	twmb "github.com/twmb/avro"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Transcribe implements format.Registrable.
func (Format) Transcribe(sent []byte) ([]byte, error) { return sent, nil }

// standsAlone reports whether Avro's own parsers take the file as it is. They need each type defined before its use.
func (p *parser) standsAlone() bool {
	return p.idl == nil && p.collected == nil && !slices.ContainsFunc(p.uses, func(u *use) bool {
		defined := u.among(p.named)
		return defined == nil || defined.Line > u.place.Line || (defined.Line == u.place.Line && defined.Column > u.place.Column)
	})
}

// ForClients implements format.Servable.
func (s *Schema) ForClients(part string) (text []byte, selfContained bool) {
	if part == "" && s.standalone != nil {
		return s.standalone, true
	}
	return bundle(cmp.Or(s.named[part], s.root)).out, true
}

// Likeness implements format.Servable.
func (s *Schema) Likeness(part string, sent format.Schema) format.Likeness {
	other := sent.(*Schema)
	own := cmp.Or(s.named[part], s.root)
	agree := func(ignored []string) bool { return spell(own, ignored) == spell(other.root, ignored) }
	// A bundle has no wrappers, so a client that was served one lacks them.
	mayLackWrappers := s.standalone == nil && other.spellWrappers() == ""
	switch {
	case !mayLackWrappers && s.spellWrappers() != other.spellWrappers():
		return format.Unlike
	case agree(detail):
		return format.AlikeInDetail
	case agree(meaning):
		return format.AlikeInMeaning
	case other.isOutline() && agree(outline):
		return format.AlikeInOutline
	}
	return format.Unlike
}

// spellWrappers writes the properties that stand beside a name or a nested type.
func (s *Schema) spellWrappers() string {
	spelled := &speller{ignored: meaning}
	for _, wrapper := range s.wrappers {
		spelled.properties(wrapper, []string{"type"}, nil)
	}
	return spelled.String()
}

// isOutline reports whether the schema is printed in the manner of the canonical form, as Confluent's Go client does.
// Its defaults have then been dropped, and were not removed by its author.
func (s *Schema) isOutline() bool {
	return bytes.HasPrefix(s.standalone, []byte(`{"name":"`)) && !strings.Contains(spell(s.root, detail), `"`)
}

// speller writes a type, less the members that it ignores.
type speller struct {
	strings.Builder
	ignored []string
	defined map[*Type]bool
}

// The members that each grade of likeness ignores. Any other may be one that a reader acts on, as Kafka Connect does on connect.type.
var (
	detail  = []string{"avro.java.string"}
	meaning = append([]string{"doc", "connect.doc"}, detail...)
	outline = append([]string{"default", "aliases", "order"}, meaning...)
)

func spell(t *Type, ignored []string) string {
	s := &speller{ignored: ignored, defined: map[*Type]bool{}}
	s.write(t)
	return s.String()
}

// The members that write takes from the model, since they have several spellings.
var (
	structureOfField   = strings.Fields("type name aliases")
	structureOfType    = strings.Fields("type name aliases namespace fields symbols items values size logicalType")
	structureOfDecimal = append([]string{"precision", "scale"}, structureOfType...)
)

func (s *speller) write(t *Type) {
	s.WriteString(t.tag())
	if s.defined[t] {
		return
	}
	s.defined[t] = t.Name != ""
	fmt.Fprint(s, "(", t.Kind, t.Symbols, t.Size, t.statedLogical(), t.hasSource && t.source.GetText("type") == "error")
	if t.effectiveLogical().name == "decimal" {
		s.properties(t.source, structureOfDecimal, t.Aliases)
	} else if t.hasSource {
		s.properties(t.source, structureOfType, t.Aliases)
	}
	for _, f := range t.Fields {
		s.WriteString(" " + f.Name + ":")
		s.write(f.Type)
		s.properties(f.source, structureOfField, f.Aliases)
	}
	if t.Items != nil {
		s.write(t.Items)
	}
	for _, branch := range t.Branches {
		s.write(branch)
		s.WriteByte('|')
	}
	s.WriteByte(')')
}

// properties writes each in quotes.
func (s *speller) properties(source tape.Value, structure, aliases []string) {
	var all []string
	if !slices.Contains(s.ignored, "aliases") {
		all = slices.Clone(aliases)
	}
	for key, value := range source.Members() {
		name := key.Text()
		isImplied := name == "order" && string(value.Raw()) == `"ascending"`
		if !isImplied && !slices.Contains(structure, name) && !slices.Contains(s.ignored, name) {
			all = append(all, name+"="+spellValue(value))
		}
	}
	slices.Sort(all)
	for _, property := range all {
		s.WriteString(strconv.Quote(property))
	}
}

// spellValue is the same for equal values, since printers differ on escapes and on 1 and 1.0. A float's zero keeps its sign.
func spellValue(value tape.Value) string {
	spelled := strconv.FormatUint(tape.Hash(value), 16)
	if bytes.HasPrefix(value.Raw(), []byte("-")) {
		return "-" + spelled
	}
	return spelled
}

// Fingerprint implements format.Fingerprinted, with CRC-64-AVRO.
func (v *Validator) Fingerprint() uint64 {
	b := bundler{defined: map[string]bool{}, dropsIgnored: true}
	b.write(v.Type)
	parsed, err := twmb.Parse(string(b.out))
	if err != nil {
		return 0
	}
	hash := twmb.NewRabin()
	hash.Write(parsed.Canonical())
	return hash.Sum64()
}
