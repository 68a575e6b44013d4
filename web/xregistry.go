package web

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/xreg"
)

// document is a schema's document, ready to send. Requests share its headers.
type document struct {
	header http.Header
	tag    string
	body   []byte
}

// documentCache holds one Snapshot's most recent documents: their headers take longer to build than to send.
type documentCache struct {
	snapshot *registry.Snapshot
	mutex    sync.RWMutex
	entries  map[xreg.Request]*document
	size     int
}

func (s *server) cacheFor(snapshot *registry.Snapshot) *documentCache {
	cache := s.documents.Load()
	if cache == nil || cache.snapshot != snapshot {
		cache = &documentCache{snapshot: snapshot}
		s.documents.Store(cache)
	}
	return cache
}

func (c *documentCache) get(request xreg.Request) *document {
	c.mutex.RLock()
	defer c.mutex.RUnlock()
	return c.entries[request]
}

func (c *documentCache) put(request xreg.Request, d *document) {
	const largest, overhead = 32 << 20, 4 << 10
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.entries == nil || c.size > largest {
		c.entries = map[xreg.Request]*document{}
		c.size = 0
	}
	c.entries[request] = d
	c.size += len(d.body) + len(request.RawQuery) + 8*len(request.BaseURL) + overhead
}

func (s *server) xregistry(c echo.Context) error {
	snapshot := s.registry.Snapshot()
	request := s.request(c.Request())
	header := c.Response().Header()
	if request.Path == "/" && request.RawQuery == "" {
		header.Add("Vary", "Accept")
		if strings.Contains(c.Request().Header.Get("Accept"), "text/html") {
			return s.toPages(c)
		}
	}
	cache := s.cacheFor(snapshot)
	ready := cache.get(request)
	if ready == nil {
		response, err := xreg.Get(snapshot, request)
		if err != nil {
			return err
		}
		response.Header["Link"] = slices.Clip(append(response.Header["Link"], header["Link"]...))
		if response.Version == nil {
			maps.Copy(header, response.Header)
			return stream(c, func() string { return fmt.Sprint(snapshot.Fingerprint(), request) }, response.WriteBody)
		}
		ready = &document{header: response.Header, body: response.Document, tag: entityTag(fmt.Append(nil, response.Header), response.Document)}
		ready.header["Content-Security-Policy"] = sandbox
		if response.Permanent {
			ready.header["Cache-Control"] = s.longLived()
		}
		cache.put(request, ready)
	}
	maps.Copy(header, ready.header)
	return send(c, ready.tag, ready.body)
}

func (s *server) longLived() []string {
	if len(s.options.Tokens) > 0 {
		return []string{"private, max-age=86400, immutable"}
	}
	return []string{"public, max-age=86400, immutable"}
}

func (s *server) file(c echo.Context) error {
	snapshot := s.registry.Snapshot()
	commit, path, _ := strings.Cut(strings.TrimPrefix(c.Request().URL.Path, "/files/"), "/")
	content, mediaType, err := snapshot.File(commit, path)
	if err != nil {
		return err
	}
	if snapshot.Published() {
		c.Response().Header()["Cache-Control"] = s.longLived()
	}
	return sendStored(c, mediaType, content)
}
