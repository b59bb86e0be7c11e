package decoder

import (
	"errors"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/sample"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// AirOptions are the settings of the FLARM receiver.
type AirOptions struct {
	Position *geo.Point      `toml:"position" placeholder:"LAT,LON" help:"Where the receiver is, in degrees. FLARM positions cannot be decoded without it."`
	Show     []flarm.Address `toml:"show" placeholder:"ADDRESS" help:"Your own aircraft, to be shown even when they set stealth or no-track."`
	Ignore   []flarm.Address `toml:"ignore" placeholder:"ADDRESS" help:"Aircraft to leave out of everything."`
	Lines    []geo.Line      `name:"line" toml:"lines" sep:"none" placeholder:"NAME=LAT,LON/LAT,LON" help:"Time aircraft that cross this line with its first end on their left. May be repeated."`
	Circles  []geo.Circle    `name:"circle" toml:"circles" sep:"none" placeholder:"NAME=LAT,LON/METRES" help:"Time aircraft that enter this circle. May be repeated."`
}

var airBand = band{
	name:      "air",
	protocols: []event.Protocol{event.FLARM},
	holds:     func(sample.Signal) error { return errors.New("there is no FLARM receiver yet") },
}
