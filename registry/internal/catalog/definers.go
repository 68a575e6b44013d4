package catalog

// TypeName is the full name of a type, in one family of formats.
type TypeName struct{ Family, Name string }

// Definers maps each name that some schemas define at their top level to their newest served versions.
func (c *Catalog) Definers() map[TypeName][]*Version {
	definers := map[TypeName][]*Version{}
	for _, schema := range c.Schemas {
		served := schema.Latest.LastServed()
		if !schema.Live() || served == nil {
			continue
		}
		for _, definition := range served.Facts().Definitions {
			if definition.TopLevel {
				name := TypeName{Family: served.language.Description().Family, Name: definition.Name}
				definers[name] = append(definers[name], served)
			}
		}
	}
	return definers
}
