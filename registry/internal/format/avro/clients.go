package avro

import (
	"bytes"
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

func (s *Schema) part(name string) *Type {
	if found := s.named[name]; found != nil {
		return found
	}
	return s.root
}

// ForClients implements format.Servable.
func (s *Schema) ForClients(part string) (text []byte, selfContained bool) {
	if part == "" && s.standalone != nil {
		return s.standalone, true
	}
	b := bundler{defined: map[string]bool{}}
	b.write(s.part(part))
	return b.out, true
}

// Likeness implements format.Servable.
func (s *Schema) Likeness(part string, sent format.Schema) format.Likeness {
	other := sent.(*Schema)
	for _, grade := range []format.Likeness{format.AlikeInDetail, format.AlikeInMeaning} {
		if spell(s.part(part), grade) == spell(other.root, grade) {
			return grade
		}
	}
	if other.isOutline() && spell(s.part(part), format.AlikeInOutline) == spell(other.root, format.AlikeInOutline) {
		return format.AlikeInOutline
	}
	return format.Unlike
}

// isOutline reports whether the schema is printed in the manner of the canonical form, as Confluent's Go client does.
// Its defaults have then been dropped, and were not removed by its author.
func (s *Schema) isOutline() bool {
	return bytes.HasPrefix(s.standalone, []byte(`{"name":"`)) && spell(s.root, format.AlikeInOutline) == spell(s.root, format.AlikeInDetail)
}

// speller writes all that counts for one grade of likeness.
type speller struct {
	strings.Builder
	grade   format.Likeness
	defined map[*Type]bool
}

func spell(t *Type, grade format.Likeness) string {
	s := &speller{grade: grade, defined: map[*Type]bool{}}
	s.write(t)
	return s.String()
}

func (s *speller) write(t *Type) {
	s.WriteString(t.tag())
	if s.defined[t] {
		return
	}
	s.defined[t] = t.Name != ""
	fmt.Fprint(s, "(", t.Kind, t.Symbols, t.Size, t.effectiveLogical())
	if t.hasSource {
		s.extras(t.source, t.Aliases)
	}
	for _, f := range t.Fields {
		s.WriteString(" " + f.Name + ":")
		s.write(f.Type)
		s.extras(f.source, f.Aliases)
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

// spelledElsewhere lists the members that write covers, and the one that Java's code generator adds.
var spelledElsewhere = strings.Fields("type name namespace fields symbols items values size logicalType precision scale aliases avro.java.string")

func (s *speller) extras(source tape.Value, aliases []string) {
	if s.grade == format.AlikeInOutline {
		return
	}
	extras := slices.Clone(aliases)
	for key, value := range source.Members() {
		name := key.Text()
		if name == "default" || (s.grade == format.AlikeInDetail && !slices.Contains(spelledElsewhere, name)) {
			extras = append(extras, name+"="+spellValue(value))
		}
	}
	slices.Sort(extras)
	for _, extra := range extras {
		s.WriteString(strconv.Quote(extra))
	}
}

// spellValue is the same for equal values, since printers differ on escapes and on 1 and 1.0.
func spellValue(value tape.Value) string { return strconv.FormatUint(tape.Hash(value), 16) }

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
