package loopsim

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/simulate"
)

// reachM is how far from the centre line a car is simulated.
const reachM = 1.5

// Crossing is one car going over the loop, or past its end.
type Crossing struct {
	Car
	// T is when it reaches the centre line.
	T        float64
	SpeedMPS float64
	// StopS is how long it then stands there.
	StopS float64
	// BesideM is how far past the loop's end it drives, in the next lane. At 0, it crosses.
	BesideM float64
	// StandsM is how far before the line it stands from time 0, as on a grid. It then
	// speeds up evenly, and has SpeedMPS at the line. At 0, it comes at that speed.
	StandsM float64
}

// place returns how far the car is past the centre line.
func (c Crossing) place(t float64) float64 {
	if c.StandsM > 0 && t < c.T {
		shareOfRun := max(0, 1-(c.T-t)*c.SpeedMPS/(2*c.StandsM)) // of its time
		return c.StandsM * (shareOfRun*shareOfRun - 1)
	}
	return (min(t-c.T, 0) + max(t-c.T-c.StopS, 0)) * c.SpeedMPS
}

// coupling returns the field that the coil meets at time t. From beside its end, the
// loop is a long strip of small magnets, and has no nulls.
func (c Crossing) coupling(t, loopWidthM float64) float64 {
	if c.BesideM == 0 {
		return c.field(c.place(t), loopWidthM)
	}
	gap := math.Hypot(c.BesideM, c.HeightM)
	distance := math.Hypot(c.place(t), gap)
	return cmplx.Abs(complex(math.Cos(c.TiltRad), 0)+c.Wiring.Share) * loopWidthM / (2 * distance * (distance + gap))
}

func (c Crossing) arrives() float64 {
	if c.StandsM > 0 {
		return 0
	}
	return c.T - reachM/c.SpeedMPS
}

func (c Crossing) leaves() float64 { return c.T + c.StopS + reachM/c.SpeedMPS }

// Passing returns what a perfect decoder would report of a car that crosses.
func (c Crossing) Passing() *event.Passing {
	protocol := c.Protocol
	if c.Hybrid {
		protocol = event.RC3
	}
	return &event.Passing{
		Header:   simulate.Header(protocol, c.ID(), c.T),
		SpeedMPS: dsp.Round(c.SpeedMPS, 2),
	}
}

// Schedule returns a loop's next crossing, or false after the last. Crossings
// come in the order in which the cars arrive near the loop.
type Schedule func() (Crossing, bool)

// List returns a schedule of the given crossings.
func List(crossings ...Crossing) Schedule {
	rest := slices.SortedFunc(slices.Values(crossings), func(a, b Crossing) int { return cmp.Compare(a.arrives(), b.arrives()) })
	return func() (next Crossing, ok bool) {
		if len(rest) == 0 {
			return Crossing{}, false
		}
		next, rest = rest[0], rest[1:]
		return next, true
	}
}

// Race is cars that lap for ever, each at its own pace.
type Race struct {
	Cars []Car
	// LapS is the best car's usual lap.
	LapS float64
	// SpeedMPS is the usual speed over a loop.
	SpeedMPS float64
	// NextLaneM is how far past the loop's end each car comes back, half a lap later. At 0, none does.
	NextLaneM float64
	Seed      uint64
}

// Loop returns the schedule of a loop that lies a share of the lap after the
// start line. The loops of one Race agree with each other.
func (r Race) Loop(share float64) Schedule {
	var laps []func() Crossing
	for i := range r.Cars {
		if laps = append(laps, r.laps(i, share, 0)); r.NextLaneM > 0 {
			laps = append(laps, r.laps(i, share+0.5, r.NextLaneM))
		}
	}
	waiting := make([]Crossing, len(laps))
	for i, lap := range laps {
		waiting[i] = lap()
	}
	return func() (Crossing, bool) {
		if len(waiting) == 0 {
			return Crossing{}, false
		}
		first := 0
		for i, c := range waiting {
			if c.arrives() < waiting[first].arrives() {
				first = i
			}
		}
		next := waiting[first]
		waiting[first] = laps[first]()
		return next, true
	}
}

// laps returns one car's crossings of a loop, one a call.
func (r Race) laps(car int, share, besideM float64) func() Crossing {
	random := rand.New(rand.NewPCG(r.Seed, uint64(car)))
	start := 0.3 + reachM/r.SpeedMPS + 0.06*float64(car)
	pace := r.LapS * (1 + 0.06*float64(car)/float64(len(r.Cars)))
	return func() Crossing {
		lap := pace * (0.98 + 0.03*random.ExpFloat64()) // mistakes only ever cost time
		uneven := 0.05 * random.NormFloat64() * share * (1 - share)
		c := Crossing{Car: r.Cars[car], T: start + lap*(share+uneven), SpeedMPS: r.SpeedMPS * (0.85 + 0.3*random.Float64()), BesideM: besideM}
		start += lap
		return c
	}
}
