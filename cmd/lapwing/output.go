package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

const (
	// maxQueuedBytes is about 10,000 lines of the log.
	maxQueuedBytes = 1 << 20
	// outputWait is how long a command that has ended waits for its last lines to be taken.
	outputWait = time.Second
)

// queued returns a console for a command that times laps. Writing to it never
// waits, as writing to a terminal does after Ctrl-S (or one click, on Windows),
// and a closed pipe does not end the process. Call finish at the end.
func (c *console) queued() (queued *console, finish func()) {
	signal.Ignore(syscall.SIGPIPE)
	out, err := &queuedWriter{to: c.out}, &queuedWriter{to: c.err}
	return &console{c.in, out, err}, func() {
		ctx, stop := context.WithTimeout(context.Background(), outputWait)
		defer stop()
		out.wait(ctx)
		err.wait(ctx)
	}
}

// queuedWriter writes on a goroutine of its own. When too much waits, it leaves
// out whole writes, and later says how many lines those held.
type queuedWriter struct {
	to io.Writer

	mu      sync.Mutex
	drained chan struct{} // nil while nothing is being written
	queue   []byte
	leftOut int
	err     error
}

// Write returns the error of the latest write that was carried out.
func (w *queuedWriter) Write(p []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.leftOut > 0 || len(w.queue)+len(p) > maxQueuedBytes {
		w.leftOut += bytes.Count(p, []byte("\n"))
	} else {
		w.queue = append(w.queue, p...)
	}
	if w.drained == nil {
		w.drained = make(chan struct{})
		go w.drain()
	}
	return len(p), w.err
}

func (w *queuedWriter) drain() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for len(w.queue) > 0 || w.leftOut > 0 {
		text := w.queue
		if w.leftOut > 0 {
			text = fmt.Appendf(text, "warning: %d lines are left out here, because the output was stopped\n", w.leftOut)
		}
		w.queue, w.leftOut = nil, 0
		w.mu.Unlock()
		_, err := w.to.Write(text)
		w.mu.Lock()
		w.err = err
	}
	close(w.drained)
	w.drained = nil
}

// wait returns when all is written, or ctx ends.
func (w *queuedWriter) wait(ctx context.Context) {
	w.mu.Lock()
	drained := w.drained
	w.mu.Unlock()
	if drained != nil {
		select {
		case <-drained:
		case <-ctx.Done():
		}
	}
}
