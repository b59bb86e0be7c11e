package feed

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"time"

	"golang.org/x/time/rate"
)

// Why a client's session ended.
var (
	errGone     = errors.New("it is gone")
	errStalled  = fmt.Errorf("it read nothing for %v", MaxStall)
	errBehind   = fmt.Errorf("it fell %d events behind", MaxQueue)
	errFlood    = fmt.Errorf("it sent more than %d bytes a second", maxInputRate)
	errTooLong  = fmt.Errorf("it sent a request of more than %d bytes", MaxRequestBytes)
	errNonsense = errors.New("it keeps sending bytes that are no request: is it set to this protocol?")
)

const (
	// batchLen is the number of events sent between two looks at the requests.
	batchLen = 256
	// flushBytes is how much output is gathered into one write.
	flushBytes = 16 << 10
	// stallStep is how often a write that waits looks for progress.
	stallStep = time.Second
	// So many of a client's unknown requests are logged, and so many pieces of its rubbish.
	maxRequestReports, maxRubbishReports = 32, 4
	// rubbishShown is enough bytes to tell what protocol a client takes the feed for.
	rubbishShown = 64
)

// run moves requests and events until the client or the feed ends, and says why it did.
func (c *Client) run(open func(*Client) Session) error {
	input := make(chan []byte)
	c.server.running.Go(func() { c.read(input) })
	c.session = open(c)
	for c.flush(); c.ctx.Err() == nil; c.flush() {
		select {
		case data := <-input:
			c.receive(data)
		case <-c.queue.ready:
			c.send(batchLen)
		case <-c.server.ctx.Done():
			c.send(MaxQueue)
			c.flush()
			c.Drop(errGone)
		case <-c.ctx.Done():
		}
	}
	return context.Cause(c.ctx)
}

// misbehaved drops a client for what it sent, unless it is a device.
func (c *Client) misbehaved(cause error) {
	if !c.device {
		c.Drop(cause)
	}
}

func (c *Client) read(input chan<- []byte) {
	budget := rate.NewLimiter(maxInputRate, MaxInputBurst)
	buffer := make([]byte, MaxRequestBytes)
	for {
		n, err := c.conn.Read(buffer)
		if !budget.AllowN(time.Now(), n) {
			c.misbehaved(errFlood)
		}
		select {
		case input <- slices.Clone(buffer[:n]):
		case <-c.ctx.Done():
			return
		}
		switch {
		case errors.Is(err, io.EOF) && !c.device:
			c.hungUp.Store(true)
			return
		case err != nil:
			c.Drop(errGone)
			return
		}
	}
}

// receive hands the session each request that data completes.
func (c *Client) receive(data []byte) {
	c.pending = append(c.pending, data...)
	for len(c.pending) > 0 && c.ctx.Err() == nil {
		window := c.pending[:min(len(c.pending), MaxRequestBytes)]
		used, err := c.session.Receive(window)
		if used == 0 && err == nil {
			if len(window) < MaxRequestBytes {
				return
			}
			used, err = len(window), ErrRubbish
			c.misbehaved(errTooLong)
		}
		c.judge(window[:used], err)
		c.pending = c.pending[used:]
	}
}

// judge logs a request that the session found fault with, and weighs the
// client's rubbish against its requests.
func (c *Client) judge(request []byte, fault error) {
	if errors.Is(fault, ErrRubbish) {
		c.report(&c.loggedRubbish, maxRubbishReports, fault, request[:min(len(request), rubbishShown)])
		if c.rubbish += len(request); c.rubbish > MaxRubbishBytes {
			c.misbehaved(errNonsense)
		}
		return
	}
	c.rubbish = max(0, c.rubbish-len(request))
	if fault != nil {
		c.report(&c.loggedRequests, maxRequestReports, fault, request)
	}
	if fault != nil && !errors.Is(fault, ErrUnknown) {
		c.Drop(fault)
	}
}

// report logs some bytes in hex, unless they are among those logged or those are too many.
func (c *Client) report(logged *[]string, limit int, fault error, data []byte) {
	if text := hex.EncodeToString(data); len(*logged) < limit && !slices.Contains(*logged, text) {
		*logged = append(*logged, text)
		c.server.logClient(slog.LevelWarn, c.name, fault.Error(), "hex", text)
	}
}

func (c *Client) send(limit int) {
	for _, e := range c.queue.take(limit) {
		c.session.Send(e)
	}
}

// flush writes the gathered output. A client that is slow, but moving, is waited for.
func (c *Client) flush() {
	stalled := time.Duration(0)
	for rest := c.output; len(rest) > 0 && c.ctx.Err() == nil; {
		_ = c.conn.SetWriteDeadline(time.Now().Add(stallStep)) // fails only if Write does too
		n, err := c.conn.Write(rest)
		if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
			c.Drop(errGone)
		}
		if n > 0 {
			rest, stalled = rest[n:], 0
		} else if stalled += stallStep; stalled >= MaxStall {
			c.Drop(errStalled)
		}
	}
	c.output = c.output[:0]
}
