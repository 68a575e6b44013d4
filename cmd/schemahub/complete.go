package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/report"
)

// completeFlag panics if the flag is not defined, which any run of the command shows.
func completeFlag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(name, complete); err != nil {
		panic(err)
	}
}

func completeDirectories(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}

// completeAddress offers schemas, or after an @ their versions. With no match,
// the shell falls back on file names, which are addresses too.
func (r *roots) completeAddress(cmd *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if err := applyEnvironment(cmd.Flags()); err != nil {
		return nil, cobra.ShellCompDirectiveDefault
	}
	cmd.SetErr(io.Discard) // A notice would land in the middle of the line being typed.
	defer r.close()
	snapshot, err := r.snapshot()
	if err != nil {
		return nil, cobra.ShellCompDirectiveDefault
	}
	var offers []cobra.Completion
	offer := func(address, description string) {
		if strings.HasPrefix(address, typed) {
			offers = append(offers, cobra.CompletionWithDesc(address, report.Line(description)))
		}
	}
	for _, schema := range snapshot.Schemas() {
		if !strings.HasPrefix(typed, schema.Address()+"@") {
			offer(schema.Address(), schema.Path())
			continue
		}
		for _, version := range schema.Versions() {
			offer(version.Address(), version.Commit().Subject)
		}
	}
	if len(offers) == 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	return offers, cobra.ShellCompDirectiveNoFileComp
}

func (r *roots) completeOneAddress(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return r.completeAddress(cmd, args, typed)
}
