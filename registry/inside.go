package registry

import (
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/inside"
)

func init() {
	inside.CatalogOf = func(s inside.Snapshot) *catalog.Catalog { return s.(*Snapshot).catalog }
	inside.RecordOf = func(v inside.Version) *catalog.Version { return v.(*Version).record }
	inside.Locate = func(root string, options inside.Options) (inside.Root, error) {
		r, err := locate(root, options.(Options))
		if err != nil {
			return inside.Root{}, err
		}
		return inside.Root{Dir: r.root, Repository: r.repository, Builder: r.builder, SnapshotOf: func(built *catalog.Catalog) inside.Snapshot {
			return newSnapshot(built, r.options.Limits, r.refName(), r.notices(built))
		}}, nil
	}
}
