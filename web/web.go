// Package web serves a registry over HTTP: the read-only xRegistry and Confluent APIs,
// validation, comparison, operations and the browser pages.
package web

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/confluent"
	"github.com/schemahub/schemahub/registry/xreg"
	"github.com/schemahub/schemahub/web/internal/pages"
)

// Options configure a handler. The zero value is an open server that speaks 1.0-rc4.
type Options struct {
	// BaseURL is where clients reach the server. It may have a path, which a
	// proxy may pass on or strip. Without it, URLs follow the Host header.
	BaseURL string
	// SpecVersion is the version of the xRegistry specification for requests that name none.
	SpecVersion string
	// LoopbackOnly refuses a Host that is neither a loopback name nor BaseURL's.
	LoopbackOnly bool
	// CORS lists the origins whose pages may call the server. "*" is any.
	CORS []string
	// Tokens, if there are any, are the bearer tokens of which a request needs one.
	Tokens []string
	// MaxValidations bounds the validations and comparisons that run at once. The default is 64.
	MaxValidations int
	// WebhookSecret turns on POST /sync, for GitHub's and GitLab's webhooks.
	WebhookSecret string
	// Logger gets failures, and at the debug level each request.
	Logger *slog.Logger
}

type server struct {
	replays  replays
	registry *registry.Registry
	options  Options
	base     url.URL
	// methods holds those of each route; any other path is only read.
	methods   map[string][]string
	admission *admission
	metrics   *metrics
	pages     *pages.Site
	documents atomic.Pointer[documentCache]
	confluent atomic.Pointer[confluent.API]
}

// New returns the handler for a registry. Each request sees one Snapshot; run
// [registry.Registry.Watch] beside it to follow changes.
func New(reg *registry.Registry, options Options) (http.Handler, error) {
	options.BaseURL = strings.TrimSuffix(options.BaseURL, "/")
	options.Logger = cmp.Or(options.Logger, slog.Default())
	base, err := url.Parse(options.BaseURL)
	isPlain := err == nil && (base.Scheme == "http" || base.Scheme == "https") && base.Host != "" && base.User == nil
	if options.BaseURL != "" && (!isPlain || strings.ContainsAny(options.BaseURL, "?#")) {
		return nil, fmt.Errorf("the base URL is not a plain HTTP URL; write it like https://schemas.example.com")
	}
	if !slices.Contains([]string{"", xreg.RC4, xreg.RC2}, options.SpecVersion) {
		return nil, fmt.Errorf("there is no specversion %q; use %s or %s", options.SpecVersion, xreg.RC4, xreg.RC2)
	}
	s := &server{registry: reg, options: options, base: *base, methods: map[string][]string{}, metrics: newMetrics(reg), pages: pages.New(base.EscapedPath())}
	s.admission = newAdmission(cmp.Or(max(options.MaxValidations, 0), 64), reg.Snapshot().Limits().DocumentSize)
	e := echo.New()
	e.HTTPErrorHandler = s.fail
	e.Pre(s.guard)
	s.route(e)
	return e, nil
}

const (
	schemaRoute  = "/schemagroups/:group/schemas/:schema"
	messageRoute = "/messagegroups/:group/messages/:message"
)

var xregistryRoutes = []string{
	"/", "/export", "/model", "/modelsource", "/capabilities", "/capabilitiesoffered", "/.xregistry", "/.well-known/xregistry",
	"/schemagroups", "/schemagroups/:group", "/schemagroups/:group/schemas",
	schemaRoute, schemaRoute + "/meta", schemaRoute + "/versions", schemaRoute + "/versions/:version",
	"/messagegroups", "/messagegroups/:group", "/messagegroups/:group/messages",
	messageRoute, messageRoute + "/meta", messageRoute + "/versions", messageRoute + "/versions/:version",
}

func (s *server) route(e *echo.Echo) {
	add := func(path string, handler echo.HandlerFunc, methods ...string) {
		s.methods[path] = append(methods, http.MethodOptions)
		e.Match(methods, path, handler)
	}
	get := func(path string, handler echo.HandlerFunc) { add(path, handler, http.MethodGet, http.MethodHead) }
	for _, path := range xregistryRoutes {
		get(path, s.xregistry)
	}
	add("/validate", s.validate, http.MethodPost)
	add("/sync", s.sync, http.MethodPost)
	get("/diff", s.diff)
	get("/bundle", s.bundle)
	get("/openapi.json", s.openAPI)
	get("/ui", s.toPages)
	get("/ui/*", s.page)
	get("/files/:commit/*", s.file)
	get("/events", s.events)
	get("/status", s.status)
	get("/healthz", s.health)
	get("/readyz", s.readiness)
	get("/metrics", echo.WrapHandler(s.metrics.handler))
	e.Any(confluentRoot, s.answerConfluent)
	e.Any(confluentRoot+"/*", s.answerConfluent)
	// Most other paths belong to the xRegistry API, whose specification defines their errors.
	e.RouteNotFound("/*", func(c echo.Context) error {
		if method := c.Request().Method; method != http.MethodGet && method != http.MethodHead {
			return s.otherMethod(c)
		}
		return s.xregistry(c)
	})
}

func (s *server) otherMethod(c echo.Context) error {
	methods := s.methods[c.Request().URL.Path]
	header := c.Response().Header()
	method := c.Request().Method
	if methods == nil {
		methods = s.methods["/"]
	}
	header.Set("Allow", strings.Join(methods, ", "))
	if method == http.MethodOptions {
		header.Set("Access-Control-Allow-Methods", header.Get("Allow"))
		return c.NoContent(http.StatusOK)
	}
	detail := "The registry is read-only: change the files in Git, and open a pull request."
	if methods[0] == http.MethodPost {
		detail = "Use POST."
	}
	return &xreg.Problem{Status: http.StatusMethodNotAllowed, Name: "action_not_supported", Args: map[string]string{"action": method},
		Title: method + " is not supported for " + c.Request().URL.Path + ".", Detail: detail}
}

// baseURL has no final slash.
func (s *server) baseURL(r *http.Request) string {
	switch {
	case s.options.BaseURL != "":
		return s.options.BaseURL
	case r.TLS != nil:
		return "https://" + r.Host
	}
	return "http://" + r.Host
}

func (s *server) request(r *http.Request) xreg.Request {
	return xreg.Request{Path: r.URL.Path, RawQuery: r.URL.RawQuery, BaseURL: s.baseURL(r), SpecVersion: s.options.SpecVersion}
}

//go:embed openapi.json
var openAPI []byte

func (s *server) openAPI(c echo.Context) error {
	base, err := encode(s.baseURL(c.Request()))
	if err != nil {
		return err
	}
	body := bytes.Replace(openAPI, []byte(`"BASE_URL"`), bytes.TrimSpace(base), 1)
	c.Response().Header()["Content-Type"] = jsonType
	return send(c, entityTag(body), body)
}
