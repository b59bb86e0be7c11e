package decoder

import (
	"errors"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/sample"
)

// InfraredOptions are the settings of the infrared receiver.
type InfraredOptions struct{}

var infraredBand = band{
	name:      "infrared",
	protocols: []event.Protocol{event.ILap},
	holds:     func(sample.Signal) error { return errors.New("there is no infrared receiver yet") },
}
