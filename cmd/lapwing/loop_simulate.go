package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/openstint"
)

type simulateLoopCmds struct {
	OpenStint simulateOpenStintCmd `cmd:"" name:"openstint" help:"Cars with OpenStint transponders."`
	RC3       simulateRC3Cmd       `cmd:"" name:"rc3" help:"Cars with RC3 transponders."`
	RC4       simulateRC4Cmd       `cmd:"" name:"rc4" help:"Cars with RC4 transponders, which must be learned: see --parked."`
	Vostok    simulateVostokCmd    `cmd:"" name:"vostok" help:"Cars with Vostok transponders."`
}

type (
	simulateOpenStintCmd struct{ trackFlags }
	simulateRC3Cmd       struct{ trackFlags }
	simulateVostokCmd    struct{ trackFlags }
	simulateRC4Cmd       struct {
		trackFlags
		Hybrid bool `help:"Send RC3 in one frame of four."`
	}
)

func (c *simulateOpenStintCmd) Run(ctx context.Context, con *console) error {
	return c.simulate(ctx, con, event.OpenStint, false)
}

func (c *simulateRC3Cmd) Run(ctx context.Context, con *console) error {
	return c.simulate(ctx, con, event.RC3, false)
}

func (c *simulateRC4Cmd) Run(ctx context.Context, con *console) error {
	return c.simulate(ctx, con, event.RC4, c.Hybrid)
}

func (c *simulateVostokCmd) Run(ctx context.Context, con *console) error {
	return c.simulate(ctx, con, event.Vostok, false)
}

// trackFlags describe a simulated race over a loop.
type trackFlags struct {
	simulateFlags
	Cars         int           `default:"4" help:"How many cars race."`
	Seconds      float64       `default:"10" help:"The capture's length."`
	Lap          float64       `default:"4" help:"The best car's lap, in seconds."`
	Speed        float64       `default:"12" help:"The usual speed over the loop, in m/s."`
	SNR          *float64      `name:"snr" placeholder:"DB" help:"Es/N0 at the top of each passing. By default, from 20 to 32 dB."`
	Rate         capture.Hertz `default:"2.5M" help:"Samples a second."`
	Freq         capture.Hertz `default:"5M" help:"What the radio is tuned to."`
	Interference bool          `help:"Add a steady spur and the sparks of motors."`
	Charger      bool          `help:"Add the interference of a battery charger."`
	Deaf         bool          `help:"Make the radio deaf, as a wrong driver or a broken cable does."`
	Gain         float64       `placeholder:"DB" help:"Raise or lower the radio's gain from the usual. 30 is far too much."`
	NextLane     float64       `placeholder:"METRES" help:"Bring each car back down a lane this far past the loop's end, half a lap later. Try 0.3."`
	Parked       bool          `help:"Instead of a race, park the first car on the loop, as for the learn command."`
}

func (f trackFlags) Validate() error {
	switch {
	case f.Cars < 0 || f.Cars > 100:
		return errors.New("--cars must be from 0 to 100")
	case !(f.Seconds > 0 && f.Seconds <= 86400):
		return errors.New("--seconds must be above 0, and at most a day")
	case !(f.Speed >= 0.5 && f.Speed <= 100):
		return errors.New("--speed must be from 0.5 to 100 m/s")
	case !(f.Lap >= 0.5+4/f.Speed && f.Lap <= 86400):
		return fmt.Errorf("--lap must be from %.2f s, for a car at this speed to clear the loop, to a day", 0.5+4/f.Speed)
	case f.NextLane != 0 && !(f.NextLane >= 0.2 && f.NextLane <= 10):
		return errors.New("--next-lane must be from 0.2 to 10 m")
	case f.NextLane != 0 && f.Lap < 1+8/f.Speed:
		return fmt.Errorf("--lap must be at least %.2f s with --next-lane, for a car at this speed to clear the loop twice", 1+8/f.Speed)
	case f.SNR != nil && !(*f.SNR >= -20 && *f.SNR <= 80):
		return errors.New("--snr must be from -20 to 80 dB")
	case !(f.Gain >= -40 && f.Gain <= 60):
		return errors.New("--gain must be from -40 to 60 dB")
	}
	return loop.Holds(sample.Signal{Encoding: sample.CU8, Rate: float64(f.Rate), FreqHz: float64(f.Freq)})
}

func (f trackFlags) simulate(ctx context.Context, con *console, protocol event.Protocol, hybrid bool) error {
	random := rand.New(rand.NewPCG(f.Seed, 0))
	race := loopsim.Race{LapS: f.Lap, SpeedMPS: f.Speed, NextLaneM: f.NextLane, Seed: f.Seed}
	for range f.Cars {
		car := loopsim.NewCar(protocol, random.Uint32N(openstint.MaxNumber+1)).WithSignature()
		car.Hybrid = hybrid
		if f.SNR != nil {
			car.PeakSNRdB = *f.SNR
		}
		race.Cars = append(race.Cars, car)
	}
	schedule := race.Loop(0)
	if f.Parked && f.Cars > 0 {
		schedule = loopsim.List(loopsim.Crossing{Car: race.Cars[0], T: 0.1, SpeedMPS: f.Speed, StopS: f.Seconds})
		if protocol == event.RC4 {
			f.verb = "learn"
		}
	}
	stream := loopsim.New(loopsim.Config{
		Schedule: schedule, Seconds: f.Seconds, Rate: float64(f.Rate), FreqHz: float64(f.Freq),
		Interference: f.Interference, Faults: loopsim.Faults{GainDB: f.Gain, Deaf: f.Deaf, Charger: f.Charger}, Seed: f.Seed,
	})
	return f.write(ctx, con, stream)
}
