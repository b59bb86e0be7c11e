package feedtest

import (
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
	"github.com/lapwing-timing/lapwing/internal/message"
)

// Decoder is the far end of a source, which a test plays within a [synctest] bubble.
type Decoder struct {
	t        *testing.T
	began    time.Time
	calls    chan net.Conn
	conn     net.Conn
	received Buffer

	mu       sync.Mutex
	passings []event.Passing
	health   follow.Health
}

// Follow starts a source that ends with the test, and accepts its first connection.
func Follow(t *testing.T, source follow.Source) *Decoder {
	d := FollowUnconnected(t, source)
	d.accept()
	return d
}

// FollowUnconnected starts a source that waits for [Decoder.Offer].
func FollowUnconnected(t *testing.T, source follow.Source) *Decoder {
	d := &Decoder{t: t, began: time.Now(), calls: make(chan net.Conn)}
	station := follow.Station{Now: time.Now, Emit: d.emit, Report: d.report}
	go source.FollowThrough(t.Context(), station, func(ctx context.Context) (io.ReadWriteCloser, error) {
		select {
		case conn := <-d.calls:
			return conn, nil
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	})
	return d
}

// emit also checks that every event can be stored.
func (d *Decoder) emit(e event.Event) {
	_, err := event.Marshal(e)
	if err != nil || e.Head().Time.IsZero() {
		d.t.Errorf("%+v cannot be stored: %v", e, err)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if p, ok := e.(*event.Passing); ok {
		d.passings = append(d.passings, *p)
	}
}

func (d *Decoder) report(health follow.Health) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.health = health
}

// Offer waits until the source dials, and gives it conn.
func (d *Decoder) Offer(conn net.Conn) { d.calls <- conn }

func (d *Decoder) accept() {
	near, far := net.Pipe()
	d.conn = near
	d.Offer(far)
	go func() { _, _ = io.Copy(&d.received, near) }() // ends with the connection
}

// Say sends bytes after some seconds.
func (d *Decoder) Say(afterS float64, data string) {
	d.Wait(afterS)
	_, _ = io.WriteString(d.conn, data) // If the source has hung up, its health tells.
	synctest.Wait()
}

// Wait lets some seconds pass.
func (d *Decoder) Wait(seconds float64) {
	time.Sleep(time.Duration(seconds * float64(time.Second)).Round(time.Microsecond))
}

// Heard returns what the source has sent since Heard was last called.
func (d *Decoder) Heard() string {
	synctest.Wait()
	return d.received.Take()
}

// HangUp ends the connection.
func (d *Decoder) HangUp() { d.conn.Close() }

// Reconnect ends the connection, and accepts the next after some seconds.
func (d *Decoder) Reconnect(afterS float64) {
	d.HangUp()
	d.Wait(afterS)
	d.Heard()
	d.accept()
}

// Passings returns those that have come out of the source since it was last called.
func (d *Decoder) Passings() []event.Passing {
	synctest.Wait()
	d.mu.Lock()
	defer d.mu.Unlock()
	passings := d.passings
	d.passings = nil
	return passings
}

// Expect checks the new passings. Each is written "ID@SECONDS ", in seconds since the source began.
func (d *Decoder) Expect(want string) {
	d.t.Helper()
	var got strings.Builder
	for _, p := range d.Passings() {
		fmt.Fprintf(&got, "%s@%v ", p.ID, float64(p.Time.Sub(d.began).Microseconds())/1e6)
	}
	Equal(d.t, got.String(), want)
}

// Health returns the source's last report.
func (d *Decoder) Health() follow.Health {
	synctest.Wait()
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.health
}

// Says returns the words of the source's message of a kind, or "" if it shows none.
func (d *Decoder) Says(kind message.Kind) string {
	for _, m := range d.Health().Messages {
		if m.Code == kind.Code {
			return m.String()
		}
	}
	return ""
}

// Has reports whether the source shows a message of a kind.
func (d *Decoder) Has(kind message.Kind) bool { return d.Says(kind) != "" }

// FuzzSource checks that a source neither panics nor hangs on any input, that what it
// emits can be stored, and that it hears the same cars however the input is cut up.
func FuzzSource(f *testing.F, protocol *follow.Protocol, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed, uint8(len(seed)/2))
	}
	f.Fuzz(func(t *testing.T, input string, cut uint8) {
		synctest.Test(t, func(t *testing.T) {
			cars := func(pieces ...string) (ids string) {
				d := Follow(t, follow.Source{Protocol: protocol})
				for _, piece := range pieces {
					d.Say(0, piece)
				}
				d.HangUp()
				for _, p := range d.Passings() {
					ids += p.ID + " "
				}
				return ids
			}
			at := min(int(cut), len(input))
			Equal(t, cars(input[:at], input[at:]), cars(input))
		})
	})
}
