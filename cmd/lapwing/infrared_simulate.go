package main

import (
	"context"
	"errors"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/infraredsim"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

type simulateInfraredCmds struct {
	ILap      simulateILapCmd      `cmd:"" name:"ilap" help:"Drones with iLap transponders, seen by a photodiode."`
	ARCiTimer simulateARCiTimerCmd `cmd:"" name:"arcitimer" help:"The same with aRCiTimer transponders."`
	ERLT      simulateERLTCmd      `cmd:"" name:"erlt" help:"The same with ERLT transponders."`
}

type simulateILapCmd struct {
	gateFlags
	ID        []string `default:"6430116,1112694,5432432,3254817,0042863" help:"The drones' numbers."`
	ARCiTimer []string `name:"arcitimer" placeholder:"ID" help:"Add drones with these aRCiTimer numbers."`
	ERLT      []string `name:"erlt" placeholder:"ID" help:"Add drones with these ERLT numbers."`
}

func (c *simulateILapCmd) Run(ctx context.Context, con *console) error {
	return c.fly(ctx, con, squadron{event.ILap, c.ID}, squadron{event.ARCiTimer, c.ARCiTimer}, squadron{event.ERLT, c.ERLT})
}

type simulateARCiTimerCmd struct {
	gateFlags
	ID []string `default:"1,5,9" help:"The drones' numbers."`
}

func (c *simulateARCiTimerCmd) Run(ctx context.Context, con *console) error {
	return c.fly(ctx, con, squadron{event.ARCiTimer, c.ID})
}

type simulateERLTCmd struct {
	gateFlags
	ID []string `default:"1,21,63" help:"The drones' numbers."`
}

func (c *simulateERLTCmd) Run(ctx context.Context, con *console) error {
	return c.fly(ctx, con, squadron{event.ERLT, c.ID})
}

// gateFlags describe a race through an infrared gate.
type gateFlags struct {
	simulateFlags
	Rate    capture.Hertz `default:"2M" help:"Samples a second."`
	Seconds float64       `default:"6" help:"The length of the capture."`
	Lap     float64       `default:"2" help:"The usual lap time, in seconds."`
	Speed   float64       `default:"12" help:"The speed through the beam, which is 0.5 m wide, in m/s."`
	SNR     float64       `name:"snr" default:"30" help:"The signal to noise ratio of an iLap cell at the beam's centre, in dB."`
	Glimpse float64       `placeholder:"DB" help:"Let the sensor also see each drone half way round its lap, fainter by so many dB."`
}

// squadron is the numbers of the drones that share a protocol.
type squadron struct {
	protocol event.Protocol
	ids      []string
}

// fly writes a race whose drones start evenly spread round the lap.
func (f gateFlags) fly(ctx context.Context, con *console, squadrons ...squadron) error {
	if !(f.Seconds > 0 && f.Lap > 0 && f.Speed > 0 && f.SNR > 0) {
		return wrongCall{errors.New("--seconds, --lap, --speed and --snr must be above 0")}
	}
	cfg := infraredsim.Config{Rate: float64(f.Rate), Seconds: f.Seconds, Seed: f.Seed}
	for _, s := range squadrons {
		for _, text := range s.ids {
			id, err := parseNumber(text, "a transponder's number", 0, ilap.MaxNumber) // the simulator knows the narrower ranges
			if err != nil {
				return err
			}
			cfg.Drones = append(cfg.Drones, infraredsim.Drone{Protocol: s.protocol, ID: int(id), LapS: f.Lap, SpeedMPS: f.Speed, SNRdB: f.SNR, GlimpseDB: f.Glimpse})
		}
	}
	for i := range cfg.Drones {
		cfg.Drones[i].FirstS = min(f.Lap, f.Seconds) * (float64(i) + 0.5) / float64(len(cfg.Drones))
	}
	g, err := infraredsim.New(cfg)
	if err != nil {
		return wrongCall{err}
	}
	return f.write(ctx, con, g)
}
