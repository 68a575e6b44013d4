package main

import (
	"context"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/web"
)

type serveCommand struct {
	roots  *roots
	format string
	addr   string
	poll   time.Duration
	web    web.Options
}

func newServeCommand() *cobra.Command {
	c := serveCommand{web: web.Options{SpecVersion: "1.0-rc4"}}
	cmd := &cobra.Command{
		Use:   "serve [DIR]",
		Short: "Serve the registry over HTTP, and follow changes",
		Long: `Serve DIR (by default the current directory) as a read-only xRegistry, with
POST /validate. Saves, commits and checkouts show at once. An edit that does not
compile is logged, and the last good state stays served.

With --ref, only commits count, and a tip that would change a served version is
refused.`,
		Example: `  schemahub serve ./sample-repo
  schemahub serve --addr 127.0.0.1:0
  schemahub serve /srv/schemas.git --ref main --addr :8080 --base-url https://schemas.example.com`,
		Args:              wantArgs(0, 1, "at most one DIR"),
		ValidArgsFunction: completeDirectories,
		RunE:              c.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&c.addr, "addr", "127.0.0.1:8080", "listen on `HOST:PORT`; port 0 picks a free one")
	flags.StringVar(&c.web.BaseURL, "base-url", "", "the `URL` that clients reach the server at, if it is behind a proxy")
	addChoiceFlag(cmd, &c.web.SpecVersion, "specversion", "the xRegistry `EDITION` to speak", "1.0-rc4", "1.0-rc2")
	flags.DurationVar(&c.poll, "poll", 0, "look for changes at this `INTERVAL`, such as 2s, where a mount sends no notifications")
	addFormatFlag(cmd, &c.format)
	c.roots = addRootFlags(cmd)
	flags.BoolVar(&c.roots.options.AllowRewrite, "allow-rewrite", false, "with --ref, follow a tip even if it changes versions already served")
	c.roots.options.KeepLastGood = true
	return cmd
}

func (c *serveCommand) run(cmd *cobra.Command, args []string) error {
	if len(args) == 1 {
		c.roots.repo = args[0]
	}
	if err := c.checkFlags(); err != nil {
		return err
	}
	defer c.roots.close()
	opened, err := c.roots.main()
	if err != nil {
		return err
	}
	listener, err := listen(c.addr)
	if err != nil {
		return err
	}
	defer listener.Close()

	log := report.NewServerLog(cmd.ErrOrStderr(), c.format == formatJSON)
	c.web.Logger = log.Logger
	c.web.LoopbackOnly = listener.Addr().(*net.TCPAddr).IP.IsLoopback()
	handler, err := web.New(opened, c.web)
	if err != nil {
		return err
	}

	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second signal then ends a shutdown that is waiting for slow clients.
	context.AfterFunc(ctx, stop)
	if _, err := fmt.Fprintf(cmd.OutOrStdout(), "listening on http://%s\n", listener.Addr()); err != nil {
		return err
	}
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error { return web.Serve(ctx, listener, handler, web.ServeOptions{}) })
	tasks.Go(func() error { return c.follow(ctx, opened, log) })
	return tasks.Wait()
}

func (c *serveCommand) checkFlags() error {
	if strings.Contains(c.roots.repo, "://") {
		return fmt.Errorf("%s is a URL; clone it, and serve the clone's directory", c.roots.repo)
	}
	if c.poll < 0 {
		return fmt.Errorf("--poll %s is negative; give an interval such as 2s", c.poll)
	}
	if c.web.BaseURL == "" {
		return nil
	}
	base, err := url.Parse(c.web.BaseURL)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || base.RawQuery != "" || base.Fragment != "" {
		return fmt.Errorf("--base-url %s is not a plain HTTP URL; write it like https://schemas.example.com", c.web.BaseURL)
	}
	return nil
}

// follow applies changes until ctx ends. Finding the problems compiles schemas,
// so they are logged on the side, where they delay no reload.
func (c *serveCommand) follow(ctx context.Context, opened *registry.Registry, log *report.ServerLog) error {
	changed := make(chan struct{}, 1)
	changed <- struct{}{}
	var tasks errgroup.Group
	tasks.Go(func() error {
		for range changed {
			log.Update(opened.Snapshot())
		}
		return nil
	})
	tasks.Go(func() error {
		defer close(changed)
		return opened.Watch(ctx, registry.WatchOptions{
			Poll: c.poll,
			// A failed reload is among the snapshot's problems.
			OnReload: func(*registry.Snapshot, error) {
				select {
				case changed <- struct{}{}:
				default:
				}
			},
			OnFallback: func(err error) { log.Logger.Warn("polling, since file notifications failed", "cause", err) },
		})
	})
	return tasks.Wait()
}
