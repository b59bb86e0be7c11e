package zeromq

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/parse/hostport"
)

const (
	// maxSilence is how long a decoder may say nothing before it is dialled again.
	// What it sends while nobody is connected is lost, so this is no time to be hasty.
	maxSilence  = 6 * statusEvery
	dialTime    = 3 * time.Second
	redialAfter = 250 * time.Millisecond
)

// Source is a stock OpenStint decoder, taken as a source of events.
type Source struct {
	// Address is the decoder's HOST:PORT.
	Address string
	// LoopWidthM turns the time between the loop's wires into a speed.
	LoopWidthM float64
	// Now reads the station's clock.
	Now func() time.Time
	Log *slog.Logger
}

// ParseAddress reads a decoder's address as users write it: HOST or HOST:PORT,
// with or without ZeroMQ's tcp:// before it.
func ParseAddress(text string) (string, error) {
	address, ok := hostport.Parse(strings.TrimPrefix(strings.TrimPrefix(strings.TrimSpace(text), "tcp:"), "//"), Protocol.Port)
	if !ok {
		return "", fmt.Errorf("%q is not the address of a decoder: write it like openstint:decoder.local:%d", text, Protocol.Port)
	}
	return address, nil
}

// Follow emits the decoder's events until ctx ends, and connects again whenever
// it must. An event's T is on the decoder's clock and its Time on the station's.
// Time less T stays the same until the decoder's clock starts anew.
func (s Source) Follow(ctx context.Context, emit func(event.Event)) {
	dialer := net.Dialer{Timeout: dialTime}
	s.follow(ctx, emit, func() (net.Conn, error) { return dialer.DialContext(ctx, "tcp", s.Address) })
}

func (s Source) follow(ctx context.Context, emit func(event.Event), dial func() (net.Conn, error)) {
	s.Log = s.Log.With("decoder", s.Address)
	sub := subscriber{Source: s, badLines: rate.Sometimes{First: 10, Interval: time.Minute}}
	sub.clock = remoteClock{emit: emit, restarted: func() {
		s.Log.Warn("the decoder's clock has started anew; a lap across that moment is timed by the network")
	}}
	for {
		conn, err := dial()
		if err == nil {
			err = sub.listen(ctx, conn)
		}
		if ctx.Err() != nil {
			return
		}
		if !sub.complained {
			s.Log.Warn("no connection to the decoder; will keep trying", "error", err)
			sub.complained = true
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(redialAfter):
		}
	}
}

// subscriber is a SUB socket.
type subscriber struct {
	Source
	clock remoteClock
	// complained means that this outage has been logged.
	complained bool
	badLines   rate.Sometimes
}

// listen takes messages from one connection until that fails.
func (s *subscriber) listen(ctx context.Context, conn net.Conn) error {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	defer s.clock.disconnected()
	if err := write(conn, hello("SUB")); err != nil {
		return err
	}
	publisher := peer{wanted: []string{"PUB", "XPUB"}}
	var pending []byte
	for buffer := make([]byte, feed.MaxRequestBytes); ; {
		wasReady := publisher.ready
		f, used, err := publisher.next(pending)
		pending = pending[used:]
		switch {
		case err != nil:
		case used == 0:
			var n int
			n, err = s.read(conn, buffer)
			pending = append(pending, buffer[:n]...)
		case publisher.ready && !wasReady:
			s.Log.Info("connected to the decoder")
			s.complained = false
			err = write(conn, frame{body: []byte{subscribe}}.encode())
		case f != nil && f.command == "PING":
			err = write(conn, pong(*f))
		case f != nil && f.command == "":
			s.message(string(f.body))
		}
		if err != nil {
			return err
		}
	}
}

func write(conn net.Conn, data []byte) error {
	_ = conn.SetWriteDeadline(time.Now().Add(maxSilence)) // fails only if Write does too
	_, err := conn.Write(data)
	return err
}

// read waits for bytes, and meanwhile releases the messages that have waited enough.
func (s *subscriber) read(conn net.Conn, buffer []byte) (int, error) {
	wait, due := maxSilence, s.clock.due()
	if !due.IsZero() {
		wait = due.Sub(s.Now())
	}
	_ = conn.SetReadDeadline(time.Now().Add(wait)) // fails only if Read does too
	n, err := conn.Read(buffer)
	switch timedOut := errors.Is(err, os.ErrDeadlineExceeded); {
	case timedOut && !due.IsZero():
		s.clock.giveUpWaiting()
		return n, nil
	case timedOut:
		return n, fmt.Errorf("it has said nothing for %v", maxSilence)
	case errors.Is(err, io.EOF):
		return n, errors.New("it closed the connection")
	}
	return n, err
}

func (s *subscriber) message(line string) {
	switch e, err := parse(line, s.LoopWidthM); {
	case err == nil:
		s.clock.receive(e, s.Now())
	case !errors.Is(err, errUnknownLine): // a later decoder may have more to say
		s.badLines.Do(func() { s.Log.Warn("cannot read a message of the decoder", "message", line, "error", err) })
	}
}
