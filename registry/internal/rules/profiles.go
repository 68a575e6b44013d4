package rules

var profiles = &topic{title: "Profiles"}

func taxonomy(schema string) example {
	return linted(jsonFile, schema).then("schemahub lint --profile taxonomy")
}

// The rules of the taxonomy profile: the subset of draft-04 that also works in OpenAPI 3.0 and Kubernetes.
var (
	TaxonomyDraft = profiles.define("taxonomy-draft", Error,
		"A taxonomy must be draft-04. This is a warning if the file only leaves out $schema.",
		taxonomy(`{"$schema": "http://json-schema.org/draft-07/schema#", "type": "string"}`))
	TaxonomyKeyword = profiles.define("taxonomy-keyword", Error,
		"A taxonomy may use only the keywords that OpenAPI and Kubernetes share, and $schema, id and definitions only at the top.",
		taxonomy(`{"type": "object", "patternProperties": {}}`))
	TaxonomyType = profiles.define("taxonomy-type", Error,
		"Each schema in a taxonomy must state one type, and it cannot be null.",
		taxonomy(`{"type": ["string", "null"]}`))
	TaxonomyItems = profiles.define("taxonomy-items", Error,
		"An array in a taxonomy must give one schema for all of its items.",
		taxonomy(`{"type": "array"}`))
	TaxonomyExclusive = profiles.define("taxonomy-exclusive", Error,
		"A schema in a taxonomy is a struct, an array or a map, so it has at most one of properties, items and a schema in additionalProperties.",
		taxonomy(`{"type": "object", "properties": {}, "additionalProperties": {"type": "string"}}`))
	TaxonomyJunctorField = profiles.define("taxonomy-junctor-field", Error,
		"A field or item that is specified inside allOf, anyOf, oneOf or not must be declared outside too, or Kubernetes prunes it.",
		taxonomy(`{"type": "object", "allOf": [{"properties": {"a": {"minimum": 1}}}]}`))
	TaxonomyJunctorKeyword = profiles.define("taxonomy-junctor-keyword", Error,
		"In a taxonomy, description, type, default and additionalProperties belong outside allOf, anyOf, oneOf and not.",
		taxonomy(`{"type": "string", "anyOf": [{"type": "string"}]}`))
	TaxonomyRequired = profiles.define("taxonomy-required", Error,
		"In a taxonomy, required may name only fields that are declared.",
		taxonomy(`{"type": "object", "required": ["a"]}`))
	TaxonomyDefault = profiles.define("taxonomy-default", Error,
		"A default in a taxonomy must have its schema's type.",
		taxonomy(`{"type": "string", "default": 1}`))
	TaxonomyMultipleOf = profiles.define("taxonomy-multiple-of", Error,
		"multipleOf in a taxonomy must be a whole number.",
		taxonomy(`{"type": "number", "multipleOf": 0.5}`))
	TaxonomyReference = profiles.define("taxonomy-reference", Error,
		"A reference in a taxonomy must name a file by its name alone.",
		taxonomy(`{"$ref": "terms/b.schema.json"}`).with("terms/b.schema.json", `{"type": "string"}`))
	TaxonomyDescription = profiles.define("taxonomy-description", Warning,
		"Each schema in a taxonomy should say what it is for.",
		taxonomy(`{"type": "string"}`))
	TaxonomyAdditionalProperties = profiles.define("taxonomy-additional-properties", Warning,
		"An object in a taxonomy should state additionalProperties, since JSON Schema and Kubernetes default differently.",
		taxonomy(`{"type": "object"}`))
	TaxonomyExclusiveBound = profiles.define("taxonomy-exclusive-bound", Warning,
		"A taxonomy should avoid exclusiveMinimum and exclusiveMaximum, which later drafts write differently.",
		taxonomy(`{"type": "number", "minimum": 0, "exclusiveMinimum": true}`))
)

func attrschema(attribute string) example {
	return linted(jsonFile, `{"properties": {"a": `+attribute+`}}`).then("schemahub lint --profile attrschema")
}

// The rules of the attrschema profile, for schemas of CloudEvents attributes.
var (
	AttrschemaCEType = profiles.define("attrschema-cetype", Error,
		"cetype must be one of boolean, integer, string, binary, uri, uri-reference and timestamp.",
		attrschema(`{"type": "string", "cetype": "text"}`))
	AttrschemaFormat = profiles.define("attrschema-format", Error,
		"The cetypes uri, uri-reference and timestamp need the format uri, uri-reference or date-time beside them.",
		attrschema(`{"type": "string", "cetype": "timestamp"}`))
	AttrschemaType = profiles.define("attrschema-type", Warning,
		"Attributes are validated as strings, so any other type can never match.",
		attrschema(`{"type": "integer"}`))
)
