package decoder

import (
	"errors"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/sample"
)

// LoopOptions are the settings of the timing loop's receiver.
type LoopOptions struct {
	LoopWidthM float64 `name:"loop-width" toml:"loop_width" placeholder:"METRES" help:"The distance between the loop's two wires, which scales the speeds. By default, 0.3."`
	RC4Dir     string  `name:"rc4-dir" toml:"rc4_dir" placeholder:"FOLDER" help:"Where the learned RC4 transponders are kept, as <number>.rc4. By default, the current folder."`
	AutoLearn  bool    `name:"auto-learn" toml:"auto_learn" help:"Learn any unknown RC4 car that is parked alone on the loop, without being asked."`
}

var loopBand = band{
	name:      "loop",
	protocols: []event.Protocol{event.OpenStint},
	holds:     func(sample.Signal) error { return errors.New("there is no timing-loop receiver yet") },
}

// Learn starts or stops learning the RC4 car that is parked on the loop.
// [event.Learning] tells of the progress, and it stops by itself when it is done.
func (d *Decoder) Learn(bool) error {
	return errors.New("this line does not listen for RC4")
}
