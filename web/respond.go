package web

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/confluent"
	"github.com/schemahub/schemahub/registry/xreg"
)

const (
	// smallestCompressed is about one packet.
	smallestCompressed = 1400
	// largestBuffered is the size past which an answer streams.
	largestBuffered = 256 << 10
	// writePatience is how long a client may take over each piece of a stream.
	writePatience = 30 * time.Second
)

var (
	jsonType = []string{"application/json; charset=utf-8"}
	noCache  = []string{"no-cache"}
	sandbox  = []string{"sandbox; default-src 'none'"}
)

func entityTag(parts ...[]byte) string {
	hash := sha256.New()
	for _, part := range parts {
		hash.Write(part)
	}
	return `"` + hex.EncodeToString(hash.Sum(nil)[:16]) + `"`
}

func acceptsGzip(r *http.Request) bool {
	for coding := range strings.SplitSeq(r.Header.Get("Accept-Encoding"), ",") {
		if name, weight, _ := strings.Cut(coding, ";"); strings.TrimSpace(name) == "gzip" {
			q, err := strconv.ParseFloat(strings.TrimPrefix(strings.TrimSpace(weight), "q="), 64)
			return err != nil || q > 0
		}
	}
	return false
}

// begin sets the headers of a successful read, and reports whether the client has the body already.
func begin(c echo.Context, tag string, large bool) (compress, fresh bool) {
	header := c.Response().Header()
	if large {
		header.Add("Vary", "Accept-Encoding")
	}
	known := c.Request().Header.Get("If-None-Match")
	fresh = known == "*" || strings.Contains(known, tag[:len(tag)-1])
	compress = large && acceptsGzip(c.Request())
	if compress {
		tag = tag[:len(tag)-1] + `-gzip"`
	}
	header["Etag"] = []string{tag}
	if header["Cache-Control"] == nil {
		header["Cache-Control"] = noCache
	}
	return compress, fresh
}

var compressors = sync.Pool{New: func() any { return gzip.NewWriter(nil) }}

func compressed(c echo.Context, to io.Writer, write func(io.Writer) error) error {
	c.Response().Header().Set("Content-Encoding", "gzip")
	compressor := compressors.Get().(*gzip.Writer)
	defer compressors.Put(compressor)
	compressor.Reset(to)
	if err := write(compressor); err != nil {
		return err
	}
	return compressor.Close()
}

// send answers a read. The Content-Type is set already.
func send(c echo.Context, tag string, body []byte) error {
	write := func(w io.Writer) error {
		_, _ = w.Write(body) // A client that has gone needs no answer.
		return nil
	}
	switch compress, fresh := begin(c, tag, len(body) >= smallestCompressed); {
	case fresh:
		return c.NoContent(http.StatusNotModified)
	case compress:
		return compressed(c, c.Response(), write)
	}
	c.Response().Header()["Content-Length"] = []string{strconv.Itoa(len(body))}
	return write(c.Response())
}

// sendStored sends what people have committed, which must never run as a page.
func sendStored(c echo.Context, mediaType string, content []byte) error {
	header := c.Response().Header()
	header["Content-Type"] = []string{mediaType}
	header["Content-Security-Policy"] = sandbox
	return send(c, entityTag(content), content)
}

func encode[T any](value T) ([]byte, error) {
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return body.Bytes(), err
}

func sendJSON[T any](c echo.Context, value T) error {
	body, err := encode(value)
	if err != nil {
		return err
	}
	c.Response().Header()["Content-Type"] = jsonType
	return send(c, entityTag(body), body)
}

// reply answers with JSON that is not to be cached.
func reply[T any](c echo.Context, status int, value T) error {
	body, err := encode(value)
	if err != nil {
		return err
	}
	c.Response().Header()["Content-Type"] = jsonType
	c.Response().WriteHeader(status)
	_, _ = c.Response().Write(body) // A client that has gone needs no answer.
	return nil
}

var errOverflow = errors.New("too large to buffer")

type boundedBuffer struct{ content []byte }

func (b *boundedBuffer) Write(p []byte) (int, error) {
	if len(b.content)+len(p) > largestBuffered {
		return 0, errOverflow
	}
	b.content = append(b.content, p...)
	return len(p), nil
}

// patientWriter lets a long answer take its time, so long as the client keeps reading.
type patientWriter struct{ response *echo.Response }

func (w patientWriter) Write(p []byte) (int, error) {
	_ = http.NewResponseController(w.response.Writer).SetWriteDeadline(time.Now().Add(writePatience)) // Not every writer has deadlines.
	return w.response.Write(p)
}

// stream sends a small answer with a tag of its content, and a large one as it
// is made, with a tag of what it is made from.
func stream(c echo.Context, source func() string, write func(io.Writer) error) error {
	var small boundedBuffer
	if err := write(&small); err == nil {
		return send(c, entityTag(small.content), small.content)
	} else if !errors.Is(err, errOverflow) {
		return err
	}
	var err error
	switch compress, fresh := begin(c, entityTag([]byte(source()), small.content), true); {
	case fresh:
		return c.NoContent(http.StatusNotModified)
	case compress:
		err = compressed(c, patientWriter{c.Response()}, write)
	default:
		err = write(patientWriter{c.Response()})
	}
	if err != nil {
		// The status has gone out, so only a broken connection can say that the body is not whole.
		panic(http.ErrAbortHandler)
	}
	return nil
}

func badRequest(title string) *xreg.Problem {
	return &xreg.Problem{Status: http.StatusBadRequest, Name: "bad_request", Title: title}
}

func (s *server) fail(err error, c echo.Context) {
	problem, explained := errors.AsType[*xreg.Problem](err)
	if missing, ok := errors.AsType[*registry.NotFoundError](err); ok {
		problem = &xreg.Problem{Status: http.StatusNotFound, Name: "not_found", Title: missing.Address + " cannot be found.", Detail: missing.Reason}
	} else if broken, ok := errors.AsType[*registry.BrokenError](err); ok {
		problem = &xreg.Problem{Status: http.StatusConflict, Title: broken.Subject + " cannot be used.", Detail: broken.Error()}
	} else if limit, ok := errors.AsType[*registry.LimitError](err); ok {
		problem = &xreg.Problem{Status: http.StatusRequestEntityTooLarge, Title: "The request is past a limit.",
			Detail: limit.Error(), Args: map[string]string{"limit": limit.Limit}}
	} else if !explained {
		s.options.Logger.Error("request failed", "path", c.Request().URL.Path, "cause", err)
		problem = &xreg.Problem{Status: http.StatusInternalServerError, Name: "server_error", Title: "The server failed; its log says why."}
	}
	if problem.Type == "" {
		problem = s.request(c.Request()).Explain(problem)
	}
	if problem.Status == http.StatusServiceUnavailable {
		c.Response().Header().Set("Retry-After", "1")
	}
	if c.Response().Committed {
		return
	}
	c.Response().Header()["Cache-Control"] = noCache
	if isConfluent(c.Request().URL.Path) {
		sendConfluent(c, confluent.Failure(problem.Status, strings.TrimSpace(problem.Title+" "+problem.Detail)))
	} else {
		_ = reply(c, problem.Status, problem) // A Problem always encodes.
	}
}
