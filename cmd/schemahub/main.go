// Command schemahub serves a Git repository of schema files as a registry, and
// gates changes, validates and audits against it with no server.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
)

const (
	exitOK     = 0
	exitFound  = 1
	exitFailed = 2
)

// A command returns one of these errors when it has printed the details itself, and only the exit
// status is left to set.
var (
	errFound  = errors.New("something was found")
	errFailed = errors.New("part of the job was not done")
)

// version is set by release builds, with -ldflags "-X main.version=…".
var version string

func main() {
	os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand(stdin, stdout, stderr)
	root.SetArgs(args)
	// Cobra's usage errors have no type of their own. They are known by coming before the command
	// starts.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := applyEnvironment(cmd.Flags())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteC()
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, errFound):
		return exitFound
	case errors.Is(err, errFailed):
	case started:
		report.Error(stderr, err)
	default:
		report.UsageError(stderr, err, cmd.CommandPath())
	}
	return exitFailed
}

func newRootCommand(stdin io.Reader, stdout, stderr io.Writer) *cobra.Command {
	root := &cobra.Command{
		Use:   "schemahub",
		Short: "A schema registry that is a Git repository",
		Long: `schemahub turns a Git repository of schema files into a versioned registry.

An ADDRESS is GROUP/SCHEMA, a registry URL, a schema's $id, a type's full name or
a schema file's path, then optionally @VERSION or @TAG, then optionally #FRAGMENT.
id:N is the version that has a Confluent id.

Every flag can come from the environment: --max-depth is SCHEMAHUB_MAX_DEPTH.

Exit status: 0 all is well; 1 something was found; 2 the job could not be done.`,
		Example: `  schemahub serve ./sample-repo
  schemahub ls --repo sample-repo
  schemahub validate --schema orders/placed order.json
  schemahub check --base origin/main`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetVersionTemplate("schemahub {{.Version}}\n")
	root.AddCommand(
		newServeCommand(),
		newLsCommand(),
		newLogCommand(),
		newShowCommand(),
		newValidateCommand(),
		newDecodeCommand(),
		newLintCommand(),
		newDiffCommand(),
		newCheckCommand(),
		newChangesCommand(),
		newAuditCommand(),
		newExplainCommand(),
		newExportCommand(),
		newImportCommand(),
		newInitCommand(),
		newVendorCommand(),
	)
	return root
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// outcome returns the error that sets a command's exit status, once it has written its report.
func outcome(writing error, ok bool) error {
	if writing == nil && !ok {
		return errFound
	}
	return writing
}

// untilInterrupted returns a context that ends at SIGINT or SIGTERM. Until stop is called, those no longer end the process.
func untilInterrupted(cmd *cobra.Command) (ctx context.Context, stop context.CancelFunc) {
	return signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
}

// wantArgs is like cobra.RangeArgs, with an error that says what the arguments are.
func wantArgs(least, most int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("%s takes %s, but got %s", cmd.Name(), what, report.Count(len(args), "argument"))
		}
		return nil
	}
}
