package confluent

import (
	"net/http"
	"strings"

	"github.com/schemahub/schemahub/registry/internal/text"
)

type route struct {
	method, path string
	handle       handler
}

type handler func(*call) (*Response, error)

// about answers for what the path names, once that has been found.
func about[T any](find func(*call) (T, error), handle func(*call, T) (*Response, error)) handler {
	return func(c *call) (*Response, error) {
		found, err := find(c)
		if err != nil {
			return nil, err
		}
		return handle(c, found)
	}
}

// routes are tried in order. A subject may hold slashes, so the longer forms come first.
var routes = []route{
	{http.MethodGet, "/", (*call).root},
	{http.MethodGet, "/schemas", (*call).schemas},
	{http.MethodGet, "/schemas/types", (*call).types},
	{http.MethodGet, "/schemas/ids/{id}", about((*call).entryByID, (*call).answerSchema)},
	{http.MethodGet, "/schemas/ids/{id}/schema", about((*call).entryByID, (*call).answerText)},
	{http.MethodGet, "/schemas/ids/{id}/subjects", about((*call).entryByID, (*call).subjectsOf)},
	{http.MethodGet, "/schemas/ids/{id}/versions", about((*call).entryByID, (*call).versionsOf)},
	{http.MethodGet, "/schemas/guids/{guid}", about((*call).entryByGUID, (*call).answerSchema)},
	{http.MethodGet, "/schemas/guids/{guid}/ids", about((*call).entryByGUID, (*call).idsOf)},
	{http.MethodGet, "/subjects", (*call).subjectNames},
	{http.MethodGet, "/subjects/{subject}/versions/{version}/schema", about((*call).entryOfVersion, (*call).answerText)},
	{http.MethodGet, "/subjects/{subject}/versions/{version}/referencedby", about((*call).entryOfVersion, (*call).referencedBy)},
	{http.MethodGet, "/subjects/{subject}/versions/{version}", (*call).oneVersion},
	{http.MethodGet, "/subjects/{subject}/versions", about((*call).subject, (*call).versionNumbers)},
	{http.MethodGet, "/subjects/{subject}/metadata", about((*call).subject, (*call).latestWithMetadata)},
	{http.MethodPost, "/subjects/{subject}/versions", (*call).register},
	{http.MethodPost, "/subjects/{subject}", about((*call).subject, (*call).lookUp)},
	{http.MethodPost, "/compatibility/subjects/{subject}/versions/{version}", (*call).compatibility},
	{http.MethodPost, "/compatibility/subjects/{subject}/versions", (*call).compatibility},
	{http.MethodGet, "/config", (*call).globalConfig},
	{http.MethodGet, "/config/{subject}", (*call).subjectConfig},
	{http.MethodGet, "/mode", (*call).globalMode},
	{http.MethodGet, "/mode/{subject}", (*call).subjectMode},
	{http.MethodGet, "/contexts", (*call).contexts},
	{http.MethodGet, "/associations/resources/{namespace}/{name}", (*call).associations},
	{http.MethodGet, "/associations/resources/{name}", (*call).associations},
	{http.MethodGet, "/associations/subjects/{subject}", (*call).associations},
}

// Routes lists each method and path that has an answer, like "GET /schemas/ids/{id}".
func Routes() []string {
	all := make([]string, len(routes))
	for i, r := range routes {
		all[i] = r.method + " " + r.path
	}
	return all
}

func segmentsOf(path string) []string {
	return strings.FieldsFunc(path, func(r rune) bool { return r == '/' })
}

// match returns the route's parameters, or nil. A subject takes all the segments that the others leave,
// since a proxy may have decoded its slashes.
func (r route) match(segments []string) map[string]string {
	parameters := map[string]string{}
	pattern := segmentsOf(r.path)
	for i, part := range pattern {
		length := 1
		if part == "{subject}" {
			length = len(segments) - len(pattern[i+1:])
		}
		if length < 1 || length > len(segments) {
			return nil
		}
		if strings.HasPrefix(part, "{") {
			parameters[strings.Trim(part, "{}")] = text.PercentDecoded(strings.Join(segments[:length], "/"))
		} else if part != segments[0] {
			return nil
		}
		segments = segments[length:]
	}
	if len(segments) > 0 {
		return nil
	}
	return parameters
}

func (c *call) route(request Request) (*Response, error) {
	method := request.Method
	if method == http.MethodHead {
		method = http.MethodGet
	}
	segments := segmentsOf(request.Path)
	for _, r := range routes {
		if r.method != method {
			continue
		}
		c.parameters = r.match(segments)
		if c.parameters != nil {
			return r.handle(c)
		}
	}
	if method == http.MethodGet {
		return nil, fail(http.StatusNotFound, "HTTP 404 Not Found. /openapi.json lists the paths.")
	}
	return nil, fail(readOnly, "The registry is read-only: change the files in Git, and open a pull request.")
}
