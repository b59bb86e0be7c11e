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

// Each frame has a new number, so that no earlier one helps.
func TestFaintFramesAreReadWhateverTheirClock(t *testing.T) {
	const count, apart = 120, 503.1e-6
	for name, kind := range map[string]loopsim.Car{
		"OpenStint 0.5 % fast":    loopsim.Car{Protocol: event.OpenStint}.WithClockError(0.005),
		"OpenStint 0.3 % slow":    loopsim.Car{Protocol: event.OpenStint}.WithClockError(-0.003),
		"RC3 30 kHz low":          loopsim.Car{Protocol: event.RC3}.WithClockError(-0.006),
		"RC3 on a mistuned radio": {Protocol: event.RC3, CarrierErrorHz: -30e3},
		"RC3 with slow symbols":   {Protocol: event.RC3, SymbolError: -1.0 / 129},
		"RC3 with two preambles":  {Protocol: event.RC3, ExtraLeadIn: 54, TwoPreambles: true},
	} {
		cfg := loopsim.Config{Seconds: (count + 4) * apart}
		for i := range count {
			kind.Number, kind.Q, kind.PeakSNRdB = uint32(1_000_003+70_001*i), 3.5, 3
			cfg.Frames = append(cfg.Frames, loopsim.Frame{Car: kind, T: apart * float64(i+3)})
		}
		frames, read := simulated(cfg).frames(), 0
		for _, sent := range cfg.Frames {
			right, _ := tally(sent.Car, frames)
			read += right
		}
		if read < count*92/100 {
			t.Errorf("%s: %d frames of %d", name, read, count)
		}
	}
}

func TestAStretchedFrameIsCancelled(t *testing.T) {
	for _, strong := range []loopsim.Car{
		loopsim.NewCar(event.RC3, 7654321).WithClockError(-0.006), {Protocol: event.RC3, Number: 7654321, Q: 3, SymbolError: -1.0 / 129},
	} {
		weak := loopsim.NewCar(event.OpenStint, 1234567)
		strong.PeakSNRdB, weak.PeakSNRdB = 28, 4
		cfg := loopsim.Config{Seconds: 0.022}
		for i := range 20 {
			at := 1.0013e-3 * float64(i+1)
			cfg.Frames = append(cfg.Frames, loopsim.Frame{Car: strong, T: at}, loopsim.Frame{Car: weak, T: at + 20e-6})
		}
		if right, _ := tally(weak, simulated(cfg).frames()); right < 17 {
			t.Errorf("%d weak frames of 20 under %+v", right, strong)
		}
	}
}
