// Package packet reads the air band's packets, and passes what they say to a
// tracker. It has a file for each protocol.
package packet

import (
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/band/air/flarmkey"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/message"
)

// Config says where the receiver is and what to tell.
type Config struct {
	traffic.Config
	// GeoidM is the height of sea level above the WGS-84 ellipsoid.
	GeoidM float64
}

// Reader turns packets into events. It is not safe for concurrent use.
type Reader struct {
	tracker *traffic.Tracker
	keys    *flarmkey.Search
	emit    func(event.Event)
	site    *geo.Point
	geoidM  float64
	now     float64 // T
	// lacksFlags is set once a FLARM packet has come without the time or the position that it needs.
	lacksFlags bool
	others     int64 // packets that are not positions
}

// NewReader returns a Reader that calls emit for each event, from within its own methods.
func NewReader(cfg Config, emit func(event.Event)) (*Reader, error) {
	tracker, err := traffic.New(cfg.Config, emit)
	if err != nil {
		return nil, err
	}
	r := &Reader{tracker: tracker, emit: emit, site: cfg.Site, geoidM: cfg.GeoidM}
	r.keys = flarmkey.New(cfg.Site, r.placeFLARM, r.notifyFLARM)
	return r, nil
}

// Advance tells the present T. Call it often while no packets come, so that events
// that wait are not kept too long.
func (r *Reader) Advance(t float64) {
	r.now = t
	r.keys.Advance(t)
	r.tracker.DoubtClock(r.keys.InDoubt())
	r.tracker.Advance(t)
}

// Hear takes the next packet's body, as package framing has it, and reports whether
// that was believed to be one.
func (r *Reader) Hear(protocol event.Protocol, body []byte, a aircraft.Arrival) (believed bool) {
	r.Advance(a.T)
	switch protocol {
	case event.FLARM:
		return r.hearFLARM(body, a)
	case event.ADSL:
		return r.hearADSL(body, a)
	case event.OGN:
		return r.hearOGN(body, a)
	default:
		return false
	}
}

// Wants reports whether a protocol's packets make events.
func (r *Reader) Wants(protocol event.Protocol) bool { return r.tracker.Wants(protocol) }

// skip counts a packet that says nothing of an aircraft. Nothing could confirm a repaired one.
func (r *Reader) skip(protocol event.Protocol, a aircraft.Arrival) (believed bool) {
	if !a.Repaired && r.Wants(protocol) {
		r.others++
	}
	return !a.Repaired
}

// Flush ends the stream, and emits what was still waiting.
func (r *Reader) Flush() {
	r.keys.Flush()
	r.tracker.Flush()
}

// orZero returns 0 for a value that the sender does not know.
func orZero(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

func wishOf(private bool) traffic.Wish {
	if private {
		return traffic.Private
	}
	return traffic.Public
}

// Remarks tells of all that has been heard.
func (r *Reader) Remarks() message.List {
	unplaced := message.UnplacedForPackets
	switch {
	case r.lacksFlags:
		unplaced = message.UnplacedForFlags
	case r.keys.Lost():
		unplaced = message.UnplacedForTime
	}
	remarks := r.tracker.Remarks(unplaced)
	remarks.AddIf(r.others > 0, message.AirOthers, r.others)
	return append(remarks, r.keys.Correction()...)
}
