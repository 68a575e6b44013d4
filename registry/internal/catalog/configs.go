package catalog

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/text"
)

// parsedConfig holds a configuration, or else why it is broken.
type parsedConfig struct {
	config *config.Config
	broken *ConfigError
	// absent is set if it is broken only in that a partial clone lacks it.
	absent bool
}

func (b *Builder) parseConfig(name string, content []byte) parsedConfig {
	parsed, findings := config.Parse(name, content, b.options.Formats)
	if parsed == nil {
		return parsedConfig{broken: &ConfigError{Problem{Findings: findings, Source: func(string) []byte { return content }}}}
	}
	return parsedConfig{config: parsed}
}

func (b *Builder) readConfig(f *file) (parsedConfig, error) {
	if f.blob.IsZero() {
		return parsedConfig{config: config.Empty()}, nil
	}
	if f.link {
		return brokenConfig(format.Finding{File: f.path, Message: "the configuration is a symbolic link, which is never followed; give its target with --config"}), nil
	}
	content, err := b.store.read(f)
	if unreadable, ok := errors.AsType[*unreadableError](err); ok {
		parsed := brokenConfig(b.store.unreadableFinding(f.path, err))
		parsed.absent = unreadable.lack == lackAbsent
		return parsed, nil
	}
	if err != nil {
		return parsedConfig{}, err
	}
	return b.parseConfig(f.path, content), nil
}

func brokenConfig(why format.Finding) parsedConfig {
	why.Rule = rules.Config
	return parsedConfig{broken: &ConfigError{Problem{Findings: []format.Finding{why}}}}
}

// committedConfig reads one state of the configuration file in a history.
func (b *Builder) committedConfig(h history, blob gitstore.Hash) (parsedConfig, error) {
	if known, ok := b.configs[blob]; ok {
		return known, nil
	}
	parsed, err := b.readConfig(&file{path: config.FileName, blob: blob, edit: h.uncommitted[blob]})
	if err == nil {
		b.configs[blob] = parsed
	}
	return parsed, err
}

// externalConfig reads Options.ConfigFile, and returns the same Config while it is unchanged.
func (b *Builder) externalConfig() (*config.Config, error) {
	raw, err := os.ReadFile(b.options.ConfigFile)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	content := text.Plain(raw)
	if b.external != nil && bytes.Equal(b.external.Content, content) {
		return b.external, nil
	}
	parsed := b.parseConfig(b.options.ConfigFile, content)
	if parsed.broken != nil {
		return nil, parsed.broken
	}
	return parsed.config, nil
}

// tipConfig returns the configuration in the work tree or at the tip. If the tip's is broken, a
// server of commits uses the last good one in the history. It does not use the one that it last
// served, so that a restarted replica agrees with a running one.
func (b *Builder) tipConfig(h history, edits []gitstore.Edit) (*config.Config, []Problem, error) {
	if i := slices.IndexFunc(edits, func(e gitstore.Edit) bool { return e.Path == config.FileName }); i >= 0 {
		parsed, err := b.readConfig(&file{path: config.FileName, blob: edits[i].Blob, link: edits[i].Link, edit: &edits[i]})
		if parsed.broken != nil {
			err = parsed.broken
		}
		return parsed.config, nil, err
	}
	var problems []Problem
	for _, blob := range slices.Backward(h.configs) {
		parsed, err := b.committedConfig(h, blob)
		switch {
		case err != nil || parsed.config != nil:
			return parsed.config, problems, err
		case !b.options.KeepLastGood || b.options.WorkTree != nil:
			return nil, nil, parsed.broken
		case problems == nil && parsed.broken.Findings[0].Rule == rules.EditionUnknown:
			// Going on under older rules would serve versions that a newer program numbers otherwise.
			return nil, nil, parsed.broken
		case problems == nil:
			problems = append(problems, parsed.broken.Problem)
		}
	}
	if problems != nil {
		if _, fromTheStart := configChange(h.commits[0]); fromTheStart {
			return nil, nil, &ConfigError{problems[0]}
		}
	}
	return config.Empty(), problems, nil
}

// danglingSettings finds the settings that name something which is not there.
func (s *state) danglingSettings(c *config.Config) []format.Finding {
	var findings []format.Finding
	unknown := func(kind, name string, line int, known []string) {
		finding := format.Finding{Rule: rules.ConfigUnused, File: c.File, Line: line,
			Message: fmt.Sprintf("there is no %s %s, so these settings do nothing", kind, name), Fix: "Correct the id, or remove them."}
		if closest, likely := text.Closest(name, known); likely {
			finding.Fix = fmt.Sprintf("Did you mean %s?", closest)
		}
		findings = append(findings, finding)
	}
	for id, entry := range c.Groups {
		if _, ok := s.groups[id]; !ok {
			unknown("group", id, entry.Line, slices.Sorted(maps.Keys(s.groups)))
		}
	}
	findings = append(findings, s.idlePatterns(c)...)
	for id, entry := range c.Schemas {
		switch schema := s.schemas[id.Folded()]; {
		case schema == nil || schema.ID != id:
			unknown("schema", id.String(), entry.Line, s.idsLike(id))
		case entry.DefaultVersion != "" && !schema.serves(entry.DefaultVersion):
			findings = append(findings, format.Finding{Rule: rules.DefaultVersion, File: c.File, Line: entry.Line,
				Message: fmt.Sprintf("the defaultversion of %s is %s, which is not served, so the newest version is the default", id, entry.DefaultVersion),
				Fix:     fmt.Sprintf("Give a version that `schemahub log %s` shows.", id)})
		}
	}
	return findings
}

// idlePatterns finds the policy patterns that match nothing.
func (s *state) idlePatterns(c *config.Config) (findings []format.Finding) {
	check := func(kind string, patterns []config.Pattern, nameOf func(config.ID) string) {
		for _, pattern := range patterns {
			used := false
			for _, schema := range s.schemas {
				used = used || pattern.Matches(nameOf(schema.ID))
			}
			if !used {
				findings = append(findings, format.Finding{Rule: rules.ConfigUnused, File: c.File, Line: pattern.Line,
					Message: fmt.Sprintf("no %s matches %q, so these settings do nothing", kind, pattern.Text),
					Fix:     "A pattern must match a whole id, as `schemahub ls` shows it."})
			}
		}
	}
	check("group", c.GroupPatterns, func(id config.ID) string { return id.Group })
	check("schema", c.SchemaPatterns, config.ID.String)
	return findings
}

func (s *state) idsLike(id config.ID) []string {
	var ids []string
	for folded, schema := range s.schemas {
		if folded.Group == id.Folded().Group || folded.Schema == id.Folded().Schema {
			ids = append(ids, schema.ID.String())
		}
	}
	slices.Sort(ids)
	return ids
}

// serves counts a draft under the number that committing it would give.
func (s *Schema) serves(number string) bool {
	for v := s.Latest; v != nil; v = v.Previous {
		if strconv.Itoa(v.Number) == number {
			return v.Withheld == nil
		}
	}
	return false
}
