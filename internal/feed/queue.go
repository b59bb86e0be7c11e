package feed

import (
	"sync"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

// queue holds the events that wait for one client. Unlike a channel it takes
// memory only for those.
type queue struct {
	// ready is sent whenever there are events.
	ready wake.Signal

	mu     sync.Mutex
	events []event.Event
}

// push reports whether there was room for e.
func (q *queue) push(e event.Event) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.events) >= MaxQueue {
		return false
	}
	q.events = append(q.events, e)
	q.ready.Send()
	return true
}

// take removes and returns the oldest events, at most n of them.
func (q *queue) take(n int) []event.Event {
	q.mu.Lock()
	defer q.mu.Unlock()
	taken := q.events
	if len(taken) <= n {
		q.events = nil
		return taken
	}
	q.events = taken[n:]
	q.ready.Send()
	return taken[:n]
}
