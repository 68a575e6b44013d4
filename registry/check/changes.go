package check

import (
	"cmp"
	"context"
	"slices"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/catalog"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/engine"
)

// ChangesOptions say which two states to compare.
type ChangesOptions struct {
	// From is a ref. The default is the commit at which this branch left the gate's base.
	From string
	// Registry applies to both. Its Ref is the later state, and the default for that is the work tree.
	Registry registry.Options
}

// ChangesReport is release notes for the schemas. It judges nothing.
type ChangesReport struct {
	// From and To are as they were given, or stand for the defaults.
	From    string         `json:"from"`
	To      string         `json:"to"`
	Schemas []SchemaChange `json:"schemas"`
	Notices []string       `json:"notices,omitempty"`
}

// SchemaChange is one schema's entry in a ChangesReport.
type SchemaChange struct {
	Schema string `json:"schema"`
	File   string `json:"file"`
	// Status is added, changed or deleted.
	Status string            `json:"status"`
	Order  registry.Order    `json:"order"`
	Edits  registry.EditList `json:"edits"`
}

// Changes says what differs between two states of a root, and in which order to deploy it.
func Changes(ctx context.Context, root string, options ChangesOptions) (ChangesReport, error) {
	located, err := locate(root, options.Registry)
	if err != nil {
		return ChangesReport{}, err
	}
	defer located.Close()
	report := ChangesReport{From: options.From, To: cmp.Or(options.Registry.Ref, "the work tree"), Schemas: []SchemaChange{}}
	if options.From == "" {
		branch, err := findBranch(located, Options{Registry: options.Registry})
		if err != nil {
			return ChangesReport{}, err
		}
		report.From = branch.baseName
		options.From = idOf(branch.MergeBase)
	}
	before, after, err := bothStates(ctx, located, options.From)
	if err != nil {
		return ChangesReport{}, err
	}
	report.Notices = after.Notices()

	parts := namedParts(before, after)
	var ids []config.ID
	for _, schema := range slices.Concat(before.Schemas(), after.Schemas()) {
		ids = append(ids, schema.Record().ID)
	}
	slices.SortFunc(ids, config.ID.Compare)
	for _, id := range slices.Compact(ids) {
		was := before.Schema(id)
		now := after.Schema(id)
		if status := statusOf(was, now); status != "" {
			summary := engine.Between(was, now, after.Config().PolicyFor(id).Strict.On(), parts[id])
			report.Schemas = append(report.Schemas, SchemaChange{
				Schema: id.String(), File: cmp.Or(now, was).Path(), Status: status,
				Order: registry.Order(summary.Order), Edits: registry.EditList(summary.EditsAsJSON()),
			})
		}
		if ctx.Err() != nil {
			return ChangesReport{}, ctx.Err()
		}
	}
	return report, nil
}

// bothStates takes an empty from for the state before the first commit.
func bothStates(ctx context.Context, root *engine.Root, from string) (before, after *engine.Snapshot, err error) {
	later, err := root.Builder.Build(ctx, func(*catalog.Catalog) error { return nil })
	if err != nil {
		return nil, nil, err
	}
	var course catalog.Course
	if from != "" {
		if course, err = root.Builder.At(ctx, from); err != nil {
			return nil, nil, err
		}
	}
	earlier, err := root.Builder.Replay(ctx, course)
	if err != nil {
		return nil, nil, err
	}
	return root.Snapshot(earlier, from), root.Snapshot(later, root.Ref()), nil
}

// statusOf is empty for a schema that is the same in both.
func statusOf(was, now *engine.Schema) string {
	switch {
	case was.Live() && now.Live() && (was.Latest().Digest() != now.Latest().Digest() || engine.PinMoves(was, now)):
		return "changed"
	case was.Live() == now.Live():
		return ""
	case now.Live():
		return "added"
	}
	return "deleted"
}
