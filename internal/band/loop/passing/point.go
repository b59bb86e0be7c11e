package passing

import (
	"cmp"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// maxPoints holds a whole crossing at 1 m/s. Beyond it, points are merged.
	maxPoints = 2048
	// freshPoints, the latest, are never merged, for the sake of time codes.
	freshPoints = 32
	// curvePoints is enough to draw a passing.
	curvePoints = 240
)

// point is the amplitude of one frame, or the mean of those from first to last.
type point struct {
	t, a, sigma float64
	first, last float64
	frames      float32
	clipped     bool
}

func newPoint(t, a, sigma float64, clipped bool) point {
	return point{t: t, a: a, sigma: sigma, first: t, last: t, frames: 1, clipped: clipped}
}

func (p point) merge(q point) point {
	share := float64(q.frames / (p.frames + q.frames))
	return point{
		t: p.t + share*(q.t-p.t), a: p.a + share*(q.a-p.a), sigma: math.Sqrt(square((1-share)*p.sigma) + square(share*q.sigma)),
		first: p.first, last: q.last, frames: p.frames + q.frames, clipped: p.clipped || q.clipped,
	}
}

func (p point) earlier(by float64) point {
	p.t, p.first, p.last = p.t-by, p.first-by, p.last-by
	return p
}

// compact merges the half of all pairs of neighbours that differ least, by
// Ward's measure. An hour of standing shrinks to a few points, and slopes and
// silences keep their detail. It takes maxPoints.
func compact(points []point) []point {
	var costs, sorted [(maxPoints - freshPoints) / 2]float64
	for i := range costs {
		p, q := points[2*i], points[2*i+1]
		costs[i] = (q.first - p.last) / (20 * frameEveryS)
		if !p.clipped || !q.clipped {
			costs[i] += square(p.a-q.a) / float64(1/p.frames+1/q.frames) / (square(p.sigma)*float64(p.frames) + square(q.sigma)*float64(q.frames))
		}
	}
	sorted = costs
	slices.Sort(sorted[:])
	kept := points[:0]
	for i, cost := range costs {
		if p, q := points[2*i], points[2*i+1]; cost > sorted[len(sorted)/2] {
			kept = append(kept, p, q)
		} else {
			kept = append(kept, p.merge(q))
		}
	}
	return append(kept, points[2*len(costs):]...)
}

// indexAt returns the index of the first point that is not before t.
func indexAt(points []point, t float64) int {
	i, _ := slices.BinarySearchFunc(points, t, func(p point, t float64) int { return cmp.Compare(p.t, t) })
	return i
}

func within(points []point, t, reach float64) []point {
	return points[indexAt(points, t-reach):indexAt(points, t+reach)]
}

// lowestLevel returns the lowest level between two times, or 0 if the car went out of hearing.
func lowestLevel(points []point, from, to float64) float64 {
	lowest := math.Inf(1)
	for _, p := range points[indexAt(points, from):] {
		if p.first-from > outOfHearingS {
			return 0
		}
		if p.t >= to {
			break
		}
		lowest, from = min(lowest, p.a), p.last
	}
	return lowest
}

func peakOf(points []point) (peak float64) {
	for i := range points {
		peak = max(peak, points[i].a)
	}
	return peak
}

func framesOf(points []point) (frames float64) {
	for i := range points {
		frames += float64(points[i].frames)
	}
	return frames
}

// displayCurve returns some of the points, with times counted from centre.
func displayCurve(points []point, centre float64) []event.CurvePoint {
	curve := make([]event.CurvePoint, min(len(points), curvePoints))
	for i := range curve {
		p := points[i*len(points)/len(curve)]
		curve[i] = event.CurvePoint{OffsetS: float32(p.t - centre), RSSIdB: float32(dsp.AmplitudeDB(p.a))}
	}
	return curve
}

func square(x float64) float64 { return x * x }
