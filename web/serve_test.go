package web_test

import (
	"context"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/schemahub/schemahub/gitstore/gittest"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

// serveOnLoopback runs web.Serve until ctx ends. statusOf gives 0 for a request that gets no answer.
func serveOnLoopback(ctx context.Context, t *testing.T, handler http.Handler) (statusOf func(path, cookie string) int, stopped <-chan error) {
	t.Helper()
	listener := gittest.Must(net.Listen("tcp", "127.0.0.1:0"))(t)
	done := make(chan error, 1)
	go func() { done <- web.Serve(ctx, listener, handler, web.ServeOptions{}) }()
	client := &http.Client{Timeout: time.Minute, Transport: &http.Transport{DisableKeepAlives: true}}
	return func(path, cookie string) int {
		request := gittest.Must(http.NewRequest(http.MethodGet, "http://"+listener.Addr().String()+path, nil))(t)
		request.Header.Set("Cookie", cookie)
		response, err := client.Do(request)
		if err != nil {
			return 0
		}
		defer response.Body.Close()
		return response.StatusCode
	}, done
}

func TestHeadersAreBounded(t *testing.T) {
	t.Parallel()
	statusOf, _ := serveOnLoopback(t.Context(), t, http.NotFoundHandler())
	if got := statusOf("/", strings.Repeat("a", 63<<10)); got != http.StatusNotFound {
		t.Errorf("under the limit: status %d", got)
	}
	// net/http allows 4 KiB over its limit.
	if got := statusOf("/", strings.Repeat("a", 69<<10)); got != http.StatusRequestHeaderFieldsTooLarge {
		t.Errorf("past the limit: status %d", got)
	}
}

func TestAServerThatStopsIsNotReadyAndFinishesItsRequests(t *testing.T) {
	t.Parallel()
	handler := gittest.Must(web.New(oneSchemaRegistry(t, registry.Limits{}), web.Options{}))(t)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	statusOf, stopped := serveOnLoopback(ctx, t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Query().Has("stop") {
			stop()
		}
		handler.ServeHTTP(w, r)
	}))
	if got := statusOf("/readyz", ""); got != http.StatusOK {
		t.Errorf("running: status %d", got)
	}
	if got := statusOf("/readyz?stop", ""); got != http.StatusServiceUnavailable {
		t.Errorf("stopping: status %d", got)
	}
	select {
	case err := <-stopped:
		if err != nil {
			t.Error(err)
		}
	case <-time.After(time.Minute):
		t.Error("it does not stop")
	}
}
