//go:build conformance

package xreg_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	v5 "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/xreg"
)

func corpusFile(t *testing.T, name string) []byte {
	t.Helper()
	dir := os.Getenv("SCHEMAHUB_CORPORA")
	if dir == "" {
		t.Fatal("SCHEMAHUB_CORPORA is not set; run make conformance")
	}
	return gittest.Must(os.ReadFile(filepath.Join(dir, "xregistry", name)))(t)
}

func decode(t *testing.T, text []byte) (value any) {
	t.Helper()
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatal(err)
	}
	return value
}

// defects mends three faults of the published schema, which rejects even the reference server's export.
var defects = [][2]string{
	{`("self":\{"type":"string","format":)"uri"`, `$1"uri-reference"`},
	{`"oneOf"(:\[\{"properties":\{"versionsurl")`, `"allOf"$1`},
	{`,"oneOf":\[\{"type":"object"\},\{"type":"string"\}\]`, ``},
}

func TestConformanceExportMeetsTheDocumentSchema(t *testing.T) {
	s := snapshotOf(t, linked(t).Dir)
	for _, specVersion := range []string{"rc4", "rc2"} {
		var compact bytes.Buffer
		if err := json.Compact(&compact, corpusFile(t, specVersion+"/document-schema.json")); err != nil {
			t.Fatal(err)
		}
		text := compact.String()
		for _, defect := range defects {
			text = regexp.MustCompile(defect[0]).ReplaceAllString(text, defect[1])
		}
		schema := gittest.Must(v5.CompileString("memory:///document.json", text))(t)
		export := get(t, s, "/export?specversion=1.0-"+specVersion)
		if err := schema.Validate(decode(t, export)); err != nil {
			t.Errorf("%s: %#v", specVersion, err)
		}
		if schema.Validate(decode(t, bytes.Replace(export, []byte(`"versionid": "1"`), []byte(`"versionid": 1`), 1))) == nil {
			t.Errorf("%s: a corrupted version passes", specVersion)
		}
	}
}

// ownToTheReference is what its answers hold because of its own formats, data and model.
var ownToTheReference = []string{"$schema", "jsonstructure*", "numbers", "xmlschema*", "constraints", "matchversions", "schemaproxyurl", "format"}

func wantShape(t *testing.T, at string, reference, ours any) {
	if reflect.TypeOf(reference) != reflect.TypeOf(ours) {
		t.Errorf("%s: got %T, want %T", at, ours, reference)
	} else if members, ok := reference.(map[string]any); ok {
		for name, value := range members {
			if own, present := ours.(map[string]any)[name]; present || !slices.Contains(ownToTheReference, name) {
				wantShape(t, at+"/"+name, value, own)
			}
		}
	}
}

func TestConformanceReferenceShapes(t *testing.T) {
	s := snapshotOf(t, linked(t).Dir)
	for name, target := range map[string]string{
		"root": "/", "resource": "/schemagroups/a/schemas/order$details?inline=meta", "model": "/model", "modelsource": "/modelsource",
		"capabilities": "/capabilities", "capabilitiesoffered": "/capabilitiesoffered",
	} {
		wantShape(t, name, decode(t, corpusFile(t, "rc4/reference-responses/"+name+".json")), decode(t, get(t, s, target)))
	}
}

func TestConformanceSamplesSurviveImport(t *testing.T) {
	for _, name := range []string{"lightbulb-avro", "smartoven-xsd", "contoso-erp-jsons07", "inkjet-proto3"} {
		dir := t.TempDir()
		sample := gittest.Must(xreg.ReadDocument(corpusFile(t, "samples/"+name+".xreg.json")))(t)
		gittest.Must(sample.Import(dir, xreg.ImportOptions{History: true}))(t)
		s := snapshotOf(t, dir)
		exported := gittest.Must(xreg.ReadDocument(get(t, s, "/export")))(t).Versions()
		for _, version := range sample.Versions() {
			served := get(t, s, "/schemagroups/"+version.GroupID+"/schemas/"+version.SchemaID+"/versions/"+version.VersionID)
			if !bytes.Equal(served, version.Content) || !slices.ContainsFunc(exported, func(e xreg.DocumentVersion) bool {
				return e.SchemaID == version.SchemaID && strings.TrimSpace(string(e.Content)) == strings.TrimSpace(string(version.Content))
			}) {
				t.Errorf("%s: %s is not intact", name, version.SchemaID)
			}
		}
		t.Logf("%s: %d versions", name, len(exported))
	}
}
