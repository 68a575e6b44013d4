package rules

var schemaFiles = &topic{title: "Schema files"}

// The faults of a schema file, whatever has changed.
var (
	Syntax = schemaFiles.define("syntax", Error,
		"The file cannot be parsed as JSON, YAML, Avro IDL, Protobuf or XML, so nothing can be validated against it.",
		linted(jsonFile, `{"type": "string",}`))
	InvalidSchema = schemaFiles.define("invalid-schema", Error,
		"The file parses, but breaks a rule of its schema language.",
		linted(jsonFile, `{"type": "strng"}`))
	UnresolvedReference = schemaFiles.define("unresolved-reference", Error,
		"A reference, import or type name means nothing in the repository. References never use the network.",
		linted(jsonFile, `{"$ref": "b.schema.json"}`))
	ReferenceCycle = schemaFiles.define("reference-cycle", Error,
		"References lead back to where they start without moving into the document, so validation would never end.",
		linted(jsonFile, `{"allOf": [{"$ref": "#"}]}`))
	InvalidPattern = schemaFiles.define("invalid-pattern", Error,
		"A pattern is not an ECMA-262 regular expression.",
		linted(jsonFile, `{"pattern": "(a"}`))
	Unreadable = schemaFiles.define("unreadable", Error,
		"The file's content cannot be had: it is past --max-schema-size, is in Git LFS, is absent from a partial clone, or is left out by the build tag noprotos.",
		linted(jsonFile, `{"type": "string"}`).then("schemahub lint --max-schema-size 10"))
	SchemaTooLarge = schemaFiles.define("schema-too-large", Error,
		"The schema nests or expands past a fixed limit. No flag raises it, because every clone must read the same schemas.",
		shell("printf '[%.0s' $(seq 600) > a.schema.json", "schemahub lint"))
	IDClash = schemaFiles.define("id-clash", Error,
		"Two files claim one id. The one that has held it longer keeps it, and the other is not served. This is a warning where edition 1 keeps the id for an older kind of file.",
		linted(jsonFile, "{}").with(avroFile, `"string"`))
	IDTooLong = schemaFiles.define("id-too-long", Error,
		"The group or the name that the path gives is longer than the 128 characters that xRegistry allows.",
		shell("echo {} > $(printf 'a%.0s' $(seq 129)).schema.json", "schemahub lint"))
	DuplicateMember = schemaFiles.define("duplicate-member", Warning,
		"An object has a member twice. Only the last counts here, and other tools may choose the first.",
		linted(jsonFile, `{"type": "string", "type": "null"}`))
	DuplicateID = schemaFiles.define("duplicate-id", Warning,
		"Two schemas in one file have the same $id, so no reference can mean the second.",
		linted(jsonFile, `{"$defs": {"a": {"$id": "urn:x"}, "b": {"$id": "urn:x"}}}`))
	DuplicateAnchor = schemaFiles.define("duplicate-anchor", Warning,
		"Two schemas in one resource have the same anchor, so no reference can mean the second.",
		linted(jsonFile, `{"$defs": {"a": {"$anchor": "x"}, "b": {"$anchor": "x"}}}`))
	UnknownFormat = schemaFiles.define("unknown-format", Warning,
		"Formats are asserted for this schema, but this one is not known, so it allows any value.",
		linted(jsonFile, `{"$schema": "http://json-schema.org/draft-07/schema#", "format": "colour"}`))
	UnknownMetaschema = schemaFiles.define("unknown-metaschema", Warning,
		"$schema names neither a supported draft nor a file in the repository, so the draft is guessed.",
		linted(jsonFile, `{"$schema": "https://example.com/meta"}`))
	CustomMetaschema = schemaFiles.define("custom-metaschema", Warning,
		"$schema names a file in the repository. Its draft and vocabularies apply, but its own rules are not checked.",
		linted(jsonFile, `{"$schema": "urn:meta"}`).with("meta.schema.json", `{"$id": "urn:meta"}`))
	UnknownVocabulary = schemaFiles.define("unknown-vocabulary", Error,
		"The schema's metaschema requires a vocabulary that is not standard, so documents cannot be validated as it means.",
		linted(jsonFile, `{"$schema": "urn:meta"}`).with("meta.schema.json", `{"$id": "urn:meta", "$vocabulary": {"urn:extra": true}}`))
	ReferenceGuessed = schemaFiles.define("reference-guessed", Warning,
		"No file has the path or the name that a reference gives, so it is bound to the one file whose path ends like it. That may be another schema altogether.",
		linted(jsonFile, `{"$ref": "old/b.schema.json"}`).with("new/b.schema.json", "{}"))
	ReferenceTied = schemaFiles.define("reference-tied", Warning,
		"Several different files fit a reference, and are equally near. The first is taken, and a build with a search path may take another.",
		linted(protoFile, `import "b.proto";`).with("v1/b.proto", "message B {}").with("v2/b.proto", "message C {}"))
	AnnotationIgnored = schemaFiles.define("annotation-ignored", Warning,
		"An annotation has the wrong type. It says nothing about documents, so the schema is usable, but stricter tools refuse it.",
		linted(jsonFile, `{"description": null}`))
	KeywordIgnored = schemaFiles.define("keyword-ignored", Warning,
		"A member looks like a constraint and is none: it is OpenAPI's nullable, a near miss of a keyword, a keyword of another draft, or stands beside $ref in a draft that then ignores it.",
		linted(jsonFile, `{"type": "string", "nullable": true}`))
	OwnExampleRejected = schemaFiles.define("own-example-rejected", Warning,
		"A schema rejects a value in its own examples keyword, so one of the two is out of date.",
		linted(jsonFile, `{"type": "string", "examples": [1]}`))
	NameRedefined = schemaFiles.define("name-redefined", Warning,
		"An Avro name has different definitions in two files. Generated code and references can get either.",
		linted(avroFile, `{"type": "array", "items": {"type": "fixed", "name": "B", "size": 4}}`).with("b.avsc", `{"type": "fixed", "name": "B", "size": 8}`))
	LogicalTypeIgnored = schemaFiles.define("logical-type-ignored", Warning,
		"An Avro logical type is not valid where it stands. As the specification says, the underlying type is used instead.",
		linted(avroFile, `{"type": "bytes", "logicalType": "decimal", "precision": 2, "scale": 4}`))
	DefaultNotFirst = schemaFiles.define("default-not-first", Warning,
		"Before Avro 1.12, a union's default must be of its first branch. Readers of those releases refuse the schema, or fail when they need the default.",
		linted(avroFile, `{"type": "record", "name": "A", "fields": [{"name": "a", "type": ["string", "null"], "default": null}]}`))
	ImportMissing = schemaFiles.define("import-missing", Warning,
		"A Protobuf or XSD file imports one that is not there, and uses none of its types. The schema is usable, but custom options go unchecked, and so does what a wildcard admits of that namespace.",
		linted(xsdFile, `<schema xmlns="http://www.w3.org/2001/XMLSchema"><import namespace="urn:b" schemaLocation="b.xsd"/></schema>`))
	EntityExpanded = schemaFiles.define("entity-expanded", Warning,
		"An XSD uses an entity that its DOCTYPE declares. It is expanded here, but many parsers are set to refuse any DOCTYPE.",
		linted(xsdFile, `<!DOCTYPE schema [<!ENTITY b "b">]><schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="&b;"/></schema>`))
	XSDUnsupported = schemaFiles.define("xsd-unsupported", Warning,
		"The schema uses XSD 1.1. It is served, but nothing can be validated against it.",
		linted(xsdFile, xsdElement(`<assert test="true()"/>`)))
	NotValidated = schemaFiles.define("not-validated", Warning,
		"The format is only stored, or this machine lacks the library that checks it. Asking to validate against such a schema is an error.",
		linted("a.thrift", "struct A {}").with(configFile, "files: [{path: a.thrift, format: Thrift/0.20}]"))
	NotBundled = schemaFiles.define("not-bundled", Error,
		"The schema cannot be written as one document that means the same.",
		linted(protoFile, "message A {}").then("schemahub show --bundle default/a"))
	MoreFindings = schemaFiles.define("more-findings", Error,
		"A schema has more than 1,000 findings, and the rest are left out. This is a warning if all of them are.",
		shell(`echo "{\"required\": [$(seq 1001 | paste -sd, -)]}" > a.schema.json`, "schemahub lint | grep more-findings"))
)

var configuration = &topic{title: "The configuration"}

// The faults of schemahub.yaml.
var (
	Config = configuration.define("config", Error,
		"The configuration has an unknown key or value, or cannot be read. A server keeps the last good one.",
		linted(configFile, "defaults: {validaton: true}"))
	EditionUnknown = configuration.define("edition-unknown", Error,
		"The configuration sets an edition that is newer than this program, so its ids and versions cannot be worked out. A server does not start.",
		linted(configFile, "edition: 99"))
	EditionLowered = configuration.define("edition-lowered", Error,
		"An earlier commit set a higher edition. That stays in force, since versions have been served under it.",
		edit(configFile, "edition: 2", "edition: 1"))
	EditionDiffers = configuration.define("edition-differs", Warning,
		"The newest edition would bind this reference to another file, or give this file an id. The edition in force may not mean what other tools do.",
		linted(jsonFile, `{"$ref": "../b.schema.json"}`).with("b.schema.json", "{}"))
	ConfigUnused = configuration.define("config-unused", Warning,
		"Settings name a group or schema that does not exist, or their pattern matches none, so they do nothing.",
		linted(configFile, "schemas: {default/b: {strict: true}}").with(jsonFile, "{}"))
	WaiverUnexplained = configuration.define("waiver-unexplained", Error,
		"A waiver was pasted with the placeholder that stands for its reason. The gate does not count it.",
		shell(`echo "waivers: [{schema: default/a, from: 'sha256:$(printf '0%.0s' $(seq 64))', reason: WHY IT IS SAFE}]" > schemahub.yaml`, "schemahub lint"))
	SeriesClash = configuration.define("series-clash", Error,
		"A series rule makes two files the same release, so the series has no order and is not gated.",
		linted(configFile, `series: [{path: "{version}/*"}]`).with("1.0/a.schema.json", "{}").with("1.0/b.schema.json", "{}"))
	DefaultVersion = configuration.define("default-version", Error,
		"defaultversion names a version that is not served, so the newest one is the default instead.",
		linted(configFile, `schemas: {default/a: {defaultversion: "7"}}`).with(jsonFile, "{}"))
	EventRule = configuration.define("event-rule", Error,
		"An events rule names a schema or fragment that does not exist, so every event that it matches fails.",
		linted(configFile, "events: [{type: com.example.a, schema: default/b}]").with(jsonFile, "{}"))
	SubjectRule = configuration.define("subject-rule", Error,
		"A Kafka subject names a schema that does not exist, or that the Confluent API cannot serve, so its producers fail.",
		linted(configFile, "subjects: {a-value: default/b}").with(jsonFile, "{}"))
	SubjectAmbiguous = configuration.define("subject-ambiguous", Warning,
		"Several schemas, other than the releases of one series, have one full name or are imported by one path. Kafka clients that use it as a subject fail until the configuration picks one.",
		linted(protoFile, "message A {}").with("b.proto", "message A {}"))
	ImportRecord = configuration.define("import-record", Error,
		"A record of an import from Confluent cannot be read, or contradicts an earlier one, so some of its ids are not served.",
		linted(".schemahub/confluent/0001.json", "{}"))
)

var examples = &topic{title: "Examples"}

const (
	validExample   = "examples/default/a/valid/one.json"
	invalidExample = "examples/default/a/invalid/one.json"
)

// The faults that running a schema's examples shows.
var (
	ExampleRejected = examples.define("example-rejected", Error,
		"The schema rejects a document that is kept as a valid example of it.",
		linted(jsonFile, `{"type": "string"}`).with(validExample, "1"))
	ExampleAccepted = examples.define("example-accepted", Error,
		"The schema accepts a document that is kept as an invalid example of it.",
		linted(jsonFile, `{"type": "number"}`).with(invalidExample, "1"))
	ExampleMalformed = examples.define("example-malformed", Error,
		"An example cannot be parsed. A typing slip must not pass for the fault that an invalid example is meant to show.",
		linted(jsonFile, `{"type": "string"}`).with(invalidExample, "{1"))
	ExampleUnchecked = examples.define("example-unchecked", Error,
		"An example could not be run, because it cannot be read, is past a limit, or needs a fragment.",
		linted(jsonFile, "{}").with(validExample, "[[[]]]").then("schemahub lint --max-depth 2"))
	ExampleUnused = examples.define("example-unused", Warning,
		"Examples are kept for a schema that does not exist, so they are never run.",
		linted("b.schema.json", "{}").with(validExample, "1"))
)
