package format

// Described is a Schema that can say what it holds, for documentation.
type Described interface {
	// Describe lists the top-level things that the schema's own file defines.
	Describe() []Field
}

// Naming is a Format that can list the names that Describe would give, at a small part of the cost of compiling.
type Naming interface {
	FieldNames(file File) []string
}

// Field is a field, or a top-level definition.
type Field struct {
	Name, Type, Description string
	Required, Deprecated    bool
	Constraints             []string
	// Fragment addresses a top-level definition. It is empty for the schema as a whole.
	Fragment string
	// RefFile and RefFragment are where the type is defined, if that is elsewhere.
	RefFile, RefFragment string
	Fields               []Field
}
