package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/audit"
	"github.com/schemahub/schemahub/web"
)

type serveCommand struct {
	roots                           *roots
	format, addr, logLevel, against string
	poll                            time.Duration
	web                             web.Options
	serving                         web.ServeOptions

	certFile, keyFile, tokenFile, gitTokenFile, webhookFile string
}

func newServeCommand() *cobra.Command {
	c := serveCommand{format: formatText, logLevel: "info", web: web.Options{MaxValidations: 64}}
	cmd := &cobra.Command{
		Use:   "serve [DIR or URL]",
		Short: "Serve the registry over HTTP, and follow changes",
		Long: `Serve DIR (by default the current directory) as a read-only xRegistry, with
validation and browser pages. Saves, commits and checkouts show at once. An edit
that does not compile is logged, and the last good state stays served.

With --ref or a URL, only commits count, and a tip that would change a served
version is refused. A URL is mirrored in the cache, and polled.`,
		Example: `  schemahub serve ./sample-repo
  schemahub serve --addr 127.0.0.1:0
  schemahub serve https://git.example.com/schemas.git --ref main --addr :8080 --base-url https://schemas.example.com`,
		Args:              wantArgs(0, 1, "at most one DIR or URL"),
		ValidArgsFunction: completeDirectories,
		RunE:              c.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&c.addr, "addr", "127.0.0.1:8080", "listen on `HOST:PORT`; port 0 picks a free one")
	flags.StringVar(&c.web.BaseURL, "base-url", "", "the `URL` that clients reach the server at, if it is behind a proxy")
	addSpecVersionFlag(cmd, &c.web.SpecVersion)
	flags.DurationVar(&c.poll, "poll", 0, "look for changes at this `INTERVAL`: at a URL (default 30s), or where a mount sends no notifications")
	flags.StringVar(&c.certFile, "tls-cert", "", "serve HTTPS with the certificate in this PEM `FILE`")
	flags.StringVar(&c.keyFile, "tls-key", "", "the certificate's key `FILE`")
	flags.StringSliceVar(&c.web.CORS, "cors", nil, "let pages from this `ORIGIN` call the server; * is any")
	flags.StringVar(&c.tokenFile, "token-file", "", "require one of the bearer tokens in this `FILE`, one on each line")
	flags.Var(positive[int]{&c.web.MaxValidations}, "max-validations", "answer 503 while `N` validations and comparisons are running")
	flags.DurationVar(&c.serving.DrainDelay, "drain-delay", 0, "on SIGTERM, fail /readyz but go on answering for this `DURATION`")
	addChoiceFlag(cmd, &c.logLevel, "log-level", "the `LEVEL` to log from; debug has each request", "debug", "info", "warn", "error")
	addChoiceFlag(cmd, &c.format, "format", "the log's `FORMAT`", formatText, formatJSON)
	c.roots = addRootFlags(cmd)
	options := &c.roots.options
	flags.BoolVar(&options.AllowRewrite, "allow-rewrite", false, "follow a ref even if it changes versions already served")
	flags.StringVar(&c.against, "against", "", "refuse to start on a history that contradicts this earlier `EXPORT`")
	flags.StringVar(&options.Remote.Subdir, "subdir", "", "the root's `DIR` inside a URL or a bare repository")
	flags.StringVar(&c.gitTokenFile, "git-token-file", "", "the `FILE` with the token for an HTTPS URL, read for each fetch (or set SCHEMAHUB_GIT_TOKEN)")
	flags.StringVar(&options.Remote.SSHKeyFile, "ssh-key", "", "the private key `FILE` for an SSH URL")
	flags.StringVar(&c.webhookFile, "webhook-secret-file", "", "turn on POST /sync, with the secret in this `FILE` (or set SCHEMAHUB_WEBHOOK_SECRET)")
	options.KeepLastGood = true
	return cmd
}

func (c *serveCommand) readSecrets() error {
	var errs [3]error
	c.web.Tokens, errs[0] = readSecrets("token-file", c.tokenFile)
	c.roots.options.Remote.Token, errs[1] = readSecret("git-token-file", c.gitTokenFile, "SCHEMAHUB_GIT_TOKEN")
	c.roots.options.Remote.TokenFile = c.gitTokenFile
	c.web.WebhookSecret, errs[2] = readSecret("webhook-secret-file", c.webhookFile, "SCHEMAHUB_WEBHOOK_SECRET")
	return cmp.Or(errs[:]...)
}

func (c *serveCommand) run(cmd *cobra.Command, args []string) error {
	if len(args) == 1 {
		c.roots.repo = args[0]
	}
	if c.poll < 0 {
		return fmt.Errorf("--poll %s is negative; give an interval such as 2s", c.poll)
	}
	var level slog.Level
	if err := cmp.Or(c.readSecrets(), level.UnmarshalText([]byte(c.logLevel))); err != nil {
		return err
	}
	if c.against != "" {
		export, err := readDocument(cmd, c.against)
		if err != nil {
			return err
		}
		c.roots.options.Guard = audit.GuardOf(export)
	}
	log := report.NewServerLog(cmd.ErrOrStderr(), c.format == formatJSON, level)
	c.web.Logger = log.Logger
	c.serving.Logger = log.Logger
	c.roots.onNotice = func(notice string) { log.Logger.Warn(notice) }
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
	c.web.LoopbackOnly = listener.Addr().(*net.TCPAddr).IP.IsLoopback()
	handler, err := web.New(opened, c.web)
	scheme := "http"
	if err == nil && c.certFile+c.keyFile != "" {
		scheme = "https"
		listener, err = withTLS(listener, c.certFile, c.keyFile)
	}
	if err != nil {
		return err
	}

	ctx, stop := untilInterrupted(cmd)
	defer stop()
	// With the handler removed, a second signal ends the process, even if the shutdown is waiting for
	// slow clients.
	context.AfterFunc(ctx, stop)
	if _, err := fmt.Fprintf(cmd.OutOrStdout(), "listening on %s://%s\n", scheme, listener.Addr()); err != nil {
		return err
	}
	tasks, ctx := errgroup.WithContext(ctx)
	tasks.Go(func() error { return web.Serve(ctx, listener, handler, c.serving) })
	tasks.Go(func() error { return c.follow(ctx, opened, log) })
	return tasks.Wait()
}

// follow applies changes until ctx ends. Finding the problems compiles schemas,
// so they are logged on the side, where they delay no reload.
func (c *serveCommand) follow(ctx context.Context, opened *registry.Registry, log *report.ServerLog) error {
	changed := make(chan struct{}, 1)
	changed <- struct{}{}
	var logging sync.WaitGroup
	logging.Go(func() {
		for range changed {
			log.Update(opened.Snapshot())
		}
	})
	defer logging.Wait()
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
		OnFetch: func(status registry.RemoteStatus) {
			if status.Error == "" {
				log.Logger.Info("fetching again", "url", status.URL)
			} else {
				log.Logger.Warn("serving the last mirror", "fetched", status.FetchedAt, "cause", status.Error)
			}
		},
		OnFallback: func(err error) { log.Logger.Warn("polling, since file notifications failed", "cause", err) },
	})
}
