package subjects

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/text"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// InvalidError says that a schema cannot be used.
type InvalidError struct {
	// What is the start of a sentence.
	What string
	// Reason says why, unless Findings do.
	Reason   string
	Findings []format.Finding
}

func (e *InvalidError) Error() string {
	reason := e.Reason
	if i := slices.IndexFunc(e.Findings, format.Finding.IsError); i >= 0 {
		f := e.Findings[i]
		reason = fmt.Sprintf("%s:%d: %s", f.File, max(f.Line, 1), f.Message)
	}
	return e.What + " is not valid: " + reason
}

// Sent is a schema from a client, with its references looked up.
type Sent struct {
	directory *Directory
	Type      string
	// raw is the text as it came, and content the same as a file.
	raw, content []byte
	given        []unit.Link
	// composed holds each reading that has been compiled, by its digest and path.
	composed map[string]*unit.Unit
}

// Receive takes in a client's schema. The error is an *InvalidError.
func (d *Directory) Receive(schema Schema) (*Sent, error) {
	schema = schema.WithType()
	s := &Sent{directory: d, Type: schema.Type, raw: text.Plain([]byte(schema.Text)), composed: map[string]*unit.Unit{}}
	language := d.Language(schema.Type)
	if language == nil {
		return nil, s.invalid("there is no schemaType %q; use one of %s", schema.Type, strings.Join(d.Types(), ", "))
	} else if len(bytes.TrimSpace(s.raw)) == 0 {
		return nil, s.invalid("it is empty")
	}
	var err error
	if s.content, err = language.(format.Registrable).Transcribe(s.raw); err != nil {
		return nil, s.invalid("%v", err)
	}
	for _, reference := range schema.References {
		subject, err := d.Subject(WithoutContext(reference.Subject))
		if err != nil {
			return nil, s.invalid("its reference %q cannot be followed. %v", reference.Name, err)
		}
		target, found := subject.Numbered(reference.Version)
		if reference.Version == LatestNumber {
			target = d.Latest(subject)
		} else if !found {
			return nil, s.invalid("its reference %q names version %d of %s, and there is none", reference.Name, reference.Version, reference.Subject)
		}
		if target.Type != s.Type {
			return nil, s.invalid("its reference %q is of type %s", reference.Name, target.Type)
		}
		if !subject.supplied {
			s.given = append(s.given, unit.Link{Reference: format.Reference{Text: reference.Name}, Target: target.Version().Unit})
		}
	}
	return s, nil
}

// LatestNumber stands for a subject's latest version.
const LatestNumber = -1

func (s *Sent) invalid(reason string, args ...any) error {
	return &InvalidError{What: "the " + s.Type + " schema", Reason: fmt.Sprintf(reason, args...)}
}

// Like reads the schema as if it stood in a version's place, or on its own if that is nil. The error is an *InvalidError.
func (s *Sent) Like(other *catalog.Version) (*unit.Unit, error) {
	language := s.directory.Language(s.Type)
	loose := unit.Loose{Path: "schema" + language.Description().Extensions[0], Content: s.content, Language: language, Given: s.given}
	if other != nil && other.Language() == language {
		loose.Path = other.Path()
		loose.Assumed = other.FormatName()
		loose.Like = other.Unit
	} else {
		loose.Assumed = AssumedFormat(s.Type, s.content)
	}
	v, err := s.compose(loose)
	if err != nil {
		return nil, err
	}
	partial, ok := v.Compile().(format.Retranscriber)
	if !ok {
		return v, nil
	}
	if loose.Content, err = partial.Retranscribe(s.raw); err != nil {
		return nil, s.invalid("%v", err)
	} else if loose.Content == nil {
		return v, nil
	}
	return s.compose(loose)
}

func (s *Sent) compose(loose unit.Loose) (*unit.Unit, error) {
	v := s.directory.catalog.Store().Compose(loose)
	v = cmp.Or(s.composed[v.Digest+v.Path()], v)
	s.composed[v.Digest+v.Path()] = v
	if v.Compile() == nil {
		return nil, &InvalidError{What: "the " + s.Type + " schema", Findings: v.Findings()}
	}
	return v, nil
}

// LikenessTo grades the schema against an entry. The error is an *InvalidError.
func (s *Sent) LikenessTo(e *Entry) (format.Likeness, error) {
	servable, compiles := e.Version().AsStored().Compile().(format.Servable)
	if !compiles || e.Type != s.Type {
		return format.Unlike, nil
	}
	own, err := s.Like(e.Version())
	if err != nil {
		return format.Unlike, err
	}
	return servable.Likeness(e.Part, own.Compile()), nil
}

// hasReferencesOf reports whether an entry is made of the very versions that the schema references.
func (s *Sent) hasReferencesOf(e *Entry) bool {
	return !slices.ContainsFunc(s.given, func(link unit.Link) bool { return !e.Version().Contains(link.Target) })
}

// isSourceOf reports whether the schema is an entry's own file, to the letter.
func (s *Sent) isSourceOf(e *Entry) bool {
	v := e.Version()
	isSame := bytes.Equal(v.Source(v.Path()), s.raw) || (e.imported != nil && e.imported.Text == string(s.raw))
	return isSame && e.Type == s.Type && e.Part == ""
}

// Find returns the version of a subject that a client's schema is. Of several, it takes the one with the same references,
// then the most alike, then an imported one, since the source's consumers know only those, and then the newest.
// The error is an *InvalidError.
func (s *Sent) Find(subject *Subject) (found Version, ok bool, err error) {
	candidates := slices.Concat(subject.unlisted, subject.Versions)
	candidates = slices.DeleteFunc(candidates, func(v Version) bool { return v.Type != s.Type })
	slices.Reverse(candidates)
	slices.SortStableFunc(candidates, func(a, b Version) int { return a.precedence() - b.precedence() })
	for _, v := range candidates {
		// Each client has its own release of an import that is built in, and no record's meaning rests on it.
		if subject.supplied || (s.isSourceOf(v.Entry) && s.hasReferencesOf(v.Entry)) {
			return v, true, nil
		}
	}
	if len(candidates) == 0 {
		_, err := s.Like(nil)
		return Version{}, false, err
	}
	return s.mostAlike(candidates)
}

// precedence is lower for the versions that win a tie.
func (v Version) precedence() int {
	if v.imported != nil {
		return 0
	}
	return 1
}

func (s *Sent) mostAlike(candidates []Version) (found Version, ok bool, err error) {
	// sameReferences is added to a grade, and outweighs any.
	const sameReferences = format.AlikeInDetail
	best := format.Unlike
	everValid := false
	for _, v := range candidates {
		grade, invalid := s.LikenessTo(v.Entry)
		everValid = everValid || invalid == nil
		err = cmp.Or(err, invalid)
		if grade != format.Unlike && s.hasReferencesOf(v.Entry) {
			grade += sameReferences
		}
		if grade > best {
			best = grade
			found = v
		}
		if best == sameReferences+format.AlikeInDetail {
			break
		}
	}
	if everValid {
		err = nil
	}
	return found, best != format.Unlike, err
}
