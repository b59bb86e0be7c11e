package decoder

import (
	"errors"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/sample"
)

// AirOptions are the settings of the FLARM receiver.
type AirOptions struct{}

var airBand = band{
	name:      "air",
	protocols: []event.Protocol{event.FLARM},
	holds:     func(sample.Signal) error { return errors.New("there is no FLARM receiver yet") },
}
