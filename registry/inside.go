package registry

import (
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/cause"
	"github.com/schemahub/schemahub/registry/internal/inside"
	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

func init() {
	inside.CatalogOf = func(s inside.Snapshot) *catalog.Catalog { return s.(*Snapshot).catalog }
	inside.DirectoryOf = func(s inside.Snapshot) *subjects.Directory { return s.(*Snapshot).directory }
	inside.PlaceOf = func(in inside.Input) cause.Place { return in.(*Input).place() }
	inside.RecordOf = func(v inside.Version) *catalog.Version { return v.(*Version).record }
	inside.FaultsOf = func(v inside.Verdict) []cause.Fault { return faultsOf(v.(Verdict)) }
	inside.CompareStep = func(in inside.Snapshot, step catalog.Step, chosen mode.Mode, strict bool) (inside.Comparison, error) {
		targetOf := func(member catalog.Member) Target {
			return Target{Version: in.(*Snapshot).byID[member.ID].history()[member.Version.Number-1]}
		}
		return compare(targetOf(step.Older), targetOf(step.Newer), CompareOptions{Mode: string(chosen.Direct()), Strict: strict}, step.Releases())
	}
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

func faultsOf(verdict Verdict) []cause.Fault {
	faults := make([]cause.Fault, len(verdict.Errors))
	for i, f := range verdict.Errors {
		faults[i] = cause.Fault{Schema: verdict.Schema, Stage: string(f.Stage), InstanceLocation: f.InstanceLocation, KeywordLocation: f.KeywordLocation, Message: f.Message}
	}
	return faults
}
