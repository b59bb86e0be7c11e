package cluster

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

const (
	// batchRecords keeps a batch far below the 1 MiB that NATS allows a message.
	batchRecords = 250
	// linger is the pause after a batch that was not full. It trades delay on a
	// busy line against the number of messages.
	linger = 50 * time.Millisecond
	// window is how many records a station may be ahead of a hub that answers, so
	// that one that catches up does not hold up the others' live passings.
	window = 2000

	reportEvery = time.Second
	// hurriedReport is the pause between reports while the window is full.
	hurriedReport = 50 * time.Millisecond
	// patience is how long the hub may stay short of what was sent before that is
	// sent again, and busyPatience is the same for a hub that says it has a queue.
	patience     = 1500 * time.Millisecond
	busyPatience = time.Minute
)

// origin is the station whose records are forwarded.
type origin struct {
	Name    string
	Now     func() time.Time
	Live    func() []lines.Live
	Changed func() <-chan struct{}
}

// recordLog is that station's log.
type recordLog interface {
	Records(ctx context.Context, after int64, limit int) ([]store.Record, error)
	LastN() int64
}

// forwarder sends a station's log and its reports to the hub.
type forwarder struct {
	st      origin
	records recordLog
	link    *link
	process string
	// unheard is the trouble with reports, and unsent the trouble with batches.
	unheard, unsent complaint

	// Only the goroutine that reports uses these.
	echo   stamp
	echoAt time.Time

	mu sync.Mutex
	progress
}

// progress is how far forwarding has come.
type progress struct {
	// allowed is set once the hub has said where to begin, and answering while it does answer.
	allowed, answering bool
	answered           time.Time
	takesApproaches    bool
	// held is the last record that the hub has, and sent the last that the stream took.
	held, sent mark
	// read is the number of the last record looked at. It passes sent only
	// over records that are not for the hub.
	read int64
	// moved is when the hub last gained ground, or had all.
	moved time.Time
}

func (p progress) windowFull() bool { return p.answering && p.sent.Origin-p.held.Origin >= window }

func (p progress) notForHub(r store.Record) bool {
	_, approach := r.Event.(*event.Approach)
	return !r.Run.Local || approach && !p.takesApproaches
}

func newForwarder(st origin, records recordLog, l *link, log *slog.Logger) *forwarder {
	return &forwarder{
		st: st, records: records, link: l, process: rand.Text(),
		unheard: complaint{log: log, began: "no contact with the hub; timing goes on here, and the records wait for it", over: "in contact with the hub"},
		unsent:  complaint{log: log, began: "records cannot be forwarded for now", over: "records are being forwarded again"},
	}
}

func (f *forwarder) run(ctx context.Context) {
	var reporting sync.WaitGroup
	defer reporting.Wait()
	reporting.Go(func() { f.keepReporting(ctx) })
	for ctx.Err() == nil {
		changed := f.st.Changed()
		p := f.state()
		if !p.allowed || p.windowFull() || f.link.down() != nil {
			wake.Sleep(ctx, hurriedReport)
			continue
		}
		read, err := f.forward(ctx, p)
		if ctx.Err() == nil {
			f.unsent.set(err)
		}
		switch {
		case err != nil:
			wake.Sleep(ctx, retryEvery)
		case read == 0:
			select {
			case <-ctx.Done():
			case <-changed:
			case <-time.After(retryEvery): // to see whether it must go back
			}
		case read < batchRecords:
			wake.Sleep(ctx, linger)
		}
	}
}

func (f *forwarder) state() progress {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.progress
}

// forward sends the next batch, if there is one, and returns how many records it read.
func (f *forwarder) forward(ctx context.Context, p progress) (int, error) {
	records, err := f.records.Records(ctx, p.read, batchRecords)
	if err != nil || len(records) == 0 {
		return 0, err
	}
	count, read, sent := len(records), records[len(records)-1].N, p.sent
	if own := slices.DeleteFunc(records, p.notForHub); len(own) > 0 {
		data, err := batch{f.st.Name, p.sent, own}.marshal()
		if err == nil {
			_, err = f.link.js.Publish(ctx, f.link.batches, data)
		}
		if err != nil {
			return 0, err
		}
		sent = markOf(own[len(own)-1])
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.read == p.read { // else an answer has moved the place meanwhile
		if f.sent == f.held {
			f.moved = time.Now()
		}
		f.read, f.sent = read, sent
	}
	return count, nil
}

func (f *forwarder) keepReporting(ctx context.Context) {
	for pause := time.Duration(0); wake.Sleep(ctx, pause); {
		hub := f.echo.Process
		err := f.report(ctx)
		if ctx.Err() != nil {
			return
		}
		f.mu.Lock()
		f.answering = err == nil
		f.mu.Unlock()
		f.unheard.set(err)
		switch {
		case err != nil:
			pause = retryEvery
		case f.echo.Process != hub: // it takes a second report to time a round trip
			pause = 0
		case f.state().windowFull():
			pause = hurriedReport
		default:
			pause = reportEvery
		}
	}
}

// report tells the hub how the station is, and heeds the answer.
func (f *forwarder) report(ctx context.Context) error {
	if err := f.link.down(); err != nil {
		return err
	}
	r := report{sender: sender{version, f.st.Name}, Process: f.process, Echo: f.echo, EchoAt: f.echoAt, Backlog: f.backlog()}
	for _, l := range f.st.Live() {
		r.Lines = append(r.Lines, reportLine(l))
	}
	r.Now = f.st.Now()
	a, err := f.link.ask(ctx, r)
	if err != nil {
		return err
	}
	if a.Refusal != "" {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.allowed = false
		return errors.New(a.Refusal)
	}
	f.echo, f.echoAt = a.Stamp, f.st.Now()
	return f.heed(ctx, a)
}

func reportLine(l lines.Live) lineReport {
	return lineReport{wireRun{l.Run.Line, l.Run.Start}, l.Run.UID, l.Up, l.Status.NoiseDB, l.T, l.At, l.LostT}
}

var errNoHub = errors.New("NATS answers, but no hub does; is it running, with the same --track?")

// ask sends a report to the hub.
func (l *link) ask(ctx context.Context, r report) (a answer, err error) {
	data, err := json.Marshal(r)
	if err != nil {
		return a, err
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	reply, err := l.conn.RequestWithContext(ctx, l.reports, data)
	if errors.Is(err, nats.ErrNoResponders) {
		return a, errNoHub
	} else if err != nil {
		return a, fmt.Errorf("the hub does not answer: %w", err)
	}
	return a, json.Unmarshal(reply.Data, &a)
}

// heed notes how far the hub has come, and goes on from there if it is the
// first answer or what was sent seems lost.
func (f *forwarder) heed(ctx context.Context, a answer) error {
	held := a.Held
	if held != f.state().held {
		found, err := f.records.Records(ctx, held.Origin-1, 1)
		if err != nil {
			return err
		}
		if len(found) == 0 || markOf(found[0]) != held {
			held = mark{} // the hub knows another database by this name
		}
	}
	wait := patience
	if a.Busy {
		wait = busyPatience
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.answered, f.takesApproaches = f.echoAt, a.TakesApproaches
	if held != f.held || held == f.sent {
		f.held, f.moved = held, time.Now()
	}
	if !f.allowed || held.Origin > f.sent.Origin || time.Since(f.moved) > wait {
		f.allowed, f.sent, f.read, f.moved = true, held, held.Origin, time.Now()
	}
	return nil
}

func (f *forwarder) backlog() int64 {
	p := f.state()
	return max(0, f.records.LastN()-p.read+p.sent.Origin-p.held.Origin)
}

// peers returns the hub, as a row for the station's own page.
func (f *forwarder) peers() []status.Peer {
	p := f.state()
	hub := status.Peer{Station: "hub", Online: p.answering, LastSeen: p.answered, Backlog: f.backlog(), Problem: f.unheard.String(), Needed: true}
	if hub.Online {
		hub.Problem = f.unsent.String()
	}
	return []status.Peer{hub}
}
