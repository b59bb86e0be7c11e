// Package ilap speaks the serial protocol of iLap's receiver, as a feed and as a source.
//
// Lines start with SOH and end in CR LF, with tabs between the fields:
//
//	%                             from the client: reset the timer
//	%  id  0  0                   the reply
//	@  id  transponder  seconds   a passing
//
// It follows the client https://github.com/scattyv/FlipSide-Racing, and a real
// receiver's lines in https://github.com/hybridsix/chronocore-rs.
package ilap

import (
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
)

// Protocol is the feed "ilap". A client discards a line unless the transponder
// has seven digits and the receiver's id three.
var Protocol = feed.Protocol{
	Name:       "ilap",
	Baud:       9600,
	MaxNumber:  9_999_999,
	DecoderIDs: feed.IDRange{Min: 100, Max: 999, Default: 204},
	Open:       func(c *feed.Client) feed.Session { return session{c} },
}

const reset = "\x01%"

type session struct{ client *feed.Client }

func (s session) Send(e event.Event) {
	if p, ok := e.(*feed.Passing); ok {
		if elapsed, ok := s.client.ElapsedAt(p, time.Millisecond); ok {
			s.client.Sendf("\x01@\t%d\t%07d\t%.3f\r\n", s.client.DecoderID, p.Number, elapsed.Seconds())
		}
	}
}

func (s session) Receive(data []byte) (int, error) {
	text, used := feed.Line(data)
	if text == reset {
		s.client.SetTimer(feed.Timer{Zero: s.client.Now()})
		s.client.Sendf("%s\t%d\t0\t0\r\n", reset, s.client.DecoderID)
		return used, nil
	}
	if noise, ok := strings.CutSuffix(text, reset); ok {
		return len(noise), feed.ErrRubbish
	}
	return used, feed.Unanswered(text)
}
