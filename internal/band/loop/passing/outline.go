package passing

import "math"

// outline is what a curve's rises and falls show of the wires, whatever the car's speed did.
type outline struct {
	// valleys counts the lows that are at least 6 dB deep. A flat coil has one over each wire.
	valleys int
	// twinPeaks says that two peaks stand well apart, as an upright coil or a real car has
	// them over the wires. A single wire gives two peaks as well, but with a narrow null between.
	twinPeaks bool
	// firstWire and secondWire are about when the car was over each, if both show.
	firstWire, secondWire float64
}

func (o outline) bothWires() bool { return o.valleys >= 2 || o.twinPeaks }

func outlineOf(points []point, h hearing) (o outline) {
	// A silence of silentFrames is taken to have silenceShare of the level at its edges.
	const silentFrames, silenceShare = 4, 0.7
	top := peakOf(points)
	peak, low, lowLevel := 0, 0, math.Inf(1)
	for i, p := range points {
		// A silence is a low only if the curve went down into it. Otherwise it is a dropout.
		if i > 0 && p.first-points[i-1].last > silentFrames*h.spacingS {
			edge := max(points[i-1].a, p.a)
			if edge < 2*h.noise && silenceShare*edge < lowLevel {
				low, lowLevel = i, silenceShare*edge
			}
		}
		rim := min(points[peak].a, p.a)
		switch {
		case rim > 2*lowLevel && rim > faintTop*h.noise:
			o.valleys++
			if o.valleys == 1 {
				o.twinPeaks = twinPeaks(points, low, top)
				o.firstWire = points[low].t
			}
			o.secondWire = points[low].t
			peak, lowLevel = i, math.Inf(1)
		case p.a > points[peak].a:
			peak, lowLevel = i, math.Inf(1)
		case p.a < lowLevel:
			low, lowLevel = i, p.a
		}
	}
	if o.twinPeaks && o.valleys == 1 {
		dip := max(indexAt(points, o.firstWire), 1)
		o.firstWire, o.secondWire = peakTime(points[:dip]), peakTime(points[dip:])
	}
	return o
}

// twinPeaks reports whether the peaks on each side of points[low] are alike and well apart.
func twinPeaks(points []point, low int, top float64) bool {
	const leastGapShare = 0.5 // One wire's null takes up 0.27 of the time between its peaks.
	before, after := points[:low], points[low:]
	level := min(peakOf(before), peakOf(after))
	if level < highShares[0]*top {
		return false
	}
	_, gapStart := outerCrossings(before, level/2)
	gapEnd, _ := outerCrossings(after, level/2)
	return gapEnd-gapStart > leastGapShare*(peakTime(after)-peakTime(before))
}

// peakTime returns the middle of a peak, 2 dB under its top.
func peakTime(points []point) float64 {
	rise, fall := outerCrossings(points, 0.8*peakOf(points))
	return (rise + fall) / 2
}
