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
	p := &pipeline{work: make(chan *batch, 4*workers), merge: merge}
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
			if verdict.Schema != "" {
				b.uses[verdict.Schema]++
			}
			if !verdict.Valid {
				b.failures = append(b.failures, failure{&b.inputs[i], verdict})
			} else if b.valid++; !slices.Contains(verdict.Checked, registry.StageData) {
				b.unchecked++
			}
		}
	}
}

// add reports whether to go on.
func (p *pipeline) add(ctx context.Context, in registry.Input) bool {
	if b := p.filling; b != nil && (b.size+len(in.Content) > batchBytes || len(b.inputs) == batchInputs) {
		p.dispatch()
		if p.err != nil || ctx.Err() != nil {
			return false
		}
	}
	if last := len(p.spare) - 1; p.filling == nil && last >= 0 {
		p.filling = p.spare[last]
		p.spare = p.spare[:last]
	} else if p.filling == nil {
		p.filling = &batch{text: make([]byte, 0, batchBytes), judged: make(chan struct{}, 1), uses: map[string]int{}}
	}
	b := p.filling
	b.size += len(in.Content)
	if b.size > batchBytes {
		in.Content = slices.Clone(in.Content)
	} else {
		b.text = append(b.text, in.Content...)
		in.Content = b.text[len(b.text)-len(in.Content):]
	}
	b.inputs = append(b.inputs, in)
	return true
}

func (p *pipeline) dispatch() {
	p.work <- p.filling
	p.inFlight = append(p.inFlight, p.filling)
	p.bytes = p.bytes + p.filling.size
	p.filling = nil
	for len(p.inFlight) >= cap(p.work) || p.bytes > mostBytesInFlight {
		p.retire()
	}
}

func (p *pipeline) retire() {
	b := p.inFlight[0]
	<-b.judged
	if p.err == nil {
		p.err = p.merge(b)
	}
	p.inFlight = p.inFlight[1:]
	p.bytes = p.bytes - b.size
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
