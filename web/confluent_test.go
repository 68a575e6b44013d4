package web_test

import (
	"encoding/base64"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

const (
	moneyAvro = `{"type": "record", "name": "Money", "namespace": "shop", "fields": [{"name": "cents", "type": "long"}]}`
	paidAvro  = `{"type": "record", "name": "Paid", "namespace": "shop", "doc": "Money came in.",
		"fields": [{"name": "sum", "type": "Money"}, {"name": "note", "type": "string", "default": "%s"}]}`
	unitProto  = `syntax = "proto3"; package shop; enum Unit { PIECE = 0; %s }`
	countProto = `syntax = "proto3"; package shop; import "stock/unit.proto"; message Count { int32 n = 1; Unit unit = 2; }`
	movedProto = `syntax = "proto3"; package shop; import "stock/count.proto"; import "google/protobuf/timestamp.proto"; import "acme/site.proto";
		import "google/api/field_behavior.proto";
		// Stock has moved.
		message Moved { Count count = 1 [(google.api.field_behavior) = REQUIRED]; map<string, Count> parts = 2; acme.Site site = 3; google.protobuf.Timestamp at = 4; }
		message Undone {}`
	orderJSON = `{"title": "Order", "properties": {"total": {"$ref": "../common/money.schema.json"}}, "required": ["total"]}`
)

// topics has two versions each of pay/paid, by a default, and of stock/moved, by an indirect import.
func topics(t testing.TB) *gittest.Repo {
	repo := gittest.With(t, "schemahub.yaml", `
edition: 2
schemas: {pay/paid: {compatibility: full_transitive}}
subjects: {paid-value: pay/paid, moved-value: stock/moved, orders-value: orders/placed, gone-value: gone/old}`,
		"pay/money.avsc", moneyAvro, "pay/paid.avsc", fmt.Sprintf(paidAvro, "first"),
		"stock/unit.proto", fmt.Sprintf(unitProto, ""), "stock/count.proto", countProto, "stock/moved.proto", movedProto,
		"vendor/acme/site.proto", `syntax = "proto3"; package acme; message Site { string name = 1; }`,
		"common/money.schema.json", `{"type": "integer"}`, "orders/placed.schema.json", orderJSON,
		"gone/old.avsc", `"string"`, "v1/twin.proto", "message Twin {}", "v2/twin.proto", "message Twin {}",
		"idl/all.avdl", "protocol All { record One { int n; } record Two { One one; } }",
		"x/doc.xsd", `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"/>`)
	repo.Remove("gone")
	repo.CommitFiles("pay/paid.avsc", fmt.Sprintf(paidAvro, "second"), "stock/unit.proto", fmt.Sprintf(unitProto, "BOX = 1;"))
	return repo
}

func (s *server) confluentClient(options ...sr.ClientOpt) *sr.Client {
	return gittest.Must(sr.NewClient(append(options, sr.URLs(s.URL+"/confluent"))...))(s.t)
}

func serveTopics(t *testing.T) (*server, *sr.Client) {
	s := serve(t, topics(t).Dir, registry.Options{Ref: "main"}, web.Options{})
	return s, s.confluentClient()
}

func errorCode(err error) int {
	if refusal, ok := errors.AsType[*sr.ResponseError](err); ok {
		return refusal.ErrorCode
	}
	return 0
}

// inlinedPaid is pay/paid as Java prints it, with the default of the note, and the type of that.
func inlinedPaid(noteType, defaultMember string) sr.Schema {
	return sr.Schema{Schema: `{"type":"record","name":"Paid","namespace":"shop","fields":[{"name":"sum","type":{"type":"record","name":"Money",` +
		`"fields":[{"name":"cents","type":"long"}]}},{"name":"note","type":` + noteType + defaultMember + `}]}`}
}

func reprintedMoved(t *testing.T, client *sr.Client, countVersion int, body string) sr.Schema {
	site := gittest.Must(client.SchemaByVersion(t.Context(), "acme/site.proto", -1))(t)
	return sr.Schema{
		Type:   sr.TypeProtobuf,
		Schema: `syntax = "proto3"; package shop; option go_package = "x"; import "acme/site.proto"; import "google/protobuf/timestamp.proto"; import "stock/count.proto";` + body,
		References: []sr.SchemaReference{
			{Name: "stock/count.proto", Subject: "stock/count.proto", Version: countVersion}, {Name: "acme/site.proto", Subject: "acme/site.proto", Version: site.Version},
		},
	}
}

func TestLookUpComparesMeaning(t *testing.T) {
	_, client := serveTopics(t)
	const movedWithEntry = `message Moved { .shop.Count count = 1; repeated .shop.Moved.PartsEntry parts = 2; .acme.Site site = 3; .google.protobuf.Timestamp at = 4;
		message PartsEntry { option map_entry = true; string key = 1; .shop.Count value = 2; } }`
	const undone = "message Undone {}"
	paidReference := []sr.SchemaReference{{Name: "shop.Money", Subject: "shop.Money", Version: 1}}
	for name, c := range map[string]struct {
		subject       string
		schema        sr.Schema
		version, code int
	}{
		"the file itself":          {subject: "paid-value", schema: sr.Schema{Schema: fmt.Sprintf(paidAvro, "first"), References: paidReference}, version: 1},
		"inlined":                  {subject: "paid-value", schema: inlinedPaid(`"string"`, `,"default":"first"`), version: 1},
		"told apart by a default":  {subject: "paid-value", schema: inlinedPaid(`"string"`, `,"default":"second"`), version: 2},
		"with Java's strings":      {subject: "paid-value", schema: inlinedPaid(`{"type":"string","avro.java.string":"String"}`, `,"default":"first"`), version: 1},
		"with another default":     {subject: "paid-value", schema: inlinedPaid(`"string"`, `,"default":"third"`), code: 40403},
		"with the default removed": {subject: "paid-value", schema: inlinedPaid(`"string"`, ""), code: 40403},
		"with a logical type":      {subject: "paid-value", schema: inlinedPaid(`{"type":"string","logicalType":"uuid"}`, `,"default":"first"`), code: 40403},
		"in canonical form": {subject: "paid-value", version: 2, schema: sr.Schema{Schema: `{"name":"shop.Paid","type":"record","fields":[{"name":"sum","type":` +
			`{"name":"shop.Money","type":"record","fields":[{"name":"cents","type":"long"}]}},{"name":"note","type":"string"}]}`}},
		"under its full name":     {subject: "shop.Paid", schema: inlinedPaid(`"string"`, `,"default":"first"`), version: 1},
		"under any topic":         {subject: "a-b-shop.Paid", schema: inlinedPaid(`"string"`, `,"default":"first"`), version: 1},
		"under its id":            {subject: "pay/paid", schema: inlinedPaid(`"string"`, `,"default":"first"`), version: 1},
		"one type of a protocol":  {subject: "One", schema: sr.Schema{Schema: `{"type":"record","name":"One","fields":[{"name":"n","type":"int"}]}`}, version: 1},
		"reprinted Protobuf":      {subject: "moved-value", schema: reprintedMoved(t, client, 1, movedWithEntry+undone), version: 1},
		"told apart by an import": {subject: "moved-value", schema: reprintedMoved(t, client, 2, movedWithEntry+undone), version: 2},
		"in another order":        {subject: "moved-value", schema: reprintedMoved(t, client, 2, undone+movedWithEntry), code: 40403},
		"an unknown reference":    {subject: "moved-value", schema: reprintedMoved(t, client, 9, movedWithEntry+undone), code: 42201},
		"a built-in import":       {subject: "google/api/field_behavior.proto", schema: sr.Schema{Type: sr.TypeProtobuf, Schema: "message AnotherRelease {}"}, version: -1},
		"reordered JSON": {subject: "orders-value", version: 1,
			schema: sr.Schema{Type: sr.TypeJSON, Schema: `{"required":["total"],"properties":{"total":{"$ref":"../common/money.schema.json"}},"title":"Order"}`}},
		"stricter JSON":       {subject: "orders-value", schema: sr.Schema{Type: sr.TypeJSON, Schema: strings.Replace(orderJSON, `["total"]`, `["total", "id"]`, 1)}, code: 40403},
		"of another type":     {subject: "orders-value", schema: sr.Schema{Schema: `"string"`}, code: 40403},
		"not a schema":        {subject: "paid-value", schema: sr.Schema{Schema: `{"type": "recrd"}`}, code: 42201},
		"a contested subject": {subject: "Twin", schema: sr.Schema{Type: sr.TypeProtobuf, Schema: "message Twin {}"}, code: 40401},
		"a deleted subject":   {subject: "gone-value", schema: sr.Schema{Schema: `"string"`}, code: 40401},
	} {
		t.Run(name, func(t *testing.T) {
			found, err := client.LookupSchema(t.Context(), c.subject, c.schema)
			if errorCode(err) != c.code || (c.version >= 0 && found.Version != c.version) {
				t.Fatalf("got version %d and %v, want version %d and the code %d", found.Version, err, c.version, c.code)
			}
			id, err := client.RegisterSchema(t.Context(), c.subject, c.schema, -1, -1)
			if wanted := map[int]int{40401: 42205, 40403: 42205, 42201: 42201}[c.code]; errorCode(err) != wanted || (err == nil && id != found.ID) {
				t.Errorf("registering gave the id %d and %v, want %d and the code %d", id, err, found.ID, wanted)
			}
		})
	}
}

func TestWhatIsServedCanBeLookedUpAgain(t *testing.T) {
	_, client := serveTopics(t)
	all := gittest.Must(client.AllSchemas(t.Context()))(t)
	if len(all) < 20 {
		t.Fatalf("only %d versions are listed", len(all))
	}
	for _, version := range all {
		for _, format := range []string{"", "serialized"} {
			served := gittest.Must(client.SchemaByID(sr.WithParams(t.Context(), sr.Format(format)), version.ID))(t)
			if served.Type != sr.TypeProtobuf && len(served.References) > 0 {
				t.Errorf("%s is not self-contained", version.Subject)
			}
			if found, err := client.LookupSchema(t.Context(), version.Subject, served); err != nil || found.ID != version.ID {
				t.Errorf("version %d of %s, in the format %q: got the id %d and %v, want %d", version.Version, version.Subject, format, found.ID, err, version.ID)
			}
		}
	}
}

func TestProtobufListsEveryImportBeforeItsUsers(t *testing.T) {
	_, client := serveTopics(t)
	serialized := sr.WithParams(t.Context(), sr.Format("serialized"))
	moved := gittest.Must(client.SchemaByVersion(serialized, "moved-value", 1))(t)
	var file descriptorpb.FileDescriptorProto
	if err := proto.Unmarshal(gittest.Must(base64.StdEncoding.DecodeString(moved.Schema.Schema))(t), &file); err != nil || file.Dependency[2] != "acme/site.proto" {
		t.Errorf("the descriptor imports %v: %v", file.Dependency, err)
	}
	var names []string
	for _, reference := range moved.References {
		names = append(names, reference.Name)
		text := gittest.Must(client.SchemaTextByVersion(t.Context(), reference.Subject, reference.Version))(t)
		if strings.Contains(text, "BOX") {
			t.Errorf("%s is not as it was for version 1", reference.Name)
		}
	}
	if want := []string{"stock/unit.proto", "stock/count.proto", "acme/site.proto", "google/api/field_behavior.proto"}; !slices.Equal(names, want) {
		t.Errorf("the references are %v, want %v", names, want)
	}
}

func TestConfluentsShapesAndCodes(t *testing.T) {
	s, client := serveTopics(t)
	paid := gittest.Must(client.SchemaByVersion(t.Context(), "paid-value", -1))(t)
	gone := gittest.Must(client.SchemaByVersion(sr.WithParams(t.Context(), sr.ShowDeleted), "gone-value", 1))(t)
	for _, c := range []struct {
		request string
		status  int
		has     string
	}{
		{"GET ", 200, "{}"},
		{"GET /subjects?subjectPrefix=p&offset=1&limit=2", 200, `["pay/money","pay/paid"]`},
		{"GET /subjects", 200, "!gone-value"},
		{"GET /subjects?deletedOnly=true", 200, `["gone-value","gone/old"]`},
		{"GET /subjects/paid-value/versions", 200, "[1,2]"},
		{"GET /subjects/pay%2Fpaid/versions/latest?unknown=1", 200, `"subject":"pay/paid","version":2`},
		{"GET /subjects/pay/paid/versions/1", 200, `"subject":"pay/paid","version":1`},
		{"GET /subjects/:.:paid-value/versions/1/schema", 200, `{"type":"record","name":"Paid"`},
		{"GET /subjects/t-shop.Undone/versions", 200, "[1,2]"},
		{"GET /subjects/pay%2Fmoney/versions/1/referencedby", 200, fmt.Sprint(paid.ID)},
		{"GET /subjects/paid-value/versions/3", 404, `"error_code":40402`},
		{"GET /subjects/paid-value/versions/0", 422, `"error_code":42202`},
		{"GET /subjects/nothing/versions", 404, `"error_code":40401`},
		{"GET /subjects/x%2Fdoc/versions", 404, "XSD"},
		{"GET /subjects/gone-value/versions/1", 404, `"error_code":40401`},
		{"GET /subjects/paid-value/metadata?key=a&value=b", 404, `"error_code":40403`},
		{fmt.Sprintf("GET /schemas/ids/%d?subject=other", gone.ID), 200, `"schema":"\"string\""`},
		{fmt.Sprintf("GET /schemas/ids/%d/subjects", paid.ID), 200, `["paid-value","pay/paid","shop.Paid"]`},
		{fmt.Sprintf("GET /schemas/ids/%d/versions", paid.ID), 200, `[{"subject":"paid-value","version":2},`},
		{"GET /schemas/guids/" + paid.GUID, 200, fmt.Sprint(`"id":`, paid.ID)},
		{"GET /schemas/ids/7", 404, `"error_code":40403`},
		{"GET /schemas/guids/nonsense", 404, `"error_code":40403`},
		{"GET /schemas/types", 200, "PROTOBUF"},
		{"GET /contexts", 200, `["."]`},
		{"GET /associations/resources/-/paid?resourceType=topic&associationType=value", 200, "[]"},
		{"GET /config", 200, `{"compatibilityLevel":"BACKWARD"}`},
		{"GET /config/paid-value", 200, `{"compatibilityLevel":"FULL_TRANSITIVE"}`},
		{"GET /config/orders-value", 404, `"error_code":40408`},
		{"GET /config/orders-value?defaultToGlobal=true", 200, "BACKWARD"},
		{"GET /mode", 200, `{"mode":"READONLY"}`},
		{"GET /mode/paid-value", 404, `"error_code":40409`},
		{"GET /exporters", 404, `"error_code":404`},
		{"PUT /config", 422, `"error_code":42205`},
		{"DELETE /subjects/paid-value", 422, `"error_code":42205`},
		{"POST /subjects/paid-value", 400, `"error_code":400`},
	} {
		t.Run(c.request, func(t *testing.T) {
			method, path, _ := strings.Cut(c.request, " ")
			s.do(method, "/confluent"+path, "").want(t, c.status, c.has, "content-type: application/vnd.schemaregistry.v1+json")
		})
	}
}

func TestANewSchemaIsExplained(t *testing.T) {
	_, client := serveTopics(t)
	breaking := inlinedPaid(`"string"`, `,"default":""},{"name":"fee","type":"int"`)
	_, err := client.RegisterSchema(t.Context(), "paid-value", breaking, -1, -1)
	for _, part := range []string{"pull request", "pay/paid.avsc", `it adds "shop.Paid.fee"`, "field-without-default"} {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("want %q in %v", part, err)
		}
	}
	verbose := sr.WithParams(t.Context(), sr.Verbose)
	if result := gittest.Must(client.CheckCompatibility(verbose, "paid-value", -2, breaking))(t); result.Is || len(result.Messages) != 2 {
		t.Errorf("against both versions: %+v", result)
	}
	stricter := sr.Schema{Type: sr.TypeJSON, Schema: `{"properties": {"total": {"type": "integer", "minimum": 1}}, "required": ["total"]}`}
	if result := gittest.Must(client.CheckCompatibility(verbose, "orders-value", -1, stricter))(t); result.Is || !strings.Contains(result.Messages[0], `counterexample: {"total":0}`) {
		t.Errorf("a stricter schema: %+v", result)
	}
	if result := gittest.Must(client.CheckCompatibility(t.Context(), "orders-value", 1, sr.Schema{Type: sr.TypeJSON, Schema: "{}"}))(t); !result.Is {
		t.Errorf("a looser schema: %+v", result)
	}
}

func TestTheServersGuardsSpeakConfluent(t *testing.T) {
	s := serve(t, topics(t).Dir, registry.Options{Limits: registry.Limits{DocumentSize: 100}}, web.Options{BaseURL: "http://HOST/hub", Tokens: []string{"token", "key:secret"}})
	for name, c := range map[string]struct {
		credentials sr.ClientOpt
		code        int
	}{
		"as the password":  {credentials: sr.BasicAuth("anyone", "token")},
		"as the user":      {credentials: sr.BasicAuth("token", "")},
		"as a pair":        {credentials: sr.BasicAuth("key", "secret")},
		"as a bearer":      {credentials: sr.BearerToken("token")},
		"half of the pair": {credentials: sr.BasicAuth("other", "secret"), code: 401},
	} {
		client := gittest.Must(sr.NewClient(sr.URLs(s.URL+"/hub/confluent"), c.credentials))(t)
		if _, err := client.SubjectVersions(t.Context(), "pay/paid"); errorCode(err) != c.code || (err != nil && c.code == 0) {
			t.Errorf("%s: got %v, want the code %d", name, err, c.code)
		}
	}
	s.do("POST", "/hub/confluent/subjects/paid-value", strings.Repeat(" ", 101), "Authorization", "Bearer token").want(t, 413, `"error_code":413`, "max-document-size")
}

func TestAProducerOfADraftIsWarned(t *testing.T) {
	repo := topics(t)
	repo.Write("pay/paid.avsc", fmt.Sprintf(paidAvro, "draft"))
	logFile := filepath.Join(t.TempDir(), "log")
	log := gittest.Must(os.Create(logFile))(t)
	defer log.Close()
	s := serve(t, repo.Dir, registry.Options{}, web.Options{Logger: slog.New(slog.NewTextHandler(log, nil))})
	s.get("/confluent/subjects/paid-value/versions/2").want(t, 200, "!warning: 299")
	s.get("/confluent/subjects/paid-value/versions/latest").want(t, 200, `"version":3`, "warning: 299")
	if logged := string(gittest.Must(os.ReadFile(logFile))(t)); strings.Count(logged, "that of a draft") != 1 {
		t.Errorf("the log has %q", logged)
	}
	serve(t, repo.Dir, registry.Options{Ref: "main"}, web.Options{}).get("/confluent/subjects/paid-value/versions").want(t, 200, "[1,2]")
}

func TestPagesAndValidationKnowIDs(t *testing.T) {
	s, client := serveTopics(t)
	order := gittest.Must(client.SchemaByVersion(t.Context(), "orders-value", 1))(t)
	header := string(gittest.Must(new(sr.ConfluentHeader).AppendEncode(nil, order.ID, nil))(t))
	s.do("POST", "/validate", header+`{"total": 1}`, "Content-Type", "application/octet-stream").want(t, 200, "/schemas/placed/versions/1")
	s.do("POST", "/validate", header+`{"total": "1"}`).want(t, 422, "/total")
	s.do("POST", fmt.Sprint("/validate?schema=id:", order.ID), `{}`).want(t, 422, "total")
	s.get("/ui/schemas/orders/placed").want(t, 200, fmt.Sprint(order.ID), order.GUID, "orders-value", "schema.registry.url="+s.URL+"/confluent", "!TOPIC-value")
	s.get("/ui/schemas/pay/money").want(t, 200, "TOPIC-value: pay/money")
	s.get("/ui/schemas/x/doc").want(t, 200, "!schema.registry.url")
}
