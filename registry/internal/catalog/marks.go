package catalog

import (
	"crypto/sha256"
	"fmt"
	"strconv"

	"github.com/schemahub/schemahub/registry/internal/config"
)

// Mark stands for all the served versions of a schema, up to one number. Unlike a Ledger, it can be stored.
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
func (v *Version) servedSum() (sum [sha256.Size]byte) {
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
