// Package zround speaks ZRound's open protocol.
//
// A message runs from % to &. Numbers are hex, and times are in milliseconds
// since the start of the race.
//
//	%C&  %I&  %F&      from the client: connect, start, finish
//	%A&                the reply to connect
//	%Lnumber,time&     a lap
//	%Ttime&            the clock
//
// It follows https://www.zround.com/wiki/doku.php/lapcounters:protocols:open.
package zround

import (
	"bytes"
	"math"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
)

// Protocol is the feed "zround".
var Protocol = feed.Protocol{
	Name:      "zround",
	Port:      5001,
	Baud:      19200,
	MaxNumber: math.MaxUint32,
	Heartbeat: time.Second,
	Open:      func(c *feed.Client) feed.Session { return session{c} },
}

type session struct{ client *feed.Client }

func (s session) Send(e event.Event) {
	if !s.client.Timer().Racing {
		return
	}
	switch e := e.(type) {
	case *feed.Passing:
		if elapsed, ok := s.client.ElapsedAt(e, time.Millisecond); ok {
			s.client.Sendf("%%L%X,%X&", e.Number, elapsed.Milliseconds())
		}
	case *event.Status:
		s.client.Sendf("%%T%X&", s.client.Elapsed().Milliseconds())
	}
}

func (s session) Receive(data []byte) (int, error) {
	end := bytes.IndexByte(data, '&') + 1
	if end == 0 {
		end = len(data)
	}
	switch start := bytes.LastIndexByte(data[:end], '%'); {
	case start < 0:
		return stray(data[:end])
	case start > 0:
		return stray(data[:start])
	case data[end-1] != '&':
		return 0, nil
	}
	switch strings.ToUpper(string(data[:end])) {
	case "%C&":
		s.client.Sendf("%%A&")
	case "%I&":
		s.client.SetTimer(feed.Timer{Zero: s.client.Now(), Racing: true})
	case "%F&":
		s.client.SetTimer(feed.Timer{Zero: s.client.Timer().Zero})
	default:
		return end, feed.ErrUnknown
	}
	return end, nil
}

// stray passes over what stands between messages. Line ends are no fault there.
func stray(data []byte) (int, error) {
	if len(bytes.TrimSpace(data)) == 0 {
		return len(data), nil
	}
	return len(data), feed.ErrRubbish
}
