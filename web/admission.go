package web

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/labstack/echo/v4"
	"golang.org/x/sync/semaphore"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/xreg"
)

// smallBody is the size of body that is always let in, so that clients which
// stall in the middle of large ones cannot shut out ordinary requests.
const smallBody = 32 << 10

// admission bounds the work and the memory that requests take together. A body
// is read before a turn is taken, so a slow client holds up nobody.
type admission struct {
	turns   chan struct{}
	largest int64
	// held counts the bytes that large bodies take.
	held atomic.Int64
	// parsing bounds the large bodies that are worked on at once, since a parser needs many times their size.
	parsing *semaphore.Weighted
}

func newAdmission(turns int, largest int64) *admission {
	return &admission{turns: make(chan struct{}, turns), largest: largest, parsing: semaphore.NewWeighted(largest)}
}

func busy(detail string) error {
	return &xreg.Problem{Status: http.StatusServiceUnavailable, Name: "server_busy", Title: "The server is busy; try again in a moment.", Detail: detail}
}

// inTurn does work that --max-validations bounds.
func inTurn[T any](c echo.Context, a *admission, work func() (T, error)) (result T, err error) {
	if err := a.enter(c.Request().Context()); err != nil {
		return result, err
	}
	defer func() { <-a.turns }()
	return work()
}

// enter waits briefly for a turn.
func (a *admission) enter(ctx context.Context) error {
	const patience = 100 * time.Millisecond
	select {
	case a.turns <- struct{}{}:
		return nil
	default:
	}
	select {
	case a.turns <- struct{}{}:
		return nil
	case <-time.After(patience):
	case <-ctx.Done():
	}
	return busy("As many validations are running as --max-validations allows.")
}

var smallBodies = sync.Pool{New: func() any { return new([smallBody]byte) }}

// reservation is what one request's body holds of the admission's bounds.
type reservation struct {
	*admission
	buffer *[smallBody]byte
	// heldBytes is its part of admission.held, and parsingWeight of admission.parsing.
	heldBytes     int64
	parsingWeight int64
}

func (r *reservation) release() {
	smallBodies.Put(r.buffer)
	if r.heldBytes > 0 {
		r.held.Add(-r.heldBytes)
		r.parsing.Release(r.parsingWeight)
	}
}

// read returns the request's body, which is valid until release. Call release after an error too.
func (a *admission) read(c echo.Context) (body []byte, release func(), err error) {
	r := &reservation{admission: a, buffer: smallBodies.Get().(*[smallBody]byte)}
	body, err = r.readBody(c.Request())
	if err == nil && len(body) > smallBody {
		err = r.awaitParsing(c.Request(), len(body))
	}
	return body, r.release, err
}

func (r *reservation) readBody(request *http.Request) ([]byte, error) {
	if request.ContentLength > r.largest {
		return nil, r.tooLarge()
	}
	body := r.buffer[:0]
	source, err := decoded(request)
	for err == nil {
		if len(body) == cap(body) {
			if body, err = r.grow(body); err != nil {
				return nil, err
			}
		}
		var n int
		n, err = source.Read(body[len(body):cap(body)])
		body = body[:len(body)+n]
		if int64(len(body)) > r.largest {
			return nil, r.tooLarge()
		}
	}
	if _, explained := errors.AsType[*xreg.Problem](err); explained {
		return nil, err
	}
	if !errors.Is(err, io.EOF) {
		return nil, badRequest("The body could not be read to its end: " + err.Error() + ".")
	}
	return body, nil
}

func (a *admission) tooLarge() error {
	return &registry.LimitError{Limit: "max-document-size", Value: a.largest, What: "the body has too many bytes"}
}

// grow doubles a full buffer, up to one byte past the largest body, which shows that it is too large.
func (r *reservation) grow(body []byte) ([]byte, error) {
	const (
		// All bodies together may take as much as this many of the largest.
		largeBodiesHeld = 4
		// leastShare keeps a low --max-document-size from allowing only a few requests at once.
		leastShare = 1 << 20
	)
	size := int64(len(body))
	more := min(size, r.largest+1-size)
	r.heldBytes += more
	heldByAll := r.held.Add(more)
	if heldByAll/largeBodiesHeld > max(r.largest, leastShare) {
		return nil, busy("Too many large bodies are arriving at once.")
	}
	// slices.Grow would take more than has been counted.
	return append(make([]byte, 0, size+more), body...), nil
}

// awaitParsing waits until there is memory to parse a large body.
func (r *reservation) awaitParsing(request *http.Request, size int) error {
	const patience = 10 * time.Second
	// YAML needs about this many times the memory that JSON of the same size does.
	const yamlFactor = 8
	weight := int64(size)
	if strings.Contains(strings.ToLower(request.Header.Get("Content-Type")), "yaml") {
		weight = min(weight*yamlFactor, r.largest)
	}
	ctx, cancel := context.WithTimeout(request.Context(), patience)
	defer cancel()
	if r.parsing.Acquire(ctx, weight) != nil {
		return busy("Too many large bodies are being validated at once.")
	}
	r.parsingWeight = weight
	return nil
}

func decoded(r *http.Request) (io.Reader, error) {
	switch encoding := r.Header.Get("Content-Encoding"); encoding {
	case "", "identity":
		return r.Body, nil
	case "gzip":
		return gzip.NewReader(r.Body)
	default:
		return nil, &xreg.Problem{Status: http.StatusUnsupportedMediaType, Title: "The Content-Encoding " + encoding + " is not supported; use gzip or none."}
	}
}
