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

// Rewritten lists the served versions that next would change or withdraw. A whole schema that the
// configuration now excludes is not listed, since that edit was reviewed. If it comes back,
// though, its numbers must mean what they meant before.
func (l Ledger) Rewritten(next *Catalog) []string {
	var rewritten []string
	for id, entry := range l {
		now := next.Schema(id)
		if now == nil && (next.extends || entry.dropped) {
			continue
		}
		for _, lost := range lostVersions(entry.latest, now) {
			rewritten = append(rewritten, id.String()+"@"+lost.ID)
		}
	}
	slices.Sort(rewritten)
	return rewritten
}

// lostVersions lists the served versions, from latest back, that a schema does not serve in the same way. now may be nil.
func lostVersions(latest *Version, now *Schema) (lost []*Version) {
	var counterpart *Version
	if now != nil {
		counterpart = now.Latest
	}
	for was := latest; was != nil; was = was.Previous {
		for counterpart != nil && counterpart.Number > was.Number {
			counterpart = counterpart.Previous
		}
		if counterpart == was {
			break
		}
		if was.Withheld == nil && !was.servedAs(counterpart) {
			lost = append(lost, was)
		}
	}
	return lost
}

func (v *Version) servedAs(other *Version) bool {
	return other != nil && other.Number == v.Number && other.Withheld == nil && other.Digest == v.Digest &&
		other.members[0].file.blob == v.members[0].file.blob
}
