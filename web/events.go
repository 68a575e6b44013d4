package web

import (
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/registry"
)

func (s *server) events(c echo.Context) error {
	l := &listener{server: s, request: c.Request(), awaited: c.Request().Header.Get("Last-Event-ID"), deadline: time.Now().Add(catchUpTime)}
	return s.follow(c, l.messages)
}

// follow sends server-sent events; before is nil at the start, and the same as after at a heartbeat. Each listener
// compares the Snapshot that it last saw with the newest, so a slow one holds
// up nobody and misses no net change.
func (s *server) follow(c echo.Context, messages func(before, after *registry.Snapshot) []byte) error {
	const heartbeat = 20 * time.Second
	r := c.Request()
	header := c.Response().Header()
	header.Set("Content-Type", "text/event-stream")
	header.Set("Cache-Control", "no-cache")
	header.Set("X-Accel-Buffering", "no")
	if r.Method == http.MethodHead {
		return c.NoContent(http.StatusOK)
	}
	control := http.NewResponseController(c.Response().Writer)
	seen := s.registry.Snapshot()
	_ = control.SetReadDeadline(time.Time{}) // Not every writer has deadlines.
	for pending := append([]byte(": listening\n\n"), messages(nil, seen)...); ; {
		if _, err := (patientWriter{c.Response()}).Write(pending); err != nil || control.Flush() != nil {
			return nil
		}
		select {
		case <-r.Context().Done():
			return nil
		case <-draining(r):
			return nil
		case <-time.After(heartbeat):
			pending = append([]byte(":\n\n"), messages(seen, seen)...)
		case <-seen.Superseded():
			current := s.registry.Snapshot()
			pending = messages(seen, current)
			seen = current
		}
	}
}
