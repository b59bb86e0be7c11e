package loop

import (
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

var transponders = flag.Int("transponders", 150, "how many random transponders the property test tries")

// simulated returns the samples of a loop.
func simulated(cfg loopsim.Config) recording {
	raw, _ := io.ReadAll(loopsim.New(cfg))
	e := recording{IQ: dsp.MakeIQ(len(raw) / 2)}
	sample.CU8.Unpack(e.IQ, raw)
	return e
}

// repeating returns a loop on which a car sends count frames, everyS apart, from startS on.
func repeating(car loopsim.Car, count int, startS, everyS float64) loopsim.Config {
	cfg := loopsim.Config{Seconds: startS + everyS*float64(count+1), Seed: uint64(car.Number)}
	for i := range count {
		cfg.Frames = append(cfg.Frames, loopsim.Frame{Car: car, T: startS + everyS*float64(i)})
	}
	return cfg
}

// tally counts the frames that name the car, and those that could name each other one.
func tally(car loopsim.Car, frames []Frame) (right int, wrong map[string]int) {
	wrong = map[string]int{}
	for _, f := range frames {
		number, names := uint32(f.Payload), f.Protocol == event.OpenStint
		if rc3 := amb.RC3FromBits(number); f.Protocol == event.RC3 {
			number, names = rc3.Number, rc3.Names() || rc3.MayName()
		}
		if f.Protocol == car.Protocol && number == car.Number {
			right++
		} else if names {
			wrong[fmt.Sprint(f.Protocol, " ", number)]++
		}
	}
	return right, wrong
}

// anyTransponder has a clock that is up to 2 % off: for its carrier, its symbols, both or each.
func anyTransponder(random *rand.Rand) loopsim.Car {
	car := loopsim.NewCar([]event.Protocol{event.OpenStint, event.RC3}[random.IntN(2)], 1+random.Uint32N(amb.MaxNumber))
	clockError := func() float64 { return 0.02 * (2*random.Float64() - 1) * random.Float64() }
	switch car = car.WithClockError(clockError()); random.IntN(6) {
	case 0:
		car.SymbolError = 0
	case 1:
		car.CarrierErrorHz = 0
	case 2:
		car.SymbolError = clockError()
	}
	car.PeakSNRdB = -3 + 48*random.Float64()*random.Float64()
	if random.IntN(2) == 0 {
		car.ExtraLeadIn, car.TwoPreambles = random.IntN(loopsim.MaxExtraLeadIn+1), random.IntN(2) == 0
	}
	return car
}

// Noise makes a wrong frame now and then. A passing needs the same one again.
func TestNoTransponderIsReadWronglyTwice(t *testing.T) {
	const count = 24
	for seed := range uint64(*transponders) {
		car := anyTransponder(rand.New(rand.NewPCG(seed, 15)))
		right, wrong := tally(car, simulated(repeating(car, count, 1e-3, 401.3e-6)).frames())
		for name, n := range wrong {
			if n > 1 {
				t.Errorf("seed %d: %d frames of %s and %d right ones from %+v", seed, n, name, right, car)
			}
		}
		if car.PeakSNRdB > 8 && math.Abs(car.CarrierErrorHz) < 40e3 && math.Abs(car.SymbolError) < 0.01 && right < count*3/4 {
			t.Errorf("seed %d: %d frames of %d from %+v", seed, right, count, car)
		}
	}
}
