package web

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"
)

// ServeOptions tune Serve.
type ServeOptions struct {
	// DrainDelay is how long new requests are still answered once /readyz has
	// begun to fail, so that a load balancer can notice.
	DrainDelay time.Duration
	// Logger gets failed connections, at the debug level.
	Logger *slog.Logger
}

type drainKey struct{}

// draining returns a channel that is closed when Serve starts to stop. It is nil under another server.
func draining(r *http.Request) <-chan struct{} {
	done, _ := r.Context().Value(drainKey{}).(<-chan struct{})
	return done
}

// Serve answers on a listener, with time-outs, until ctx ends. It then lets
// the requests in flight finish.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler, options ServeOptions) error {
	const grace = 20 * time.Second
	lasting := context.WithValue(context.WithoutCancel(ctx), drainKey{}, ctx.Done())
	server := &http.Server{
		Handler: handler, BaseContext: func(net.Listener) context.Context { return lasting },
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, WriteTimeout: 2 * time.Minute, IdleTimeout: 2 * time.Minute,
		MaxHeaderBytes: 64 << 10, ErrorLog: slog.NewLogLogger(cmp.Or(options.Logger, slog.Default()).Handler(), slog.LevelDebug),
	}
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()
	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
	}
	time.Sleep(options.DrainDelay)
	deadline, cancel := context.WithTimeout(lasting, grace)
	defer cancel()
	if err := server.Shutdown(deadline); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}
