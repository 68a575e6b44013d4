package web

import (
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/schemahub/schemahub/registry"
)

type status struct {
	Commit   string             `json:"commit"`
	Ref      string             `json:"ref"`
	Schemas  int                `json:"schemas"`
	Versions int                `json:"versions"`
	Problems []registry.Finding `json:"problems"`
	Notices  []string           `json:"notices,omitempty"`
	Remote   *remoteStatus      `json:"remote,omitempty"`
}

type remoteStatus struct {
	registry.RemoteStatus
	// Stale is set while fetches fail, and Age is the seconds since one succeeded.
	Stale bool `json:"stale"`
	Age   int  `json:"ageseconds"`
}

func (s *server) status(c echo.Context) error {
	snapshot := s.registry.Snapshot()
	report := status{Commit: snapshot.Commit(), Ref: snapshot.Ref(), Notices: snapshot.Notices()}
	report.Problems = append([]registry.Finding{}, snapshot.Problems()...)
	for _, schema := range snapshot.Schemas() {
		report.Schemas++
		report.Versions += len(schema.Versions())
	}
	if remote, ok := s.registry.Remote(); ok {
		report.Remote = &remoteStatus{remote, remote.Error != "", int(time.Since(remote.FetchedAt).Seconds())}
	}
	return sendJSON(c, report)
}

func (s *server) health(c echo.Context) error { return c.String(http.StatusOK, "ok\n") }

// readiness ignores problems and a stale mirror: every replica has those at
// once, and the last good state is better than an outage.
func (s *server) readiness(c echo.Context) error {
	select {
	case <-draining(c.Request()):
		return c.String(http.StatusServiceUnavailable, "draining\n")
	default:
		return c.String(http.StatusOK, "ok\n")
	}
}
