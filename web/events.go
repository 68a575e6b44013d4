package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/labstack/echo/v4"
	"golang.org/x/sync/singleflight"

	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/xreg"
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

// catchUpTime is how long a listener that knows a newer commit waits for this replica to fetch it. It is longer than the usual poll.
const catchUpTime = 45 * time.Second

// replays makes Snapshots of earlier commits, one at a time, since each costs as much as a start.
// Listeners that lost the same replica ask for the same commit together, and share one.
type replays struct {
	turn   sync.Mutex
	shared singleflight.Group
}

func (r *replays) earlier(ctx context.Context, from *registry.Registry, commit string) (*registry.Snapshot, error) {
	made, err, _ := r.shared.Do(commit, func() (any, error) {
		r.turn.Lock()
		defer r.turn.Unlock()
		// The others must not fail because the first has hung up.
		return from.Earlier(context.WithoutCancel(ctx), commit)
	})
	return made.(*registry.Snapshot), err
}

// listener writes the events of one connection to /events.
type listener struct {
	*server
	request *http.Request
	// awaited is the Last-Event-ID, until it has been dealt with.
	awaited  string
	deadline time.Time
}

// messages is called at the start, after each reload and at each heartbeat.
func (l *listener) messages(before, after *registry.Snapshot) []byte {
	switch {
	case l.awaited != "":
		return l.resume(after)
	case before == nil:
		return positionMessage(after)
	case before == after:
		return nil
	}
	return eventMessages(l.changes(before, after))
}

func (l *listener) changes(before, after *registry.Snapshot) []xreg.Event {
	return xreg.Changes(before, after, l.baseURL(l.request), time.Now())
}

// resume sends nothing while there is hope that this replica will catch up.
func (l *listener) resume(current *registry.Snapshot) []byte {
	position, ok := xreg.ParsePosition(l.awaited)
	if !ok {
		return l.reset(current, "the last event's id names no commit")
	}
	missed, err := l.missedSince(position, current)
	_, isBehind := errors.AsType[*registry.NotFoundError](err)
	switch {
	case isBehind && time.Now().Before(l.deadline):
		return nil
	case err != nil:
		return l.reset(current, err.Error())
	}
	l.awaited = ""
	return eventMessages(missed)
}

func (l *listener) missedSince(position xreg.Position, current *registry.Snapshot) (missed []xreg.Event, err error) {
	ctx := l.request.Context()
	reached := current
	if !current.IsCommitted() || position.To != current.Commit() {
		if reached, err = l.replays.earlier(ctx, l.registry, position.To); err != nil {
			return nil, err
		}
	}
	if position.Seen < position.Total {
		start, err := l.replays.earlier(ctx, l.registry, position.From)
		if err != nil {
			return nil, err
		}
		missed = l.changes(start, reached)
		// Another configuration or release can make other events of the same commits. All are then sent again.
		if len(missed) == position.Total {
			missed = missed[position.Seen:]
		}
	}
	return append(missed, l.changes(reached, current)...), nil
}

// reset tells a listener that it has missed events which cannot be sent.
func (l *listener) reset(current *registry.Snapshot, why string) []byte {
	l.awaited = ""
	data, _ := encode(map[string]string{"reason": why}) // Strings always encode.
	position, ok := xreg.PositionAt(current)
	id := ""
	if ok {
		id = position.String()
	}
	return fmt.Appendf(nil, "event: reset\nid: %s\ndata: %s\n", id, data)
}

// positionMessage has no data. It gives a listener an id to resume from before its first event.
func positionMessage(s *registry.Snapshot) []byte {
	if position, ok := xreg.PositionAt(s); ok {
		return fmt.Appendf(nil, "id: %s\n\n", position)
	}
	return nil
}

func eventMessages(events []xreg.Event) (messages []byte) {
	for _, event := range events {
		line, _ := encode(event) // An Event always encodes.
		messages = fmt.Appendf(messages, "id: %s\ndata: %s\n", event.ID, line)
	}
	return messages
}
