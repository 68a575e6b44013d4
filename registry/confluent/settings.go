package confluent

import (
	"strings"

	"github.com/schemahub/schemahub/registry/internal/config"
	"github.com/schemahub/schemahub/registry/internal/mode"
)

type configJSON struct {
	Level string `json:"compatibilityLevel"`
}

func levelOf(m mode.Mode) configJSON {
	return configJSON{Level: strings.ToUpper(string(m.OrDefault()))}
}

func (c *call) configuration() *config.Config { return c.directory.Catalog().Config }

func (c *call) globalConfig() (*Response, error) {
	return answer(levelOf(c.configuration().Defaults.Policy.Compatibility))
}

func (c *call) subjectConfig() (*Response, error) {
	configuration := c.configuration()
	subject, err := c.directory.Subject(c.subjectName())
	if err == nil && subject.Schema != nil {
		if configuration.LineOf(subject.Schema.ID, config.KeyCompatibility) != configuration.Defaults.KeyLines[config.KeyCompatibility] ||
			c.snapshot.PolicyOf(subject).Compatibility != configuration.Defaults.Policy.Compatibility {
			return answer(levelOf(c.snapshot.PolicyOf(subject).Compatibility))
		}
	}
	if c.flag("defaultToGlobal") {
		return c.globalConfig()
	}
	return nil, fail(noOwnConfig, "Subject '%s' does not have subject-level compatibility configured", c.subjectName())
}

type modeJSON struct {
	Mode string `json:"mode"`
}

func (c *call) globalMode() (*Response, error) { return answer(modeJSON{Mode: "READONLY"}) }

func (c *call) subjectMode() (*Response, error) {
	if c.flag("defaultToGlobal") {
		return c.globalMode()
	}
	return nil, fail(noOwnMode, "Subject '%s' does not have subject-level mode configured", c.subjectName())
}
