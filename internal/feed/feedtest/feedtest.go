// Package feedtest helps the tests of wire protocols. A [Bench] is meant for a
// [synctest] bubble, where its clock and its heartbeats cost no time.
package feedtest

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/geo"
)

// Bench is a feed with a station that a test plays.
type Bench struct {
	*feed.Server
	Log Buffer

	protocol feed.Protocol
	mu       sync.Mutex
	stored   []feed.Stored
}

// Site is where a bench's station stands.
var Site = feed.Site{Position: &geo.Point{Lat: 50.908323, Lon: -1.014472}, ElevationM: 60, GeoidM: 47}

// New starts a feed that ends with the test. Each of changes may alter its settings.
func New(t *testing.T, protocol feed.Protocol, changes ...func(*feed.Settings)) *Bench {
	b := &Bench{protocol: protocol}
	settings := feed.Settings{
		Station:   feed.Station{Now: time.Now, Stored: b.after, LastSeq: b.lastSeq, LoopWidthM: 0.3, Site: Site},
		DecoderID: protocol.DecoderIDs.Default,
		Zero:      time.Now(),
	}
	for _, change := range changes {
		change(&settings)
	}
	b.Server = feed.NewServer(protocol, settings, b.Log.Logger())
	t.Cleanup(b.Close)
	return b
}

func (b *Bench) after(_ context.Context, after int64, limit int) ([]feed.Stored, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	rest := b.stored[min(max(after, 0), int64(len(b.stored))):]
	return rest[:min(limit, len(rest))], nil
}

func (b *Bench) lastSeq() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return int64(len(b.stored))
}

// Pass stores and publishes a passing.
func (b *Bench) Pass(p event.Passing) {
	b.mu.Lock()
	seq := int64(len(b.stored) + 1)
	b.stored = append(b.stored, feed.Stored{Seq: seq, Passing: p})
	b.mu.Unlock()
	b.Publish(p.Line, seq, &p)
}

// Car returns a passing that happens now.
func Car(id string) event.Passing {
	return event.Passing{Header: event.Header{Protocol: event.OpenStint, ID: id, Time: time.Now()}, Hits: 64, RSSIdB: -10}
}

// TowPlane returns a fix that arrives now.
func TowPlane() *event.Position {
	return &event.Position{
		Header:  event.Header{Protocol: event.FLARM, ID: "401B45", Time: time.Now()},
		FixTime: 1675604438, Lat: 50.80381, Lon: -0.91543, AltM: 1212,
		SpeedMPS: 39.6, ClimbMPS: -0.6, CourseDeg: 132, AircraftType: 2, AddrType: 1,
	}
}

// Peer is a client that reads all that it is sent.
type Peer struct {
	conn     net.Conn
	received Buffer
	ended    chan struct{}
}

// Connect adds a client.
func (b *Bench) Connect() *Peer {
	near, far := net.Pipe()
	b.Attach("test", near, b.protocol.Open)
	p := &Peer{conn: far, ended: make(chan struct{})}
	go func() {
		defer close(p.ended)
		_, _ = io.Copy(&p.received, far) // ends with the connection
	}()
	return p
}

// Heard returns what has come since it was last called.
func (p *Peer) Heard() string {
	synctest.Wait()
	return p.received.Take()
}

// Ask sends a request, and returns what has come by then.
func (p *Peer) Ask(request string) string {
	_, _ = io.WriteString(p.conn, request) // Dropped tells if it failed
	return p.Heard()
}

// Dropped reports whether the feed has closed the connection.
func (p *Peer) Dropped() bool {
	synctest.Wait()
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Leave closes the connection.
func (p *Peer) Leave() { p.conn.Close() }

// Equal fails the test unless got is want.
func Equal(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

// Fuzz checks that a session neither panics nor hangs on any input, and that it
// answers the same however the input is cut up.
func Fuzz(f *testing.F, protocol feed.Protocol, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed), uint8(len(seed)/2))
	}
	f.Fuzz(func(t *testing.T, input []byte, cut uint8) {
		synctest.Test(t, func(t *testing.T) {
			b := New(t, protocol)
			b.Pass(Car("1234567"))
			whole, pieces := b.Connect(), b.Connect()
			at := min(int(cut), len(input))
			want := whole.Ask(string(input))
			got := pieces.Ask(string(input[:at])) + pieces.Ask(string(input[at:]))
			if !whole.Dropped() && !pieces.Dropped() {
				Equal(t, got, want)
			}
		})
	})
}

// Buffer collects text from any goroutine.
type Buffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *Buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *Buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

// Take returns the text and forgets it.
func (b *Buffer) Take() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	defer b.text.Reset()
	return b.text.String()
}

// Logger returns a logger that writes to b.
func (b *Buffer) Logger() *slog.Logger { return slog.New(slog.NewTextHandler(b, nil)) }
