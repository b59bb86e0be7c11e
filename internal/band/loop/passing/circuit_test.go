package passing

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

var seeds = flag.Uint64("seeds", 1, "how many times to draw each circuit")

// vector is in metres: x along the lane with the line at 0, y across it, z up.
type vector [3]float64

func (a vector) minus(b vector) vector { return vector{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }
func (a vector) dot(b vector) float64  { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// circuit is a loop of finite length, and the frames that cars have sent near it.
// Its field is by Biot and Savart, and shares nothing with the model that is fitted.
type circuit struct {
	random        *rand.Rand
	width, length float64
	// sag is how much deeper the second wire lies.
	sag float64
	// gainDB is added to signal and noise alike.
	gainDB float64
	frames []sent
	// truth must each give a passing, and either may give one within a second or two.
	truth, either []event.Header
	earlier       []event.Passing
}

type sent struct {
	protocol event.Protocol
	number   uint32
	Hit
}

func newCircuit(seed uint64) *circuit {
	return &circuit{random: rand.New(rand.NewPCG(seed, 11)), width: 0.3, length: 3}
}

func (c *circuit) between(lo, hi float64) float64 { return lo + (hi-lo)*c.random.Float64() }

// coupling is that of a coil that leans by tilt towards x.
func (c *circuit) coupling(at vector, tilt float64) (sum float64) {
	x, y := c.width/2, c.length/2
	corners := [...]vector{{-x, -y, 0}, {x, -y, -c.sag}, {x, y, -c.sag}, {-x, y, 0}}
	sin, cos := math.Sincos(tilt)
	for i, corner := range corners {
		a, b := corner.minus(at), corners[(i+1)%4].minus(at)
		sizeA, sizeB := math.Sqrt(a.dot(a)), math.Sqrt(b.dot(b))
		sum += (sin*(a[1]*b[2]-a[2]*b[1]) + cos*(a[0]*b[1]-a[1]*b[0])) * (sizeA + sizeB) / (sizeA * sizeB * (sizeA*sizeB + a.dot(b)))
	}
	return sum
}

// racer is a car on a circuit. peakDB is its Es/N0 at the top of an ordinary crossing.
type racer struct {
	*circuit
	protocol             event.Protocol
	number               uint32
	peakDB, height, tilt float64
	carrierHz            float64
	// leak returns the level, in dB, at which the lead to the radio hears it anywhere.
	leak func(t float64) float64
}

// racer returns a car with a flat coil. Odd numbers are OpenStint, and even ones RC3.
func (c *circuit) racer(number uint32, loDB, hiDB float64) *racer {
	protocol := []event.Protocol{event.RC3, event.OpenStint}[number%2]
	return &racer{circuit: c, protocol: protocol, number: number, peakDB: c.between(loDB, hiDB), height: c.between(0.03, 0.08)}
}

// send transmits from one time to another, from wherever place says, with the coil pitched by so much more.
func (r *racer) send(from, to float64, place func(t float64) (at vector, pitch float64)) {
	var peak float64
	for x := -r.width; x < r.width; x += 0.005 {
		peak = max(peak, math.Abs(r.coupling(vector{x, 0, r.height}, r.tilt)))
	}
	scale, noise := math.Pow(10, r.peakDB/20)/peak, noiseAmplitude*math.Pow(10, r.gainDB/20)
	for n, t := 0, from; t < to; n, t = n+1, t+r.between(0.85e-3, 2.2e-3) {
		at, pitch := place(t)
		level := math.Abs(scale * r.coupling(at, r.tilt+pitch))
		if r.leak != nil {
			level = math.Hypot(level, math.Pow(10, r.leak(t)/20))
		}
		// Half the frames are lost at -3 dB or, for RC3, at -1. One in thirty meets another car's.
		half := 0.7
		if r.protocol == event.RC3 {
			half = 0.9
		}
		level += 0.08 * r.random.NormFloat64()
		if level < half*(1+0.11*r.random.NormFloat64()) || r.protocol == event.RC3 && n%4 == 3 || r.random.IntN(30) == 0 {
			continue
		}
		hit := Hit{T: t, Amplitude: min(level*noise, 1), Sigma: 0.08 * noise, Noise: noise, Clipped: level*noise > 0.85, Evidence: 12}
		hit.FreqOffsetHz = r.carrierHz + math.Sqrt(freqVariance(hit))*r.random.NormFloat64()
		r.frames = append(r.frames, sent{r.protocol, r.number, hit})
	}
}

// along drives down the middle of the lane, x(t) past the line.
func (r *racer) along(from, to float64, x func(t float64) float64) {
	r.send(from, to, func(t float64) (vector, float64) { return vector{x(t), 0.4, r.height}, 0 })
}

// drive goes straight, and is level with the line at the given time.
func (r *racer) drive(at, speed, y, height float64) {
	r.send(at-2/speed, at+2/speed, func(t float64) (vector, float64) { return vector{(t - at) * speed, y, height}, 0 })
}

func (r *racer) crossed(at float64) {
	r.truth = append(r.truth, event.Header{ID: fmt.Sprint(r.number), T: at})
}

func (r *racer) cross(at float64) { r.jump(at, r.height) }

func (r *racer) jump(at, height float64) {
	r.drive(at, r.between(4, 15), r.between(-0.4, 0.4)*r.length, height)
	r.crossed(at)
}

func (r *racer) passBeside(at float64) {
	r.drive(at, r.between(5, 12), r.length/2+r.between(0.3, 1)*max(1, r.width/0.3), r.height)
}

// wander makes the car heard everywhere, at a level that moves between two.
func (r *racer) wander(seconds, loDB, hiDB float64) {
	knots := make([]float64, int(2*seconds)+2)
	for i := range knots {
		knots[i] = r.between(loDB, hiDB)
	}
	r.leak = func(t float64) float64 {
		i, share := math.Modf(2 * t)
		return knots[int(i)]*(1-share) + knots[int(i)+1]*share
	}
}

// outcome is what a Loop made of a circuit.
type outcome struct {
	events     []event.Event
	passings   []event.Passing
	delaysS    []float64 // from each passing's time until it came out
	approaches []*event.Approach
	notices    []string
	remarks    []string
}

// run feeds the frames to a Loop, and advances it every stepS.
func (c *circuit) run(stepS float64) (o outcome) {
	var now float64
	l := NewLoop(c.width, func(e event.Event) {
		o.events = append(o.events, e)
		switch e := e.(type) {
		case *event.Passing:
			o.passings, o.delaysS = append(o.passings, *e), append(o.delaysS, now-e.T)
		case *event.Approach:
			o.approaches = append(o.approaches, e)
		case *event.Notice:
			o.notices = append(o.notices, e.Code)
		}
	})
	l.Recall(c.earlier)
	advance := func(to float64) {
		for now+stepS < to {
			now += stepS
			l.Advance(now)
		}
	}
	slices.SortFunc(c.frames, func(a, b sent) int { return cmp.Compare(a.T, b.T) })
	for _, f := range c.frames {
		advance(f.T)
		l.Add(f.protocol, f.number, f.Hit)
	}
	advance(now + 1)
	if len(c.frames) > 0 {
		l.Advance(c.frames[len(c.frames)-1].T + 1)
	}
	l.Advance(math.Inf(1))
	o.remarks = l.Remarks().Words()
	return o
}

// check wants one passing for each crossing and no other. It returns their errors.
func (c *circuit) check(t *testing.T, name string, o outcome) (errorsMS []float64) {
	t.Helper()
	rest := slices.Clone(o.passings)
	for _, want := range c.truth {
		i := slices.IndexFunc(rest, func(p event.Passing) bool { return p.ID == want.ID && math.Abs(p.T-want.T) < 0.15 })
		if i < 0 {
			t.Errorf("%s: car %s has no passing at %.3f", name, want.ID, want.T)
			continue
		}
		errorsMS, rest = append(errorsMS, 1e3*math.Abs(rest[i].T-want.T)), slices.Delete(rest, i, i+1)
	}
	for _, h := range c.either {
		if i := slices.IndexFunc(rest, func(p event.Passing) bool { return p.ID == h.ID && math.Abs(p.T-h.T) < 2 }); i >= 0 {
			rest = slices.Delete(rest, i, i+1)
		}
	}
	for _, p := range rest {
		t.Errorf("%s: car %s did not cross at %.3f (%g dB, %d frames)", name, p.ID, p.T, p.RSSIdB, p.Hits)
	}
	return errorsMS
}
