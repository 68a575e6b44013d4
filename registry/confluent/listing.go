package confluent

import (
	"slices"
	"strconv"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/subjects"
)

type versionOfSubject struct {
	Subject string `json:"subject"`
	Number  int    `json:"version"`
	deleted bool
}

func (a *API) listSubjects() (all []*subjects.Subject) {
	for _, name := range a.directory.Names() {
		if subject, err := a.directory.Subject(name); err == nil {
			all = append(all, subject)
		}
	}
	return all
}

func (a *API) indexEntries() map[*subjects.Entry][]versionOfSubject {
	index := map[*subjects.Entry][]versionOfSubject{}
	for _, subject := range a.allSubjects() {
		for _, v := range subject.Versions {
			index[v.Entry] = append(index[v.Entry], versionOfSubject{subject.Name, v.Number, v.Deleted})
		}
	}
	return index
}

func (a *API) indexReferrers() map[*subjects.Entry][]int32 {
	index := map[*subjects.Entry][]int32{}
	for entry, versions := range a.byEntry() {
		if !slices.ContainsFunc(versions, func(v versionOfSubject) bool { return !v.deleted }) {
			continue
		}
		for _, target := range a.directory.Targets(entry) {
			index[target] = append(index[target], entry.ID)
		}
	}
	return index
}

// page applies offset and limit. A negative limit is none.
func page[T any](c *call, items []T) []T {
	offset, _ := strconv.Atoi(c.query.Get("offset"))
	items = items[min(max(offset, 0), len(items)):]
	if limit, err := strconv.Atoi(c.query.Get("limit")); err == nil && limit >= 0 {
		items = items[:min(limit, len(items))]
	}
	return append([]T{}, items...)
}

// matchingSubjects applies subjectPrefix, in which :*: stands for every context.
func (c *call) matchingSubjects() []*subjects.Subject {
	prefix := subjects.WithoutContext(strings.TrimPrefix(c.query.Get("subjectPrefix"), ":*:"))
	return slices.DeleteFunc(slices.Clone(c.allSubjects()), func(s *subjects.Subject) bool { return !strings.HasPrefix(s.Name, prefix) })
}

func (c *call) subjectNames() (*Response, error) {
	var names []string
	for _, subject := range c.matchingSubjects() {
		if c.shows(len(subject.Live()) == 0) {
			names = append(names, subject.Name)
		}
	}
	return answer(page(c, names))
}

func (c *call) versionNumbers(subject *subjects.Subject) (*Response, error) {
	var numbers []int
	for _, v := range subject.Versions {
		if c.shows(v.Deleted) {
			numbers = append(numbers, v.Number)
		}
	}
	return answer(page(c, numbers))
}

// schemas leaves out a version that is not a valid schema, so that one does not hide all the others.
func (c *call) schemas() (*Response, error) {
	const mostInPage = 1000
	type listed struct {
		subject string
		subjects.Version
	}
	var all []listed
	for _, subject := range c.matchingSubjects() {
		versions := subject.Versions
		if c.flag("latestOnly") {
			versions = []subjects.Version{c.directory.Latest(subject)}
		}
		for _, v := range versions {
			if c.shows(v.Deleted) && v.Usable() {
				all = append(all, listed{subject.Name, v})
			}
		}
	}
	all = page(c, all)
	described := make([]schemaJSON, min(len(all), mostInPage))
	for i := range described {
		var err error
		if described[i], err = c.describeVersion(all[i].subject, all[i].Version); err != nil {
			return nil, err
		}
	}
	return answer(described)
}

func (c *call) shownVersionsOf(entry *subjects.Entry) []versionOfSubject {
	return slices.DeleteFunc(slices.Clone(c.byEntry()[entry]), func(v versionOfSubject) bool { return !c.shows(v.deleted) })
}

func (c *call) versionsOf(entry *subjects.Entry) (*Response, error) {
	return answer(page(c, c.shownVersionsOf(entry)))
}

func (c *call) subjectsOf(entry *subjects.Entry) (*Response, error) {
	var names []string
	for _, v := range c.shownVersionsOf(entry) {
		names = append(names, v.Subject)
	}
	return answer(page(c, slices.Compact(names)))
}

func (c *call) referencedBy(entry *subjects.Entry) (*Response, error) {
	ids := slices.Sorted(slices.Values(c.referrers()[entry]))
	return answer(page(c, slices.Compact(ids)))
}
