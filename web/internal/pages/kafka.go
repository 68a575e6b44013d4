package pages

import (
	"fmt"
	"strings"

	"github.com/schemahub/schemahub/registry"
)

// kafkaView is what a Kafka client needs to produce a version.
type kafkaView struct {
	registry.ConfluentID
	Subjects []string
	// Properties is the lines for a client's configuration.
	Properties string
	// TopicLine is what to add to the configuration, if no topic has the schema yet.
	TopicLine string
}

// kafkaOf returns nil for a version that has no Confluent id.
func kafkaOf(version *registry.Version, baseURL string) *kafkaView {
	id, has := version.ConfluentID()
	if !has {
		return nil
	}
	schema := version.Schema()
	view := &kafkaView{ConfluentID: id, Subjects: schema.Subjects()}
	choice := "use.latest.version=true"
	if version != schema.Default() {
		choice = fmt.Sprintf("use.schema.id=%d", id.ID)
	}
	view.Properties = strings.Join([]string{"schema.registry.url=" + baseURL + "/confluent", "auto.register.schemas=false", choice}, "\n")
	if len(view.Subjects) > 0 && view.Subjects[0] == schema.Address() {
		view.TopicLine = fmt.Sprintf("subjects: {TOPIC-value: %s}", schema.Address())
	}
	return view
}
