package catalog

import (
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
)

// Ledger remembers every version that has been served, by each schema's newest.
type Ledger map[config.ID]served

type served struct {
	latest *Version
	// dropped is set once the configuration has excluded the schema.
	dropped bool
}

// Record notes that a Catalog is served.
func (l Ledger) Record(c *Catalog) {
	for id, entry := range l {
		if !entry.dropped && c.state.schemas[id.Folded()] == nil {
			l[id] = served{entry.latest, true}
		}
	}
	for _, schema := range c.Schemas {
		l[schema.ID] = served{latest: schema.Latest}
	}
}

// Rewritten lists the served versions that next would change or withdraw.
// Leaving a whole schema out by a reviewed edit to the configuration is no
// rewrite, but its numbers can never be given to other content.
func (l Ledger) Rewritten(next *Catalog) []string {
	var rewritten []string
	for id, entry := range l {
		var now *Version
		if schema := next.state.schemas[id.Folded()]; schema != nil && schema.ID == id {
			now = schema.Latest
		} else if next.extends || entry.dropped {
			continue
		}
		for was := entry.latest; was != nil; was = was.Previous {
			for now != nil && now.Number > was.Number {
				now = now.Previous
			}
			if now == was {
				break
			}
			if was.Withheld == nil && !was.servedAs(now) {
				rewritten = append(rewritten, id.String()+"@"+was.ID)
			}
		}
	}
	slices.Sort(rewritten)
	return rewritten
}

func (v *Version) servedAs(other *Version) bool {
	return other != nil && other.Number == v.Number && other.Withheld == nil && other.Digest == v.Digest &&
		other.members[0].file.blob == v.members[0].file.blob
}
