package engine_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/rules"
)

func TestWhatAnAddressNames(t *testing.T) {
	repo := gittest.With(t, file, `{"$id": "urn:old"}`, "g/gone.schema.json", "{}", "g/a@b.schema.json", "{}",
		"p/one.proto", "package p; message M { message N {} } message Twin {}", "q/two.proto", "package p; message Twin {}")
	repo.Remove("g/gone.schema.json")
	repo.CommitFiles(file, `{"$id": "urn:new"}`)
	repo.CommitFiles("c/copy.schema.json", `{"$id": "urn:new"}`)
	s := snapshotOf(t, repo.Dir)
	first, _, _ := s.Resolve("g/a@1")
	for _, c := range []struct {
		address, want, whyNot string
		floats                bool
	}{
		{address: "g/a", want: "g/a@2#", floats: true},
		{address: "g/a@1#/x%20y", want: "g/a@1#/x y"},
		{address: "g/a@" + first.Version.Digest(), want: "g/a@1#"},
		{address: "g/a@b", want: "g/a@b@1#", floats: true},
		{address: "g/a@b@1", want: "g/a@b@1#"},
		{address: "https://h.example/x/schemagroups/g/schemas/a/versions/1$details?inline", want: "g/a@1#"},
		{address: "/schemagroups/g/schemas/a/", want: "g/a@2#", floats: true},
		{address: "#/schemagroups/p/schemas/one:M", want: "p/one@1#M", floats: true},
		{address: "urn:new#/x", want: "g/a@2#/x", floats: true},
		{address: "urn:old", want: "g/a@1#"},
		{address: "urn:new/versions/1", want: "g/a@1#"},
		{address: "p.M.N@1", want: "p/one@1#p.M.N"},
		{address: fmt.Sprint("id:", first.Version.Entry().ID, "#/x"), want: "g/a@1#/x"},
		{address: "g/gone@1", want: "g/gone@1#"},
		{address: "g/gone", whyNot: "deleted in commit " + repo.Git("rev-parse", "HEAD^")},
		{address: "g/a@3", whyNot: "the newest is 2"},
		{address: "g/a@0", whyNot: "the newest is 2"},
		{address: "copy", whyNot: "did you mean c/copy"},
		{address: "c/cpy", whyNot: "did you mean c/copy"},
		{address: "p.Twin", whyNot: "p/one#p.Twin"},
		{address: "id:99999999999", whyNot: "no served version"},
	} {
		t.Run(c.address, func(t *testing.T) {
			target, floats, err := s.Resolve(c.address)
			if missing, ok := errors.AsType[*engine.NotFoundError](err); ok {
				if c.whyNot == "" || !strings.Contains(missing.Reason, c.whyNot) {
					t.Errorf("it names nothing: %s", missing.Reason)
				}
			} else if got := target.Version.Address() + "#" + target.Fragment; got != c.want || floats != c.floats {
				t.Errorf("it names %s, and floats = %t", got, floats)
			}
		})
	}
}

func TestAnExampleMayBeADumpWithATombstone(t *testing.T) {
	const dump = `{"topic":"t","partition":0,"offset":0,"tstype":"create","ts":1,"key":"k","payload":null}
{"topic":"t","partition":0,"offset":1,"tstype":"create","ts":1,"key":"k","payload":"7"}`
	s := snapshotOf(t, gittest.With(t, file, atMost(1), "examples/g/a/valid/dump.jsonl", dump).Dir)
	findings := gittest.Must(s.Lint(nil, ""))(t)
	if len(findings) != 1 || findings[0].Rule != rules.ExampleRejected || findings[0].Line != 2 {
		t.Errorf("got %v", findings)
	}
}
