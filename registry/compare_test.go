package registry_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
)

// verdictOf tells a comparison like "breaking rule !rule", where ! marks a warning.
func verdictOf(t *testing.T, old, updated *registry.Version, mode string) string {
	t.Helper()
	comparison := gittest.Must(registry.Compare(registry.Target{Version: old}, registry.Target{Version: updated}, registry.CompareOptions{Mode: mode}))(t)
	got := string(comparison.Verdict)
	for _, change := range slices.Concat(comparison.Changes, comparison.Warnings) {
		got += map[bool]string{false: " ", true: " !"}[change.Verdict == registry.Compatible] + change.Rule
	}
	return got
}

// wantVerdicts puts each test's first two texts into the template, and compares backward.
func wantVerdicts(t *testing.T, extension, template string, tests [][3]string) {
	t.Helper()
	for _, test := range tests {
		s := plainSnapshot(t, "old/s"+extension, fmt.Sprintf(template, test[0]), "new/s"+extension, fmt.Sprintf(template, test[1]))
		if got := verdictOf(t, resolve(t, s, "old/s"), resolve(t, s, "new/s"), "backward"); got != test[2] {
			t.Errorf("%s\nto %s: got %q, want %q", test[0], test[1], got, test[2])
		}
	}
}

func TestCompareAvro(t *testing.T) {
	const enum = `{"name":"a","type":{"type":"enum","name":"E","symbols":%s}}`
	wantVerdicts(t, ".avsc", `{"type":"record","name":"R","fields":[%s]}`, [][3]string{
		{`{"name":"a","type":"int"}`, `{"name":"b","aliases":["a"],"type":["null","double"]},{"name":"c","type":"int","default":0}`, "compatible"},
		{`{"name":"a","type":["null","int"]}`, `{"name":"a","type":["int"]},{"name":"c","type":"int"}`, "breaking union-branch-missing field-without-default"},
		{`{"name":"a","type":{"type":"long","logicalType":"timestamp-millis"}}`, `{"name":"a","type":{"type":"long","logicalType":"timestamp-micros"}}`, "breaking logical-type-changed"},
		{fmt.Sprintf(enum, `["A","B"]`), fmt.Sprintf(enum, `["A"]`), "breaking enum-symbol-missing"},
		{fmt.Sprintf(enum, `["A","B"]`), fmt.Sprintf(enum, `["A"],"default":"A"`), "compatible"},
	})
}

func TestCompareProtobuf(t *testing.T) {
	extended := func(field string) string { return "extensions 5 to 9; extend M { optional " + field + "; }" }
	wantVerdicts(t, ".proto", `syntax = "proto2"; message M { %s }`, [][3]string{
		{"optional int32 a = 1;", "optional int32 a = 1; optional M b = 2;", "compatible"},
		{"optional int32 a = 1;", "repeated int64 b = 1;", "compatible !json-type-changed !json-name-changed"},
		{"optional int32 a = 1;", "", "compatible !number-not-reserved"},
		{"optional int32 a = 1;", "reserved 1;", "compatible"},
		{"reserved 1 to 3;", "optional int32 a = 2;", "breaking reserved-number-reused"},
		{"optional int32 a = 1;", "optional int32 a = 2;", "breaking field-number-changed"},
		{"optional int32 a = 1;", "optional sint32 a = 1;", "breaking type-changed"},
		{"map<string, int32> a = 1;", "map<string, string> a = 1;", "breaking type-changed"},
		{"repeated string a = 1;", "optional string a = 1;", "breaking cardinality-changed"},
		{"optional int32 a = 1;", "required int32 a = 1;", "breaking required-added"},
		{"optional int32 a = 1; optional int32 b = 2;", "oneof o { int32 a = 1; int32 b = 2; }", "breaking oneof-changed"},
		{"optional int32 a = 1;", "oneof o { int32 a = 1; int32 b = 2; }", "compatible"},
		{extended("int32 x = 5"), extended("int64 x = 5"), "compatible !json-type-changed"},
		{extended("int32 x = 5"), extended("string x = 5"), "breaking type-changed"},
		{extended("int32 x = 5"), extended("int32 x = 6"), "breaking field-number-changed"},
		{extended("int32 x = 5"), "extensions 5 to 9;", "compatible !number-not-reserved"},
		{"message N {}", "", "breaking message-removed"},
		{"enum E { A = 0; B = 1; } optional E e = 1;", "enum E { A = 0; } optional E e = 1;", "breaking enum-value-removed"},
	})
}

func TestCompareXSD(t *testing.T) {
	const a, b = `<xs:element name="a" type="xs:int"/>`, `<xs:element name="b" type="xs:date"/>`
	in := func(compositor, particles string) string {
		return "<xs:" + compositor + ">" + particles + "</xs:" + compositor + ">"
	}
	with := func(element, attribute string) string { return strings.Replace(element, "/>", " "+attribute+"/>", 1) }
	simple := func(base, facets string) string {
		return `<xs:attribute name="v"><xs:simpleType><xs:restriction base="xs:` + base + `">` + facets + `</xs:restriction></xs:simpleType></xs:attribute>`
	}
	list := func(of string) string {
		return `<xs:attribute name="l"><xs:simpleType><xs:list itemType="xs:` + of + `"/></xs:simpleType></xs:attribute>`
	}
	wantVerdicts(t, ".xsd", xsd(`<xs:element name="r"><xs:complexType>%s</xs:complexType></xs:element>`), [][3]string{
		{in("sequence", a), in("sequence", with(a, `maxOccurs="unbounded"`)+with(b, `minOccurs="0"`)), "compatible"},
		{in("sequence", a), in("choice", b+a), "compatible"},
		{in("sequence", a+b), in("all", b+a), "compatible"},
		{in("all", a+b), in("sequence", a+b), "breaking content-changed"},
		{in("sequence", a), in("sequence", a+b), "breaking content-changed"},
		{in("sequence", with(a, `maxOccurs="3"`)), in("sequence", with(a, `maxOccurs="2"`)), "breaking content-changed"},
		{in("choice", a+b), in("choice", a), "breaking element-removed"},
		{in("sequence", with(a, `nillable="true"`)), in("sequence", a), "breaking nillable-changed"},
		{in("sequence", a+b), in("sequence", a+strings.Replace(b, "date", "dateTime", 1)), "breaking type-changed"},
		{`<xs:attribute name="v"/>`, `<xs:attribute name="w" use="required"/>`, "breaking required-added attribute-removed"},
		{simple("int", `<xs:minInclusive value="1"/>`), simple("decimal", `<xs:minExclusive value="0"/>`), "compatible"},
		{simple("string", `<xs:maxLength value="9"/>`), simple("string", `<xs:maxLength value="8"/>`), "breaking facet-tightened"},
		{simple("string", `<xs:pattern value="[a-c]\d"/>`), simple("string", `<xs:pattern value="[a-z]\d+"/>`), "compatible"},
		{simple("string", `<xs:pattern value="[a-z]+"/>`), simple("string", `<xs:pattern value="[a-c]+"/>`), "breaking facet-tightened"},
		{simple("string", `<xs:enumeration value="x"/><xs:enumeration value="y"/>`), simple("string", `<xs:enumeration value="x"/>`), "breaking enum-value-removed"},
		{simple("string", `<xs:enumeration value="x"/>`), simple("string", `<xs:maxLength value="1"/>`), "compatible"},
		{list("int"), list("int") + `<xs:attribute name="w"/>`, "compatible"},
		{list("string"), list("token"), "unknown undecided"},
	})
}

func TestCompareTypesThatXSDDocumentsName(t *testing.T) {
	const number, optional = `<xs:element name="legs" type="xs:int"/>`, `<xs:attribute name="tag"/>`
	types := func(baseAttributes, inBase, inDog string) string {
		text := `<xs:complexType name="Animal" ` + baseAttributes + `>` + inBase + `</xs:complexType>`
		if inDog != "" {
			text += `<xs:complexType name="Dog"><xs:complexContent><xs:extension base="t:Animal"><xs:sequence>` + inDog + `</xs:sequence></xs:extension></xs:complexContent></xs:complexType>`
		}
		return text
	}
	const schema = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
		<xs:element name="r"><xs:complexType><xs:sequence><xs:element name="pet" type="t:Animal"/></xs:sequence></xs:complexType></xs:element>%s</xs:schema>`
	const abstract, blocked = `abstract="true"`, `block="#all"`
	date := strings.Replace(number, "int", "date", 1)
	wantVerdicts(t, ".xsd", schema, [][3]string{
		{types("", "", number), types("", "", date), "breaking type-changed"},
		{types(abstract, "", number), types(abstract, "", date), "breaking type-changed"},
		{types("", "", number), types("", "", ""), "breaking type-removed"},
		{types("", "", number), types(abstract, "", number), "breaking type-changed"},
		{types("", "", number), types(blocked, "", number), "breaking type-changed"},
		{types("", "", ""), types("", "", number), "compatible"},
		{types(abstract, "", number), types(abstract, optional, number), "compatible"},
		{types(blocked, "", number), types(blocked, "", date), "compatible"},
	})
}

func openObject(properties string) string {
	return draft7(`"properties": {"id": {}` + properties + "}")
}

func TestTheAssumptionAndTransitiveModes(t *testing.T) {
	repo := gittest.With(t, "a/s.json", openObject(`, "note": {"type": "string"}`))
	for _, properties := range []string{"", `, "note": {"type": "integer"}`, `, "notes": {"type": "integer"}`} {
		repo.CommitFiles("a/s.json", openObject(properties))
	}
	versions := snapshotOf(t, repo.Dir).Schema("a", "s").Versions()
	if got := verdictOf(t, versions[1], versions[2], "backward"); got != "breaking type-narrowed" {
		t.Errorf("a name that came back with another type: %s", got)
	}
	renamed := gittest.Must(registry.Compare(registry.Target{Version: versions[2]}, registry.Target{Version: versions[3]}, registry.CompareOptions{}))(t)
	wantMention(t, renamed, "{compatible", `"note" was renamed to "notes"`)
	strict := gittest.Must(registry.Compare(registry.Target{Version: versions[2]}, registry.Target{Version: versions[3]}, registry.CompareOptions{Strict: true}))(t)
	if strict.Verdict != registry.Breaking || len(renamed.Assumptions) != 1 {
		t.Errorf("%+v, %+v", strict, renamed)
	}
}

func TestBreaksAreWithheldUntilWaived(t *testing.T) {
	const policy = "defaults: {validation: true, compatibility: backward_transitive, compatibilityauthority: server}\n"
	bound := func(n int) string { return draft7(fmt.Sprintf(`"maximum": %d`, n)) }
	repo := gittest.With(t, "schemahub.yaml", policy, "a/s.json", bound(10))
	cache := t.TempDir()
	repo.CommitFiles("a/s.json", bound(5))
	r := open(t, repo.Dir, registry.Options{Ref: "main", CacheDir: cache})
	wantListing(t, r.Snapshot(), "a/s 1")
	history := r.Snapshot().Schema("a", "s").History()
	waiver := fmt.Sprintf(`{schema: a/s, from: %q, to: %q, reason: "WHY IT IS SAFE"}`, history[0].Digest(), history[1].Digest())
	wantMention(t, r.Snapshot().Problems(), "must be at most 5", waiver)

	repo.CommitFiles("schemahub.yaml", policy+"waivers: ["+waiver+"]")
	repo.CommitFiles("schemahub.yaml", policy, "a/s.json", bound(7))
	repo.CommitFiles("a/s.json", bound(6))
	for _, s := range []*registry.Snapshot{reload(t, r), open(t, repo.Dir, registry.Options{CacheDir: cache}).Snapshot()} {
		wantListing(t, s, "a/s 1,3,4")
		waived, _ := resolve(t, s, "a/s@3").CompatibilityValidated()
		if proven, _ := resolve(t, s, "a/s").CompatibilityValidated(); waived || !proven || resolve(t, s, "a/s@3").Ancestor() != "1" {
			t.Error("only version 4 is proven, and version 3 follows 1")
		}
	}
}

func TestBundleStandsAlone(t *testing.T) {
	for _, c := range formatCases[:2] {
		s := plainSnapshot(t, "a/order"+c.extension, c.order, "b/count"+c.extension, strings.Replace(c.shared, "WIDE", c.wide, 1))
		alone := plainSnapshot(t, "a/order"+c.extension, string(gittest.Must(resolve(t, s, "a/order").Bundle())(t)))
		if got := verdictOf(t, resolve(t, s, "a/order"), resolve(t, alone, "a/order"), "full"); got != "compatible" {
			t.Errorf("%s: %s", c.format, got)
		}
	}
	mixed := plainSnapshot(t, "a/s.json", draft7(`"items": {"$ref": "t.schema.json"}`), "a/t.schema.json", `{"prefixItems": [false]}`)
	_, err := resolve(t, mixed, "a/s").Bundle()
	wantMention(t, err, "differ in draft")
}
