package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/schemahub/schemahub/registry"
)

// applyEnvironment fills each flag that was not given from its SCHEMAHUB_ variable.
func applyEnvironment(flags *pflag.FlagSet) error {
	var failures []error
	flags.VisitAll(func(flag *pflag.Flag) {
		// Install scripts commonly set SCHEMAHUB_VERSION to mean something else.
		if flag.Changed || flag.Name == "help" || flag.Name == "version" {
			return
		}
		name := "SCHEMAHUB_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		value := os.Getenv(name)
		if value == "" {
			return
		}
		if err := flag.Value.Set(value); err != nil {
			if flag.Value.Type() == "bool" {
				err = errors.New("use true or false")
			}
			failures = append(failures, fmt.Errorf("invalid value %q in %s: %w", value, name, err))
		}
	})
	return errors.Join(failures...)
}

const (
	formatText = "text"
	formatJSON = "json"
)

func addFormatFlag(cmd *cobra.Command, format *string, more ...string) {
	*format = formatText
	addChoiceFlag(cmd, format, "format", "the output's `FORMAT`", append([]string{formatText, formatJSON}, more...)...)
}

func addChoiceFlag(cmd *cobra.Command, value *string, name, usage string, choices ...string) {
	cmd.Flags().Var(choice{value, choices}, name, usage+": "+either(choices))
	completeFlag(cmd, name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

func either(choices []string) string {
	last := len(choices) - 1
	return strings.TrimPrefix(strings.Join(choices[:last], ", ")+" or "+choices[last], " or ")
}

func addLimitFlags(flags *pflag.FlagSet, limits *registry.Limits) {
	*limits = registry.DefaultLimits()
	flags.Var((*byteSize)(&limits.SchemaSize), "max-schema-size", "the largest schema file, as a `SIZE`")
	flags.Var((*byteSize)(&limits.DocumentSize), "max-document-size", "the largest document or request body, as a `SIZE`")
	flags.Var(positive[int]{&limits.Depth}, "max-depth", "refuse a document nested more than `N` deep")
	flags.Var(positive[int]{&limits.Batch}, "max-batch", "refuse a batch of more than `N` events")
	flags.Var(positive[int]{&limits.Errors}, "max-errors", "report at most `N` errors for a document")
	flags.Var(positive[int64]{&limits.Steps}, "max-steps", "give up on a validation or a comparison after `N` steps of work")
}

// choice is a flag that takes one of a few words.
type choice struct {
	value   *string
	choices []string
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return "string" }

func (c choice) Set(written string) error {
	if !slices.Contains(c.choices, written) {
		return fmt.Errorf("use %s", either(c.choices))
	}
	*c.value = written
	return nil
}

func addAvroJSONFlag(cmd *cobra.Command, plain *bool) {
	form := choice{value: new("wrapped"), choices: []string{"wrapped", "plain"}}
	cmd.Flags().Var(avroJSON{form, plain}, "avro-json", "the `FORM` of unions in Avro JSON: wrapped in their branch's name, or plain")
	completeFlag(cmd, "avro-json", cobra.FixedCompletions(form.choices, cobra.ShellCompDirectiveNoFileComp))
}

// avroJSON is a choice that also says whether it is the plain form.
type avroJSON struct {
	choice
	plain *bool
}

func (a avroJSON) Set(written string) error {
	err := a.choice.Set(written)
	*a.plain = *a.value == "plain"
	return err
}

// positive is a flag that refuses zero, which the registry would silently read as its default.
type positive[T int | int64] struct{ value *T }

func (p positive[T]) String() string { return strconv.FormatInt(int64(*p.value), 10) }
func (p positive[T]) Type() string   { return "int" }

func (p positive[T]) Set(written string) error {
	n, err := strconv.ParseInt(written, 10, 64)
	if err != nil || n < 1 || int64(T(n)) != n {
		return errors.New("use a whole number of at least 1")
	}
	*p.value = T(n)
	return nil
}

// byteSize is a flag written like 16MiB, 500kB or 4096.
type byteSize int64

var sizeUnits = []struct {
	name  string
	bytes int64
}{{"GiB", 1 << 30}, {"MiB", 1 << 20}, {"KiB", 1 << 10}, {"GB", 1e9}, {"MB", 1e6}, {"kB", 1e3}, {"B", 1}}

func (s *byteSize) Type() string { return "size" }

func (s *byteSize) String() string {
	for _, unit := range sizeUnits {
		if int64(*s)%unit.bytes == 0 {
			return strconv.FormatInt(int64(*s)/unit.bytes, 10) + unit.name
		}
	}
	return ""
}

func (s *byteSize) Set(written string) error {
	digits := strings.ToLower(written)
	scale := int64(1)
	for _, unit := range sizeUnits {
		if rest, ok := strings.CutSuffix(digits, strings.ToLower(unit.name)); ok {
			digits = rest
			scale = unit.bytes
			break
		}
	}
	n, err := strconv.ParseInt(strings.TrimSpace(digits), 10, 64)
	// Readers ask for one byte past the limit, which must not overflow.
	if err != nil || n < 1 || n > (math.MaxInt64-1)/scale {
		return errors.New("use a positive whole size, such as 16MiB, 500kB or 4096")
	}
	*s = byteSize(n * scale)
	return nil
}
