package passing

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

const (
	// searchPoints are enough to tell one shape from another, and finalPoints to
	// leave the model's own error as the largest.
	searchPoints, finalPoints = 32, 128
	// On a strong curve the search goes on, from leastStarts guesses to
	// strongStarts, until one fits or enoughFinds agree on the best. A weak one
	// leaves more doubt, and always gets weakStarts.
	leastStarts, strongStarts, weakStarts, enoughFinds = 2, 48, 24, 5
	// strongPeak, over the amplitude of a frame at 0 dB, is where tails begin to show.
	strongPeak = 4
)

// levels, as shares of the peak, are where a guess is laid over the curve.
var levels = [...]float64{0.1, 0.3, 0.65}

// shape is a guess at a coil, and where it crosses each level.
type shape struct {
	curve
	left, right [len(levels)]float64
}

var shapes = sync.OnceValue(func() (all []shape) {
	for _, h := range []float64{0.14, 0.26, 0.45, 0.75, 1.2} {
		for _, tilt := range []float64{0, 0.3, -0.3, 0.65, -0.65, 1.1, -1.1, math.Pi / 2} {
			s := shape{curve: curve{pace: 1, height: h, flat: math.Cos(tilt), upright: math.Sin(tilt)}}
			var points [200]point
			for i := range points {
				u := math.Sinh(float64(i-len(points)/2) / 27)
				points[i] = point{t: u, a: s.at(u), frames: math.MaxInt32}
			}
			for i, level := range levels {
				s.left[i], s.right[i] = outerCrossings(points[:], level*peakOf(points[:]))
			}
			all = append(all, s)
		}
	}
	return all
})

// guess is a curve and its cost.
type guess struct {
	curve
	cost  float64
	finds int // how many starts have led to it
}

// fitter fits the model to passings. It holds working memory only.
type fitter struct {
	// Times are taken from origin in units of span, and amplitudes in units of peak.
	origin, span, peak float64
	loose, tight, all  []reading
	guesses            []guess
}

// fit returns the crossing of the curve that explains points best, and the share
// of them that it leaves unexplained.
func (f *fitter) fit(points []point, noise float64) (c crossing, misfit float64, ok bool) {
	c, misfit, ok = f.fitOn(searchPoints, points, noise)
	// A search on few points can miss the frames that show where a narrow null is.
	if (!ok || misfit > maxMisfit/2) && len(points) > searchPoints {
		if again, less, ok := f.fitOn(3*searchPoints, points, noise); ok && less < misfit {
			return again, less, true
		}
	}
	return c, misfit, ok
}

func (f *fitter) fitOn(most int, points []point, noise float64) (c crossing, misfit float64, ok bool) {
	f.peak = peakOf(points)
	left, right := outerCrossings(points, levels[0]*f.peak)
	f.origin, f.span = (left+right)/2, max(right-left, frameEveryS)
	core := within(points, f.origin, 0.75*f.span)
	// The search is forgiving, so that a rough guess still slopes the right way.
	f.loose = f.read(f.loose[:0], core, most, noise, 0.05)
	f.tight = f.read(f.tight[:0], core, most, noise, 0.005)
	f.all = f.read(f.all[:0], within(points, f.origin, 1.5*f.span), finalPoints, noise, 0.002)

	found := f.search(f.firstGuesses(points, noise), f.peak > strongPeak*noise)
	if len(found) == 0 {
		return crossing{}, 0, false
	}
	best := found[0].curve
	cost := best.improve(f.all, surge, 12)
	if count := float64(len(f.all)); cost > 1.2*count && count > 20 {
		surging := best
		if surging.improve(f.all, curveParams, 12) < min(cost-12, 0.7*cost) {
			best = surging
		}
	}

	// Few weak frames fit several curves. The mean of their times, each by its
	// likelihood, errs less than the best alone.
	var shift, total float64
	for _, g := range found {
		weight := math.Exp((found[0].cost - g.cost) / 2)
		shift, total = shift+weight*(g.curve[centre]-found[0].curve[centre]), total+weight
	}
	c = crossing{t: f.origin + f.span*(best[centre]+shift/total), halfS: f.span / best[pace]}
	return c, f.misfit(&best, core), math.Abs(c.t-f.origin) < f.span && c.halfS < 2*f.span
}

func within(points []point, t, reach float64) []point {
	at := func(t float64) int {
		i, _ := slices.BinarySearchFunc(points, t, func(p point, t float64) int { return cmp.Compare(p.t, t) })
		return i
	}
	return points[at(t-reach):at(t+reach)]
}

// read appends up to most of the points. slack is the share of the peak that the
// model may be off by anywhere. On a weak curve it matters where nothing was heard, too.
func (f *fitter) read(readings []reading, points []point, most int, noise, slack float64) []reading {
	const relativeSlack = 0.01
	count := min(len(points), most)
	for i := range count {
		p := points[i*len(points)/count]
		r := reading{t: (p.t - f.origin) / f.span, a: p.a / f.peak}
		r.weight = 1 / math.Sqrt(square(p.sigma/f.peak)+square(relativeSlack*r.a)+square(slack))
		if p.clipped {
			r.kind = atLeast
		}
		readings = append(readings, r)
	}
	if f.peak > strongPeak*noise && len(points) > searchPoints/2 {
		return readings
	}

	unheard := func(t float64) {
		const limit, spread = 0.6, 0.2 // of noise: half the frames are lost at -4.5 dB
		readings = append(readings, reading{(t - f.origin) / f.span, limit * noise / f.peak, f.peak / (spread * noise), atMost})
	}
	for i := 1; i < len(points) && len(readings) < 2*most; i++ {
		gap := points[i].t - points[i-1].t
		missing := min(int(gap/frameEveryS-0.6), 4)
		for k := range missing {
			unheard(points[i-1].t + gap*float64(k+1)/float64(missing+1))
		}
	}
	for _, beyond := range []float64{0, 0.1, 0.2, 0.4, 0.6, 0.9} {
		unheard(points[0].t - frameEveryS - beyond*f.span)
		unheard(points[len(points)-1].t + frameEveryS + beyond*f.span)
	}
	return readings
}

// firstGuesses stretches each shape over the curve, and returns them best first.
func (f *fitter) firstGuesses(points []point, noise float64) []guess {
	f.guesses = f.guesses[:0]
	// Two levels will do: the lower ones, if they are clear of the noise.
	first, stride := 0, 1
	if len(points) > 2*searchPoints {
		stride = 2
	}
	if levels[0]*f.peak < 0.3*noise {
		first++
	}
	for i := first; i < first+2; i++ {
		left, right := outerCrossings(points, levels[i]*f.peak)
		for _, s := range shapes() {
			s.curve[pace] = (s.right[i] - s.left[i]) / (max(right-left, frameEveryS) / f.span)
			s.curve[centre] = (left-f.origin)/f.span - s.left[i]/s.curve[pace]
			f.guesses = append(f.guesses, f.scaled(s.curve, stride))
		}
	}
	slices.SortFunc(f.guesses, byCost)
	// A flat coil is the likeliest, so the search must not stop before trying one.
	if i := slices.IndexFunc(f.guesses, func(g guess) bool { return g.curve[upright] == 0 }); i > 1 {
		f.guesses[1], f.guesses[i] = f.guesses[i], f.guesses[1]
	}
	return f.guesses
}

// scaled returns c with the strength that fits every stride-th reading best.
func (f *fitter) scaled(c curve, stride int) guess {
	var data, cross, model float64
	for i := 0; i < len(f.loose); i += stride {
		if r := f.loose[i]; r.kind != atMost {
			m, a := c.at(r.t)*r.weight, r.a*r.weight
			data, cross, model = data+a*a, cross+m*a, model+m*m
		}
	}
	c[flat], c[upright] = c[flat]*cross/model, c[upright]*cross/model
	return guess{curve: c, cost: data - cross*cross/model, finds: 1}
}

func byCost(a, b guess) int { return cmp.Compare(a.cost, b.cost) }

// search improves guesses in turn, and returns the different curves that they lead to, best first.
func (f *fitter) search(guesses []guess, strong bool) []guess {
	found := guesses[:0]
	starts := weakStarts
	if strong {
		starts = strongStarts
	}
	for n, g := range guesses[:starts] {
		g.improve(f.loose, surge, 4)
		g.cost = g.improve(f.tight, surge, 10)
		same := slices.IndexFunc(found, func(other guess) bool {
			return math.Abs(other.curve[centre]-g.curve[centre]) < 0.004 && math.Abs(other.curve[pace]/g.curve[pace]-1) < 0.02
		})
		switch {
		case math.IsNaN(g.cost):
			continue
		case same < 0:
			found = append(found, g)
		default:
			if found[same].finds++; g.cost < found[same].cost {
				found[same].curve, found[same].cost = g.curve, g.cost
			}
		}
		slices.SortFunc(found, byCost)
		fits := found[0].cost < tiltCost+2*float64(len(f.tight))
		if strong && n+1 >= leastStarts && len(f.tight) >= searchPoints/2 && (fits || found[0].finds == enoughFinds) {
			break
		}
	}
	return found
}

// misfit returns the RMS share of the points that neither c nor their noise explains.
func (f *fitter) misfit(c *curve, points []point) float64 {
	var excess, total float64
	for _, p := range points {
		off := p.a - f.peak*c.at((p.t-f.origin)/f.span)
		if !p.clipped {
			excess, total = excess+square(max(0, math.Abs(off)-2*p.sigma)), total+p.a*p.a
		}
	}
	if total == 0 {
		return math.Inf(1)
	}
	return math.Sqrt(excess / total)
}
