package packet

import (
	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/band/air/flarmkey"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// FLARM ranks first: its places are the finest, and it has a turn rate.
var flarmSource = &traffic.Source{Protocol: event.FLARM, Rank: 0, AllWishes: true}

// hearFLARM tells the tracker at once who is sending. The place follows when the key is known.
func (r *Reader) hearFLARM(body []byte, a aircraft.Arrival) (believed bool) {
	h := flarmkey.Heard{Packet: flarm.Packet(body), Arrival: a}
	header := h.Packet.Header()
	if header.Version == 0 {
		return r.skip(event.FLARM, a)
	}
	p := flarmPacket(h, header)
	if header.Version == 6 {
		p.Wish = traffic.Unread
	}
	if believed = r.tracker.Hear(p); r.tracker.Ignores(p.Address) {
		return believed
	}
	if believed {
		r.checkFlags(a)
	}
	return r.keys.Hear(h) || believed
}

func flarmPacket(h flarmkey.Heard, header flarm.Header) traffic.Packet {
	return traffic.Packet{
		Arrival: h.Arrival, Source: flarmSource, Address: header.Address.String(),
		Wish: wishOf(header.Stealth || header.NoTrack), Relayed: h.Packet.Relayed(),
	}
}

// placeFLARM takes the packets of one sender whose key has been found.
func (r *Reader) placeFLARM(found []flarmkey.Found) {
	r.tracker.SetClock(r.keys.Offset())
	for _, f := range found {
		// Version 6's flags were encrypted until now. They also hide what was sent before.
		if f.Stealth || f.NoTrack {
			r.tracker.Place(flarmPacket(f.Heard, f.Header))
		}
	}
	for _, f := range found {
		p := flarmPacket(f.Heard, f.Header)
		if p.Repaired, p.Second = false, float64(f.Time); r.site != nil {
			p.Fix = DescribeFLARM(f.Fix)
		}
		if f.Version == 6 {
			p.LeadSeconds = flarmkey.V6LeadSeconds
		}
		if f.Version == 6 || f.Repaired { // only now does the packet count as heard
			r.tracker.Hear(p)
		} else {
			r.tracker.Place(p)
		}
	}
}

// DescribeFLARM returns a fix as an event, without its header.
func DescribeFLARM(f flarm.Fix) *event.Position {
	lat, lon := f.Degrees()
	return &event.Position{
		FixTime: f.Time, Lat: lat, Lon: lon, AltM: f.AltM,
		SpeedMPS: dsp.Round(f.SpeedMPS, 3), ClimbMPS: f.ClimbMPS, CourseDeg: dsp.Round(f.CourseDeg, 3), TurnDPS: dsp.Round(f.TurnDPS, 3),
		AircraftType: int(f.AircraftType), AddrType: f.AddressType, Stealth: f.Stealth, NoTrack: f.NoTrack,
	}
}

func (r *Reader) notifyFLARM(m message.Message) {
	if m.Code == message.FLARMClockRight.Code {
		r.tracker.SetClock(r.keys.Offset())
	}
	if r.Wants(event.FLARM) {
		r.emit(m.Notice(event.Header{Protocol: event.FLARM, T: r.now}))
	}
}

// checkFlags says once what a FLARM position needs that has not been given.
func (r *Reader) checkFlags(a aircraft.Arrival) {
	if r.lacksFlags || a.Unix != 0 && r.site != nil {
		return
	}
	r.lacksFlags = true
	switch {
	case a.Unix != 0:
		r.notifyFLARM(message.FLARMNeedsPosition.With())
	case r.site != nil:
		r.notifyFLARM(message.FLARMNeedsTime.With())
	default:
		r.notifyFLARM(message.FLARMNeedsBoth.With())
	}
}
