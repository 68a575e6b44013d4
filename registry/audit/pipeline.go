package audit

import (
	"context"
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

	valid, unchecked int
	uses             map[string]int
	failures         []failure
}

type failure struct {
	in      *registry.Input
	verdict registry.Verdict
}

// pipeline hands batches to workers, and merges them in order. The goroutine
// that reads also merges, so nothing else needs a lock.
type pipeline struct {
	work    chan *batch
	workers sync.WaitGroup
	merge   func(*batch) error
	err     error

	filling  *batch
	inFlight []*batch
	bytes    int
	spare    []*batch
}

func startPipeline(workers int, validator registry.InputValidator, merge func(*batch) error) *pipeline {
	p := &pipeline{work: make(chan *batch, batchesPerWorker*workers), merge: merge}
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
	var verdicts []registry.Verdict
	for i := range b.inputs {
		var err error
		// What is past a limit could not be read, and so counts as malformed.
		if verdicts, err = validator(verdicts[:0], b.inputs[i]); err != nil {
			verdicts = append(verdicts, registry.Verdict{Errors: []registry.Fault{{Stage: registry.StageSyntax, Message: err.Error()}}})
		}
		for _, verdict := range verdicts {
			b.count(&b.inputs[i], verdict)
		}
	}
}

func (b *batch) count(in *registry.Input, verdict registry.Verdict) {
	if verdict.Schema != "" {
		b.uses[verdict.Schema]++
	}
	if !verdict.Valid {
		b.failures = append(b.failures, failure{in, verdict})
		return
	}
	b.valid++
	if !slices.Contains(verdict.Checked, registry.StageData) {
		b.unchecked++
	}
}

func (b *batch) hasRoomFor(in registry.Input) bool {
	return b.size+len(in.Content) <= batchBytes && len(b.inputs) < batchInputs
}

// take copies an input into the batch, since the reader reuses the input's memory.
func (b *batch) take(in registry.Input) {
	b.size += len(in.Content)
	if b.size > batchBytes {
		in.Content = slices.Clone(in.Content)
	} else {
		start := len(b.text)
		b.text = append(b.text, in.Content...)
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
		return &batch{text: make([]byte, 0, batchBytes), judged: make(chan struct{}, 1), uses: map[string]int{}}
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
	if p.err == nil {
		p.err = p.merge(b)
	}
	p.inFlight = p.inFlight[1:]
	p.bytes -= b.size
	clear(b.inputs)
	clear(b.failures)
	clear(b.uses)
	*b = batch{inputs: b.inputs[:0], text: b.text[:0], judged: b.judged, uses: b.uses, failures: b.failures[:0]}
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
