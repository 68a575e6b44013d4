package main

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
)

//go:embed starter
var starter embed.FS

var jobFiles = map[string]string{"github": ".github/workflows/schemahub.yml", "gitlab": ".gitlab/schemahub.yml"}

// plainURL matches the empty string, or a URL that needs no escaping inside the quotes of a CI
// job.
var plainURL = regexp.MustCompile(`^(https?://[^\s'"{}$\\]+)?$`)

type initCommand struct{ repo, ci, archive, format string }

func newInitCommand() *cobra.Command {
	var c initCommand
	cmd := &cobra.Command{
		Use:               "init [--ci github|gitlab]",
		Short:             "Write a starter schemahub.yaml, and a CI job",
		Long:              "Write a commented schemahub.yaml and, with --ci, a job that runs `schemahub check`.\nA file that exists is left alone.",
		Example:           "  schemahub init\n  schemahub init --ci github --archive https://example.com/schemahub_linux_amd64.tar.gz",
		Args:              wantArgs(0, 0, "no arguments (give the root as --repo DIR)"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              c.run,
	}
	cmd.Flags().StringVar(&c.repo, "repo", ".", "the root `DIR`")
	addChoiceFlag(cmd, &c.ci, "ci", "also write a job for this `SYSTEM`", "github", "gitlab")
	cmd.Flags().StringVar(&c.archive, "archive", "", "the `URL` of a linux_amd64 archive from make dist, for the job to install")
	addFormatFlag(cmd, &c.format)
	completeFlag(cmd, "repo", completeDirectories)
	return cmd
}

// starterFile is a template, and where it goes.
type starterFile struct{ template, path string }

func (c *initCommand) run(cmd *cobra.Command, _ []string) error {
	if !plainURL.MatchString(c.archive) {
		return fmt.Errorf("--archive %q is not a plain http or https URL; percent-encode any space, quote or brace", c.archive)
	}
	prefix := prefixOf(c.repo)
	files := []starterFile{{"schemahub.yaml", filepath.Join(c.repo, "schemahub.yaml")}}
	if c.ci != "" {
		// A job belongs at the repository's top, wherever the root is.
		top := c.repo
		if prefix != "" {
			top = filepath.Join(top, strings.Repeat("../", strings.Count(prefix, "/")+1))
		}
		files = append(files, starterFile{c.ci + ".yml", filepath.Join(top, jobFiles[c.ci])})
	}
	blanks := strings.NewReplacer("<ROOT>", strconv.Quote(cmp.Or(prefix, ".")), "<ARCHIVE>", c.archive)
	result := report.Starter{Written: []string{}, Kept: []string{}}
	for _, file := range files {
		content, err := starter.ReadFile("starter/" + file.template)
		if err == nil {
			err = create(file.path, blanks.Replace(string(content)))
		}
		switch {
		case errors.Is(err, fs.ErrExist):
			result.Kept = append(result.Kept, file.path)
		case err != nil:
			return fmt.Errorf("writing %s: %w", file.path, err)
		default:
			result.Written = append(result.Written, file.path)
		}
	}
	if c.ci != "" && c.archive == "" {
		report.Warning(cmd.ErrOrStderr(), "the job does not say where to download schemahub; put the archive's URL in it, since a fork's job cannot read your CI variables")
	}
	return result.Write(cmd.OutOrStdout(), c.format == formatJSON)
}

func create(name, content string) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		return err
	}
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = file.WriteString(content)
	return errors.Join(err, file.Close())
}
