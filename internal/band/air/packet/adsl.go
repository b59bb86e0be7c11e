package packet

import (
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/adsl"
)

var adslSource = &traffic.Source{Protocol: event.ADSL, Rank: 1, PeriodSeconds: adsl.PeriodSeconds}

func (r *Reader) hearADSL(body []byte, a aircraft.Arrival) (believed bool) {
	p, err := adsl.Parse(append([]byte{byte(len(body))}, body...))
	if err != nil {
		return false
	}
	f, err := adsl.Decode(p)
	if err != nil {
		return r.skip(event.ADSL, a)
	}
	return r.tracker.Hear(traffic.Packet{
		Arrival: a, Source: adslSource, Address: f.Address.String(), Relayed: f.Relayed, Second: f.Second,
		Fix: &event.Position{
			Lat: dsp.Round(f.Lat, 7), Lon: dsp.Round(f.Lon, 7), AltM: int(orZero(f.AltM)), AltUnknown: math.IsNaN(f.AltM),
			SpeedMPS: orZero(f.SpeedMPS), ClimbMPS: orZero(f.ClimbMPS), CourseDeg: dsp.Round(orZero(f.CourseDeg), 4),
			AircraftType: int(f.Category.AircraftType()), AddrType: f.AddressType(),
		},
	})
}
