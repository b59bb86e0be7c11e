package wake

import "sync"

// Queue hands items from any goroutine to one receiver. It has no bound, so a
// receiver that hangs stops no sender and loses nothing.
type Queue[T any] struct {
	// Ready is sent when items should be taken.
	Ready Signal
	mu    sync.Mutex
	items []T
}

// NewQueue returns an empty queue.
func NewQueue[T any]() *Queue[T] { return &Queue[T]{Ready: New()} }

// Add adds an item and wakes the receiver.
func (q *Queue[T]) Add(item T) {
	q.AddQuietly(item)
	q.Ready.Send()
}

// AddQuietly adds an item that can wait until the receiver next looks.
func (q *Queue[T]) AddQuietly(item T) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.items = append(q.items, item)
}

// Len returns the number of items that wait.
func (q *Queue[T]) Len() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.items)
}

// Take empties the queue, and returns its items in order.
func (q *Queue[T]) Take() (items []T) {
	q.mu.Lock()
	defer q.mu.Unlock()
	items, q.items = q.items, nil
	return items
}
