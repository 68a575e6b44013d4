// Package avro is the Apache Avro format.
//
// Schemas are parsed here into a model that keeps places, and twmb/avro then
// has the last word on whether one is valid. Data is checked against the
// model, since decoders accept unknown fields and trailing bytes.
package avro

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"sync"

	twmb "github.com/twmb/avro"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// defaultName is the format of a file that no rule labels. A schema does not say which release it is for.
const defaultName = "Avro/1.11.0"

// Format implements format.Format.
type Format struct{}

var description = format.Description{
	Family:          "Avro",
	Names:           []string{defaultName},
	Extensions:      []string{".avsc"},
	NewerExtensions: []string{idlExtension},
	Syntax:          "json",
	DocumentTypes:   []string{"application/json"},
	ConfluentType:   "AVRO",
	RecordType:      "application/avro",
}

// Description implements format.Format.
func (Format) Description() format.Description { return description }

var looseName = regexp.MustCompile(`(?i)^(?:apache)?avro/(1(?:\.\d+){1,2})$`)

// Canonical implements format.Format.
func (Format) Canonical(name string) (string, bool) { return description.Canonical(looseName, name) }

// Scan implements format.Format.
func (Format) Scan(file format.File) format.Facts {
	facts := format.Facts{Format: cmp.Or(file.Declared, defaultName)}
	if file.Declared != "" && (Format{}).Recognizes(file) {
		facts.Unread = &format.Facts{Format: facts.Format, Malformed: true}
	}
	p := parseAny(file)
	facts.Malformed = p.root == nil
	if facts.Malformed {
		return facts
	}
	facts.Declares = p.declared
	facts.Title = p.root.shortName()
	facts.Description = p.root.Doc
	facts.Definitions = p.definitions()
	if p.idl != nil {
		facts.Nameless = true
		for _, statement := range p.idl.Imports {
			if !slices.Contains(facts.References, importOf(statement)) {
				facts.References = append(facts.References, importOf(statement))
			}
		}
		return facts
	}
	seen := map[string]bool{}
	for _, use := range p.uses {
		if use.among(p.named) == nil && !seen[use.Name] {
			seen[use.Name] = true
			facts.References = append(facts.References, use.Reference)
		}
	}
	return facts
}

// Resolve implements format.Format.
func (Format) Resolve(from string, reference format.Reference, index format.Index) format.Target {
	if reference.Name == "" {
		return resolveImport(from, reference.Text, index)
	}
	for _, name := range []string{reference.Name, reference.Text} {
		candidates := index.Declaring(name)
		if len(candidates) > 1 {
			candidates = preferTopLevel(name, candidates, index)
		}
		if found, ok := format.Nearest(from, candidates); ok {
			return format.Target{Path: found}
		}
	}
	return format.Target{}
}

// preferTopLevel drops the files that hold only an inline copy of a type, unless that is all of them.
func preferTopLevel(name string, candidates []string, index format.Index) []string {
	originals := slices.DeleteFunc(slices.Clone(candidates), func(candidate string) bool {
		definition, _ := index.FactsOf(candidate).Definition(name)
		return !definition.TopLevel
	})
	if len(originals) == 0 {
		return candidates
	}
	return originals
}

// Document implements format.Format. IDL is served as the JSON that Avro's readers expect.
func (f Format) Document(file format.File) ([]byte, string) {
	const mediaType = "application/vnd.apache.avro+json"
	if file.Declared != "" || !f.Recognizes(file) {
		return file.Content, mediaType
	}
	p := parseIDL(file)
	if len(p.findings) > 0 {
		return file.Content, "text/plain"
	}
	return p.asJSON(), mediaType
}

// Schema is a compiled unit.
type Schema struct {
	// validators remembers the *Validator of each *Type, and so its plan.
	validators sync.Map
	root       *Type
	named      map[string]*Type
	// These are of the schema's own file.
	path       string
	collected  []*Type
	lacksRoot  bool
	operations map[string]operation
	// standalone is the file's text, if any parser of Avro takes it as it is.
	standalone []byte
	wrappers   []tape.Value
}

// Compile implements format.Format.
func (Format) Compile(unit format.Unit) (format.Schema, []format.Finding) {
	files := make([]*parser, len(unit.Files))
	for i, linked := range unit.Files {
		files[i] = parseAny(linked.File)
	}
	shared := sharedNames(files)
	for i, p := range files {
		if p.idl != nil {
			p.checkImports(unit.Files[i].Links)
		}
		if p.idl != nil && len(p.findings) > 0 {
			// Each name that a missing import defines would be one more error.
			continue
		}
		p.link(func(reference format.Reference) map[string]*Type {
			if target, ok := unit.Files[i].Links[reference]; ok {
				return files[target].named
			}
			return shared
		})
	}
	var findings []format.Finding
	for _, p := range files {
		findings = append(findings, p.findings...)
	}
	if len(findings) > 0 {
		return nil, findings
	}
	own := files[0]
	schema := &Schema{root: own.root, named: map[string]*Type{}, path: own.path, collected: own.collected, lacksRoot: own.lacksRoot, operations: own.operations()}
	schema.wrappers = own.wrappers
	if own.standsAlone() {
		schema.standalone = unit.Files[0].Content
	}
	for i, p := range slices.Backward(files) {
		p.checkUnions()
		if own.idl != nil && p != own {
			p.checkRedefinitions(shared)
		}
		p.checkDefaults(cmp.Or(unit.Files[i].Declared, unit.Files[0].Declared, defaultName))
		findings = append(findings, p.findings...)
		maps.Copy(schema.named, p.named)
	}
	if len(findings) > 0 {
		return nil, findings
	}
	findings = schema.secondOpinion()
	if slices.ContainsFunc(findings, format.Finding.IsError) {
		return nil, findings
	}
	for _, p := range files {
		findings = append(findings, p.warnings...)
	}
	return schema, findings
}

// secondOpinion has twmb/avro parse the schema, less the logical types that readers ignore, and then with them.
func (s *Schema) secondOpinion() []format.Finding {
	if s.lacksRoot && len(s.collected) == 0 {
		return nil
	}
	b := bundler{defined: map[string]bool{}, dropsIgnored: true}
	b.write(s.root)
	if _, err := twmb.Parse(string(b.out)); err != nil {
		return []format.Finding{{Rule: rules.InvalidSchema, File: s.path, Message: err.Error(), Fix: "Correct what the message names."}}
	}
	if !b.dropped {
		return nil
	}
	if _, err := twmb.Parse(string(bundle(s.root).out)); err != nil {
		return []format.Finding{{Rule: rules.RefusedLogicalType, File: s.path, Message: err.Error()}}
	}
	return nil
}

// Select implements format.Schema, for the name of a record or another named type.
func (s *Schema) Select(fragment string) (format.Validator, error) {
	if fragment == "" && s.lacksRoot {
		return nil, s.errNoRoot()
	} else if fragment == "" {
		return s.validatorOf(s.root), nil
	}
	name, err := format.Pick(fragment, "type", slices.Sorted(maps.Keys(s.named)))
	if err != nil {
		return nil, err
	}
	return s.validatorOf(s.named[name]), nil
}

func (s *Schema) validatorOf(t *Type) *Validator {
	known, ok := s.validators.Load(t)
	if !ok {
		known, _ = s.validators.LoadOrStore(t, &Validator{Type: t, plan: sync.OnceValue(func() *plan { return planOf(t) })})
	}
	return known.(*Validator)
}
