package feed

import (
	"context"
	"fmt"
	"iter"
	"log/slog"
	"net"
	"sync/atomic"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

// resendPage is the number of passings that are read from the store at a time.
const resendPage = 1000

// Client is one connected program, as its [Session] sees it.
type Client struct {
	Settings

	server *Server
	name   string
	conn   net.Conn
	// device marks a feed's only client, behind a serial port or a UDP address.
	// It can delay nobody, so noise on its line is not held against it.
	device bool
	// datagrams means that each message is written by itself.
	datagrams bool
	ctx       context.Context
	cancel    context.CancelCauseFunc
	queue     queue
	hungUp    atomic.Bool // it has closed its sending side

	// The rest belongs to the client's goroutine.
	session Session
	timer   Timer
	pending []byte // the start of a request
	output  []byte
	rubbish int

	loggedRequests, loggedRubbish []string
}

func (s *Server) newClient(name string, conn net.Conn) *Client {
	c := &Client{Settings: s.settings, server: s, name: name, conn: conn, queue: queue{ready: wake.New()}}
	c.ctx, c.cancel = context.WithCancelCause(context.Background())
	context.AfterFunc(c.ctx, func() { conn.Close() })
	return c
}

// Send sends one message. If that fails, the server ends the session.
func (c *Client) Send(message []byte) {
	c.output = append(c.output, message...)
	if c.datagrams || len(c.output) >= flushBytes {
		c.flush()
	}
}

// Sendf sends one message of text.
func (c *Client) Sendf(format string, args ...any) { c.Send(fmt.Appendf(nil, format, args...)) }

// Drop ends the session for a reason that goes to the log, unless it has ended
// already. It never waits.
func (c *Client) Drop(why error) { c.cancel(why) }

// Status returns the receiver's health now.
func (c *Client) Status() *event.Status {
	c.server.mu.Lock()
	defer c.server.mu.Unlock()
	return c.server.status()
}

// StatusAfter has the session sent a status after a pause, apart from the heartbeats.
func (c *Client) StatusAfter(pause time.Duration) {
	timer := time.AfterFunc(pause, func() { c.queue.push(c.Status()) })
	context.AfterFunc(c.ctx, func() { timer.Stop() })
}

// Sweep is for protocols that repeat all traffic at every heartbeat. If e is one,
// it returns the last fix of each aircraft that is being heard, by address. A port
// too slow for them all skips the heartbeats that it missed, and so stays current.
func (c *Client) Sweep(e event.Event) (aircraft []*event.Position, due bool) {
	now := c.Now()
	if _, isBeat := e.(*event.Status); !isBeat || now.Sub(e.Head().Time) > c.server.protocol.Heartbeat {
		return nil, false
	}
	c.server.mu.Lock()
	defer c.server.mu.Unlock()
	for _, entry := range c.server.sky.Current(now) {
		aircraft = append(aircraft, entry.Fix)
	}
	return aircraft, true
}

// Resend yields the feed's stored passings from seq first to seq last.
func (c *Client) Resend(first, last int64) iter.Seq[*Passing] {
	return func(yield func(*Passing) bool) {
		for after := first - 1; after < last && c.Stored != nil && c.ctx.Err() == nil; {
			page, err := c.Stored(c.ctx, after, int(min(resendPage, last-after)))
			if err != nil {
				c.server.logClient(slog.LevelError, c.name, "cannot read the passings to resend", "error", err)
			}
			if len(page) == 0 {
				return
			}
			for _, stored := range page {
				if stored.Seq > last || !c.server.carries(stored.Line) {
					continue
				}
				if p, ok := c.server.number(stored); ok && !yield(p) {
					return
				}
			}
			after = page[len(page)-1].Seq
		}
	}
}

// Timer is the stopwatch of a decoder that counts from a reset.
//
// Each client has its own, so that a second program cannot spoil the first one's
// race. A new client starts with the timer that was set last, so that a program
// that lost its connection carries on.
type Timer struct {
	Zero time.Time
	// Racing is for protocols that report laps only between a start and a finish.
	Racing bool
}

// Timer returns the client's timer.
func (c *Client) Timer() Timer { return c.timer }

// SetTimer sets the client's timer.
func (c *Client) SetTimer(t Timer) {
	c.timer = t
	c.server.mu.Lock()
	defer c.server.mu.Unlock()
	c.server.timer = t
}

// Elapsed returns what the client's timer reads now.
func (c *Client) Elapsed() time.Duration { return max(0, c.Now().Sub(c.timer.Zero)) }

// ElapsedAt returns what the client's timer read at an event, to the nearest
// tick. It reports false if that was before the timer's zero.
func (c *Client) ElapsedAt(e event.Event, tick time.Duration) (time.Duration, bool) {
	head := e.Head()
	if head.Time.Before(c.Zero) {
		c.server.warnOnce("", "this format cannot carry a time from before the feed began, so such events are left out",
			"id", head.ID, "when", head.Time)
	}
	elapsed := head.Time.Sub(c.timer.Zero)
	return elapsed.Round(tick), elapsed >= 0
}
