package confluent

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"sync/atomic"

	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// verify holds the root, as it would be, to the source. It asks the source for each id, as a consumer does, which the survey has not.
func (m *importer) verify(ctx context.Context) error {
	if faults := m.preview.RecordErrors(); len(faults) > 0 {
		return fmt.Errorf("%s: %s", faults[0].File, faults[0].Message)
	}
	if rewrites := m.committedRewrites(); len(rewrites) > 0 {
		return fmt.Errorf("it would change what is already served: %s", format.Listing(rewrites))
	}
	for name, subject := range m.subjects {
		if err := m.verifySubject(name, subject); err != nil {
			return err
		}
	}
	ids := slices.DeleteFunc(slices.Sorted(maps.Keys(m.schemas)), func(id int32) bool { return m.refused[id] })
	var verified atomic.Int64
	err := inParallel(ctx, ids, "ids verified", m.progress, func(ctx context.Context, id int32) error {
		theirs, err := get[sourceSchema](ctx, m.source, fmt.Sprintf("/schemas/ids/%d", id))
		if statusOf(err) == http.StatusNotFound {
			m.leaveOut("the check of the id %d: the source has it as a version, but does not answer for the id", id)
			return nil
		} else if err != nil {
			return err
		}
		verified.Add(1)
		return m.verifyID(id, theirs)
	})
	m.Verified = int(verified.Load())
	return err
}

// committedRewrites leaves out what only an uncommitted file had, which has been served to nobody.
func (m *importer) committedRewrites() (rewrites []string) {
	for _, rewrite := range m.before.RewrittenBy(m.preview) {
		if !rewrite.Uncommitted {
			rewrites = append(rewrites, rewrite.What)
		}
	}
	return rewrites
}

func (m *importer) verifySubject(name string, theirs *sourceSubject) error {
	ours, err := m.preview.Subject(name)
	for _, version := range theirs.versions {
		if err != nil {
			return err
		}
		if found, ok := ours.Numbered(version.Version); !ok || found.ID != version.ID {
			return fmt.Errorf("version %d of %s would not have the id %d", version.Version, name, version.ID)
		}
	}
	return nil
}

func (m *importer) verifyID(id int32, theirs sourceSchema) error {
	entry := m.preview.ByID(id)
	if entry == nil || m.preview.ByGUID(m.schemas[id].GUID) == nil {
		return fmt.Errorf("the id %d, or its GUID, would not be served", id)
	}
	served, err := m.preview.Served(entry, subjects.AsText)
	if err != nil {
		return err
	}
	// What is served may be a bundle, so it is read back and compared, like the source's.
	means := func(schema subjects.Schema) bool { return likeness(m.preview, schema, entry) >= format.AlikeInMeaning }
	if !served.Equal(theirs.schema()) && (!means(served) || !means(theirs.schema())) {
		return fmt.Errorf("the id %d would not give the schema that the source gives for it; if the source was being changed, run the import again", id)
	}
	return nil
}
