package avro

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/avro/idl"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// This file has what is special to files that are a collection of named types: IDL, and the JSON protocols that it imports.

const (
	idlExtension      = ".avdl"
	protocolExtension = ".avpr"
)

func hasExtension(file format.File, extension string) bool {
	return strings.EqualFold(path.Ext(file.Path), extension)
}

// Recognizes implements format.Recognizing. IDL never starts the way that JSON does.
func (Format) Recognizes(file format.File) bool {
	return hasExtension(file, idlExtension) && bytes.IndexAny(bytes.TrimSpace(file.Content), `{["`) != 0
}

// parseAny reads a file of any kind.
func parseAny(file format.File) *parser {
	switch {
	case Format{}.Recognizes(file):
		p := parseIDL(file)
		if file.Declared != "" {
			p.warn(rules.DeclaredIDL, format.Place{File: file.Path}, "", "a files rule calls it Avro, so it is read as JSON")
		}
		return p
	case hasExtension(file, protocolExtension) && file.Declared == "":
		p := newParser(file)
		p.parseCollection(file.Content)
		return p
	}
	return parseJSON(file)
}

func parseIDL(file format.File) *parser {
	p := newParser(file)
	var err error
	if p.idl, err = idl.Parse(file.Content); err != nil {
		p.findings = append(p.findings, format.SyntaxFinding(file.Path, err))
		return p
	}
	p.parseCollection(p.idl.JSON)
	return p
}

func (p *parser) parseCollection(content []byte) {
	t := new(tape.Tape)
	if err := t.Parse(content, deepestSchema); err != nil {
		p.findings = append(p.findings, format.SyntaxFinding(p.path, err))
		return
	}
	top := t.Root()
	if top.Kind() != tape.Object {
		p.fail(p.place(top), "", "a protocol must be an object")
		return
	}
	namespace := top.GetText("namespace")
	p.root = &Type{Kind: Union, Doc: top.GetText("doc"), Place: p.place(top)}
	if types, ok := top.Get("types"); ok && types.Kind() == tape.Array {
		p.root.Branches = make([]*Type, types.Len())
		for i, item := range types.Items() {
			p.parse(item, namespace, &p.root.Branches[i])
		}
	}
	p.collected = p.root.Branches
	if main, ok := top.Get("schema"); ok {
		p.parse(main, namespace, &p.root)
	} else if len(p.collected) == 1 {
		p.root = p.collected[0]
	} else {
		p.lacksRoot = true
	}
}

func importOf(statement idl.Import) format.Reference { return format.Reference{Text: statement.Path} }

// resolveImport looks beside the file, and then wherever a class path could start.
func resolveImport(from, imported string, index format.Index) format.Target {
	if found, ok := format.Relative(from, imported, index); ok {
		return format.Target{Path: found}
	}
	onClassPath := strings.TrimPrefix(strings.TrimPrefix(imported, "classpath:"), "/")
	found, _ := format.NearestEnding(from, onClassPath, index)
	return format.Target{Path: found}
}

func (p *parser) checkImports(links map[format.Reference]int) {
	for _, statement := range p.idl.Imports {
		if _, linked := links[importOf(statement)]; !linked {
			finding := p.placeInSource(statement.Offset).Finding(rules.UnresolvedReference,
				fmt.Sprintf("cannot import %q: no file that is read has that path", statement.Path), "Correct the path, or add the file to the repository.")
			finding.Wanted = statement.Path
			p.findings = append(p.findings, finding)
		}
	}
}

// sharedNames returns every type of a unit that has IDL in it, since imports make one scope of all. It is nil for any other.
func sharedNames(files []*parser) map[string]*Type {
	if !slices.ContainsFunc(files, func(p *parser) bool { return p.idl != nil }) {
		return nil
	}
	named := map[string]*Type{}
	for _, p := range slices.Backward(files) {
		maps.Copy(named, p.named)
	}
	return named
}

// checkRedefinitions needs every name to be resolved.
func (p *parser) checkRedefinitions(shared map[string]*Type) {
	for _, name := range p.declared {
		own := p.named[name]
		if other := shared[name]; other != nil && other != own && other.sum() != own.sum() {
			p.fail(other.Place, "Remove or rename one of them.", "%s is defined differently in %s, which is imported", name, p.path)
		}
	}
}

// asJSON writes a file's own types, with those of other files by name. It leaves the file unfit for linking.
func (p *parser) asJSON() []byte {
	for _, u := range p.uses {
		*u.slot = cmp.Or(u.among(p.named), &Type{Name: u.Name})
	}
	indented, _ := bundle(p.root).indented() // The bundler writes JSON.
	return indented
}

func (s *Schema) errNoRoot() error {
	if len(s.collected) == 0 {
		return errors.New("the file declares no type")
	}
	var names []string
	for _, t := range s.collected {
		names = append(names, t.Name)
	}
	return fmt.Errorf("the file has several types, so add one to the address, as in #%s; it has %s", s.collected[0].shortName(), format.Listing(names))
}

// compareCollected covers each type that an address of the old version can name.
func compareCollected(c format.Comparison, old, updated *Schema) (changes []format.Change) {
	types := old.collected
	if len(types) == 0 && updated.lacksRoot {
		types = old.topLevel()
	}
	for _, was := range types {
		now := updated.successorOf(was)
		switch {
		case now != nil:
			writer, reader := format.OldAndNew(c.Forward, was, now)
			changes = append(changes, resolve(writer, reader, c)...)
		case !c.Forward && (was != old.root || updated.lacksRoot):
			changes = append(changes, format.Change{
				Rule: rules.DefinitionRemoved, Location: was.tag(), Place: format.Place{File: updated.path, Line: 1},
				Message: fmt.Sprintf("the type %s is gone", was.tag()),
			})
		}
	}
	return changes
}

func (s *Schema) topLevel() []*Type {
	if s.root.Kind == Union {
		return s.root.Branches
	}
	return []*Type{s.root}
}

// successorOf finds the type that has an old one's name, or has that as an alias. It may return nil.
func (s *Schema) successorOf(old *Type) *Type {
	if found := s.named[old.Name]; found != nil {
		return found
	}
	for _, name := range slices.Sorted(maps.Keys(s.named)) {
		if slices.Contains(s.named[name].Aliases, old.Name) {
			return s.named[name]
		}
	}
	return nil
}

// operation is a message of a protocol.
type operation struct {
	signature string
	format.Place
}

func (p *parser) operations() map[string]operation {
	operations := map[string]operation{}
	if p.idl != nil {
		for _, message := range p.idl.Messages {
			operations[message.Name] = operation{signature: message.Signature, Place: p.placeInSource(message.Offset)}
		}
	}
	return operations
}

func compareOperations(old, updated *Schema) (warnings []format.Change) {
	for _, name := range slices.Sorted(maps.Keys(old.operations)) {
		if now := updated.operations[name]; now.signature != old.operations[name].signature {
			warnings = append(warnings, format.Change{
				Weight: format.Warning, Rule: rules.OperationNotCompared, Location: name, Place: now.Place,
				Message: fmt.Sprintf("the message %s is changed or gone, and messages are not compared", name),
			})
		}
	}
	return warnings
}
