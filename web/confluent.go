package web

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/registry/confluent"
)

// confluentRoot is where Kafka's serializers find their API.
const confluentRoot = "/confluent"

var confluentType = []string{confluent.MediaType}

func isConfluent(path string) bool {
	rest, ok := strings.CutPrefix(path, confluentRoot)
	return ok && (rest == "" || rest[0] == '/')
}

func (s *server) confluentAPI() *confluent.API {
	snapshot := s.registry.Snapshot()
	api := s.confluent.Load()
	if api == nil || api.Snapshot() != snapshot {
		api = confluent.New(snapshot)
		s.confluent.Store(api)
	}
	return api
}

func (s *server) answerConfluent(c echo.Context) error {
	r := c.Request()
	request := confluent.Request{Method: r.Method, Path: r.URL.Path, RawQuery: r.URL.RawQuery}
	if r.URL.RawPath != "" || strings.IndexByte(r.URL.Path, '%') >= 0 {
		request.Path = r.URL.EscapedPath()
	}
	request.Path = strings.TrimPrefix(request.Path, confluentRoot)
	switch r.Method {
	case http.MethodOptions:
		c.Response().Header().Set("Allow", "GET, HEAD, POST, OPTIONS")
		c.Response().Header().Set("Access-Control-Allow-Methods", c.Response().Header().Get("Allow"))
		return c.NoContent(http.StatusOK)
	case http.MethodPost:
		body, release, err := s.admission.read(c)
		defer release()
		if err != nil {
			return err
		}
		request.Body = body
	}
	api := s.confluentAPI()
	response := api.Remembered(request)
	if response == nil {
		var err error
		if response, err = s.workOut(c, api, request); err != nil {
			return err
		}
	}
	sendConfluent(c, response)
	return nil
}

// workOut makes a request that brings a schema wait its turn, since that is compiled and compared.
// Consumers only read, and are never turned away.
func (s *server) workOut(c echo.Context, api *confluent.API, request confluent.Request) (response *confluent.Response, err error) {
	if request.Method == http.MethodPost {
		response, err = inTurn(c, s.admission, func() (*confluent.Response, error) { return api.Answer(request), nil })
	} else {
		response = api.Answer(request)
	}
	if err == nil && response.Warning != "" {
		s.options.Logger.Warn(response.Warning)
	}
	return response, err
}

func sendConfluent(c echo.Context, response *confluent.Response) {
	// net/http counts a body itself only if it fits its buffer.
	const largestCounted = 2 << 10
	header := c.Response().Header()
	header["Content-Type"] = confluentType
	if len(response.Body) >= largestCounted {
		header["Content-Length"] = []string{strconv.Itoa(len(response.Body))}
	}
	if response.Warning != "" {
		header["Warning"] = []string{"299 - " + strconv.Quote(response.Warning)}
	}
	c.Response().WriteHeader(response.Status)
	_, _ = c.Response().Write(response.Body) // A client that has gone needs no answer.
}
