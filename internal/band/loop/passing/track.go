package passing

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
)

const (
	// maxPoints holds a whole crossing at 1 m/s. Beyond it, points are merged.
	maxPoints = 2048
	// freshPoints, the latest, are never merged, for the sake of time codes.
	freshPoints = 32
	// curvePoints is enough to draw a passing.
	curvePoints = 240
)

// point is the amplitude of one frame, or the mean of several.
type point struct {
	t, a, sigma float64
	frames      float32
	clipped     bool
}

func (p point) merge(q point) point {
	share := float64(q.frames / (p.frames + q.frames))
	return point{
		t: p.t + share*(q.t-p.t), a: p.a + share*(q.a-p.a), sigma: math.Hypot((1-share)*p.sigma, share*q.sigma),
		frames: p.frames + q.frames, clipped: p.clipped || q.clipped,
	}
}

// track is the frames of one car that is near the loop.
type track struct {
	Transponder
	protocol    event.Protocol
	points      []point
	first, last float64
	hits        int
	evidence    float64
	peak, noise float64
	// The carrier's offset is a weighted mean over the frames.
	freqSum, freqWeight float64
}

func (tr *track) add(hit Hit) {
	if len(tr.points) == maxPoints {
		tr.compact()
	}
	tr.points = append(tr.points, point{hit.T, hit.Amplitude, hit.Sigma, 1, hit.Clipped})
	tr.last, tr.peak = hit.T, max(tr.peak, hit.Amplitude)
	tr.hits++
	tr.evidence += hit.Evidence
	tr.noise += (hit.Noise - tr.noise) / float64(min(tr.hits, maxPoints))
	weight := 1 / square(freqSigmaHz(hit))
	tr.freqSum, tr.freqWeight = tr.freqSum+weight*hit.FreqOffsetHz, tr.freqWeight+weight
}

// compact merges the half of all pairs of neighbours that differ least, by
// Ward's measure. An hour of standing shrinks to a few points, and the slopes of
// arriving and leaving keep their detail.
func (tr *track) compact() {
	var costs, sorted [(maxPoints - freshPoints) / 2]float64
	for i := range costs {
		p, q := tr.points[2*i], tr.points[2*i+1]
		costs[i] = square(p.a-q.a) / float64(1/p.frames+1/q.frames) / (square(p.sigma)*float64(p.frames) + square(q.sigma)*float64(q.frames))
	}
	sorted = costs
	slices.Sort(sorted[:])
	kept := tr.points[:0]
	for i, cost := range costs {
		if p, q := tr.points[2*i], tr.points[2*i+1]; cost > sorted[len(sorted)/2] {
			kept = append(kept, p, q)
		} else {
			kept = append(kept, p.merge(q))
		}
	}
	tr.points = append(kept, tr.points[2*len(costs):]...)
}

func (tr *track) credible() bool {
	return tr.hits >= 3 && tr.evidence >= leastEvidence || tr.hits == 2 && tr.evidence >= 2*leastEvidence
}

// faint reports whether the car never came near enough to be heard steadily.
func (tr *track) faint() bool {
	return tr.peak < 1.5*tr.noise && (tr.hits < 5 || float64(tr.hits) < sparseShare*(tr.last-tr.first)/frameEveryS)
}

// displayCurve returns some of the points, with times counted from centre.
func displayCurve(points []point, centre float64) []event.CurvePoint {
	curve := make([]event.CurvePoint, min(len(points), curvePoints))
	for i := range curve {
		p := points[i*len(points)/len(curve)]
		curve[i] = event.CurvePoint{OffsetS: float32(p.t - centre), RSSIdB: float32(20 * math.Log10(p.a))}
	}
	return curve
}

func square(x float64) float64 { return x * x }
