package decoder

import (
	"errors"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/sample"
)

// LoopOptions are the settings of the timing-loop receiver.
type LoopOptions struct{}

var loopBand = band{
	name:      "loop",
	protocols: []event.Protocol{event.OpenStint},
	holds:     func(sample.Signal) error { return errors.New("there is no timing-loop receiver yet") },
}
