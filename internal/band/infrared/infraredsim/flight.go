package infraredsim

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/simulate"
)

// The beam's brightness is a bell curve.
const (
	beamWidthM = 0.5 // at half its height
	beamReachM = 1.0 // from its centre to where no light is made any more
)

// lapSpread is the share by which a lap may be longer or shorter than usual.
const lapSpread = 0.05

// Drone is one racer.
type Drone struct {
	// Protocol is iLap, aRCiTimer or ERLT.
	Protocol event.Protocol
	ID       int
	// FirstS is when it first crosses the beam's centre.
	FirstS float64
	// LapS is its usual lap time. With 0 it crosses only once.
	LapS float64
	// SpeedMPS is its speed through the beam. 0 means 15.
	SpeedMPS float64
	// SNRdB is its brightness at the beam's centre: the carrier's energy in one
	// iLap cell, over the density of the noise. 0 means 30.
	SNRdB float64
	// GlimpseDB, unless it is 0, has the sensor see the drone half way round each
	// lap too, so much fainter. It is then farther away, where the beam is wider.
	GlimpseDB float64
}

// view is a time for which the sensor sees a drone.
type view struct {
	middle float64
	// distance is from the sensor, over that of a crossing.
	distance float64
}

// flight is a drone on its way.
type flight struct {
	Drone
	transponder
	peak       float64 // the carrier's amplitude at the beam's centre, in counts
	seed       uint64
	nextLap    func() float64
	jitter     *rand.Rand
	view       view    // the nearest one that is not over
	crossing   float64 // the one that is in view, or else the next
	nextPacket float64 // the start of the first packet that is not over
}

func newFlight(cfg Config, place int) (*flight, error) {
	d := cfg.Drones[place]
	d.SpeedMPS, d.SNRdB = cmp.Or(d.SpeedMPS, 15), cmp.Or(d.SNRdB, 30)
	switch {
	case !(d.SpeedMPS > 0 && d.SpeedMPS <= 200):
		return nil, errors.New("a drone's speed must be above 0 and at most 200 m/s")
	case !(d.SNRdB >= -20 && d.SNRdB <= 80):
		return nil, errors.New("a drone's SNR must be -20 to 80 dB")
	case d.LapS != 0 && !(d.LapS*d.SpeedMPS >= 3*beamReachM):
		return nil, errors.New("a lap must be long enough for the drone to leave the beam")
	case !(d.GlimpseDB >= 0) || d.GlimpseDB > 0 && !(d.LapS*d.SpeedMPS >= 3*beamReachM*(1+d.glimpseDistance())):
		return nil, errors.New("a glimpse must be fainter than a crossing, and the lap long enough to keep the two apart")
	}
	t, err := newTransponder(d.Protocol, d.ID, place)
	if err != nil {
		return nil, err
	}
	f := &flight{
		Drone:       d,
		transponder: t,
		peak:        amplitude(d.SNRdB, cfg.Rate),
		seed:        cfg.Seed<<16 + uint64(place),
	}
	f.jitter = rand.New(rand.NewPCG(f.seed, 1))
	f.nextPacket = f.jitter.Float64() * t.repeat.to
	f.nextLap = f.schedule()
	f.crossing = f.nextLap()
	f.view = view{f.crossing, 1}
	return f, nil
}

// glimpseDistance follows from light that falls with the square of the distance.
func (d Drone) glimpseDistance() float64 { return math.Pow(10, d.GlimpseDB/40) }

// moveOn goes on to the next view.
func (f *flight) moveOn() {
	if f.view.middle == f.crossing {
		last := f.crossing
		if f.crossing = f.nextLap(); f.GlimpseDB > 0 {
			f.view = view{(last + f.crossing) / 2, f.glimpseDistance()}
			return
		}
	}
	f.view = view{f.crossing, 1}
}

// schedule returns a function that gives the time of each crossing in turn. It
// gives the same times whenever it is made, so the truth need not be stored.
func (f *flight) schedule() func() float64 {
	random, next := rand.New(rand.NewPCG(f.seed, 2)), f.FirstS
	lap := cmp.Or(f.LapS, math.Inf(1))
	return func() float64 {
		at := next
		next += lap * (1 + lapSpread*(2*random.Float64()-1))
		return at
	}
}

// shine adds the drone's light to the next samples, the first of which is at now.
func (f *flight) shine(dst []float32, rate, now float64) {
	end, reach := now+(float64(len(dst))-0.5)/rate, beamReachM/f.SpeedMPS
	for f.nextPacket < end {
		for f.nextPacket > f.view.middle+reach*f.view.distance {
			f.moveOn()
		}
		if f.nextPacket > f.view.middle-reach*f.view.distance {
			f.transponder.shine(dst, rate, f.nextPacket-now, func(at float64) float64 {
				x := (now + at - f.view.middle) * f.SpeedMPS / (beamWidthM / 2 * f.view.distance)
				return f.peak * math.Exp2(-x*x) / (f.view.distance * f.view.distance)
			})
		}
		if f.nextPacket+f.length() > end {
			return
		}
		f.nextPacket += f.repeat.from + (f.repeat.to-f.repeat.from)*f.jitter.Float64()
	}
}

// crossings returns the true passings before a time.
func crossings(flights []*flight, until float64) []event.Event {
	var truth []event.Event
	for _, f := range flights {
		next := f.schedule()
		for at := next(); at < until; at = next() {
			truth = append(truth, &event.Passing{
				Header:   simulate.Header(f.Protocol, f.id, at),
				RSSIdB:   dsp.Round(dsp.AmplitudeDB(f.peak/(1<<15)), 1),
				SpeedMPS: f.SpeedMPS,
			})
		}
	}
	return simulate.InOrder(truth)
}
