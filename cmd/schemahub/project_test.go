//go:build unix && (interop || packaging)

package main

import (
	"testing"

	"github.com/schemahub/schemahub/gitstore/gittest"
)

// copyOfTheProject commits the work tree as it is, so that a test can clone it.
func copyOfTheProject(t *testing.T) *gittest.Repo {
	t.Helper()
	project := gittest.New(t)
	runIn(t, "../..", "cp", "-R", ".pre-commit-hooks.yaml", "go.mod", "go.sum", "Makefile", "LICENSE", "README.md", "cmd", "docs", "gitstore", "registry", "sample-repo", "watch", "web", project.Dir)
	project.Commit("The project")
	return project
}
