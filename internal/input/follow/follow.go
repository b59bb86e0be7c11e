// Package follow is the one client under all the protocols in which other makers'
// decoders report their passings. It is to sources what package feed is to feeds.
//
// A protocol's package declares a [Protocol] and implements a [Reader], beside its
// feed. This package does the rest: it connects and reconnects, ties the decoder's
// clock to the station's, and works out what unreadable bytes might be.
package follow

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

// Protocol describes a kind of decoder.
type Protocol struct {
	// Name is the KIND of --source KIND:ADDRESS.
	Name string
	// Port is the decoder's usual TCP port, or zero if it has none.
	Port int
	// Baud is the usual speed of its serial port, or zero if it has none.
	Baud int
	// LowRTS means that the serial port's RTS line must be off.
	LowRTS bool
	// Heartbeat means that the decoder sends something every few seconds.
	Heartbeat bool
	// TellsTime means that the decoder reports its clock at least every [PollEvery].
	// Otherwise that clock is known only from the passings.
	TellsTime bool
	// Resends means that the reader fetches the passings of an outage, and reports any that are lost.
	Resends bool
	// Wrap is the reading at which the decoder's clock returns to zero, if it does.
	Wrap time.Duration
	// OwnT makes an event's T the decoder's own reading, which time codes need. Otherwise
	// T counts from the start of [Source.Follow], or from the decoder's last restart.
	// Either way Time less T changes at a restart, so the station marks the laps across it.
	OwnT bool
	// NewReader returns the reader for one source.
	NewReader func(*Link) Reader
}

// Reader is a protocol's side of the talk with a decoder. It outlives connections.
// Its methods run in one goroutine, and report to the [Link].
type Reader interface {
	// Greet is called at the start of each connection.
	Greet()
	// Receive handles the message at the start of data and returns its length, or
	// zero if it is not yet whole. With [ErrUnreadable] the talk goes on. Any other
	// error ends the connection.
	Receive(data []byte) (used int, err error)
}

// Poller is a [Reader] that has questions to repeat.
type Poller interface {
	// Poll is called every [PollEvery].
	Poll()
}

// Starter is a [Reader] whose decoder may report nothing until it is started.
// Starting also sets the decoder's clock to zero, which makes a lap across that
// moment inexact. So the link starts only a decoder that may need it.
type Starter interface {
	// Start sends the command. The reader passes the reply on to [Link.Started].
	Start()
}

// ErrUnreadable marks bytes that are damaged, or of another protocol.
var ErrUnreadable = errors.New("unreadable bytes")

const (
	// PollEvery is the time between two calls of a [Poller].
	PollEvery = 5 * time.Second
	// MaxReading is the highest reading of a decoder's clock that a reader may pass on.
	// It is over a century, and still fits a [time.Duration].
	MaxReading = 1 << 42 * time.Millisecond

	redialAfter = 250 * time.Millisecond
)

// Station is what a source needs of the station that it serves.
type Station struct {
	// Now reads the clock that the Time of every event stands on.
	Now func() time.Time
	// LoopWidthM turns the time between the loop's wires into a speed.
	LoopWidthM float64
	// Emit takes each event.
	Emit func(event.Event)
	// Report takes the source's health whenever that changes.
	Report func(Health)
}

// Follow emits the decoder's events until ctx ends, and connects again whenever it must.
func (s Source) Follow(ctx context.Context, station Station) {
	s.FollowThrough(ctx, station, s.dial)
}

// FollowThrough is [Source.Follow] with the caller's own way to connect.
func (s Source) FollowThrough(ctx context.Context, station Station, dial func(context.Context) (io.ReadWriteCloser, error)) {
	link := newLink(s, station)
	for {
		conn, err := dial(ctx)
		if err == nil {
			err = link.listen(ctx, conn)
		}
		if ctx.Err() != nil {
			return
		}
		link.health.disconnected(err)
		if !wake.Sleep(ctx, redialAfter) {
			return
		}
	}
}
