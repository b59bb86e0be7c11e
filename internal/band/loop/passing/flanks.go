package passing

import "math"

const (
	// The flanks are read at flankLevels levels, evenly spaced between these shares of
	// the curve's body level. Lower down, the loop's ends and the track around it show.
	// Higher up are the spikes at the wires, which hold too few frames to be timed.
	flankLevels               = 24
	lowestFlank, highestFlank = 0.2, 0.9
	// The levels stay this factor below the top.
	flankClearance = 1.15
	// A level counts for less when its middle is further than this share of the curve's
	// width from the others'. That happens where only one side lobe reaches the level.
	flankAgreement = 0.02
)

// flankTime returns the time midway between a curve's rise and its fall. It assumes
// only that the two are alike, and it moves smoothly with every frame's level. The
// curve stands on base, which is the noise or the background.
func flankTime(points []point, base float64) float64 {
	ceiling := peakOf(points) / flankClearance
	body := bodyLevel(points, base)
	lowest := min(base+lowestFlank*body, ceiling)
	highest := min(base+highestFlank*body, ceiling)

	var middles [flankLevels]float64
	var centre, width float64
	for i := range middles {
		rise, fall := outerCrossings(points, lowest+(highest-lowest)*float64(i)/(flankLevels-1))
		middles[i] = (rise + fall) / 2
		centre += middles[i] / flankLevels
		width += (fall - rise) / flankLevels
	}

	// Reweighting turns the mean into a median with rounded corners, so it has no steps.
	const rounds = 8
	for range rounds {
		var shift, total float64
		for _, middle := range middles {
			weight := 1 / math.Hypot(middle-centre, flankAgreement*(width+frameEveryS))
			shift += weight * (middle - centre)
			total += weight
		}
		centre += shift / total
	}
	return centre
}

// bodyLevel returns how far the bulk of a curve stands above base: the mean in dB over time,
// with each moment weighted by its height. Unlike the top, it hardly depends on
// whether a frame happened to fall on a narrow spike.
func bodyLevel(points []point, base float64) float64 {
	var sum, total float64
	for i, p := range points {
		if p.a <= base {
			continue
		}
		duration := points[min(i+1, len(points)-1)].t - points[max(i-1, 0)].t
		weight := (p.a - base) * min(duration, lullS*float64(p.frames))
		sum += weight * math.Log(p.a-base)
		total += weight
	}
	if total == 0 {
		return 0
	}
	return math.Exp(sum / total)
}

// outerCrossings returns when the curve first reaches level and when it last leaves it.
func outerCrossings(points []point, level float64) (rise, fall float64) {
	first, last := 0, len(points)-1
	for points[first].a < level {
		first++
	}
	for points[last].a < level {
		last--
	}
	return levelTime(points, first, first-1, level), levelTime(points, last, last+1, level)
}

// levelTime returns when the curve has level, between a point over it and the neighbour
// under it. Where there is none, the level fell within the time of a frame.
func levelTime(points []point, over, under int, level float64) float64 {
	p := points[over]
	if under < 0 || under == len(points) {
		return p.t + float64(under-over)*frameEveryS/2
	}
	q := points[under]
	// After a longer silence, the neighbour is no part of this slope.
	longestGapS := lullS / 2 * float64(p.frames)
	gapS := min(max(q.t-p.t, -longestGapS), longestGapS)
	return p.t + gapS*math.Log(p.a/level)/math.Log(p.a/q.a)
}

// levelAt returns the level at time t, between the points on each side of it.
func levelAt(points []point, t float64) float64 {
	i := indexAt(points, t)
	if i == 0 || i == len(points) {
		return points[max(i-1, 0)].a
	}
	p, q := points[i-1], points[i]
	return p.a + (q.a-p.a)*(t-p.t)/(q.t-p.t)
}
