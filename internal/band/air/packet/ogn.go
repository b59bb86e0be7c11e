package packet

import (
	"errors"
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/ogn"
)

// OGN ranks last, since its heights have to be moved to the others' datum.
var ognSource = &traffic.Source{Protocol: event.OGN, Rank: 2, PeriodSeconds: ogn.PeriodSeconds}

func (r *Reader) hearOGN(body []byte, a aircraft.Arrival) (believed bool) {
	packet, err := ogn.Parse(body)
	if err != nil {
		return false
	}
	header := packet.Header()
	p := traffic.Packet{Arrival: a, Source: ognSource, Address: header.Address.String(), Relayed: header.Relays > 0}
	f, err := ogn.Decode(packet)
	switch {
	case errors.Is(err, ogn.ErrEncrypted), errors.Is(err, ogn.ErrNoFix) && f.Stealth && !a.Repaired:
		p.Wish = traffic.Private
	case err != nil:
		return r.skip(event.OGN, a)
	default:
		p.Wish, p.Second = wishOf(f.Stealth), float64(f.Second)
		p.Fix = &event.Position{
			Lat: dsp.Round(f.Lat, 7), Lon: dsp.Round(f.Lon, 7), AltM: int(math.Round(f.AltM + r.geoidM)),
			SpeedMPS: f.SpeedMPS, ClimbMPS: orZero(f.ClimbMPS), CourseDeg: dsp.Round(f.CourseDeg, 4), TurnDPS: orZero(f.TurnDPS),
			AircraftType: int(f.AircraftType), AddrType: f.AddressType, Stealth: f.Stealth,
		}
	}
	return r.tracker.Hear(p)
}
