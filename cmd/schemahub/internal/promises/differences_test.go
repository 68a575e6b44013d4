//go:build promises

package promises

// difference is a short history to which editions 1 and 2 give different ledgers, when validation and backward compatibility are enforced.
type difference struct {
	name string
	// sort groups the differences by what they are about.
	sort string
	// layout is added to the configuration.
	layout  string
	commits history
}

const (
	bindsExactly      = "BindsExactly"
	passesIDs         = "PassesIDs"
	tolerates         = "Tolerates"
	comparesAsReaders = "ComparesAsReaders"
	ignoresClock      = "IgnoresClock"
	knowsNewerKinds   = "KnowsNewerKinds"
)

// edits gives one file each content in turn.
func edits(file string, contents ...string) (commits history) {
	for _, content := range contents {
		commits = append(commits, commit{file: content})
	}
	return commits
}

func proto(body string) string { return `syntax = "proto3"; ` + body }

func record(name, fields string) string {
	return `{"type": "record", "name": "` + name + `", "fields": [` + fields + `]}`
}

// holding is a record with one field.
func holding(avroType string) string { return record("M", `{"name": "f", "type": `+avroType+`}`) }

func xsd(body string) string {
	return `<schema xmlns="http://www.w3.org/2001/XMLSchema">` + body + `</schema>`
}

func openAPI(schema string) string {
	return "openapi: 3.0.3\ninfo: {}\ncomponents: {schemas: {A: " + schema + "}}\n"
}

const (
	entity     = `<!DOCTYPE schema [<!ENTITY e "string">]>`
	importsQ   = `syntax = "proto3"; import "q.proto"; message P { Q f = 1; }`
	definesQ   = `syntax = "proto3"; message Q {}`
	refersToX  = `{"$id": "https://example.com/y.json", "$ref": "x.json"}`
	lookalike  = "swagger: '2.0'\ninfo: {}\ndefinitions: "
	wellKnowns = `import "google/protobuf/timestamp.proto"; import "google/protobuf/duration.proto"; `
)

// differences has a history for each row of the tables in docs/versions.md, and for each use of a predicate.
var differences = []difference{
	{sort: bindsExactly, name: "an $id before the relative path", commits: history{
		{"a/y.schema.json": refersToX, "a/x.json": `{"type": "string"}`},
		{"b/x.schema.json": `{"$id": "https://example.com/x.json"}`},
	}},
	{sort: bindsExactly, name: "a vendored copy before the relative path", commits: history{
		{"a/y.schema.json": refersToX, "a/x.json": `{"type": "string"}`},
		{"vendor/example.com/x.json": `{}`, "vendor/SOURCES": "- {path: vendor/example.com/x.json, url: 'https://example.com/x.json'}\n"},
		{"vendor/example.com/x.json": `{"type": "null"}`},
	}},
	{sort: bindsExactly, name: "the path picks among files with one $id", commits: history{
		{"a/y.schema.json": `{"$id": "https://example.com/y.json", "$ref": "b/x.json"}`, "a/b/x.json": `{"type": "string"}`},
		{"a/x.schema.json": `{"$id": "https://example.com/b/x.json"}`},
		{"a/b/x.json": `{"$id": "https://example.com/b/x.json", "type": "string"}`},
	}},
	{sort: bindsExactly, name: "a vendored XSD", commits: history{
		{"s.xsd": xsd(`<include schemaLocation="https://example.com:8443/t.xsd"/>`), "a/t.xsd": xsd("")},
		{"vendor/example.com_8443/t.xsd": xsd(" ")},
	}},
	{sort: bindsExactly, name: "no guess for a foreign host", commits: history{
		{"y.schema.json": `{"$ref": "https://other.example/x.json"}`, "a/x.json": `{"type": "string"}`},
		{"z.schema.json": `{"$id": "https://other.example/z.json"}`},
	}},
	{sort: bindsExactly, name: "no guess outside the root", commits: history{
		{"y.schema.json": `{"$ref": "../../x.json"}`, "a/x.json": `{"type": "string"}`},
	}},
	{sort: bindsExactly, name: "no guess for a built-in import", commits: history{
		{"p.proto": proto(`import "google/type/money.proto"; message P {}`), "b/type/money.proto": definesQ},
	}},
	{sort: bindsExactly, name: "an import from the root", commits: history{
		{"a/p.proto": importsQ, "a/q.proto": definesQ},
		{"q.proto": definesQ + " "},
	}},
	{sort: bindsExactly, name: "an import from vendor", commits: history{
		{"a/p.proto": importsQ, "a/q.proto": definesQ},
		{"vendor/q.proto": definesQ + " "},
	}},
	{sort: bindsExactly, name: "an import from a buf module", commits: history{
		{"a/common/p.proto": importsQ, "a/common/q.proto": definesQ, "a/q.proto": definesQ + " ", "b/q.proto": definesQ + "  "},
		{"buf.yaml": "version: v2\nmodules: [{path: b}]\n"},
		{"a/buf.yaml": "version: v1\n"},
		{"a/buf.yaml": "version: v1beta1\nbuild: {roots: [common]}\n"},
	}},
	{sort: bindsExactly, name: "a top-level Avro type before an inline copy", commits: history{
		{"a/m.avsc": holding(`"N"`), "a/o.avsc": record("O", `{"name": "n", "type": `+record("N", "")+`}`)},
		{"b/n.avsc": record("N", "")},
	}},

	{sort: passesIDs, name: "another extension in the same commit", commits: history{
		{"x.schema.json": `{"maximum": 5}`},
		{"x.schema.json": deleted, "x.schema.yaml": "maximum: 9\n"},
		{"x.schema.yaml": "maximum: 1\n"},
	}},
	{sort: passesIDs, name: "a waiting file of another format", commits: history{
		{"m.schema.json": `{}`},
		{"m.avsc": holding(`"int"`)},
		{"m.schema.json": deleted},
		{"m.schema.json": `{}`},
	}},

	{sort: tolerates, name: "a faulty annotation", commits: edits("x.schema.json", `{"title": null}`, `{"$comment": 1, "maximum": 1}`, `{"minimum": 1}`)},
	{sort: tolerates, name: "a Unicode property", commits: edits("x.schema.json", `{"pattern": "\\p{Emoji}"}`)},
	{sort: tolerates, name: "an escaped slash in YAML", commits: history{
		{"x.schema.yaml": "description: \"a\\/b\"\n$ref: y.schema.json\n", "y.schema.json": `{"maximum": 1}`},
		{"y.schema.json": `{"maximum": 5}`},
	}},
	{sort: tolerates, name: "an invalid logical type", commits: edits("m.avsc", holding(`{"type": "bytes", "logicalType": "decimal"}`))},
	{sort: tolerates, name: "a missing import of options", commits: edits("p.proto",
		proto(`import "none/options.proto"; message P { int64 f = 1 [(none.o) = 1]; }`),
		proto(`import "none/options.proto"; message P { none.T f = 1; }`),
		proto(`message P { int32 f = 1; }`))},
	{sort: tolerates, name: "a built-in import", commits: edits("p.proto",
		proto(`import "google/type/money.proto"; message P { google.type.Money f = 1; }`),
		proto(`import "google/type/date.proto"; message P { google.type.Date f = 1; }`))},
	{sort: tolerates, name: "a built-in import of options", commits: edits("p.proto",
		proto(`import "buf/validate/validate.proto"; message P { string f = 1 [(buf.validate.field).required = true]; }`),
		proto(`import "buf/validate/validate.proto"; message P { string f = 1 [(buf.validate.field).none = true]; }`))},
	{sort: tolerates, name: "an entity in XSD", commits: history{
		{"s.xsd": entity + xsd(`<include schemaLocation="t.xsd"/><element name="e" type="&e;"/>`), "t.xsd": xsd("")},
		{"t.xsd": xsd(" ")},
	}},
	{sort: tolerates, name: "a missing import in XSD", commits: edits("s.xsd", xsd(`<import namespace="urn:t" schemaLocation="none.xsd"/>`))},

	{sort: comparesAsReaders, name: "a changed service", commits: edits("p.proto",
		proto(`message P {} service S { rpc Get(P) returns (P); }`),
		proto(`message P {} service S { rpc Get(P) returns (stream P); }`),
		proto(`message P {} message Q {} service S { rpc Get(Q) returns (P); }`),
		proto(`message P {} service S {}`),
		proto(`message P {}`))},
	{sort: comparesAsReaders, name: "a swapped well-known type", commits: edits("p.proto",
		proto(wellKnowns+`message P { google.protobuf.Timestamp f = 1; }`),
		proto(wellKnowns+`message P { google.protobuf.Duration f = 1; }`))},
	{sort: comparesAsReaders, name: "a message becomes a map", commits: edits("p.proto",
		proto(`message P { E f = 1; } message E { int32 key = 1; int32 value = 2; }`),
		proto(`message P { map<int32, int32> f = 1; } message E { int32 key = 1; int32 value = 2; }`))},
	{sort: comparesAsReaders, name: "a nested enum that no field uses", commits: edits("p.proto",
		proto(`message P { enum E { A = 0; B = 1; } }`),
		proto(`message P { enum E { A = 0; B = 2; } }`),
		proto(`message P {}`))},
	{sort: comparesAsReaders, name: "a message moves behind import public", commits: history{
		{"p.proto": proto(`message P {} message Q { int64 f = 1; }`)},
		{"p.proto": proto(`import public "q.proto"; message P {}`), "q.proto": proto(`message Q { int64 f = 1; }`)},
		{"q.proto": proto(`message Q { string f = 1; }`)},
	}},
	{sort: comparesAsReaders, name: "a branch gets another full name", commits: edits("m.avsc",
		holding(`["null", `+record("a.R", "")+`]`),
		holding(`["null", `+record("b.R", "")+`]`))},
	{sort: comparesAsReaders, name: "a branch is shadowed", commits: edits("m.avsc",
		holding(`[`+record("a.R", "")+`]`),
		holding(`[`+record("b.R", `{"name": "x", "type": "int"}`)+`, `+record("a.R", "")+`]`))},
	{sort: comparesAsReaders, name: "a default of a later branch", commits: edits("m.avsc",
		record("M", ""),
		record("M", `{"name": "g", "type": ["null", "int"], "default": 1}`))},
	{sort: comparesAsReaders, name: "a default names a renamed field", commits: edits("m.avsc",
		record("M", `{"name": "in", "default": {"x": 1}, "type": `+record("I", `{"name": "x", "type": "int"}`)+`}`),
		record("M", `{"name": "in", "default": {"y": 1}, "type": `+record("I", `{"name": "y", "aliases": ["x"], "type": "int"}`)+`}`))},
	{sort: comparesAsReaders, name: "an invalid logical type is dropped", commits: edits("m.avsc",
		holding(`{"type": "string", "logicalType": "date"}`),
		holding(`"string"`))},
	{sort: comparesAsReaders, name: "a name that propertyNames lists", commits: edits("x.schema.json",
		`{"type": "object", "properties": {"v": {}}, "propertyNames": {"enum": ["v", "w"]}}`,
		`{"type": "object", "properties": {"v": {}, "w": {"type": "null"}}, "propertyNames": {"enum": ["v", "w"]}}`)},

	{sort: ignoresClock, name: "a backtracking pattern", commits: edits("x.schema.json", `{"enum": ["b"]}`, `{"pattern": "^(?=a)a"}`, `{"enum": ["a"]}`)},

	{sort: knowsNewerKinds, name: "an older kind takes the id", commits: history{
		{"m.avdl": `record M { int f; }`},
		{"m.avsc": holding(`"long"`)},
		{"m.avdl": `record M { long f; }`},
		{"m.avsc": deleted},
	}},
	{sort: knowsNewerKinds, name: "both kinds in one commit", commits: history{
		{"m.avdl": `record M { int f; }`, "m.avsc": holding(`"long"`)},
	}},
	{sort: knowsNewerKinds, name: "a name that IDL defines", commits: history{
		{"m.avsc": holding(`"N"`), "n.avdl": `record N { int f; }`},
		{"n.avdl": `record N { long f; }`},
	}},
	{
		sort: knowsNewerKinds, name: "IDL that a files rule calls Avro",
		layout:  `files: [{path: m.avdl, format: Avro/1.12.0}]` + "\n",
		commits: edits("m.avdl", `record M { long f; }`, `record M { int f; }`, holding(`"long"`)),
	},
	{
		sort: knowsNewerKinds, name: "a description that a files rule matches",
		layout:  `files: [{path: x.yml}]` + "\n",
		commits: edits("x.yml", openAPI("{maximum: 5}"), openAPI("{maximum: 1}"), openAPI("{type: strng}")),
	},
	{sort: knowsNewerKinds, name: "a description that looks like JSON Schema", commits: edits("x.yml",
		lookalike+"{D: {maximum: 5}}\n",
		lookalike+"{D: {maximum: 1}}\n",
		lookalike+"{D: {type: file}}\n")},
	{sort: knowsNewerKinds, name: "a description gains definitions", commits: edits("x.yml",
		"swagger: '2.0'\ninfo: {}\npaths: {}\n",
		lookalike+"{D: {maximum: 5}}\n")},
}
