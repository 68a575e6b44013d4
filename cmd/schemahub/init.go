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
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
	"github.com/schemahub/schemahub/registry/vendoring"
)

//go:embed starter
var starter embed.FS

const configTemplate = "schemahub.yaml"

var jobFiles = map[string]string{"github": ".github/workflows/schemahub.yml", "gitlab": ".gitlab/schemahub.yml"}

// plainURL matches the empty string, or a URL that needs no escaping inside the quotes of a CI
// job.
var plainURL = regexp.MustCompile(`^(https?://[^\s'"{}$\\]+)?$`)

type initCommand struct{ repo, ci, archive, format string }

func newInitCommand() *cobra.Command {
	var c initCommand
	cmd := &cobra.Command{
		Use:   "init [--ci github|gitlab]",
		Short: "Write a starter schemahub.yaml, and a CI job",
		Long: "Write a commented schemahub.yaml and, with --ci, a job that runs `schemahub check`.\n" +
			"The configuration has the files, exclude and series rules that the root seems to need.\nEach file that looks like a schema and is left out is listed. A file that exists is left alone.",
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
	files := []starterFile{{configTemplate, filepath.Join(c.repo, "schemahub.yaml")}}
	if c.ci != "" {
		// A job belongs at the repository's top, wherever the root is.
		top := c.repo
		if prefix != "" {
			top = filepath.Join(top, strings.Repeat("../", strings.Count(prefix, "/")+1))
		}
		files = append(files, starterFile{c.ci + ".yml", filepath.Join(top, jobFiles[c.ci])})
	}
	blanks := strings.NewReplacer("<ROOT>", strconv.Quote(cmp.Or(prefix, ".")), "<ARCHIVE>", c.archive)
	result := report.Starter{Written: []string{}, Kept: []string{}, LeftOut: []registry.Skipped{}}
	var candidates []string
	for _, file := range files {
		content, err := starter.ReadFile("starter/" + file.template)
		filled := blanks.Replace(string(content))
		if _, statErr := os.Lstat(file.path); file.template == configTemplate && statErr != nil {
			var suggested string
			suggested, candidates = c.suggestions(cmd)
			filled += suggested
		}
		if err == nil {
			err = create(file.path, filled)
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
	if slices.Contains(result.Written, files[0].path) {
		result.Written = append(result.Written, c.copyOwnURLs(cmd)...)
		result.LeftOut = append(result.LeftOut, c.leftOut(cmd, candidates)...)
	}
	if c.ci != "" && c.archive == "" {
		report.Warning(cmd.ErrOrStderr(), "the job does not say where to download schemahub; put the archive's URL in it, "+
			"since a fork's job cannot read your CI variables")
	}
	return result.Write(cmd.OutOrStdout(), c.format == formatJSON)
}

// suggestions looks at the root, and also returns the files that are or look like schemas. If it cannot, the starter is still of use.
func (c *initCommand) suggestions(cmd *cobra.Command) (rules string, candidates []string) {
	if _, err := os.Stat(c.repo); err != nil {
		return "", nil
	}
	opened, err := registry.Open(cmd.Context(), c.repo, registry.Options{})
	if err != nil {
		report.Warning(cmd.ErrOrStderr(), "no rules are suggested, since the root cannot be read: "+err.Error())
		return "", nil
	}
	defer opened.Close()
	snapshot := opened.Snapshot()
	for _, schema := range snapshot.Schemas() {
		candidates = append(candidates, schema.Path())
	}
	for _, skipped := range snapshot.Skipped() {
		if skipped.Fix != "" {
			candidates = append(candidates, skipped.File)
		}
	}
	slices.Sort(candidates)
	return snapshot.SuggestedConfig(), candidates
}

// leftOut says why each of the candidates that is no schema under the new configuration is none.
func (c *initCommand) leftOut(cmd *cobra.Command, candidates []string) (left []registry.Skipped) {
	if len(candidates) == 0 {
		return nil
	}
	opened, err := registry.Open(cmd.Context(), c.repo, registry.Options{})
	if err != nil {
		report.Warning(cmd.ErrOrStderr(), "the root cannot be read under the new configuration: "+err.Error())
		return nil
	}
	defer opened.Close()
	skipped := map[string]registry.Skipped{}
	for _, entry := range opened.Snapshot().Skipped() {
		skipped[entry.File] = entry
	}
	for _, file := range candidates {
		if opened.Snapshot().SchemaAt(file) == nil {
			left = append(left, cmp.Or(skipped[file], registry.Skipped{File: file, Reason: "it is under exclude in " + configTemplate}))
		}
	}
	return left
}

// copyOwnURLs is for a repository that refers to its own files by the URLs at which it is published.
// The edition that init sets finds those only under vendor/. It returns the files that it wrote.
func (c *initCommand) copyOwnURLs(cmd *cobra.Command) (written []string) {
	copied, err := vendoring.Run(cmd.Context(), c.repo, vendoring.Options{FromRoot: true, KeepGoing: true})
	if err != nil || !copied.Written {
		// lint reports each reference that is left unresolved.
		return nil
	}
	report.Warning(cmd.ErrOrStderr(), "some references name this repository's own files by URL, so those are copied to vendor/; "+
		"make the references relative if they should follow later edits")
	for _, file := range copied.Files {
		written = append(written, filepath.Join(c.repo, file.Path))
	}
	return append(written, filepath.Join(c.repo, "vendor", "SOURCES"))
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
