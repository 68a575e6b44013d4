package advice_test

import (
	"os"
	"slices"
	"testing"
	"testing/fstest"

	"go.yaml.in/yaml/v3"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/advice"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/formats"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

type rule struct{ Path, ID, Format string }

type suggestion struct {
	Files, Series []rule
	Exclude       []string
}

func adviceFor(t *testing.T, files map[string]string) string {
	t.Helper()
	tree := fstest.MapFS{}
	for path, content := range files {
		tree[path] = &fstest.MapFile{Data: []byte(content)}
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, tree); err != nil {
		t.Fatal(err)
	}
	builder := catalog.NewBuilder(catalog.Options{WorkTree: gitstore.NewWorkTree(dir, nil), Store: unit.NewStore(nil, formats.All, 1<<20, "")})
	return advice.For(gittest.Must(builder.Build(t.Context(), func(*catalog.Catalog) error { return nil }))(t))
}

func TestFor(t *testing.T) {
	const (
		schema = `{"$schema": "https://json-schema.org/draft/2020-12/schema", "type": "object", "properties": {"a": {"type": "string"}}}`
		record = `{"type": "record", "name": "R", "fields": []}`
	)
	for _, c := range []struct {
		name  string
		files map[string]string
		want  suggestion
	}{
		{name: "nothing is needed", files: map[string]string{"a/b.schema.json": schema, "package.json": `{"name": "a"}`}},
		{
			name:  "schemas with no extension",
			files: map[string]string{"types/a": schema, "types/b": schema, "README": "Words."},
			want:  suggestion{Files: []rule{{Path: "types/*"}}},
		},
		{
			name:  "Avro in a JSON file",
			files: map[string]string{"avro/a.json": record},
			want:  suggestion{Files: []rule{{Path: "avro/a.json", Format: "Avro/1.11.0"}}},
		},
		{
			name:  "names that end in a number keep it",
			files: map[string]string{"schemas/order/1.0.0": schema, "schemas/order/1.0.1": schema},
			want: suggestion{
				Files:  []rule{{Path: "schemas/order/{part3}", ID: "order/{part3}"}},
				Series: []rule{{Path: "schemas/order/{version}"}},
			},
		},
		{
			name:  "such a name at the top",
			files: map[string]string{"order.1": schema},
			want:  suggestion{Files: []rule{{Path: "order.1", ID: "default/order.1"}}},
		},
		{
			name:  "one name in two languages",
			files: map[string]string{"a/b.schema.json": schema, "a/b.schema.yaml": schema},
			want:  suggestion{Files: []rule{{Path: "a/b.schema.yaml", ID: "a/b.yaml"}}},
		},
		{
			name:  "data for tests",
			files: map[string]string{"a/b.avsc": record, "a/testdata/c.avsc": record, "contest/d.avsc": record},
			want:  suggestion{Exclude: []string{"a/testdata/**"}},
		},
		{
			name:  "Avro that says that it is generated",
			files: map[string]string{"a/b.avsc": `{"type": "record", "name": "R", "doc": "Do not edit.", "fields": []}`, "a/b.avdl": "record R {}"},
			want:  suggestion{Exclude: []string{"a/b.avsc"}},
		},
		{
			name: "only an error at a placeholder makes a template",
			files: map[string]string{
				"a/first.schema.json":  `{"maximum": {{ most }}}`,
				"b/last.schema.json":   "{\n\"maximum\": ${most}}",
				"c/broken.schema.json": "{\"title\": \"{{ name }}\",\n\"maximum\": }",
				"d/sound.schema.json":  `{"title": "{{ name }}"}`,
			},
			want: suggestion{Exclude: []string{"a/first.schema.json", "b/last.schema.json"}},
		},
		{
			name: "series that differ only in names share a rule",
			files: map[string]string{
				"a/order-v1.0.json": schema, "a/order-v1.1.json": schema, "b/refund-v1.0.json": schema, "b/refund-v2.0.json": schema,
				"c/1.0/item.json": schema, "c/1.1/item.json": schema,
			},
			want: suggestion{Series: []rule{{Path: "c/{version}/item.json"}, {Path: "{name1}/{name2}-v{version}.json"}}},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			written := adviceFor(t, c.files)
			var got suggestion
			if err := yaml.Unmarshal([]byte(written), &got); err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(got.Files, c.want.Files) || !slices.Equal(got.Series, c.want.Series) || !slices.Equal(got.Exclude, c.want.Exclude) {
				t.Errorf("got  %+v\nwant %+v", got, c.want)
			}
			if needed := len(c.want.Files)+len(c.want.Series)+len(c.want.Exclude) > 0; needed != (written != "") {
				t.Errorf("the advice is %q", written)
			}
		})
	}
}
