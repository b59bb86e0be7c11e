// Package wake lets one goroutine tell another that there is work, without ever waiting.
package wake

import (
	"context"
	"time"
)

// Signal wakes whoever receives from it. Calls that come before the receiver
// looks count as one, so the receiver must then take all the work that there is.
type Signal chan struct{}

// New returns a Signal that has not been sent.
func New() Signal { return make(Signal, 1) }

// Send leaves a signal, unless one is waiting.
func (s Signal) Send() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Sleep waits for a time, and reports whether ctx is still going.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// Every calls do at once, and again after each pause, until ctx ends.
func Every(ctx context.Context, pause time.Duration, do func()) {
	for do(); Sleep(ctx, pause); {
		do()
	}
}
