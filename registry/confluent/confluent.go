// Package confluent shows a Snapshot as a read-only Confluent Schema Registry, which is
// what Kafka's serializers talk to, and imports such a registry into files.
package confluent

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/internal/engine"
	"github.com/schemahub/schemahub/registry/internal/subjects"
)

// MediaType is that of every Response.
const MediaType = "application/vnd.schemaregistry.v1+json"

// Request is one call of the API.
type Request struct {
	Method string
	// Path starts at the API's root, and is still percent-encoded.
	Path, RawQuery string
	Body           []byte
}

// Response is the answer to one. It may be shared, and must not be modified.
type Response struct {
	Status int
	Body   []byte
	// Warning is set if it gives out an id that no commit has.
	Warning string
}

// Failure words an HTTP error as the API does.
func Failure(status int, message string) *Response {
	return responseTo(&apiError{Code: status, Message: message})
}

// API answers for one Snapshot. It is safe for concurrent use.
type API struct {
	snapshot  *engine.Snapshot
	directory *subjects.Directory

	// These are for the requests that user interfaces make, and are built on first use.
	allSubjects func() []*subjects.Subject
	byEntry     func() map[*subjects.Entry][]versionOfSubject
	// referrers lists the ids that reference each entry themselves.
	referrers func() map[*subjects.Entry][]int32

	mutex     sync.RWMutex
	answers   map[requestKey]*Response
	keptBytes int
}

type requestKey struct{ method, path, query, body string }

// New costs next to nothing. The work is done by the first requests that need it.
func New(snapshot *registry.Snapshot) *API {
	a := &API{snapshot: (*engine.Snapshot)(snapshot)}
	a.directory = a.snapshot.Directory()
	a.allSubjects = sync.OnceValue(a.listSubjects)
	a.byEntry = sync.OnceValue(a.indexEntries)
	a.referrers = sync.OnceValue(a.indexReferrers)
	return a
}

// Snapshot returns what the API answers for.
func (a *API) Snapshot() *registry.Snapshot { return (*registry.Snapshot)(a.snapshot) }

// Remembered returns the answer to a request that has been made before, which takes no work, or else nil.
func (a *API) Remembered(request Request) *Response {
	a.mutex.RLock()
	defer a.mutex.RUnlock()
	return a.answers[requestKey{request.Method, request.Path, request.RawQuery, string(request.Body)}]
}

func (a *API) remember(request Request, response *Response) {
	const mostBytes, overhead = 32 << 20, 256
	size := len(request.Path) + len(request.RawQuery) + len(request.Body) + len(response.Body) + overhead
	if size > mostBytes/4 || response.Status >= http.StatusInternalServerError {
		return
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.answers == nil || a.keptBytes+size > mostBytes {
		a.answers = map[requestKey]*Response{}
		a.keptBytes = 0
	}
	a.answers[requestKey{request.Method, request.Path, request.RawQuery, string(request.Body)}] = response
	a.keptBytes += size
}

// Answer works out the answer to a request. A failure is a Response too.
func (a *API) Answer(request Request) *Response {
	// A pair that cannot be read is one more unknown parameter.
	query, _ := url.ParseQuery(request.RawQuery)
	c := &call{API: a, query: query, body: request.Body}
	response, err := c.route(request)
	if err != nil {
		response = responseTo(err)
	}
	response.Warning = c.warning
	a.remember(request, response)
	return response
}

// call is one request on its way to an answer.
type call struct {
	*API
	query url.Values
	body  []byte
	// parameters holds what the path has for each name in the route.
	parameters map[string]string
	warning    string
}

func (c *call) flag(name string) bool { return strings.EqualFold(c.query.Get(name), "true") }

func answer[T any](value T) (*Response, error) {
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return &Response{Status: http.StatusOK, Body: bytes.TrimSpace(body.Bytes())}, err
}

// Confluent's error codes. The first three digits are the HTTP status.
const (
	subjectNotFound = 40401
	versionNotFound = 40402
	schemaNotFound  = 40403
	noOwnConfig     = 40408
	noOwnMode       = 40409
	invalidSchema   = 42201
	invalidVersion  = 42202
	readOnly        = 42205
)

type apiError struct {
	Code    int    `json:"error_code"`
	Message string `json:"message"`
}

func (e *apiError) Error() string { return e.Message }

func fail(code int, message string, args ...any) error {
	return &apiError{Code: code, Message: fmt.Sprintf(message, args...)}
}

func responseTo(cause error) *Response {
	failure, isWorded := errors.AsType[*apiError](cause)
	if unknown, ok := errors.AsType[*subjects.UnknownError](cause); ok {
		failure = &apiError{Code: subjectNotFound, Message: unknown.Error()}
	} else if invalid, ok := errors.AsType[*subjects.InvalidError](cause); ok {
		failure = &apiError{Code: invalidSchema, Message: "Invalid schema: " + invalid.Error()}
	} else if !isWorded {
		failure = &apiError{Code: http.StatusInternalServerError, Message: cause.Error()}
	}
	response, _ := answer(failure) // An apiError always encodes.
	response.Status = failure.Code
	if failure.Code >= 1000 {
		response.Status = failure.Code / 100
	}
	return response
}
