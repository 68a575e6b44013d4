package confluent

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// listing is every subject, for the requests that user interfaces make.
type listing struct {
	subjects []*subjects.Subject
	// These are built on first use. referrers lists the ids that reference each entry themselves.
	byEntry   func() map[*subjects.Entry][]versionOfSubject
	referrers func() map[*subjects.Entry][]int32
}

type versionOfSubject struct {
	Subject string `json:"subject"`
	Number  int    `json:"version"`
	deleted bool
}

func (a *API) listAll() *listing {
	l := &listing{}
	for _, name := range a.directory.Names() {
		if subject, err := a.directory.Subject(name); err == nil {
			l.subjects = append(l.subjects, subject)
		}
	}
	l.byEntry = sync.OnceValue(l.indexEntries)
	l.referrers = sync.OnceValue(func() map[*subjects.Entry][]int32 { return l.indexReferrers(a.directory) })
	return l
}

func (l *listing) indexEntries() map[*subjects.Entry][]versionOfSubject {
	index := map[*subjects.Entry][]versionOfSubject{}
	for _, subject := range l.subjects {
		for _, v := range subject.Versions {
			index[v.Entry] = append(index[v.Entry], versionOfSubject{subject.Name, v.Number, v.Deleted})
		}
	}
	return index
}

func (l *listing) indexReferrers(directory *subjects.Directory) map[*subjects.Entry][]int32 {
	index := map[*subjects.Entry][]int32{}
	for entry, versions := range l.byEntry() {
		if !slices.ContainsFunc(versions, func(v versionOfSubject) bool { return !v.deleted }) {
			continue
		}
		for _, target := range directory.Targets(entry) {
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
	return slices.DeleteFunc(slices.Clone(c.listing().subjects), func(s *subjects.Subject) bool { return !strings.HasPrefix(s.Name, prefix) })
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

func (c *call) versionNumbers() (*Response, error) {
	subject, err := c.subject()
	if err != nil {
		return nil, err
	}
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

func (c *call) versionsWithID() ([]versionOfSubject, error) {
	entry, err := c.entryByID()
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(c.listing().byEntry()[entry]), func(v versionOfSubject) bool { return !c.shows(v.deleted) }), nil
}

func (c *call) versionsOfID() (*Response, error) {
	versions, err := c.versionsWithID()
	if err != nil {
		return nil, err
	}
	return answer(page(c, versions))
}

func (c *call) subjectsOfID() (*Response, error) {
	versions, err := c.versionsWithID()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, v := range versions {
		names = append(names, v.Subject)
	}
	return answer(page(c, slices.Compact(names)))
}

func (c *call) referencedBy() (*Response, error) {
	_, version, err := c.version()
	if err != nil {
		return nil, err
	}
	ids := slices.Sorted(slices.Values(c.listing().referrers()[version.Entry]))
	return answer(page(c, slices.Compact(ids)))
}
