package engine

import (
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// address is the parts of a schema address. version and fragment may be empty.
type address struct {
	group, schema, version, fragment string
}

// Resolve finds what an address names, and reports whether it names no particular version. For such
// an address of a deleted schema, it returns the last version along with the error.
func (s *Snapshot) Resolve(written string) (target Target, floating bool, err error) {
	parts, ok := s.parseAddress(written)
	schema := s.Schema(config.ID{Group: parts.group, Schema: parts.schema})
	if schema == nil {
		if declared, rest := s.declaring(written); declared != nil {
			schema = declared
			parts = rest
		}
	}
	if schema == nil {
		if target, isID, err := s.byConfluentID(written); isID {
			return target, false, err
		}
		definer, rest, err := s.defining(written)
		if err != nil {
			return Target{}, false, err
		} else if definer != nil {
			schema = definer
			parts = rest
		}
	}
	if schema == nil {
		return Target{}, false, &NotFoundError{Address: written, Reason: s.whyUnknown(parts, ok)}
	}
	if parts.version != "" {
		version, err := schema.Version(parts.version)
		return Target{Version: version, Fragment: parts.fragment}, false, err
	}
	if gap := schema.record.Overtaken(); gap != nil && !schema.Sticky() {
		return Target{}, false, schema.OutOfReach("an older version cannot stand in for the newest", gap)
	}
	if !schema.Listed() {
		err = &NotFoundError{Address: written, Reason: schema.whyUnlisted()}
	}
	return Target{Version: schema.Default(), Fragment: parts.fragment}, schema.Default() != nil, err
}

func (s *Snapshot) parseAddress(written string) (parts address, ok bool) {
	location, fragment, _ := strings.Cut(written, "#")
	if strings.HasPrefix(fragment, "/schemagroups/") && !strings.Contains(location, "/schemagroups/") && strings.Count(location, "/") != 1 {
		// xRegistry documents refer to their own schemas as #/schemagroups/….
		location = fragment
		fragment = ""
	}
	parts.fragment = text.PercentDecoded(fragment)
	location, _, _ = strings.Cut(location, "?")
	location = strings.TrimSuffix(strings.TrimSuffix(text.PercentDecoded(location), "/"), "$details")

	var rest string
	if at := strings.LastIndex(location, "/schemagroups/"); at >= 0 {
		parts.group, rest, ok = strings.Cut(location[at+len("/schemagroups/"):], "/schemas/")
		rest = strings.Replace(rest, "/versions/", "@", 1)
	} else {
		parts.group, rest, ok = strings.Cut(location, "/")
	}
	// An id may itself hold "@" or ":", so the longest one that exists wins.
	end := len(rest)
	for s.Schema(config.ID{Group: parts.group, Schema: rest[:end]}) == nil {
		earlier := strings.LastIndexAny(rest[:min(end, config.LongestID+1)], "@:")
		if earlier < 0 {
			break
		}
		end = earlier
	}
	parts.schema = rest[:end]
	rest = rest[end:]
	// The specification lets ":Name" follow in place of "#Name".
	if colon := strings.LastIndexByte(rest, ':'); colon >= 0 && rest[:colon] != "@sha256" && parts.fragment == "" {
		parts.fragment = rest[colon+1:]
		rest = rest[:colon]
	}
	parts.version = strings.TrimPrefix(rest, "@")
	return parts, ok && !strings.Contains(parts.schema, "/")
}

// declaring finds the schema whose own name, such as its $id, is written.
func (s *Snapshot) declaring(written string) (*Schema, address) {
	name, fragment, _ := strings.Cut(written, "#")
	parts := address{fragment: text.PercentDecoded(fragment)}
	index := s.byDeclaredName()
	if schema := index[name]; schema != nil {
		// A name that only earlier versions had means the last of those.
		if current := schema.Default(); !schema.Listed() || current.record.OwnName() != name {
			for _, version := range schema.Served() {
				if version.record.OwnName() == name {
					parts.version = version.ID()
				}
			}
		}
		return schema, parts
	}
	for _, separator := range []string{"@", "/versions/"} {
		if at := strings.LastIndex(name, separator); at >= 0 && index[name[:at]] != nil {
			parts.version = name[at+len(separator):]
			return index[name[:at]], parts
		}
	}
	return nil, parts
}

// indexDeclaredNames decides which schema each declared name, such as an $id, means. A schema that
// declares it now wins over one that used to. Among equals the one that has declared it longest
// wins, so that copying a file never takes a name from the original.
func (s *Snapshot) indexDeclaredNames() map[string]*Schema {
	type claim struct {
		current bool
		since   int
	}
	index := map[string]*Schema{}
	claims := map[string]claim{}
	for _, schema := range s.schemas {
		for _, version := range schema.Served() {
			name := version.record.OwnName()
			if name == "" {
				continue
			}
			mine := claim{schema.Listed() && schema.Default().record.OwnName() == name, version.record.Origin.Position}
			other, taken := claims[name]
			if !taken || (mine.current && !other.current) || (mine.current == other.current && mine.since < other.since) {
				index[name] = schema
				claims[name] = mine
			}
		}
	}
	return index
}

func (s *Snapshot) whyUnknown(parts address, wellFormed bool) string {
	const mostCompared = 2000
	var known []string
	for _, schema := range s.schemas {
		if !schema.Listed() {
			continue
		}
		if !wellFormed && schema.record.ID.Schema == parts.group {
			return fmt.Sprintf("an address needs the group too; did you mean %s?", schema.Address())
		}
		if len(s.schemas) <= mostCompared || (len(known) < mostCompared && schema.record.ID.Group == parts.group) {
			known = append(known, schema.Address())
		}
	}
	if !wellFormed {
		return "no schema has this address or $id; write GROUP/SCHEMA, GROUP/SCHEMA@VERSION or a registry URL"
	}
	if closest, likely := text.Closest(parts.group+"/"+parts.schema, known); likely {
		return fmt.Sprintf("there is no such schema; did you mean %s?", closest)
	}
	return "there is no such schema; `schemahub ls` lists them"
}

func (s *Schema) whyUnlisted() string {
	switch {
	case s.Default() == nil:
		return "every version is withheld: " + s.record.Latest.Withheld.Message
	case s.record.Deleted.Commit.IsZero():
		return fmt.Sprintf("%s is deleted in the work tree; restore it, or name a version, as in %s", s.Path(), s.Default().Address())
	}
	return fmt.Sprintf("deleted in commit %s; its versions remain, as in %s", s.record.Deleted.Commit, s.Default().Address())
}

// defining finds the schema that defines a message or a record, for an address that is its full name.
// The schema is nil if none does. The error is for a name that several define.
func (s *Snapshot) defining(written string) (*Schema, address, error) {
	name, version, _ := strings.Cut(written, "@")
	if strings.ContainsAny(name, "/#: ") {
		return nil, address{}, nil
	}
	definers := s.definersOf(name)
	switch len(definers) {
	case 0:
		return nil, address{}, nil
	case 1:
		return definers[0], address{version: version, fragment: name}, nil
	}
	addresses := make([]string, len(definers))
	for i, schema := range definers {
		addresses[i] = schema.Address()
	}
	reason := fmt.Sprintf("several schemas define this name (%s); write one, as in %s#%s", format.Listing(addresses), addresses[0], name)
	return nil, address{}, &NotFoundError{Address: written, Reason: reason}
}

// definersOf prefers those that have the name at their top level, then those that have a type around it, then an inline copy.
func (s *Snapshot) definersOf(name string) (schemas []*Schema) {
	for outer := name; ; {
		for _, language := range formats.All {
			for _, version := range s.definers()[catalog.TypeName{Family: language.Description().Family, Name: outer}] {
				if schema := s.SchemaAt(version.Path()); schema != nil {
					schemas = append(schemas, schema)
				}
			}
		}
		dot := strings.LastIndexByte(outer, '.')
		if len(schemas) > 0 {
			return schemas
		} else if dot < 0 {
			break
		}
		outer = outer[:dot]
	}
	for _, schema := range s.schemas {
		if !schema.Listed() {
			continue
		}
		if _, defines := schema.Default().record.Facts().Definition(name); defines {
			schemas = append(schemas, schema)
		}
	}
	return schemas
}
