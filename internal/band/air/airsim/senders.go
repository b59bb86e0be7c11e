package airsim

import (
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/channelplan"
	"github.com/lapwing-timing/lapwing/internal/band/air/framing"
	"github.com/lapwing-timing/lapwing/protocol/adsl"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
	"github.com/lapwing-timing/lapwing/protocol/ogn"
)

// sender is how a glider sends one protocol.
type sender struct {
	framing framing.Framing
	// channel returns the channel for a slot of a Unix second, if anything is sent then.
	channel func(r channelplan.Region, second int64, slot int) (channel int, sent bool)
	body    func(flarm.Fix) ([]byte, error)
}

var senders = map[event.Protocol]sender{
	event.FLARM: {
		framing.FLARM(),
		func(r channelplan.Region, second int64, slot int) (int, bool) { return r.Channel(second, slot), true },
		flarmBody,
	},
	event.ADSL: {
		framing.ADSL(),
		func(_ channelplan.Region, second int64, slot int) (int, bool) { return int(second % 2), slot == 0 },
		adslBody,
	},
	event.OGN: {
		framing.OGN(),
		func(r channelplan.Region, second int64, slot int) (int, bool) {
			return r.OGNChannel(second, slot), slot == int(second%2)
		},
		ognBody,
	},
}

// Body returns what follows the sync word when a glider sends a fix in a protocol.
// Sea level is taken to be on the ellipsoid.
func Body(protocol event.Protocol, f flarm.Fix) ([]byte, error) { return senders[protocol].body(f) }

func flarmBody(f flarm.Fix) ([]byte, error) {
	p, err := flarm.Encode(f)
	return framing.FLARMBody(p), err
}

func adslBody(f flarm.Fix) ([]byte, error) {
	const light, glider, airborne, noEmergency = 1, 4, 2, 1
	category := adsl.Category(glider)
	if f.AircraftType == tugType {
		category = light
	}
	lat, lon := f.Degrees()
	p, err := adsl.Encode(adsl.Fix{
		Address: f.Address, AddressTable: [...]int{0, 5, 6, 7}[f.AddressType], Second: float64(f.Time % adsl.PeriodSeconds),
		Lat: lat, Lon: lon, AltM: float64(f.AltM), SpeedMPS: f.SpeedMPS, CourseDeg: f.CourseDeg, ClimbMPS: f.ClimbMPS,
		Category: category, FlightState: airborne, Emergency: noEmergency,
	})
	if err != nil {
		return nil, err
	}
	return p[1:], nil
}

func ognBody(f flarm.Fix) ([]byte, error) {
	lat, lon := f.Degrees()
	p, err := ogn.Encode(ogn.Fix{
		Header: ogn.Header{Address: f.Address, AddressType: f.AddressType}, Second: int(f.Time % ogn.PeriodSeconds),
		Lat: lat, Lon: lon, AltM: float64(f.AltM), PressureAltM: math.NaN(), SpeedMPS: f.SpeedMPS, CourseDeg: f.CourseDeg,
		ClimbMPS: f.ClimbMPS, TurnDPS: f.TurnDPS, AircraftType: f.AircraftType, Stealth: f.Stealth, Quality: 1, DOP: 1,
	})
	return p[:], err
}
