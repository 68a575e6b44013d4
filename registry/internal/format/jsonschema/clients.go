package jsonschema

import (
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/format/jsonschema/solve"
	"github.com/schemahub/schemahub/registry/internal/tape"
)

// Transcribe implements format.Registrable.
func (Format) Transcribe(sent []byte) ([]byte, error) { return sent, nil }

// ForClients implements format.Servable.
func (s *Schema) ForClients(string) (text []byte, selfContained bool) {
	if bundle, err := s.Bundle(); err == nil {
		return bundle, true
	}
	return s.Files()[0].JSON, false
}

// Likeness implements format.Servable.
func (s *Schema) Likeness(_ string, sent format.Schema) format.Likeness {
	other := sent.(*Schema)
	own := s.whole().plan
	theirs := other.whole().plan
	if !solve.Classify(own, theirs).Same(own, theirs) {
		return format.Unlike
	}
	root := s.Files()[0].Root
	otherRoot := other.Files()[0].Root
	switch {
	case tape.Equal(root, otherRoot) || s.bundlesAs(otherRoot):
		return format.AlikeInDetail
	case isOnlyDefinitions(root) || isOnlyDefinitions(otherRoot):
		// All such files accept everything, so their plans tell nothing.
		return format.Unlike
	}
	return format.AlikeInMeaning
}

func (s *Schema) bundlesAs(other tape.Value) bool {
	const deepest = 1024
	bundle, err := s.Bundle()
	var t tape.Tape
	return err == nil && t.Parse(bundle, deepest) == nil && tape.Equal(t.Root(), other)
}

func isOnlyDefinitions(root tape.Value) bool {
	has := func(name string) bool {
		_, ok := root.Get(name)
		return ok
	}
	return root.Kind() == tape.Object && (has("definitions") || has("$defs")) && !has("$ref") && !assertsSomething(root)
}
