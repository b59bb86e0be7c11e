package rc4

import (
	"fmt"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

// A frame comes every 2 ms, so a parked car goes through its 100 payloads five times a second.
func TestLearner(t *testing.T) {
	rc3 := func(f *loop.Frame) { f.Protocol, f.Payload = event.RC3, uint64(amb.RC3{Number: 42}.Bits()) }
	for name, c := range map[string]struct {
		frames int
		// Frames from one count up to another are changed, each so many.
		from, to, each int
		change         func(f *loop.Frame)
		want           string
	}{
		"parked":             {3000, 0, 0, 1, nil, "started 0.5, 100 payloads 5.0, "},
		"a hybrid":           {3000, 1, 3000, 7, rc3, "started 0.5, 100 payloads of 42 5.0, "},
		"a few RC3 frames":   {3000, 700, 770, 7, rc3, "started 0.5, 100 payloads 5.0, "},
		"wrong payloads":     {3000, 700, 770, 7, func(f *loop.Frame) { f.Payload = uint64(1e6 * f.T) }, "started 0.5, 100 payloads 5.0, "},
		"two strange frames": {3000, 700, 702, 1, func(f *loop.Frame) { f.Protocol = event.OpenStint }, "started 0.5, 100 payloads 5.0, "},
		"nudged":             {4000, 500, 4000, 1, func(f *loop.Frame) { f.Amplitude *= 1.3 }, "started 0.5, interrupted 1.0, started 1.5, 100 payloads 6.0, "},
		"another carrier":    {4000, 497, 512, 7, func(f *loop.Frame) { f.FreqOffsetHz = 3e3 }, "started 0.5, interrupted 1.0, started 1.5, 100 payloads 6.0, "},
		"taken away":         {3000, 2600, 3000, 1, func(f *loop.Frame) { f.Protocol = event.OpenStint }, "started 0.5, 100 payloads 5.0, reset 5.5, "},
		"cut short":          {500, 0, 0, 1, nil, "started 0.5, 100 payloads, cut 1.0, "},
		"ever new payloads":  {13000, 0, 13000, 1, func(f *loop.Frame) { f.Payload = uint64(f.T) }, "started 0.5, 26 payloads 25.0, "},
	} {
		got := ""
		l := Learner{
			Report: func(state event.LearningState, t, _ float64) { got += fmt.Sprintf("%s %.1f, ", state, t) },
			Done: func(car Car, t, _ float64) {
				got += fmt.Sprint(len(car.Payloads), " payloads")
				if car.Hybrid {
					got += fmt.Sprint(" of ", car.RC3Number)
				}
				if car.Cut {
					got += ", cut"
				}
				got += fmt.Sprintf(" %.1f, ", t)
			},
		}
		for n := range c.frames {
			f := loop.Frame{Protocol: event.RC4, Payload: uint64(n % 100), T: 2e-3 * float64(n), Amplitude: 0.1, Sigma: 1e-3, Evidence: loop.MaxEvidence}
			if n >= c.from && n < c.to && n%c.each == 0 {
				c.change(&f)
			}
			l.Hear(f)
			l.Advance(f.T)
		}
		if l.Flush(2e-3 * float64(c.frames)); got != c.want {
			t.Errorf("%s: got %s want %s", name, got, c.want)
		}
	}
}
