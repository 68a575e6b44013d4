package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/kafka"
	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
)

// work runs as one worker of a consumer group.
func (c *auditEventsCommand) work(ctx context.Context, urls []string, snapshot *registry.Snapshot,
	validator registry.InputValidator) (audit.EventReport, error) {
	rejects, err := kafka.OpenRejects(c.rejects)
	if err != nil {
		return audit.NewTally().Report(snapshot), err
	}
	result, err := c.topics.options.Run(ctx, kafka.Work{
		URLs: urls, Group: c.group, Part: c.part, Snapshot: snapshot, Validator: validator, Settings: c.validation.settings(snapshot), Rejects: rejects,
	})
	c.topics.progress.Finish()
	return result, errors.Join(err, rejects.Close())
}

// followTopics audits until ctx ends, against whatever the repository has by then.
func (c *auditEventsCommand) followTopics(ctx context.Context, cmd *cobra.Command, urls []string,
	validator registry.InputValidator) (audit.EventReport, error) {
	opened, err := c.validation.roots.main()
	if err != nil {
		return audit.NewTally().Report(nil), err
	}
	var current atomic.Pointer[registry.InputValidator]
	current.Store(&validator)
	ctx, stop := context.WithCancel(ctx)
	var watching sync.WaitGroup
	watching.Go(func() { c.followRepository(ctx, cmd, opened, &current) })
	following := kafka.Following{URLs: urls, Group: c.group, Validator: func() registry.InputValidator { return *current.Load() }}
	tally, err := c.followWithMetrics(ctx, cmd, following)
	stop()
	watching.Wait()
	return tally.Report(opened.Snapshot()), err
}

func (c *auditEventsCommand) followRepository(ctx context.Context, cmd *cobra.Command, opened *registry.Registry,
	current *atomic.Pointer[registry.InputValidator]) {
	warn := func(what string, cause error) { report.Warning(cmd.ErrOrStderr(), fmt.Sprintf("%s: %v", what, cause)) }
	err := opened.Watch(ctx, registry.WatchOptions{
		Poll: c.poll,
		OnReload: func(_ *registry.Snapshot, err error) {
			var validator registry.InputValidator
			if err == nil {
				_, validator, err = c.validation.open()
			}
			if err != nil {
				warn("keeping the schemas as they were", err)
				return
			}
			current.Store(&validator)
		},
		OnFetch: func(status registry.RemoteStatus) {
			if status.Error != "" {
				warn("using the last mirror", errors.New(status.Error))
			}
		},
	})
	if err != nil {
		warn("the repository is no longer followed", err)
	}
}

func (c *auditEventsCommand) followWithMetrics(ctx context.Context, cmd *cobra.Command, following kafka.Following) (*audit.Tally, error) {
	listener, err := listen(c.addr)
	if err != nil {
		return audit.NewTally(), err
	}
	following.Metrics = kafka.NewMetrics()
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", following.Metrics.Handler)
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	server := &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = server.Serve(listener) }() // It ends only when it is closed.
	defer server.Close()
	following.OnReady = func() error {
		announce := cmd.OutOrStdout()
		if c.format != formatText {
			announce = cmd.ErrOrStderr()
		}
		_, err := fmt.Fprintf(announce, "listening on http://%s\n", listener.Addr())
		return err
	}
	if following.Rejects, err = kafka.OpenRejects(c.rejects); err != nil {
		return audit.NewTally(), err
	}
	tally, err := c.topics.options.Follow(ctx, following)
	return tally, errors.Join(err, following.Rejects.Close())
}
