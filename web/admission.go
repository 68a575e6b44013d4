package web

import (
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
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

// read returns the request's body, which is valid until release.
func (a *admission) read(c echo.Context) (body []byte, release func(), err error) {
	const largeBodiesHeld = 4
	buffer := smallBodies.Get().(*[smallBody]byte)
	charged := int64(0)
	var weight int64
	release = func() {
		smallBodies.Put(buffer)
		if charged > 0 {
			a.held.Add(-charged)
			a.parsing.Release(weight)
		}
	}
	tooLarge := func() error {
		return &registry.LimitError{Limit: "max-document-size", Value: a.largest, What: "the body has too many bytes"}
	}
	if c.Request().ContentLength > a.largest {
		return nil, release, tooLarge()
	}
	source, err := decoded(c.Request())
	for body = buffer[:0]; err == nil && int64(len(body)) <= a.largest; {
		if len(body) == cap(body) {
			more := min(int64(len(body)), a.largest+1-int64(len(body)))
			charged += more
			if a.held.Add(more)/largeBodiesHeld > max(a.largest, 1<<20) {
				return nil, release, busy("Too many large bodies are arriving at once.")
			}
			body = slices.Grow(body, int(more))
		}
		var n int
		n, err = source.Read(body[len(body):cap(body)])
		body = body[:len(body)+n]
	}
	switch _, explained := errors.AsType[*xreg.Problem](err); {
	case int64(len(body)) > a.largest:
		return nil, release, tooLarge()
	case explained:
		return nil, release, err
	case !errors.Is(err, io.EOF):
		return nil, release, badRequest("The body could not be read to its end: " + err.Error() + ".")
	}
	if len(body) <= smallBody {
		return body, release, nil
	}
	weight, err = a.awaitRoom(c.Request(), len(body))
	return body, release, err
}

func (a *admission) awaitRoom(r *http.Request, size int) (weight int64, err error) {
	const patience, yamlWeight = 10 * time.Second, 8
	weight = int64(size)
	if strings.Contains(strings.ToLower(r.Header.Get("Content-Type")), "yaml") {
		weight = min(weight*yamlWeight, a.largest)
	}
	ctx, cancel := context.WithTimeout(r.Context(), patience)
	defer cancel()
	if a.parsing.Acquire(ctx, weight) != nil {
		return 0, busy("Too many large bodies are being validated at once.")
	}
	return weight, nil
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
