package catalog

import (
	"cmp"
	"context"
	"slices"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// replayer turns histories into states. It is safe for concurrent use.
type replayer struct {
	store   *unit.Store
	judge   Judge
	configs *configReader
}

// Course is a history to be replayed as a server of commits would.
type Course struct {
	History History
	// From, if set, is the Catalog of a start of that history.
	From *Catalog
	// External stands in for the root's configuration, if set.
	External *config.Config
	// Layout, if set, applies in place of the one at the history's end.
	Layout *config.Layout
}

// Replay builds the Catalog of a Course. A broken configuration is among its Problems. The error is a *unit.Gap if the clone lacks the configuration.
func (r *replayer) Replay(ctx context.Context, course Course) (*Catalog, error) {
	configuration := course.External
	var problems []format.Finding
	if configuration == nil && course.Layout == nil {
		good, since, err := r.configs.lastGood(course.History)
		if err != nil {
			return nil, err
		}
		for _, parsed := range slices.Backward(since) {
			if parsed.absence != nil {
				return nil, parsed.absence
			}
			problems = parsed.broken.Findings
		}
		configuration = cmp.Or(good, config.Empty())
	}
	if course.Layout == nil {
		course.Layout = &configuration.Layout
	}
	var from *state
	if course.From != nil {
		from = course.From.state
	}
	replayed, err := r.replay(ctx, from, course.History, course.External, NewRoles(*course.Layout, r.store.Formats))
	if err != nil {
		return nil, err
	}
	return replayed.publish(cmp.Or(configuration, replayed.config), course.History, problems), nil
}

// Eras lists the layouts that a history had before its present one, oldest first, each with the commits up to its end.
func (r *replayer) Eras(h History) (eras []Course, err error) {
	layout := &config.Layout{}
	for i, commit := range h.Commits {
		blob, changed := configChange(commit)
		if !changed {
			continue
		}
		parsed, err := r.configs.committed(h, blob)
		if err != nil {
			return nil, err
		}
		if parsed.config != nil && !parsed.config.Layout.Equal(*layout) {
			eras = append(eras, Course{History: h.first(i), Layout: layout})
			layout = &parsed.config.Layout
		}
	}
	return eras, nil
}

// replay returns the state after the last commit, going on from earlier where it can.
func (r *replayer) replay(ctx context.Context, earlier *state, h History, external *config.Config, roles *Roles) (*state, error) {
	var s *state
	switch {
	case earlier == nil || !earlier.layout.Equal(roles.layout):
		s = newState(r.store, r.judge, roles.layout)
	case earlier.position == len(h.Commits):
		return earlier, nil
	default:
		s = earlier.clone()
	}

	commits := h.Commits[s.position:]
	var files []*unit.File
	for _, commit := range commits {
		for _, change := range commit.Changes {
			files = append(files, roles.fileOf(change, h.Uncommitted[change.Blob]))
		}
	}
	if err := r.store.ScanAll(ctx, files); err != nil {
		return nil, err
	}
	for _, commit := range commits {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		configuration := cmp.Or(external, s.config)
		if blob, changed := configChange(commit); changed && external == nil {
			parsed, err := r.configs.committed(h, blob)
			if err != nil {
				return nil, err
			}
			configuration = cmp.Or(parsed.config, configuration)
			s.unseen.config = s.unseen.config || parsed.absence != nil
		}
		s.unseen.start = s.unseen.start || commit.Cut
		origin := &Origin{Commit: commit.Hash, Author: commit.Author, Subject: commit.Subject, Time: commit.Time, Position: s.position + 1}
		if err := s.apply(origin, files[:len(commit.Changes)], configuration, nil); err != nil {
			return nil, err
		}
		files = files[len(commit.Changes):]
	}
	return s, nil
}

func (s *state) publish(configuration *config.Config, h History, problems []format.Finding) *Catalog {
	c := &Catalog{Tip: h.Tip, Config: configuration, Stamp: s.stamp, Schemas: s.sortedSchemas(), state: s, extends: h.extends}
	if c.Stamp.Epoch == 0 {
		c.Stamp = Stamp{Epoch: 1, Created: h.tipTime(), Modified: h.tipTime()}
	}
	c.unreadFiles = func() []unreadFile { return nil }
	var own []format.Finding
	for path := range s.waiting {
		f := s.files[path]
		own = append(append(own, s.heirUnderNewerEdition(f)...), *s.obstacle(f))
	}
	own = slices.Concat(own, s.danglingSettings(configuration), s.loweredEdition(configuration), c.seriesFaults())
	c.Problems = slices.Concat(problems, configuration.Quoted(own...))
	return c
}
