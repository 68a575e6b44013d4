//go:build promises

package promises

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// The paths share names, ids and suffixes, so that most references could mean several files.
var (
	directories = []string{"", "a/", "a/common/", "b/", "common/", "schemas/a/", "vendor/example.com/", "vendor/common/"}
	olderNames  = []string{
		"x.schema.json", "x.json", "x.schema.yaml", "y.schema.json", "y.schema.json", "m.avsc", "n.avsc", "p.proto", "q.proto", "s.xsd", "t.xsd", "buf.yaml",
	}
	// Each name of a newer kind shares its id with one of an older kind.
	mixedNames = []string{"m.avsc", "m.avdl", "m.avdl", "n.avsc", "n.avdl", "x.yml", "x.yml", "x.json", "y.schema.json", "y.yml"}
	policies   = []string{
		"", enforceAll, enforceAll, "defaults: {validation: true}", "defaults: {validaton: true}",
		"defaults: {compatibility: backward, compatibilityauthority: server}",
		"defaults: {validation: true, compatibility: backward, compatibilityauthority: server}",
		"defaults: {compatibility: backward_transitive, compatibilityauthority: server, strict: true}",
		"defaults: {compatibility: forward, compatibilityauthority: server, assertformats: true}\ngroups: {b: {compatibility: none}}",
	}
)

// templates gives the content of each kind of file. Each «a¦b» is a choice.
var templates = map[string][]string{
	".json": {
		`{«"$id": "https://example.com/x.json", ¦"$id": "https://example.com/common/y.schema.json", ¦"$id": "urn:y", ¦¦»"type": "object", "properties": {
			"r": {"$ref": "«y.schema.json¦../y.schema.json¦../../../x.json¦common/y.schema.json¦https://example.com/x.json¦https://other.example/y.schema.json¦urn:y¦#»"},
			"v": {"enum": [«1¦1, 2¦1, 2, 3»]}«, "w": {"type": "«string¦null»"}¦»}}`,
		`{«"$schema": "http://json-schema.org/draft-07/schema#", ¦»"properties": {"v": {"type": «"string"¦["string", "null"]¦"strng"»«, "format": "date"¦, "pattern": "«^(?=a)a¦^(?!b)a¦^a¦\\p{«L¦Letter¦Alphabetic¦Script=Greek¦Emoji¦sc=Grek»}»"¦»}}«, "title": null¦, "description": 1¦, "examples": {}¦¦¦»}`,
		`{"type": "object", "properties": {"v": {}«, "w": {"type": "null"}¦»}«, "propertyNames": {"enum": ["v", "w"]}¦»«, "maxProperties": «1¦2»¦»}`,
		`{"anyOf": [{"type": "null"}, {"properties": {"v": {"maximum": «1¦5¦9»}}}]}«¦¦¦,»`,
	},
	".yaml": {"«$id: https://example.com/x.json\n¦»properties:\n  v: {maximum: «1¦5¦9»}\n«description: \"a\\/b\"\n¦¦»«$ref: y.schema.json\n¦»"},
	".avsc": {
		`{"type": "record", "name": "«M¦N¦a.M¦b.M»", "fields": [{"name": "f", "type": «"int"¦"long"¦"N"¦"a.M"¦{"type": "enum", "name": "N", "symbols": ["A"«, "B"¦»]}¦` +
			`{"type": "«int¦long¦string»", "logicalType": "«date¦timestamp-millis¦decimal¦uuid»"}»}«, {"name": "g", "type": ["null", "int"]«, "default": «null¦1»¦»}¦»]}`,
		`[«{"type": "record", "name": "a.R", "fields": []}, ¦»{"type": "record", "name": "«b¦c».R", "fields": []}]`,
		`{"type": "record", "name": "D", "fields": [{"name": "in", "default": {"x": 1, "y": 1}, "type": {"type": "record", "name": "I", "fields": [{"name": «"x"¦"y", "aliases": ["x"]», "type": "int"}]}}]}`,
	},
	".avdl": {`«namespace a; ¦»«import idl "n.avdl"; ¦import schema "n.avsc"; ¦¦»record «M¦N» { «int¦long¦N» f; }«¦¦¦{»`},
	".yml": {
		"«openapi: 3.0.3¦swagger: '2.0'¦asyncapi: 3.0.0¦title: none»\ninfo: {}\n«definitions: {D: {maximum: «1¦5»}}\n¦¦¦$id: https://example.com/x.json\n»" +
			"components: {schemas: {A: «{maximum: 1}¦{maximum: 5}¦{type: strng}¦{$ref: y.schema.json}¦{allOf: [{$ref: y.yml}]}»}}«¦¦¦¦[»\n",
	},
	".proto": {
		`syntax = "proto3"; «import «public ¦»"«q.proto¦common/q.proto¦p.proto¦google/protobuf/timestamp.proto¦google/api/annotations.proto»"; ¦»` +
			`message «P¦P¦Q» { «int32¦int64¦string¦Q¦google.protobuf.Timestamp¦google.protobuf.Empty¦map<int32, int32>» f = 1; }« service S { «rpc Get(P) returns («stream ¦»P);¦» }¦»`,
		`syntax = "proto3"; import "google/protobuf/timestamp.proto"; import "google/protobuf/duration.proto"; message P { google.protobuf.«Timestamp¦Duration» f = 1; enum E { A = 0; B = «1¦2»; } }« message Q {}¦»`,
	},
	".xsd": {
		`«<!DOCTYPE schema [<!ENTITY e "string">]>¦¦»<schema xmlns="http://www.w3.org/2001/XMLSchema"« targetNamespace="urn:«s¦t»"¦»>` +
			`«<import namespace="urn:t" schemaLocation="«t.xsd¦https://example.com/t.xsd¦none.xsd»"/>¦<include schemaLocation="../s.xsd"/>¦»<element name="e" type="«int¦string¦&e;¦strng»"/></schema>`,
	},
}

func pick(random *rand.Rand, choices []string) string { return choices[random.IntN(len(choices))] }

// expand makes each choice of a template, innermost first.
func expand(random *rand.Rand, template string) string {
	for {
		before, after, found := strings.Cut(template, "»")
		if !found {
			return template
		}
		start := strings.LastIndex(before, "«")
		template = before[:start] + pick(random, strings.Split(before[start+len("«"):], "¦")) + after
	}
}

// randomHistory returns a repository whose files are only in its commits.
func randomHistory(t *testing.T, random *rand.Rand, fileNames []string, layout string) string {
	t.Helper()
	// Few paths, so that each gets many versions.
	var paths []string
	for range 12 {
		paths = append(paths, pick(random, directories)+pick(random, fileNames))
	}
	var stream strings.Builder
	write := func(file, content string) {
		fmt.Fprintf(&stream, "M 644 inline %s\ndata %d\n%s\n", file, len(content), content)
	}
	for commit := range 40 {
		fmt.Fprintf(&stream, "commit refs/heads/main\ncommitter Test Author <author@example.com> %d +0000\ndata 4\nEdit\n", 1767225600+commit)
		if commit == 0 {
			write("schemahub.yaml", layout+pick(random, policies[:3]))
		} else if random.IntN(10) == 0 {
			write("schemahub.yaml", layout+pick(random, policies))
		}
		for range 1 + random.IntN(3) {
			switch file := pick(random, paths); {
			case random.IntN(8) == 0:
				fmt.Fprintf(&stream, "D %s\n", file)
			case path.Base(file) == "buf.yaml":
				write(file, "version: v1\n")
			default:
				write(file, expand(random, pick(random, templates[path.Ext(file)])))
			}
		}
	}
	repo := gittest.New(t)
	importer := exec.Command("git", "-C", repo.Dir, "fast-import", "--quiet")
	importer.Stdin = strings.NewReader(stream.String())
	if output, err := importer.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return repo.Dir
}
