package confluent

import (
	"cmp"
	"context"
	"crypto/md5"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/registry/internal/mode"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// survey is all that the source has in its default context.
type survey struct {
	source   *source
	progress func(Progress)
	types    []string
	// level is the compatibility of the subjects that have none of their own.
	level mode.Mode

	mutex    sync.Mutex
	schemas  map[int32]subjects.RecordedSchema
	subjects map[string]*sourceSubject
	leftOut  []string
}

type sourceSubject struct {
	// versions are in order of number.
	versions []subjects.RecordedVersion
	level    mode.Mode
	// changed is set if this run records any of them.
	changed bool
}

// latest returns the newest version that is not deleted.
func (s *sourceSubject) latest() (subjects.RecordedVersion, bool) {
	for _, version := range slices.Backward(s.versions) {
		if !version.Deleted {
			return version, true
		}
	}
	return subjects.RecordedVersion{}, false
}

// sourceSchema is the source's answer about an id or a version.
type sourceSchema struct {
	ID   int32  `json:"id"`
	GUID string `json:"guid"`
	subjects.Schema
	Metadata json.RawMessage `json:"metadata"`
	RuleSet  json.RawMessage `json:"ruleSet"`
}

// schema returns it as it is recorded.
func (s sourceSchema) schema() subjects.Schema {
	schema := s.WithType()
	for i := range schema.References {
		schema.References[i].Subject = subjects.WithoutContext(schema.References[i].Subject)
	}
	return schema
}

// guid works out, for a source that is too old to have GUIDs, the one that Confluent would give.
func (s sourceSchema) guid() uuid.UUID {
	if stated, err := uuid.Parse(s.GUID); err == nil {
		return stated
	}
	hashed := []byte(s.Text)
	for _, reference := range s.References {
		hashed = binary.BigEndian.AppendUint32(append(hashed, reference.Name+reference.Subject...), uint32(reference.Version))
	}
	return md5.Sum(hashed)
}

func (v *survey) leaveOut(what string, args ...any) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	v.leftOut = append(v.leftOut, fmt.Sprintf(what, args...))
}

// inParallel does work on each item, a few at a time, and reports progress.
func inParallel[T any](ctx context.Context, items []T, step string, progress func(Progress), work func(context.Context, T) error) error {
	const atOnce = 8
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(atOnce)
	var counting sync.Mutex
	done := 0
	for _, item := range items {
		workers.Go(func() error {
			if err := work(ctx, item); err != nil {
				return err
			}
			counting.Lock()
			defer counting.Unlock()
			done++
			progress(Progress{Step: step, Done: done, Total: len(items)})
			return nil
		})
	}
	return workers.Wait()
}

func (v *survey) read(ctx context.Context) error {
	names, err := getAll[string](ctx, v.source, "/subjects", "deleted=true&")
	if err != nil {
		return err
	}
	if v.level, err = v.readSettings(ctx, "", "the registry"); err != nil {
		return err
	}
	if names, err = v.inDefaultContext(ctx, names); err != nil {
		return err
	}
	if err := inParallel(ctx, names, "subjects read", v.progress, v.readSubject); err != nil {
		return err
	}
	if err := v.followReferences(ctx); err != nil {
		return err
	}
	for name, subject := range v.subjects {
		slices.SortFunc(subject.versions, func(a, b subjects.RecordedVersion) int { return a.Version - b.Version })
		if len(subject.versions) == 0 {
			delete(v.subjects, name)
		}
	}
	slices.Sort(v.leftOut)
	return nil
}

// contextOf returns the name of a subject's context, or "" for the default one.
func contextOf(subject string) string {
	if !strings.HasPrefix(subject, ":.") {
		return ""
	}
	name, _, _ := strings.Cut(subject[1:], ":")
	return name
}

func (v *survey) inDefaultContext(ctx context.Context, names []string) (kept []string, err error) {
	contexts, err := get[[]string](ctx, v.source, "/contexts")
	if err != nil && !isUnsupported(err) {
		return nil, err
	}
	others := map[string][]string{}
	for _, name := range contexts {
		others[name] = nil
	}
	delete(others, defaultContext)
	for _, name := range names {
		name = subjects.WithoutContext(name)
		if context := contextOf(name); context != "" {
			others[context] = append(others[context], name)
		} else {
			kept = append(kept, name)
		}
	}
	for context, lost := range others {
		v.leaveOut("the context %s, since ids are unique only within one%s", context, strings.TrimSuffix(": "+strings.Join(lost, ", "), ": "))
	}
	return kept, nil
}

// isUnsupported reports whether the source has no such route, or nothing under it.
func isUnsupported(err error) bool {
	return slices.Contains([]int{http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusNotImplemented}, statusOf(err))
}

func (v *survey) readSubject(ctx context.Context, name string) error {
	path := "/subjects/" + url.PathEscape(name) + "/versions"
	all, err := getAll[int](ctx, v.source, path, "deleted=true&")
	if statusOf(err) == http.StatusNotFound {
		v.leaveOut("%s: it is listed, but the source no longer has it", name)
		return nil
	} else if err != nil {
		return err
	}
	// A subject whose versions are all deleted is not found.
	live, err := getAll[int](ctx, v.source, path, "")
	if err != nil && statusOf(err) != http.StatusNotFound {
		return err
	}
	level, err := v.readSettings(ctx, "/"+url.PathEscape(name), name)
	if err != nil {
		return err
	}
	v.mutex.Lock()
	v.subjects[name] = &sourceSubject{level: cmp.Or(level, v.level)}
	v.mutex.Unlock()
	for _, number := range all {
		if err := v.readVersion(ctx, subjects.RecordedVersion{Subject: name, Version: number, Deleted: !slices.Contains(live, number)}); err != nil {
			return err
		}
	}
	return nil
}

func (v *survey) readVersion(ctx context.Context, version subjects.RecordedVersion) error {
	where := fmt.Sprintf("%s, version %d", version.Subject, version.Version)
	found, err := get[sourceSchema](ctx, v.source, fmt.Sprintf("/subjects/%s/versions/%d?deleted=true", url.PathEscape(version.Subject), version.Version))
	switch {
	case statusOf(err) == http.StatusNotFound || statusOf(err) == http.StatusUnprocessableEntity:
		v.leaveOut("%s: %v", where, err)
		return nil
	case err != nil:
		return err
	case found.ID < 1 || !slices.Contains(v.types, found.WithType().Type):
		v.leaveOut("%s: a schema of type %s with the id %d cannot be served", where, found.WithType().Type, found.ID)
		return nil
	}
	for what, value := range map[string]json.RawMessage{"rules (ruleSet), which clients will no longer run": found.RuleSet, "metadata": found.Metadata} {
		if !isEmpty(value) {
			v.leaveOut("%s: its %s", where, what)
		}
	}
	v.mutex.Lock()
	defer v.mutex.Unlock()
	version.ID = found.ID
	if _, known := v.schemas[found.ID]; !known {
		v.schemas[found.ID] = subjects.RecordedSchema{ID: found.ID, GUID: found.guid(), Schema: found.schema()}
	}
	subject := cmp.Or(v.subjects[version.Subject], &sourceSubject{level: v.level})
	subject.versions = append(subject.versions, version)
	v.subjects[version.Subject] = subject
	return nil
}

// isEmpty reports whether a JSON value is absent, null, false or empty, or an object of only such values.
func isEmpty(value json.RawMessage) bool {
	var members map[string]json.RawMessage
	if json.Unmarshal(value, &members) == nil {
		return !slices.ContainsFunc(slices.Collect(maps.Values(members)), func(member json.RawMessage) bool { return !isEmpty(member) })
	}
	return slices.Contains([]string{"", "false", `""`, "[]"}, string(value))
}

// followReferences reads the versions that references name and that no list has. They count as deleted.
func (v *survey) followReferences(ctx context.Context) error {
	followed := map[int32]bool{}
	for len(followed) < len(v.schemas) {
		for _, id := range slices.Sorted(maps.Keys(v.schemas)) {
			if followed[id] {
				continue
			}
			followed[id] = true
			for _, reference := range v.schemas[id].References {
				if err := v.follow(ctx, id, reference); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (v *survey) follow(ctx context.Context, id int32, reference subjects.Reference) error {
	if contextOf(reference.Subject) != "" {
		v.leaveOut("the reference of the id %d to %s, which is in another context; clients cannot use that id", id, reference.Subject)
		return nil
	}
	isReferenced := func(r subjects.RecordedVersion) bool { return r.Version == reference.Version }
	if subject := v.subjects[reference.Subject]; subject != nil && slices.ContainsFunc(subject.versions, isReferenced) {
		return nil
	}
	return v.readVersion(ctx, subjects.RecordedVersion{Subject: reference.Subject, Version: reference.Version, Deleted: true})
}

// readSettings returns the compatibility of the registry or of a subject, if it has its own, and lists its other settings as left out.
func (v *survey) readSettings(ctx context.Context, suffix, owner string) (level mode.Mode, err error) {
	settings := map[string]json.RawMessage{}
	for _, path := range []string{"/config", "/mode"} {
		found, err := get[map[string]json.RawMessage](ctx, v.source, path+suffix)
		if statusOf(err) == http.StatusForbidden {
			v.leaveOut("%s: its settings under %s, which these credentials may not read", owner, path)
		} else if err != nil && !isUnsupported(err) {
			return "", err
		}
		maps.Copy(settings, found)
	}
	for name, value := range settings {
		word := strings.Trim(string(value), `"`)
		asMode := mode.Mode(strings.ToLower(word))
		switch {
		case isEmpty(value), name == "mode" && (word == "READWRITE" || suffix == ""):
		case strings.HasPrefix(name, "compatibility") && name != "compatibilityGroup" && (asMode == mode.None || asMode.Compares()):
			level = asMode
		default:
			v.leaveOut("%s: the setting %s (%.100s)", owner, name, word)
		}
	}
	return level, nil
}
