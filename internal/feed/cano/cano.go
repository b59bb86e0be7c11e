// Package cano speaks the protocol of Cano and RCHourglass decoders, as a feed and as a source.
//
// A passing is six hex digits of transponder, eight of time in quarter
// milliseconds, and CR LF. Nothing else is sent unasked. A zero byte from the
// client resets the timer.
//
// It follows the client https://github.com/scattyv/FlipSide-Racing.
package cano

import (
	"bytes"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
)

// Protocol is the feed "cano".
var Protocol = feed.Protocol{
	Name:      "cano",
	Baud:      115200,
	MaxNumber: 0xFFFFFF,
	Open:      func(c *feed.Client) feed.Session { return session{c} },
}

const tick = time.Millisecond / 4

// ticks wraps after 12.4 days, as the decoder's counter does.
func ticks(d time.Duration) uint32 { return uint32(d / tick) }

type session struct{ client *feed.Client }

func (s session) Send(e event.Event) {
	if p, ok := e.(*feed.Passing); ok {
		if elapsed, ok := s.client.ElapsedAt(p, tick); ok {
			s.client.Sendf("%06X%08X\r\n", p.Number, ticks(elapsed))
		}
	}
}

func (s session) Receive(data []byte) (int, error) {
	text, used := feed.Line(data)
	switch reset := bytes.IndexByte(data, 0); {
	case reset == 0:
		s.client.SetTimer(feed.Timer{Zero: s.client.Now()})
		return 1, nil
	case reset > 0 && (used == 0 || reset < used):
		return reset, feed.ErrRubbish
	}
	switch strings.ToUpper(strings.TrimSpace(text)) {
	case "CANO MODE":
		s.client.Sendf("CANO MODE ON\r\n")
	case "GET TIME":
		s.client.Sendf("SUCCESS GET TIME %08X\r\n", ticks(s.client.Elapsed()))
	default:
		return used, feed.Unanswered(text)
	}
	return used, nil
}
