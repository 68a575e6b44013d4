package config

import (
	"cmp"
	"path"
	"strings"
)

// LongestID is xRegistry's limit on the length of an id.
const LongestID = 128

// ID names a schema.
type ID struct{ Group, Schema string }

func (id ID) String() string { return id.Group + "/" + id.Schema }

// XID returns the schema's path from the registry's root.
func (id ID) XID() string { return "/schemagroups/" + id.Group + "/schemas/" + id.Schema }

// Compare orders ids by group, and then by schema.
func (id ID) Compare(other ID) int {
	return cmp.Or(cmp.Compare(id.Group, other.Group), cmp.Compare(id.Schema, other.Schema))
}

// Folded returns the form in which ids must be unique.
func (id ID) Folded() ID { return ID{strings.ToLower(id.Group), strings.ToLower(id.Schema)} }

// Stem returns a file's name without its extension, and without .schema before that.
func Stem(name string) string {
	name = strings.TrimSuffix(name, path.Ext(name))
	if extension := path.Ext(name); strings.EqualFold(extension, ".schema") {
		name = strings.TrimSuffix(name, extension)
	}
	return name
}

// DeriveID returns the id of a file that no rule names.
func DeriveID(file string) ID {
	directory, name := path.Split(file)
	name = Stem(name)
	if parts := strings.Split(directory, "/"); len(parts) == 4 && parts[0] == "schemagroups" && parts[2] == "schemas" {
		return ID{CleanID(parts[1]), CleanID(name)}
	}
	group := cmp.Or(strings.TrimSuffix(strings.TrimPrefix(directory, "schemas/"), "/"), "default")
	return ID{CleanID(strings.ReplaceAll(group, "/", ".")), CleanID(name)}
}

// CleanID replaces each character that xRegistry forbids in an id with "_".
func CleanID(name string) string {
	var id strings.Builder
	for i, r := range name {
		allowed := (r >= 'a' && r <= 'z') || (r >= 'A' && r <= 'Z') || (r >= '0' && r <= '9') || (i > 0 && strings.ContainsRune("-.~:@", r))
		if !allowed {
			r = '_'
		}
		id.WriteRune(r)
	}
	if id.Len() == 0 {
		return "_"
	}
	return id.String()
}

func validID(id string) bool { return id == CleanID(id) && len(id) <= LongestID }
