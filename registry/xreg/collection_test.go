package xreg_test

import (
	"bytes"
	"encoding/json"
	"maps"
	"regexp"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// idsIn gives the keys of a collection in order, with spaces between them.
func idsIn(t *testing.T, body []byte) string {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(body))
	gittest.Must(decoder.Token())(t)
	var ids []string
	for decoder.More() {
		ids = append(ids, gittest.Must(decoder.Token())(t).(string))
		if err := decoder.Decode(new(json.RawMessage)); err != nil {
			t.Fatal(err)
		}
	}
	return strings.Join(ids, " ")
}

func TestFilteringAndSorting(t *testing.T) {
	t.Parallel()
	s := snapshotOf(t, catalogue(t).Dir)
	for _, c := range []struct{ name, query, want string }{
		{name: "by id, whatever the case", want: "Bank crm shop"},
		{name: "present", query: "filter=rank", want: "Bank crm"},
		{name: "anything", query: "filter=rank=*", want: "Bank crm"},
		{name: "absent", query: "filter=rank=null", want: "shop"},
		{name: "not absent", query: "filter=rank!=null", want: "Bank crm"},
		{name: "an equal number", query: "filter=rank=1e1", want: "Bank"},
		{name: "unequal, or absent", query: "filter=rank<>10", want: "crm shop"},
		{name: "less", query: "filter=rank<10", want: "crm"},
		{name: "at most", query: "filter=rank<=9", want: "crm"},
		{name: "more", query: "filter=rank>9", want: "Bank"},
		{name: "at least", query: "filter=rank>=9", want: "Bank crm"},
		{name: "a value of another type", query: "filter=rank<true"},
		{name: "a boolean", query: "filter=open=false", want: "crm"},
		{name: "text in any case", query: "filter=schemagroupid=BANK", want: "Bank"},
		{name: "a time in any zone", query: "filter=since=2026-01-01T07:00:00Z", want: "Bank"},
		{name: "a wildcard", query: "filter=labels['a.b']=X*Y", want: "Bank crm"},
		{name: "an escaped star", query: `filter=labels["a.b"]=x\*y`, want: "Bank"},
		{name: "one beside a wildcard", query: `filter=labels.*=*\*y`, want: "Bank"},
		{name: "an item", query: "filter=owners[0]=bo", want: "crm"},
		{name: "any item", query: "filter=owners[*]=bo", want: "Bank crm"},
		{name: "all of a list", query: "filter=rank,open=true", want: "Bank"},
		{name: "any of several", query: "filter=rank=9&filter=rank=null", want: "crm shop"},
		{name: "100 expressions", query: "filter=rank" + strings.Repeat(",rank", 99), want: "Bank crm"},
		{name: "nothing", query: "filter=excludeall"},
		{name: "by a child", query: "filter=schemas.versions.versionid=2", want: "shop"},
		{name: "by a child's meta", query: "filter=schemas.meta.deprecated", want: "shop"},
		{name: "by a child's document", query: "filter=schemas.schema.type=object", want: "shop"},
		{name: "sorted by number, the absent first", query: "sort=rank", want: "shop crm Bank"},
		{name: "descending", query: "sort=rank=desc", want: "Bank crm shop"},
		{name: "sorted by time", query: "sort=since=asc", want: "shop Bank crm"},
		{name: "ties go by id", query: "sort=absent=desc", want: "shop crm Bank"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := idsIn(t, bodyOf(t, s, "/schemagroups?"+c.query)); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestACollectionsURLCarriesTheFilter(t *testing.T) {
	t.Parallel()
	s := snapshotOf(t, catalogue(t).Dir)
	for _, c := range []struct{ name, filter, member, want string }{
		{
			name: "what is left of it", filter: "schemagroups.rank>9,schemagroups.open", member: "schemagroupsurl",
			want: "/schemagroups?filter=rank%3E9,open",
		},
		{name: "nothing matches", filter: "schemagroups.rank>10", member: "schemagroupsurl", want: "/schemagroups?filter=excludeall"},
		{name: "it is about other groups", filter: "schemagroups.rank", member: "messagegroupsurl", want: "/messagegroups?filter=excludeall"},
		{
			name: "each keeps its own", filter: "schemagroups.rank&filter=messagegroups.envelope", member: "messagegroupsurl",
			want: "/messagegroups?filter=envelope",
		},
		{name: "it is all about the parent", filter: "epoch", member: "schemagroupsurl", want: "/schemagroups"},
	} {
		if got := memberAt(t, bodyOf(t, s, "/?filter="+c.filter), c.member); got != hubURL+c.want {
			t.Errorf("%s: got %s", c.name, got)
		}
	}
}

func TestEachLinkLeadsToItsPage(t *testing.T) {
	t.Parallel()
	s := snapshotOf(t, catalogue(t).Dir)
	linkSyntax := regexp.MustCompile(`^<([^<>]+)>;rel=(\w+);count=\d+$`)
	linksOf := func(target string) map[string]string {
		links := map[string]string{}
		for _, link := range gittest.Must(ask(s, target))(t).Header["Link"] {
			parts := linkSyntax.FindStringSubmatch(link)
			links[parts[2]] = parts[1]
		}
		return links
	}
	type pages = map[string]string
	for _, c := range []struct {
		name, query, follow string
		want                pages
	}{
		{name: "the first page", query: "limit=2", want: pages{"first": "Bank crm", "next": "shop", "last": "shop"}},
		{name: "the last", query: "limit=2", follow: "last", want: pages{"first": "Bank crm", "prev": "Bank crm", "last": "shop"}},
		{name: "the middle", query: "limit=1", follow: "next", want: pages{"first": "Bank", "prev": "Bank", "next": "shop", "last": "shop"}},
		{name: "exactly one page", query: "limit=2&filter=rank>1", want: pages{"first": "Bank crm", "last": "Bank crm"}},
		{name: "no page", query: "limit=2&filter=excludeall", want: pages{"first": "", "last": ""}},
	} {
		t.Run(c.name, func(t *testing.T) {
			links := linksOf("/schemagroups?" + c.query)
			if c.follow != "" {
				links = linksOf(links[c.follow])
			}
			got := pages{}
			for relation, link := range links {
				got[relation] = idsIn(t, bodyOf(t, s, link))
			}
			if !maps.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
	withoutPlace := strings.TrimSuffix(linksOf("/schemagroups?limit=1")["first"], "0")
	for place, valid := range map[string]bool{"-1": false, "3": true, "4": false} {
		if _, err := ask(s, withoutPlace+place); (err == nil) != valid {
			t.Errorf("a cursor at %s of 3: the error is %v", place, err)
		}
	}
}
