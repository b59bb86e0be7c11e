package follow

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/message"
)

const (
	// maxSilence is how long a decoder with a heartbeat may say nothing before it is dialled
	// again. Most decoders do not repeat what they sent meanwhile, so this is generous.
	maxSilence = 30 * time.Second
	// maxMessage is the length in bytes of the longest message.
	maxMessage = 4096
	// checkEvery is how often the link looks at its deadlines.
	checkEvery = 250 * time.Millisecond
	// provenAfter is how long a silent connection must last to count as one. A decoder
	// that has too many clients accepts another, and hangs up at once.
	provenAfter = time.Second

	// startGrace is how long a decoder that may have restarted gets to show that it has
	// not. A longer wait keeps more laps exact, but loses more passings after a real restart.
	startGrace = 4 * time.Second
	// startIdleAfter is the silence after which a decoder without a heartbeat is started
	// again, because nothing else would show that it has been switched off and on.
	startIdleAfter = 2 * time.Minute
)

// Reasons for the end of a connection.
var (
	errClosed = errors.New("it closed the connection")
	errSilent = fmt.Errorf("it has said nothing for %v", maxSilence)
)

// Link is the way to one decoder, as its [Reader] sees it.
type Link struct {
	// LoopWidthM is the distance between the loop's two wires.
	LoopWidthM float64

	source Source
	now    func() time.Time
	reader Reader
	clock  clock
	health healthKeeper
	missed int // passings
	// outageCostsLaps means that the connection was lost while cars were on the track, and is not yet back.
	outageCostsLaps bool

	// The rest belongs to one connection. Its times are the computer's, which never step.
	conn       io.Writer
	writeErr   error
	pending    []byte // the start of a message
	unreadable unreadable
	opened     time.Time
	received   time.Time // the last byte, or opened if none has come
	heard      time.Time // the last good message
	polled     time.Time
	startDue   time.Time // when to start the decoder, or zero if it is known to run
	startSent  bool      // the command to start has had no answer yet
}

func newLink(source Source, station Station) *Link {
	l := &Link{LoopWidthM: station.LoopWidthM, source: source, now: station.Now}
	l.health = healthKeeper{report: station.Report, expires: map[message.Kind]time.Time{}}
	l.clock = clock{protocol: source.Protocol, emit: station.Emit, health: &l.health, origin: l.Now()}
	l.reader = source.Protocol.NewReader(l)
	return l
}

// Now reads the station's clock, to the microsecond of an event's T.
func (l *Link) Now() time.Time { return l.now().Truncate(time.Microsecond) }

// Send writes to the decoder. If that fails, the link ends the connection.
func (l *Link) Send(data []byte) {
	if l.writeErr != nil {
		return
	}
	if conn, ok := l.conn.(net.Conn); ok {
		_ = conn.SetWriteDeadline(time.Now().Add(maxSilence)) // It fails only if Write does too.
	}
	_, l.writeErr = l.conn.Write(data)
}

// Event takes an event that the decoder has dated, and may have sent later.
func (l *Link) Event(e event.Event, reading time.Duration) {
	l.clock.receive(arrival{event: e, reading: reading, at: l.Now()})
	l.startDue, l.startSent = time.Time{}, false // A decoder that reports passings is running.
}

// Repeated takes a passing that may have been asked for, and so may be of any age.
func (l *Link) Repeated(p *event.Passing, reading time.Duration) {
	l.clock.receive(arrival{event: p, reading: reading, at: l.Now(), repeated: true})
}

// Status takes a status that the decoder sent at the moment that it names.
func (l *Link) Status(s *event.Status, reading time.Duration) {
	l.clock.set(arrival{event: s, reading: reading, at: l.Now()}, false)
}

// Heartbeat takes a status that has no time.
func (l *Link) Heartbeat(s *event.Status) { l.clock.undated(s, l.Now()) }

// Time takes the decoder's answer to a question for its clock. An answer that took
// long says little, and is ignored.
func (l *Link) Time(reading time.Duration, asked time.Time) {
	now := l.Now()
	if now.Sub(asked) <= tolerance {
		l.clock.set(arrival{reading: reading, at: now}, true)
	}
}

// StillRunning takes what may be a reading of the decoder's clock. If it agrees with
// the known clock, the decoder is not started again. If not, it has no effect.
func (l *Link) StillRunning(reading time.Duration) {
	if l.clock.current.fits(arrival{reading: reading, at: l.Now()}) {
		l.startDue = time.Time{}
	}
}

// MayHaveRestarted has the decoder started, unless it soon shows that it is running.
func (l *Link) MayHaveRestarted() {
	l.clock.doubt()
	l.startDue = time.Now().Add(startGrace)
}

// Started takes the decoder's word that it has just set its clock to zero.
func (l *Link) Started() {
	l.clock.zeroed(l.Now())
	l.startDue, l.startSent = time.Time{}, false
}

// Missed reports passings that are lost for good.
func (l *Link) Missed(count int) {
	l.missed += count
	l.health.incident(message.DecoderMissed.With(l.missed))
}

// listen takes messages from one connection until that fails.
func (l *Link) listen(ctx context.Context, conn io.ReadWriteCloser) error {
	ctx, hangUp := context.WithCancelCause(ctx)
	context.AfterFunc(ctx, func() { conn.Close() })
	chunks := make(chan []byte, 16)
	go read(conn, chunks, hangUp)
	ticker := time.NewTicker(checkEvery)
	defer ticker.Stop()

	l.open(conn)
	defer l.close()
	for {
		var err error
		select {
		case chunk, more := <-chunks:
			if !more {
				return context.Cause(ctx)
			}
			err = l.receive(chunk)
		case <-ticker.C:
			err = l.check()
		}
		if err != nil {
			hangUp(err)
		}
	}
}

// read passes on all that arrives, so that nothing that came before a failure is lost.
func read(conn io.Reader, chunks chan<- []byte, hangUp context.CancelCauseFunc) {
	defer close(chunks)
	buffer := make([]byte, maxMessage)
	for {
		n, err := conn.Read(buffer)
		if n > 0 {
			chunks <- append([]byte(nil), buffer[:n]...)
		}
		if errors.Is(err, io.EOF) {
			err = errClosed
		}
		if err != nil {
			hangUp(err)
			return
		}
	}
}

func (l *Link) open(conn io.Writer) {
	now := time.Now()
	l.conn, l.writeErr = conn, nil
	l.opened, l.received, l.heard, l.polled = now, now, now, now
	l.startDue, l.startSent = now, false
	// A decoder is often powered through its serial port. The loss of a network says nothing about it.
	if l.clock.current.known() && !l.source.IsSerial() {
		l.startDue = now.Add(startGrace)
	}
	l.reader.Greet()
	l.startIfDue()
}

func (l *Link) close() {
	l.dropPending()
	l.reportUnreadable()
	l.unreadable = unreadable{}
	l.clock.doubt()
	if !l.source.Protocol.Resends && l.clock.lapUnderWay(l.Now(), longestLap) {
		l.outageCostsLaps = true
		l.health.clear(message.DecoderOutage) // So this outage is told anew when it ends.
	}
}

// connected ends an outage. Its alarm goes, so a notice must tell of the laps that it has cost.
func (l *Link) connected() {
	l.health.connected()
	if l.outageCostsLaps {
		l.outageCostsLaps = false
		l.health.incident(message.DecoderOutage.With())
	}
}

// hasLasted reports whether the connection counts as one, even if no good message has come.
// A decoder that has hung may still accept connections, so one with a heartbeat must send something.
func (l *Link) hasLasted() bool {
	if l.source.Protocol.Heartbeat && !l.received.After(l.opened) {
		return false
	}
	return time.Since(l.opened) >= provenAfter
}

// dropPending gives up on a message that has not ended.
func (l *Link) dropPending() {
	if len(l.pending) > 0 {
		l.unreadable.add(l.pending)
		l.pending = nil
	}
}

func (l *Link) receive(chunk []byte) error {
	l.received = time.Now()
	l.pending = append(l.pending, chunk...)
	for len(l.pending) > 0 {
		used, err := l.reader.Receive(l.pending)
		if used == 0 && err == nil {
			if len(l.pending) <= maxMessage {
				break
			}
			used, err = len(l.pending), ErrUnreadable
		}
		if err == nil {
			l.understood()
		} else {
			l.unreadable.add(l.pending[:used])
		}
		l.pending = l.pending[used:]
		if err != nil && !errors.Is(err, ErrUnreadable) {
			return err
		}
	}
	return nil
}

// understood notes a good message.
func (l *Link) understood() {
	l.heard = time.Now()
	l.unreadable.sample = nil
	l.connected()
	l.health.clear(message.DecoderWrongProtocol)
	l.health.clear(message.DecoderWrongBaud)
	if !l.startSent {
		l.health.clear(message.DecoderNoAnswer)
	}
}

// check does what has become due.
func (l *Link) check() error {
	if l.writeErr != nil {
		return l.writeErr
	}
	if l.source.Protocol.Heartbeat && time.Since(l.received) >= maxSilence {
		return errSilent
	}
	if l.hasLasted() {
		l.connected()
	}
	if time.Since(l.received) >= maxLinkDelay {
		l.dropPending()
	}
	if time.Since(l.unreadable.since) >= collectFor {
		l.reportUnreadable()
	}
	poller, polls := l.reader.(Poller)
	if polls && time.Since(l.polled) >= PollEvery {
		l.polled = time.Now()
		poller.Poll()
	}
	l.startIfDue()
	l.clock.releaseOverdue()
	l.health.clearOldIncidents()
	return nil
}

func (l *Link) startIfDue() {
	starter, starts := l.reader.(Starter)
	if !starts {
		return
	}
	now := time.Now()
	idle := !l.source.Protocol.Heartbeat && now.Sub(l.heard) >= startIdleAfter
	if l.startDue.IsZero() && idle {
		l.startDue = now
	}
	if l.startDue.IsZero() || now.Before(l.startDue) {
		return
	}
	explained := l.health.shows(message.DecoderWrongProtocol) || l.health.shows(message.DecoderWrongBaud)
	if l.startSent && !explained {
		l.health.raise(message.DecoderNoAnswer.With())
	}
	l.startDue, l.startSent = now.Add(PollEvery), true
	starter.Start()
}

func (l *Link) reportUnreadable() {
	if l.unreadable.since.IsZero() {
		return
	}
	l.unreadable.since = time.Time{}
	cause := l.unreadable.guess(l.source)
	if cause.Kind == message.DecoderDamaged {
		l.health.incident(cause)
	} else {
		l.health.raise(cause)
	}
}
