package passing

import "math"

// Two cars with one number show themselves by frames that come too close together,
// by two carriers that take turns, or by two clocks that do (see clockReadings).

// overlap counts a track's frames that come sooner after the last than one transponder can send them.
type overlap struct{ score float64 }

// add takes a frame before its track does, and reports whether two are sending.
// With two, four frames in ten come too soon. With one, the odd frame is misread.
func (o *overlap) add(tr *track, hit Hit) bool {
	const (
		enough, forgiven = 6, 0.1
		// The quickest RC3 clone sends every 0.48 ms. Under a frame's length, it is one frame read twice.
		leastRC3SpacingS, frameS = 0.4e-3, 0.1e-3
	)
	least := leastRC3SpacingS
	if tr.OpenStint {
		least = leastSpacingS
	}
	if gap := hit.T - tr.last; gap > frameS && gap < least && tr.credible() {
		o.score++
	} else {
		o.score = max(0, o.score-forgiven)
	}
	if o.score < enough {
		return false
	}
	o.score = 0
	return true
}

// carrier is the weighted mean of the carrier's offset over some frames.
type carrier struct{ sum, weight float64 }

func (c *carrier) add(hit Hit) {
	weight := 1 / freqVariance(hit)
	c.sum, c.weight = c.sum+weight*hit.FreqOffsetHz, c.weight+weight
}

func (c carrier) hz() float64 { return c.sum / c.weight }

// faded returns the same offset, with so little weight that new frames replace it.
func (c carrier) faded() carrier {
	const weight = 1e-7
	return carrier{weight * c.hz(), weight}
}

// freqVariance is the squared error of one frame's carrier offset. Part of it comes
// from the symbols themselves, through a coil that is off tune.
func freqVariance(hit Hit) float64 { return square(60) + square(8000*hit.Sigma/hit.Amplitude) }

// carriers watches the carrier from one passing of a number to the next. It may
// drift, or change once with the car. It does not jump to and fro.
type carriers struct {
	last, other carrier
	returns     int
}

// add takes a passing's carrier, and reports whether it has now gone back to the other one twice.
func (c *carriers) add(next carrier, crystal bool) bool {
	// How far one transponder's may move in a lap, with heat and with the battery.
	driftHz := 1500.0
	if crystal {
		driftHz = 80
	}
	apart := func(a carrier, sigmas float64) bool {
		return math.Abs(a.hz()-next.hz()) > sigmas*math.Sqrt(1/a.weight+1/next.weight+square(driftHz/5))
	}
	if c.last.weight > 0 && apart(c.last, 5) {
		if c.returns++; c.other.weight == 0 || apart(c.other, 3) {
			c.returns = 0
		}
		c.other = c.last
	}
	c.last = next
	if c.returns < 2 {
		return false
	}
	c.returns = 0
	return true
}
