//go:build unix && interop

package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/servertest"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

func TestInteropXrcgGeneratesAClientFromTheSample(t *testing.T) {
	t.Parallel()
	server := start(t, t.TempDir(), "schemahub", "serve", gittest.Must(filepath.Abs("../../sample-repo"))(t))
	dir := t.TempDir()
	runIn(t, dir, servertest.Judge(t, "xrcg/bin/xrcg"), "generate", "--projectname", "shop", "--language", "py", "--style", "kafkaproducer",
		"--definitions", server.url+"/messagegroups/events", "--output", dir)
	runIn(t, dir, servertest.Judge(t, "xrcg/bin/python"), "-m", "compileall", "-q", ".")
	// xrcg exits with 0 even when a template fails.
	for file, want := range map[string]string{
		"shop_kafka_producer/src/shop_kafka_producer/producer.py": "def send_com_example_order_placed(",
		"shop_data/src/shop_data/orders/placed.py":                "coupon",
	} {
		wantPart(t, string(gittest.Must(os.ReadFile(filepath.Join(dir, file)))(t)), want)
	}
}
