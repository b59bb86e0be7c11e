package radio

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// device is a radio, server or port.
type device interface {
	// stream opens and sets the device, and hands its samples to the intake until
	// ctx ends or it fails. It leaves the device closed.
	stream(ctx context.Context, in *intake) error
}

// link says how punctually samples come over one kind of connection.
type link struct {
	// stall is the silence after which the device is opened again.
	stall time.Duration
	// minGap is the shortest loss that can be told from a change in the delay.
	minGap time.Duration
	// patience is how long samples must stay late before they count as following
	// a loss. It trades false gaps against the delay of events after a true one.
	patience time.Duration
}

var (
	usbLink     = link{stall: 1500 * time.Millisecond, minGap: time.Millisecond, patience: 500 * time.Millisecond}
	networkLink = link{stall: 4 * time.Second, minGap: 10 * time.Millisecond, patience: 2 * time.Second}
	serialLink  = link{stall: 2 * time.Second}
)

const (
	// tick paces the watch for a stall, and the skipping while a device is away.
	tick = 100 * time.Millisecond
	// The pause before opening again doubles from firstRetry to lastRetry.
	firstRetry = 250 * time.Millisecond
	lastRetry  = 2 * time.Second
	// closeLimit is how long a driver may take to stop before it is given up.
	closeLimit = 3 * time.Second
)

// placer puts a device's buffers in their places in the stream.
type placer interface {
	arrive(a arrival) error
	// away says that the device is closed at this time, and nothing is on its way.
	away(now time.Duration) error
	// flush passes on all that is held back.
	flush() error
}

// live runs a device. One goroutine keeps it open and fills a queue; the
// caller's empties the queue into the consumer.
type live struct {
	device
	signal sample.Signal
	link
}

func (l live) run(ctx context.Context, out *outlet) error {
	ctx, stop := context.WithCancel(ctx)
	q := newQueue(l.signal)
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		l.keepOpen(ctx, q)
	}()
	defer func() {
		stop()
		<-closed
	}()

	d := dispatcher{live: l, out: out, queue: q}
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		var err error
		select {
		case a := <-q.arrivals:
			err = d.take(a)
		case <-ticker.C:
			// The time is read first: whatever is queued after that was heard after it.
			if now := q.now(); d.placer != nil && !d.open && len(q.arrivals) == 0 {
				err = d.placer.away(now)
			}
		case <-ctx.Done():
			return d.finish()
		}
		if err != nil {
			return err
		}
	}
}

// dispatcher is the consumer's end of the queue.
type dispatcher struct {
	live
	out    *outlet
	queue  *queue
	placer placer // nil before the first samples
	open   bool
}

func (d *dispatcher) take(a arrival) error {
	if a.failure != nil {
		d.open = false
		if d.placer != nil {
			if err := d.placer.away(a.at); err != nil {
				return err
			}
		}
		d.out.change(Waiting, a.failure)
		return nil
	}
	if d.placer == nil {
		if err := d.start(a); err != nil {
			return err
		}
	}
	if !d.open {
		d.open = true
		d.out.receiving(a.device)
	}
	return d.placer.arrive(a)
}

func (d *dispatcher) start(first arrival) error {
	began := first.at - duration(first.dropped+int64(len(first.samples)/d.signal.Encoding.Size()), d.signal.Rate)
	if d.signal.Encoding == sample.UART {
		d.placer = &uartPlacer{out: d.out, began: began, recycle: d.queue.recycle}
	} else {
		d.placer = &timeline{
			out: d.out, link: d.link, rate: d.signal.Rate, size: d.signal.Encoding.Size(),
			due: began.Seconds(), recycle: d.queue.recycle,
		}
	}
	// From now, not from the queue's start: the wall clock may have been set since.
	return d.out.start(d.signal, time.Now().Add(began-d.queue.now()))
}

// finish passes on what had arrived by the end of the run.
func (d *dispatcher) finish() error {
	for range len(d.queue.arrivals) {
		if err := d.take(<-d.queue.arrivals); err != nil {
			return err
		}
	}
	if d.placer == nil {
		return nil
	}
	return d.placer.flush()
}

// keepOpen streams from the device, again and again, until ctx ends.
func (l live) keepOpen(ctx context.Context, q *queue) {
	for pause := firstRetry; ctx.Err() == nil; pause = min(2*pause, lastRetry) {
		in := &intake{queue: q}
		failure := l.watch(ctx, in)
		if in.close() {
			pause = firstRetry
		}
		if ctx.Err() != nil {
			return
		}
		select {
		case q.arrivals <- arrival{at: q.now(), failure: failure}:
			sleep(ctx, pause)
		case <-ctx.Done():
		}
	}
}

// watch streams once, and returns why that ended.
func (l live) watch(ctx context.Context, in *intake) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var failure error
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		failure = l.stream(ctx, in)
	}()

	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	// Ticks are counted, not time, so that a pause of this whole process is no stall.
	for ctx.Err() == nil && in.silence() < l.stall {
		select {
		case <-ended:
			return failure
		case <-ticker.C:
			in.pass(tick)
		case <-ctx.Done():
		}
	}
	stop()
	select {
	case <-ended:
		return fmt.Errorf("no samples came for %v: check the cable and the power", l.stall)
	case <-time.After(closeLimit):
		return errors.New("the radio's driver does not answer: unplug the radio and plug it in again")
	}
}
