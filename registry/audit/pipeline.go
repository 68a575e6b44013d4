package audit

import (
	"cmp"
	"context"
	"iter"
	"runtime"
	"slices"
	"sync"

	"github.com/schemahub/schemahub/registry"
)

const (
	batchBytes  = 512 << 10
	batchInputs = 2048
	// mostBytesInFlight matters only for documents far larger than a batch.
	mostBytesInFlight = 32 << 20
	// batchesPerWorker keeps workers busy while the oldest batch, which is merged first, is slow.
	batchesPerWorker = 4
)

// batch is inputs with their own copy of the text, and then what they came to.
type batch struct {
	inputs []registry.Input
	text   []byte
	size   int
	judged chan struct{}

	// verdicts holds those of all the inputs, and ends says where each input's end.
	verdicts []registry.Verdict
	ends     []int
}

// Judge validates inputs on several cores, by default all. It calls visit for each input in order, on the caller's
// goroutine, with arguments that are valid only during the call. An input that is past a limit is malformed.
func Judge(ctx context.Context, inputs iter.Seq[registry.Input], validator registry.InputValidator, workers int,
	visit func(*registry.Input, []registry.Verdict) error) error {
	p := startPipeline(cmp.Or(max(workers, 0), runtime.GOMAXPROCS(0)), validator, visit)
	for in := range inputs {
		if !p.add(ctx, in) {
			break
		}
	}
	return cmp.Or(p.finish(), ctx.Err())
}

// pipeline hands batches to workers, and merges them in order. The goroutine
// that reads also merges, so nothing else needs a lock.
type pipeline struct {
	work    chan *batch
	workers sync.WaitGroup
	visit   func(*registry.Input, []registry.Verdict) error
	err     error

	filling  *batch
	inFlight []*batch
	bytes    int
	spare    []*batch
}

func startPipeline(workers int, validator registry.InputValidator, visit func(*registry.Input, []registry.Verdict) error) *pipeline {
	p := &pipeline{work: make(chan *batch, batchesPerWorker*workers), visit: visit}
	for range workers {
		p.workers.Go(func() {
			for b := range p.work {
				b.judge(validator)
				b.judged <- struct{}{}
			}
		})
	}
	return p
}

func (b *batch) judge(validator registry.InputValidator) {
	for _, in := range b.inputs {
		var err error
		if b.verdicts, err = validator(b.verdicts, in); err != nil {
			b.verdicts = append(b.verdicts, registry.Verdict{Errors: []registry.Fault{{Stage: registry.StageSyntax, Message: err.Error()}}})
		}
		b.ends = append(b.ends, len(b.verdicts))
	}
}

func (b *batch) hasRoomFor(in registry.Input) bool {
	return b.size+len(in.Content) <= batchBytes && len(b.inputs) < batchInputs
}

// take copies an input into the batch, since the reader of a file reuses the input's memory.
func (b *batch) take(in registry.Input) {
	b.size += len(in.Content)
	switch {
	case in.Record != nil:
	case b.size > batchBytes:
		in.Content = slices.Clone(in.Content)
	default:
		start := len(b.text)
		b.text = append(slices.Grow(b.text, batchBytes-start), in.Content...)
		in.Content = b.text[start:]
	}
	b.inputs = append(b.inputs, in)
}

// add queues an input, and reports whether to go on reading.
func (p *pipeline) add(ctx context.Context, in registry.Input) bool {
	if p.filling != nil && !p.filling.hasRoomFor(in) {
		p.dispatch()
		if p.err != nil || ctx.Err() != nil {
			return false
		}
	}
	if p.filling == nil {
		p.filling = p.emptyBatch()
	}
	p.filling.take(in)
	return true
}

func (p *pipeline) emptyBatch() *batch {
	if len(p.spare) == 0 {
		return &batch{judged: make(chan struct{}, 1)}
	}
	last := len(p.spare) - 1
	b := p.spare[last]
	p.spare = p.spare[:last]
	return b
}

func (p *pipeline) dispatch() {
	p.work <- p.filling
	p.inFlight = append(p.inFlight, p.filling)
	p.bytes += p.filling.size
	p.filling = nil
	for len(p.inFlight) >= cap(p.work) || p.bytes > mostBytesInFlight {
		p.retire()
	}
}

// retire waits for the oldest batch, merges it, and keeps its memory for reuse.
func (p *pipeline) retire() {
	b := p.inFlight[0]
	<-b.judged
	start := 0
	for i := 0; i < len(b.ends) && p.err == nil; i++ {
		p.err = p.visit(&b.inputs[i], b.verdicts[start:b.ends[i]])
		start = b.ends[i]
	}
	p.inFlight = p.inFlight[1:]
	p.bytes -= b.size
	clear(b.inputs)
	clear(b.verdicts)
	*b = batch{inputs: b.inputs[:0], text: b.text[:0], judged: b.judged, verdicts: b.verdicts[:0], ends: b.ends[:0]}
	p.spare = append(p.spare, b)
}

func (p *pipeline) finish() error {
	if p.filling != nil {
		p.dispatch()
	}
	close(p.work)
	for len(p.inFlight) > 0 {
		p.retire()
	}
	p.workers.Wait()
	return p.err
}
