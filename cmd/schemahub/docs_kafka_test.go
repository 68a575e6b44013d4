//go:build unix && interop

package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/servertest"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

// oldRegistry is the registry that the manual moves in.
func oldRegistry(t *testing.T) string {
	const start = `{"type":"record","name":"User","namespace":"shop","fields":[{"name":"name","type":"string"}`
	old := srfake.New()
	t.Cleanup(old.Close)
	old.SeedSchema("users-value", 1, 1, sr.Schema{Schema: start + `]}`})
	old.SeedSchema("users-value", 4, 7, sr.Schema{Schema: start + `,{"name":"city","type":"string","default":""}]}`})
	if err := old.SetCompat("users-value", sr.CompatFull); err != nil {
		t.Fatal(err)
	}
	return strings.TrimPrefix(old.URL(), "http://")
}

func TestInteropTheManualsPagesOnGo(t *testing.T) {
	t.Parallel()
	for _, page := range manual(t) {
		if page.setting("needs") == "Go modules" {
			page.standIns["/path/to/schemahub"] = gittest.Must(filepath.Abs("../.."))(t)
			page.check(t)
		}
	}
}

func TestInteropTheManualsPagesOnKafka(t *testing.T) {
	t.Parallel()
	for _, page := range manual(t) {
		if page.setting("needs") != "Kafka" {
			continue
		}
		t.Run(page.name(), func(t *testing.T) {
			broker := servertest.StartKafka(t)
			createTopics(t, broker, 1, nil, "orders")
			page.standIns["localhost:9092"] = broker
			page.standIns["localhost:8081"] = oldRegistry(t)
			page.tools = []string{servertest.Judge(t, "bin")}
			page.check(t)
		})
	}
}
