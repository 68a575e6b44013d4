package subjects

import (
	"maps"
	"slices"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
)

// claims lists, for each automatic subject, the schemas that want it.
type claims struct {
	// byTypeName is for Avro's and Protobuf's full names, and byImport for the paths by which a file is imported.
	byTypeName, byImport claimants
}

type claimants map[string][]*catalog.Schema

func (c claimants) add(name string, schema *catalog.Schema) {
	if !slices.Contains(c[name], schema) {
		c[name] = append(c[name], schema)
	}
}

func (d *Directory) claim(c claims, schema *catalog.Schema, v *catalog.Version) {
	if typeOf(v.Unit) == "" {
		return
	}
	for _, name := range topLevelNames(v) {
		c.byTypeName.add(name, schema)
	}
	if _, importing := v.Language().(format.Importing); !importing {
		return
	}
	for use := range v.Uses() {
		if use.File == nil || !use.File.Role.Indexed || use.File.Role.Barred != "" {
			continue
		}
		if owner := d.catalog.Schema(use.File.Role.ID); owner != nil {
			c.byImport.add(use.Text, owner)
		}
	}
}

// currentClaims are those of each listed schema's newest version.
func (d *Directory) currentClaims() claims {
	c := claims{claimants{}, claimants{}}
	for _, schema := range d.catalog.Schemas {
		if schema.Listed() {
			d.claim(c, schema, schema.Latest.LastServed())
		}
	}
	return c
}

// formerClaims are those of every served version. They count only for a name that nothing claims now.
func (d *Directory) formerClaims() claims {
	c := claims{claimants{}, claimants{}}
	for schema, v := range d.catalog.Served() {
		d.claim(c, schema, v)
	}
	return c
}

// claimantsOf returns the schemas that want a subject, and the full name by which they do, if it is by one.
func (d *Directory) claimantsOf(subject string) (schemas []*catalog.Schema, typeName string) {
	// A full name has no hyphen, so whatever is before the last one is a topic.
	typeName = subject[strings.LastIndexByte(subject, '-')+1:]
	for _, table := range []func() claims{d.current, d.former} {
		schemas = table().byImport[subject]
		if schemas != nil {
			return schemas, ""
		}
		schemas = table().definersOf(typeName)
		if schemas != nil {
			return schemas, typeName
		}
	}
	return nil, ""
}

// definersOf also finds a nested Protobuf message, through the one around it.
func (c claims) definersOf(name string) []*catalog.Schema {
	if schemas := c.byTypeName[name]; schemas != nil {
		return schemas
	}
	for dot := strings.LastIndexByte(name, '.'); dot > 0; dot = strings.LastIndexByte(name[:dot], '.') {
		if outer := c.byTypeName[name[:dot]]; outer != nil && hasNested(outer[0].Latest.LastServed(), name) {
			return outer
		}
	}
	return nil
}

func hasNested(v *catalog.Version, name string) bool {
	compiled := v.AsStored().Compile()
	if _, indexed := compiled.(format.Indexed); !indexed {
		return false
	}
	_, err := compiled.Select("." + name)
	return err == nil
}

// Explicit lists, in order, the subjects that are configured or imported.
func (d *Directory) Explicit() []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(d.archive().subjects)), maps.Keys(d.catalog.Config.Subjects))
	slices.Sort(names)
	return slices.Compact(names)
}

// Automatic lists, in order, the full names and the import paths that listed schemas claim, unless they are Explicit.
func (d *Directory) Automatic() []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(d.current().byTypeName)), maps.Keys(d.current().byImport))
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), d.isExplicit)
}

// Names lists every subject, in order, but for those that start with any topic's name. Deleted ones are among them.
func (d *Directory) Names() []string {
	names := d.Explicit()
	for _, schema := range d.catalog.Schemas {
		names = append(names, schema.ID.String())
	}
	names = slices.AppendSeq(names, maps.Keys(d.former().byTypeName))
	names = slices.AppendSeq(names, maps.Keys(d.former().byImport))
	names = append(names, d.dependencies().listed...)
	slices.Sort(names)
	return slices.Compact(names)
}

// Of lists the subjects that are a listed schema's now: those configured or imported, its id, and then the automatic ones.
func (d *Directory) Of(id config.ID) (names []string) {
	schema := d.catalog.Schema(id)
	var automatic []string
	for _, table := range []claimants{d.current().byTypeName, d.current().byImport} {
		for name, schemas := range table {
			if len(schemas) == 1 && schemas[0] == schema {
				automatic = append(automatic, name)
			}
		}
	}
	slices.Sort(automatic)
	for _, name := range slices.Concat(d.Explicit(), []string{id.String()}, automatic) {
		bound := d.boundTo(name)
		isFree := bound == nil && !d.isExplicit(name)
		if (bound == schema || isFree) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}
