package main

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
)

//go:embed starter
var starter embed.FS

var jobFiles = map[string]string{"github": ".github/workflows/schemahub.yml", "gitlab": ".gitlab/schemahub.yml"}

type initCommand struct{ repo, ci, format string }

func newInitCommand() *cobra.Command {
	var c initCommand
	cmd := &cobra.Command{
		Use:               "init [--ci github|gitlab]",
		Short:             "Write a starter schemahub.yaml, and a CI job",
		Long:              "Write a commented schemahub.yaml and, with --ci, a job that runs `schemahub check`.\nA file that exists is left alone.",
		Example:           "  schemahub init\n  schemahub init --ci github",
		Args:              wantArgs(0, 0, "no arguments (give the root as --repo DIR)"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              c.run,
	}
	cmd.Flags().StringVar(&c.repo, "repo", ".", "the root `DIR`")
	addChoiceFlag(cmd, &c.ci, "ci", "also write a job for this `SYSTEM`", "github", "gitlab")
	addFormatFlag(cmd, &c.format)
	completeFlag(cmd, "repo", completeDirectories)
	return cmd
}

func (c *initCommand) run(cmd *cobra.Command, _ []string) error {
	// A job belongs at the repository's top, wherever the root is.
	prefix, top := prefixOf(c.repo), c.repo
	if prefix != "" {
		top = filepath.Join(top, strings.Repeat("../", strings.Count(prefix, "/")+1))
	}
	files := [][2]string{{"schemahub.yaml", filepath.Join(c.repo, "schemahub.yaml")}}
	if c.ci != "" {
		files = append(files, [2]string{c.ci + ".yml", filepath.Join(top, jobFiles[c.ci])})
	}
	result := report.Starter{Written: []string{}, Kept: []string{}}
	for _, file := range files {
		content, err := starter.ReadFile("starter/" + file[0])
		if err == nil {
			err = create(file[1], strings.ReplaceAll(string(content), "ROOT", strconv.Quote(cmp.Or(prefix, "."))))
		}
		switch {
		case errors.Is(err, fs.ErrExist):
			result.Kept = append(result.Kept, file[1])
		case err != nil:
			return fmt.Errorf("writing %s: %w", file[1], err)
		default:
			result.Written = append(result.Written, file[1])
		}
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
