package catalog

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// Served remembers every version that has been served, by each schema's newest.
type Served map[config.ID]servedSchema

type servedSchema struct {
	latest *Version
	// dropped is set once the configuration has excluded the schema.
	dropped bool
}

// Record notes that a Catalog is served.
func (s Served) Record(c *Catalog) {
	for id, entry := range s {
		if !entry.dropped && c.state.schemas[id.Folded()] == nil {
			s[id] = servedSchema{entry.latest, true}
		}
	}
	for _, schema := range c.Schemas {
		s[schema.ID] = servedSchema{latest: schema.Latest}
	}
}

// Rewritten lists the served versions that next would change or withdraw. A whole schema that the
// configuration now excludes is not listed, since that edit was reviewed. If it comes back,
// though, its numbers must mean what they meant before.
func (s Served) Rewritten(next *Catalog) []string {
	var rewritten []string
	for id, entry := range s {
		now := next.Schema(id)
		if now == nil && (next.extends || entry.dropped) {
			continue
		}
		for _, lost := range LostVersions(entry.latest, now) {
			rewritten = append(rewritten, id.String()+"@"+lost.ID)
		}
	}
	slices.Sort(rewritten)
	return rewritten
}

// LostVersions lists the served versions, from latest back, that a schema does not serve in the same way. now may be nil.
func LostVersions(latest *Version, now *Schema) (lost []*Version) {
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
		other.Members[0].File.Blob == v.Members[0].File.Blob
}

// RewrittenBy lists the served versions that other files and exclude rules would change.
func (b *Builder) RewrittenBy(ctx context.Context, layout config.Layout) ([]string, error) {
	if layout.Equal(b.roles.layout) {
		return nil, nil
	}
	other, err := b.Replay(ctx, Course{History: b.last.history, External: b.last.external, Layout: &layout})
	if err != nil {
		return nil, err
	}
	other.extends = true
	served := Served{}
	served.Record(b.last.catalog)
	return served.Rewritten(other), nil
}

// Mark stands for all the served versions of a schema, up to one number. Unlike Served, it can be stored.
type Mark struct {
	ID     config.ID
	Number int
	Sum    []byte
}

// Marks has one for each schema with a served version.
func (c *Catalog) Marks() (marks []Mark) {
	for _, schema := range c.Schemas {
		if last := schema.Latest.LastServed(); last != nil {
			sum := last.servedSum()
			marks = append(marks, Mark{ID: schema.ID, Number: last.Number, Sum: sum[:]})
		}
	}
	return marks
}

// Contradicted gives an address for each mark whose versions the Catalog does not serve in the same way.
func (c *Catalog) Contradicted(marks []Mark) (addresses []string) {
	for _, mark := range marks {
		var last *Version
		if schema := c.Schema(mark.ID); schema != nil {
			last = schema.Latest
		}
		for last != nil && last.Number > mark.Number {
			last = last.Previous
		}
		if sum := last.LastServed().servedSum(); string(sum[:]) != string(mark.Sum) {
			addresses = append(addresses, mark.ID.String()+"@"+strconv.Itoa(mark.Number))
		}
	}
	return addresses
}

// servedSum hashes the number and digest of a version, and of each served one before it. v may be nil.
func (v *Version) servedSum() (sum unit.Key) {
	if v == nil {
		return sum
	}
	if known := v.served.Load(); known != nil {
		return *known
	}
	earlier := v.Previous.LastServed().servedSum()
	sum = sha256.Sum256(fmt.Append(earlier[:], v.Number, v.Digest))
	v.served.Store(&sum)
	return sum
}
