package pages

import (
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/registry"
)

type homePage struct {
	frame
	Search  string
	Groups  []groupRows
	Pager   pager
	Total   int
	Skipped []registry.Skipped
}

type groupRows struct {
	Group *registry.Group
	Rows  []row
}

type row struct {
	Schema *registry.Schema
	// Field is a field that the search matched, where nothing else did.
	Field string
}

func (s *Site) home(f frame) (Page, error) {
	const pageSize, mostSkipped = 100, 200
	f.Title = "Schemas"
	f.showProblems(func(registry.Finding) bool { return true })
	schemas := f.Snapshot.Schemas()
	page := homePage{frame: f, Search: f.Query.Get("q"), Total: len(schemas)}
	if len(schemas) == 0 {
		page.Skipped = f.Snapshot.Skipped()
		page.Skipped = page.Skipped[:min(len(page.Skipped), mostSkipped)]
	}
	var rows []row
	rows, page.Pager = paginate(s.index.search(f.Snapshot, page.Search), pageSize, f.Query)
	for _, r := range rows {
		if len(page.Groups) == 0 || page.Groups[len(page.Groups)-1].Group.ID() != r.Schema.GroupID() {
			page.Groups = append(page.Groups, groupRows{Group: f.Snapshot.Group(r.Schema.GroupID())})
		}
		last := &page.Groups[len(page.Groups)-1]
		last.Rows = append(last.Rows, r)
	}
	return execute(s, "home", page)
}

// searchIndex keeps field names by digest, so that a reload reads only what changed.
type searchIndex struct {
	mutex       sync.Mutex
	fingerprint string
	entries     []searchEntry
}

// searchEntry holds lower-case text. fields has a name on each line.
type searchEntry struct{ digest, about, fields string }

func (x *searchIndex) entriesFor(snapshot *registry.Snapshot) []searchEntry {
	x.mutex.Lock()
	defer x.mutex.Unlock()
	if x.fingerprint == snapshot.Fingerprint() {
		return x.entries
	}
	known := map[string]string{}
	for _, entry := range x.entries {
		known[entry.digest] = entry.fields
	}
	schemas := snapshot.Schemas()
	entries := make([]searchEntry, len(schemas))
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, schema := range schemas {
		workers.Go(func() error {
			version := schema.Default()
			fields, ok := known[version.Digest()]
			if !ok {
				fields = strings.ToLower(strings.Join(version.FieldNames(), "\n"))
			}
			about := version.Metadata()
			entries[i] = searchEntry{version.Digest(), strings.ToLower(schema.Address() + "\n" + about.Name + "\n" + about.Description), fields}
			return nil
		})
	}
	_ = workers.Wait() // No worker fails.
	x.fingerprint = snapshot.Fingerprint()
	x.entries = entries
	return entries
}

// search wants every word, in the id, the description or a field's name.
func (x *searchIndex) search(snapshot *registry.Snapshot, text string) (rows []row) {
	const mostWords = 10
	words := strings.Fields(strings.ToLower(text))
	var entries []searchEntry
	words = words[:min(len(words), mostWords)]
	if len(words) > 0 {
		entries = x.entriesFor(snapshot)
	}
	for i, schema := range snapshot.Schemas() {
		r := row{Schema: schema}
		misses := slices.ContainsFunc(words, func(word string) bool {
			if strings.Contains(entries[i].about, word) {
				return false
			}
			before, after, found := strings.Cut(entries[i].fields, word)
			after, _, _ = strings.Cut(after, "\n")
			r.Field = before[strings.LastIndexByte(before, '\n')+1:] + word + after
			return !found
		})
		if !misses {
			rows = append(rows, r)
		}
	}
	return rows
}
