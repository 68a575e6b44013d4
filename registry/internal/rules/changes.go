package rules

var anyFormat = &topic{title: "Changes in any format"}

// The changes that several formats share.
var (
	Undecided = anyFormat.define("undecided", Error,
		"The change could be neither proved compatible nor shown to break. It fails the gate until it is waived.",
		edit(jsonFile, `{"type": "string", "pattern": "^(?=a)a$"}`, `{"type": "string", "pattern": "^(?!b)a$"}`))
	Required = anyFormat.pair("required-added", "required-removed",
		"A property, field or attribute is now required, and old data may lack it.",
		"A property, field or attribute is no longer required, and old readers depend on it.",
		edit(jsonFile, `{"properties": {"a": {}}}`, `{"properties": {"a": {}}, "required": ["a"]}`))
	EnumValue = anyFormat.pair("enum-value-removed", "enum-value-added",
		"A value is no longer listed, and old data may hold it. In an open Protobuf enum only ProtoJSON breaks, so it is a warning.",
		"A value is newly listed, and old readers do not know it. In an open Protobuf enum only ProtoJSON breaks, so it is a warning.",
		edit(jsonFile, `{"enum": ["a", "b"]}`, `{"enum": ["a"]}`))
	TypeChanged = anyFormat.define("type-changed", Error,
		"In Avro, Protobuf or XSD, a value is written as one type and read as another that cannot hold all of it.",
		edit(avroFile, `"long"`, `"int"`))
)

var jsonSchema = &topic{title: "Changes in JSON Schema"}

// The changes of a JSON Schema. Each break has a counterexample.
var (
	TypeNarrowed = jsonSchema.pair("type-narrowed", "type-widened",
		"A type is no longer allowed, and old documents may use it.",
		"A type is newly allowed, and old readers reject it.",
		edit(jsonFile, `{"type": "number"}`, `{"type": "integer"}`))
	Property = jsonSchema.pair("property-removed", "property-added",
		"A property is no longer declared, and the object does not allow it otherwise.",
		"A property is newly allowed in an object that old readers have as closed.",
		edit(jsonFile, `{"properties": {"a": {}}, "additionalProperties": false}`, `{"additionalProperties": false}`))
	ObjectClosed = jsonSchema.define("object-closed", Error,
		"An object no longer allows properties that it does not list, and old documents may have some.",
		edit(jsonFile, `{"type": "object"}`, `{"type": "object", "additionalProperties": false}`))
	Limit = jsonSchema.pair("limit-tightened", "limit-loosened",
		"A minimum, maximum, length or count allows less than it did.",
		"A minimum, maximum, length or count allows more than old readers do.",
		edit(jsonFile, `{"maxLength": 9}`, `{"maxLength": 5}`))
	Dependency = jsonSchema.pair("dependency-added", "dependency-removed",
		"One property now requires another, and old documents may have only the first.",
		"One property no longer requires another, and old readers expect both.",
		edit(jsonFile, `{"type": "object"}`, `{"type": "object", "dependentRequired": {"a": ["b"]}}`))
	Constraint = jsonSchema.pair("constraint-added", "constraint-removed",
		"Another keyword, such as not, uniqueItems or a new enum, rejects documents that were valid. In XSD it is a key, keyref or unique.",
		"Another keyword, such as not, uniqueItems or a whole enum, is gone, and old readers still apply it. In XSD it is a key, keyref or unique.",
		edit(jsonFile, `{"type": "array"}`, `{"type": "array", "uniqueItems": true}`))
	Alternative = jsonSchema.pair("alternative-removed", "alternative-added",
		"A branch of an anyOf or oneOf is gone, and no other accepts its documents.",
		"An anyOf or oneOf has a new branch, whose documents old readers reject.",
		edit(jsonFile, `{"anyOf": [{"type": "string"}, {"type": "null"}]}`, `{"anyOf": [{"type": "string"}]}`))
	AlternativesOverlap = jsonSchema.define("alternatives-overlap", Error,
		"A document matches two branches of a oneOf, which allows only one.",
		edit(jsonFile, `{"oneOf": [{"type": "integer"}]}`, `{"oneOf": [{"type": "integer"}, {"type": "number"}]}`))
	ConstChanged = jsonSchema.define("const-changed", Error,
		"A const is another value on one side, or is only on one side.",
		edit(jsonFile, `{"const": 1}`, `{"const": 2}`))
	PatternChanged = jsonSchema.define("pattern-changed", Error,
		"One side's pattern rejects a string that the other side allows.",
		edit(jsonFile, `{"pattern": "^[a-z]+$"}`, `{"pattern": "^[a-c]+$"}`))
	FormatChanged = jsonSchema.define("format-changed", Error,
		"One side asserts a format that rejects a string which the other side allows.",
		edit(jsonFile, `{"type": "string"}`, `{"type": "string", "format": "date"}`).with(configFile, "defaults: {assertformats: true}"))
	ReferenceChanged = jsonSchema.define("reference-changed", Error,
		"A $ref has another target, which does not accept the same documents.",
		edit(jsonFile, `{"$ref": "#/$defs/a", "$defs": {"a": {}, "b": {"type": "null"}}}`, `{"$ref": "#/$defs/b", "$defs": {"a": {}, "b": {"type": "null"}}}`))
	ConditionChanged = jsonSchema.define("condition-changed", Error,
		"An if has changed, so its then or else applies to other documents.",
		edit(jsonFile, `{"if": {"minimum": 9}, "then": {"multipleOf": 2}}`, `{"if": {"minimum": 5}, "then": {"multipleOf": 2}}`))
	NameAssumedUnused = jsonSchema.define("name-assumed-unused", Warning,
		"Only one side declares a property of an open object. The change is compatible if the other side's documents do not use that name, which is assumed unless strict is set.",
		edit(jsonFile, `{"properties": {"a": {}}}`, `{"properties": {"a": {}, "b": {"type": "string"}}}`))
	DefinitionChanged = jsonSchema.define("definition-changed", Warning,
		"In a file that only holds definitions, or an XSD that only holds types, one narrows or goes. That breaks only those who address it by a fragment, or import it from elsewhere.",
		edit(jsonFile, `{"$defs": {"a": {"maximum": 9}}}`, `{"$defs": {"a": {"maximum": 5}}}`))
)

var avro = &topic{title: "Changes in Avro"}

// The breaks of Avro's resolution rules.
var (
	FieldWithoutDefault = avro.define("field-without-default", Error,
		"The reader has a field that the writer does not write, and no default for it.",
		edit(avroFile, `{"type": "record", "name": "A", "fields": []}`, `{"type": "record", "name": "A", "fields": [{"name": "a", "type": "int"}]}`))
	NameChanged = avro.define("name-changed", Error,
		"A named type has another name for the reader, and no alias for the writer's.",
		edit(avroFile, `{"type": "record", "name": "A", "fields": []}`, `{"type": "record", "name": "B", "fields": []}`))
	UnionBranchMissing = avro.define("union-branch-missing", Error,
		"The writer can write a type that no branch of the reader's union reads.",
		edit(avroFile, `["null", "int", "string"]`, `["null", "int"]`))
	UnionBranchShadowed = avro.define("union-branch-shadowed", Error,
		"A union gains a branch with the short name of a later one. fastavro takes the first that has the short name, and fails. It is a warning if the data can be read that way, or if the writer's union was already so.",
		edit(avroFile, `[{"type": "fixed", "name": "b.A", "size": 4}]`, `[{"type": "enum", "name": "c.A", "symbols": ["X"]}, {"type": "fixed", "name": "b.A", "size": 4}]`))
	FieldReturns = avro.define("field-returns", Warning,
		"A field that was removed comes back with a type that cannot read its earlier one, so the oldest stored data cannot be read. A transitive mode makes that a break.",
		edit(avroFile, `{"type": "record", "name": "A", "fields": [{"name": "a", "type": "string"}]}`, `{"type": "record", "name": "A", "fields": []}`).
			then("git commit -qam Later", `echo '{"type": "record", "name": "A", "fields": [{"name": "a", "type": "int", "default": 0}]}' > a.avsc`, checking))
	AliasInDefault = avro.define("alias-in-default", Error,
		"A field is renamed with an alias, and an old default of its record names it. Java's Avro 1.11 renames the field in the writer's schema, finds that default invalid, and reads nothing.",
		edit(avroFile,
			`{"type": "record", "name": "A", "fields": [{"name": "b", "default": {"x": 1}, "type": {"type": "record", "name": "B", "fields": [{"name": "x", "type": "int"}]}}]}`,
			`{"type": "record", "name": "A", "fields": [{"name": "b", "default": {"y": 1}, "type": {"type": "record", "name": "B", "fields": [{"name": "y", "aliases": ["x"], "type": "int"}]}}]}`))
	EnumSymbolMissing = avro.define("enum-symbol-missing", Error,
		"The writer can write a symbol that the reader's enum lacks, and that enum has no default.",
		edit(avroFile, `{"type": "enum", "name": "A", "symbols": ["X", "Y"]}`, `{"type": "enum", "name": "A", "symbols": ["X"]}`))
	FixedSizeChanged = avro.define("fixed-size-changed", Error,
		"A fixed type has another size, so the reader takes the wrong number of bytes.",
		edit(avroFile, `{"type": "fixed", "name": "A", "size": 4}`, `{"type": "fixed", "name": "A", "size": 8}`))
	LogicalTypeChanged = avro.define("logical-type-changed", Error,
		"A logical type, or a decimal's precision or scale, differs. The bytes can be read, but mean something else.",
		edit(avroFile, `{"type": "long", "logicalType": "timestamp-millis"}`, `{"type": "long", "logicalType": "timestamp-micros"}`))
)

var protobuf = &topic{title: "Changes in Protobuf"}

func protoEdit(before, after string) example {
	const syntax = `syntax = "proto3"; `
	return edit(protoFile, syntax+before, syntax+after)
}

// The changes of a Protobuf file. The breaks are those of the binary encoding.
var (
	FieldNumberChanged = protobuf.define("field-number-changed", Error,
		"A field has another number, so its value is lost between the two versions.",
		protoEdit("message A { int32 a = 1; }", "message A { int32 a = 2; }"))
	EnumNumberChanged = protobuf.define("enum-number-changed", Error,
		"An enum value has another number, so it is read as something else.",
		protoEdit("enum E { X = 0; Y = 1; }", "enum E { X = 0; Y = 2; }"))
	NumberReused = protobuf.define("number-reused", Error,
		"A field or enum value takes a number that had another meaning in an earlier version, or an earlier release of its series. Stored data would be misread, whatever the mode.",
		protoEdit("message A { string a = 1; }", "message A {}").then("git commit -qam Later", "echo 'syntax = \"proto3\"; message A { int32 b = 1; }' > a.proto", checking))
	ReservedNumberReused = protobuf.define("reserved-number-reused", Error,
		"A field or enum value takes a number that was reserved, and that stored data may still hold.",
		protoEdit("message A { reserved 1; }", "message A { int32 a = 1; }"))
	CardinalityChanged = protobuf.define("cardinality-changed", Error,
		"A field is written as a list, and the reader does not keep every item.",
		protoEdit("message A { repeated string a = 1; }", "message A { string a = 1; }"))
	OneofChanged = protobuf.define("oneof-changed", Error,
		"Two fields can be written together, and the reader has them in one oneof, so it keeps only one.",
		protoEdit("message A { int32 a = 1; int32 b = 2; }", "message A { oneof o { int32 a = 1; int32 b = 2; } }"))
	ServiceRemoved = protobuf.define("service-removed", Error,
		"A service is gone, or has another name or package, so its clients' calls fail.",
		edit(protoFile, "message A {} service S {}", "message A {}"))
	MethodRemoved = protobuf.define("method-removed", Error,
		"A method is gone, so its clients' calls fail.",
		edit(protoFile, "message A {} service S { rpc Get(A) returns (A); }", "message A {} service S {}"))
	MethodChanged = protobuf.define("method-changed", Error,
		"A method takes or returns another message, or starts or stops streaming.",
		edit(protoFile, "message A {} service S { rpc Get(A) returns (A); }", "message A {} service S { rpc Get(A) returns (stream A); }"))
	MessageRemoved = protobuf.define("message-removed", Error,
		"A message is gone, so data that was written as it cannot be read.",
		protoEdit("message A {} message B {}", "message A {}"))
	JSONTypeChanged = protobuf.define("json-type-changed", Warning,
		"A field's type or cardinality changes in a way that the binary encoding allows, and ProtoJSON may not.",
		protoEdit("message A { int32 a = 1; }", "message A { int64 a = 1; }"))
	JSONNameChanged = protobuf.define("json-name-changed", Warning,
		"A field is renamed, which breaks ProtoJSON and not the binary encoding.",
		protoEdit("message A { int32 a = 1; }", "message A { int32 b = 1; }"))
	NumberNotReserved = protobuf.define("number-not-reserved", Warning,
		"A number is freed and not reserved, so a later change could give it another meaning.",
		protoEdit("message A { int32 a = 1; }", "message A {}"))
	DefaultChanged = protobuf.define("default-changed", Warning,
		"A field has another default, so a message without it means something else.",
		edit(protoFile, "message A { optional int32 a = 1 [default = 1]; }", "message A { optional int32 a = 1 [default = 2]; }"))
	ValidationNotCompared = protobuf.define("validation-not-compared", Warning,
		"A buf.validate or validate option changed. Such rules are not evaluated, so a service that enforces them may now refuse data that it used to accept.",
		edit(protoFile, `syntax = "proto3"; message A { string a = 1; }`,
			`syntax = "proto3"; import "buf/validate/validate.proto"; message A { string a = 1 [(buf.validate.field).required = true]; }`))
	PackageChanged = protobuf.define("package-changed", Warning,
		"The package has another name, which changes the type names that an Any holds.",
		protoEdit("package a; message A {}", "package b; message A {}"))
)

var xsd = &topic{title: "Changes in XSD"}

func xsdSchema(content string) string {
	return `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">` + content + `</xs:schema>`
}

// xsdElement is a schema whose one element has a complex type. The content's tags need no prefix.
func xsdElement(content string) string {
	return `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"><complexType>` + content + `</complexType></element></schema>`
}

func xsdEdit(before, after string) example {
	return edit(xsdFile, xsdElement(before), xsdElement(after))
}

func xsdLength(most string) string {
	return `<attribute name="b"><simpleType><restriction base="string"><maxLength value="` + most + `"/></restriction></simpleType></attribute>`
}

const xsdBaseType = `<xs:element name="a" type="A"/><xs:complexType name="A"/>`

// The changes of an XML Schema. Each break has a counterexample.
var (
	Element = xsd.pair("element-removed", "element-added",
		"An element is no longer allowed, and old documents may have it.",
		"An element is newly allowed, and old readers reject it.",
		xsdEdit(`<sequence><element name="b" minOccurs="0"/></sequence>`, `<sequence/>`))
	Attribute = xsd.pair("attribute-removed", "attribute-added",
		"An attribute is no longer declared, and old documents may have it.",
		"An attribute is newly declared, and old readers reject it.",
		xsdEdit(`<attribute name="b"/>`, ``))
	DerivedType = xsd.pair("type-removed", "type-added",
		"A derived type is gone, and old documents may name it with xsi:type.",
		"A derived type is new, and old readers reject a document that names it with xsi:type.",
		edit(xsdFile, xsdSchema(xsdBaseType+`<xs:complexType name="B"><xs:complexContent><xs:extension base="A"/></xs:complexContent></xs:complexType>`), xsdSchema(xsdBaseType)))
	Facet = xsd.pair("facet-tightened", "facet-loosened",
		"A facet allows fewer values than it did.",
		"A facet allows more values than old readers do.",
		xsdEdit(xsdLength("9"), xsdLength("5")))
	ContentChanged = xsd.define("content-changed", Error,
		"One side allows a sequence of child elements that the other does not.",
		xsdEdit(`<sequence><element name="b" minOccurs="0"/></sequence>`, `<sequence><element name="b"/></sequence>`))
	NillableChanged = xsd.define("nillable-changed", Error,
		"An element may be nil for the writer, and not for the reader.",
		xsdEdit(`<sequence><element name="b" type="int" nillable="true"/></sequence>`, `<sequence><element name="b" type="int"/></sequence>`))
	DefaultRemoved = xsd.define("default-removed", Error,
		"The writer may leave an element empty for its default, and the reader has none.",
		xsdEdit(`<sequence><element name="b" type="int" default="1"/></sequence>`, `<sequence><element name="b" type="int"/></sequence>`))
	WildcardChanged = xsd.define("wildcard-changed", Error,
		"The writer's wildcard allows something that the reader does not.",
		xsdEdit(`<anyAttribute processContents="skip"/>`, ``))
)
