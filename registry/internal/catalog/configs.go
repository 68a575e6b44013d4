package catalog

import (
	"cmp"
	"slices"
	"sync"

	"github.com/schemahub/schemahub/gitstore"
	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/format"
	"github.com/schemahub/schemahub/registry/internal/rules"
	"github.com/schemahub/schemahub/registry/internal/unit"
)

// ConfigError reports a configuration that cannot be used.
type ConfigError struct{ Findings []format.Finding }

func (e *ConfigError) Error() string { return e.Findings[0].File + ": " + e.Findings[0].Message }

// parsedConfig holds a configuration, or else why it is broken.
type parsedConfig struct {
	config *config.Config
	broken *ConfigError
	// absence is set if it is broken only in that a partial clone lacks it.
	absence *unit.Gap
}

// configReader parses each committed state of the configuration once. It is safe for concurrent use.
type configReader struct {
	store *unit.Store
	mutex sync.Mutex
	known map[gitstore.Hash]parsedConfig
}

func (r *configReader) parse(name string, content []byte) parsedConfig {
	parsed, findings := config.Parse(name, content, r.store.Formats)
	if parsed == nil {
		return parsedConfig{broken: &ConfigError{format.Quoted("", findings, func(string) []byte { return content })}}
	}
	return parsedConfig{config: parsed}
}

func (r *configReader) read(f *unit.File) (parsedConfig, error) {
	if f.Blob.IsZero() {
		return parsedConfig{config: config.Empty()}, nil
	}
	if f.Link {
		return brokenConfig(format.Finding{File: f.Path, Message: "the configuration is a symbolic link, which is never followed; give its target with --config"}), nil
	}
	content, err := r.store.Read(f)
	if unit.IsUnreadable(err) {
		parsed := brokenConfig(r.store.UnreadableFinding(f.Path, err))
		parsed.absence = r.store.Absence(f)
		return parsed, nil
	}
	if err != nil {
		return parsedConfig{}, err
	}
	return r.parse(f.Path, content), nil
}

func brokenConfig(why format.Finding) parsedConfig {
	why.Rule = rules.Config
	why.Line = 1
	return parsedConfig{broken: &ConfigError{[]format.Finding{why}}}
}

// committed reads one state of the configuration file in a history.
func (r *configReader) committed(h History, blob gitstore.Hash) (parsedConfig, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if known, ok := r.known[blob]; ok {
		return known, nil
	}
	parsed, err := r.read(&unit.File{Path: config.FileName, Blob: blob, Edit: h.Uncommitted[blob]})
	if err == nil {
		r.known[blob] = parsed
	}
	return parsed, err
}

// lastGood returns the newest configuration of a history that is not broken, and the broken ones after it, newest first.
// A server goes by that, and not by what it last served, so that a restarted replica agrees with a running one.
// good is nil if there is none to go by.
func (r *configReader) lastGood(h History) (good *config.Config, since []parsedConfig, err error) {
	for _, blob := range slices.Backward(h.configs) {
		parsed, err := r.committed(h, blob)
		if err != nil {
			return nil, nil, err
		}
		good = parsed.config
		if good != nil {
			break
		}
		since = append(since, parsed)
	}
	if len(since) == 0 {
		return cmp.Or(good, config.Empty()), nil, nil
	}
	_, fromTheStart := configChange(h.Commits[0])
	switch {
	case since[0].broken.Findings[0].Rule == rules.EditionUnknown:
		// Going on under older rules would serve versions that a newer program numbers otherwise.
		good = nil
	case good == nil && !fromTheStart:
		good = config.Empty()
	}
	return good, since, nil
}
