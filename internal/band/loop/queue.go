package loop

import "sync"

const (
	// queueLen batches, a tenth of a second, let the cleaner work on while a pack is read.
	queueLen = 128
	// leastHandover batches take longer to clean than a goroutine takes to wake.
	leastHandover = 4
)

// cleaningQueue cleans batches in order, and on a goroutine of its own while enough
// of them wait. That goroutine ends when it has none left, so nothing needs closing.
// The results are the same whichever goroutine cleans. One goroutine adds and takes.
type cleaningQueue struct {
	cleaner *cleaner
	spare   []*batch
	work    func() // cleanAll, bound once so that starting it allocates nothing

	mu       sync.Mutex
	progress sync.Cond
	ring     [queueLen]*batch
	// These count batches since the start.
	added, cleaned, taken int64
	awaited               int64 // take is woken when so many are cleaned
	working               bool  // the cleaner belongs to the other goroutine
}

func newCleaningQueue(c *cleaner) *cleaningQueue {
	q := &cleaningQueue{cleaner: c}
	q.work, q.progress.L = q.cleanAll, &q.mu
	return q
}

// len returns how many batches have been added and not taken.
func (q *cleaningQueue) len() int { return int(q.added - q.taken) }

// emptyBatch returns the batch that was used last, which is the likeliest to be in the cache.
func (q *cleaningQueue) emptyBatch() *batch {
	if len(q.spare) == 0 {
		return newBatch()
	}
	b := q.spare[len(q.spare)-1]
	q.spare = q.spare[:len(q.spare)-1]
	b.count = 0
	return b
}

// add appends a batch. The queue must not be full.
func (q *cleaningQueue) add(b *batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.ring[q.added%queueLen] = b
	q.added++
	q.startIfDue()
}

// startIfDue starts the other goroutine once half of the queue waits, which keeps the starts few.
func (q *cleaningQueue) startIfDue() {
	waiting, ready := q.added-q.cleaned, q.cleaned-q.taken
	if !q.working && waiting >= max(leastHandover, ready) {
		q.working = true
		go q.work()
	}
}

// take returns the oldest batch, cleaned. It is valid until emptyBatch is next called.
func (q *cleaningQueue) take() *batch {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.startIfDue()
	b := q.ring[q.taken%queueLen]
	switch {
	case q.cleaned > q.taken:
	case q.working:
		// Waiting for several batches keeps the wakings few.
		q.awaited = min(q.added, q.taken+max(leastHandover, (q.added-q.taken)/4))
		for q.cleaned < q.awaited {
			q.progress.Wait()
		}
	default:
		q.cleaner.clean(b)
		q.cleaned++
	}
	q.taken++
	q.spare = append(q.spare, b)
	return b
}

func (q *cleaningQueue) cleanAll() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.cleaned < q.added {
		b := q.ring[q.cleaned%queueLen]
		q.mu.Unlock()
		q.cleaner.clean(b)
		q.mu.Lock()
		q.cleaned++
		if q.cleaned == q.awaited {
			q.progress.Signal()
		}
	}
	q.working = false
}
