package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
	"github.com/schemahub/schemahub/registry"
)

type lintCommand struct {
	roots   *roots
	format  string
	profile string
}

func newLintCommand() *cobra.Command {
	var c lintCommand
	cmd := &cobra.Command{
		Use:   "lint [FILE...]",
		Short: "Check schemas, their references, their profiles and their examples",
		Long: `Check the configuration and the newest state of every schema, or only the files
and directories named, and run examples/GROUP/SCHEMA/valid and invalid.

The exit status is 1 if there is an error; warnings pass.`,
		Example: `  schemahub lint --repo sample-repo
  schemahub lint schemas/orders/placed.schema.json
  schemahub lint --profile taxonomy --format json schemas/taxonomy`,
		RunE: c.run,
	}
	addChoiceFlag(cmd, &c.profile, "profile", "hold every schema checked to the profile `NAME`", "taxonomy", "attrschema")
	addFormatFlag(cmd, &c.format, report.FindingFormats...)
	c.roots = addRootFlags(cmd)
	return cmd
}

func (c *lintCommand) run(cmd *cobra.Command, names []string) error {
	defer c.roots.close()
	var result report.Lint
	var err error
	if len(names) == 0 {
		err = c.lintRoot(cmd, &result)
	} else {
		c.lintFiles(cmd, names, &result)
	}
	// Other commands stop at a broken configuration. Lint reports it like any other finding.
	if broken, ok := errors.AsType[*registry.BrokenError](err); ok {
		result.Findings = append(result.Findings, broken.Findings...)
	} else if err != nil {
		return err
	}
	if err := result.Write(cmd.OutOrStdout(), c.format, prefixOf(c.roots.repo)); err != nil {
		return err
	}
	if result.Unchecked > 0 {
		return errFailed
	}
	return outcome(nil, result.OK())
}

func (c *lintCommand) lintRoot(cmd *cobra.Command, result *report.Lint) error {
	opened, err := c.roots.main()
	if err != nil {
		return err
	}
	result.Checked = len(schemaPaths(opened.Snapshot(), "."))
	if result.Checked == 0 {
		report.Warning(cmd.ErrOrStderr(), noSchemas(opened))
	}
	result.Findings, err = opened.Snapshot().Lint(registry.LintOptions{Profile: c.profile})
	return err
}

// lintFiles goes on past a file that cannot be checked, so that it hides no other.
func (c *lintCommand) lintFiles(cmd *cobra.Command, names []string, result *report.Lint) {
	reported := map[registry.Finding]bool{}
	for _, name := range names {
		findings, checked, err := c.lintFile(name)
		if broken, ok := errors.AsType[*registry.BrokenError](err); ok {
			findings = broken.Findings
		} else if err != nil {
			report.Error(cmd.ErrOrStderr(), err)
			result.Unchecked++
			continue
		}
		result.Checked += checked
		for _, finding := range findings {
			if !reported[finding] {
				reported[finding] = true
				result.Findings = append(result.Findings, finding)
			}
		}
	}
}

// lintFile checks a file, or the schemas under a directory, and counts them.
func (c *lintCommand) lintFile(name string) ([]registry.Finding, int, error) {
	file, exists := c.roots.findFile(name)
	if !exists {
		return nil, 0, fmt.Errorf("%s was not checked: there is no such file; give the path of a schema file", name)
	}
	path, inside := c.roots.inside(file)
	var opened *registry.Registry
	var err error
	switch {
	case inside:
		opened, err = c.roots.main()
	case isFile(file):
		path = filepath.Base(realPath(file))
		opened, err = c.roots.beside(file)
	default:
		path = "."
		opened, err = c.roots.open(file, registry.Options{Limits: c.roots.options.Limits})
	}
	if err != nil {
		return nil, 0, err
	}
	snapshot := opened.Snapshot()
	paths := []string{path}
	checked := 1
	if !isFile(file) {
		paths = schemaPaths(snapshot, path)
		checked = len(paths)
		// A file that lost its id to another is no schema, but has a problem to report.
		for _, problem := range snapshot.Problems() {
			if under(path, problem.File) && !slices.Contains(paths, problem.File) {
				paths = append(paths, problem.File)
			}
		}
		if len(paths) == 0 {
			return nil, 0, fmt.Errorf("%s was not checked: it holds no schemas; `schemahub ls --skipped` says which files were left out", name)
		}
	}
	findings, err := snapshot.Lint(registry.LintOptions{Files: paths, Profile: c.profile})
	if !inside {
		// Findings give paths from the main root, so a path from another root would be misread.
		for i := range findings {
			findings[i].File = filepath.Join(opened.Root(), findings[i].File)
		}
	}
	return findings, checked, err
}

// schemaPaths lists the files, under a directory of the root, of schemas that are not deleted.
func schemaPaths(snapshot *registry.Snapshot, dir string) []string {
	var paths []string
	for _, schema := range snapshot.AllSchemas() {
		if _, deleted := schema.Deleted(); !deleted && under(dir, schema.Path()) {
			paths = append(paths, schema.Path())
		}
	}
	return paths
}

func under(dir, path string) bool { return dir == "." || strings.HasPrefix(path, dir+"/") }
