package radio

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

const (
	// maxQueued is how far a consumer may fall behind: 13 s of 8-bit IQ at 2.5 MS/s.
	maxQueued   = 64 << 20
	maxArrivals = 4096
	// maxSpare is the number of buffers that are kept for use again.
	maxSpare = 64
	// openLimit is the time that opening and setting a device may take, beyond a stall's.
	openLimit = 5 * time.Second
)

// arrival is a buffer of whole samples, or the news that the device has failed.
type arrival struct {
	at      time.Duration // on the queue's clock
	samples []byte
	dropped int64 // samples just before these, for which the queue had no room
	device  Hardware
	failure error
}

// queue carries arrivals from a driver's thread to the consumer's.
type queue struct {
	arrivals   chan arrival
	spare      chan []byte
	queued     atomic.Int64 // bytes that are not yet recycled
	sampleSize int
	epoch      time.Time
}

func newQueue(signal sample.Signal) *queue {
	return &queue{
		arrivals:   make(chan arrival, maxArrivals),
		spare:      make(chan []byte, maxSpare),
		sampleSize: signal.Encoding.Size(),
		epoch:      time.Now(),
	}
}

// now reads the steady clock, which no step of the wall clock moves.
func (q *queue) now() time.Duration { return time.Since(q.epoch) }

// offer queues a copy of a's samples, unless the queue is full. It has one caller at a time.
func (q *queue) offer(a arrival) bool {
	if len(q.arrivals) == maxArrivals || q.queued.Load() >= maxQueued {
		return false
	}
	var buffer []byte
	select {
	case buffer = <-q.spare:
	default:
	}
	q.queued.Add(int64(len(a.samples)))
	a.samples = append(buffer[:0], a.samples...)
	q.arrivals <- a
	return true
}

func (q *queue) recycle(samples []byte) {
	q.queued.Add(-int64(len(samples)))
	select {
	case q.spare <- samples:
	default:
	}
}

// intake is a device's end of the queue, from one opening to its close.
type intake struct {
	queue *queue

	mu        sync.Mutex
	device    Hardware
	silent    time.Duration
	dropped   int64
	delivered bool
	closed    bool
}

// opened says what is about to deliver.
func (in *intake) opened(device Hardware) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.device, in.silent = device, 0
}

// deliver takes a copy of samples that have just come. It never waits for the consumer.
func (in *intake) deliver(samples []byte) {
	at := in.queue.now()
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.closed { // to a driver that was given up
		return
	}
	count := len(samples) / in.queue.sampleSize
	in.silent, in.delivered = 0, true
	if in.queue.offer(arrival{at: at, samples: samples[:count*in.queue.sampleSize], dropped: in.dropped, device: in.device}) {
		in.dropped = 0
	} else {
		in.dropped += int64(count)
	}
}

// pass adds to the time for which nothing has come.
func (in *intake) pass(d time.Duration) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.silent += d
}

// silence returns for how long samples have been overdue.
func (in *intake) silence() time.Duration {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.device.Device == "" {
		return in.silent - openLimit
	}
	return in.silent
}

// close shuts out the device, and reports whether it ever delivered.
func (in *intake) close() bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.closed = true
	return in.delivered
}
