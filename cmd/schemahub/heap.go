package main

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// keepHeapTight makes the collector work harder once the heap is large, until ctx ends. Left alone, it lets memory
// grow to twice what is in use. A fixed limit will not do, since a heap that needs more would be collected without pause.
func keepHeapTight(ctx context.Context) {
	const leastLimit, interval = 500 << 20, 50 * time.Millisecond
	if os.Getenv("GOGC")+os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for ctx.Err() == nil {
		metrics.Read(sample)
		inUse := int64(sample[0].Value.Uint64())
		debug.SetMemoryLimit(max(leastLimit, inUse+inUse/4))
		time.Sleep(interval)
	}
}
