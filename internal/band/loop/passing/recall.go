package passing

import (
	"math"
	"slices"
	"strconv"

	"github.com/lapwing-timing/lapwing/event"
)

// recalled is how many of each car's stored passings are read at a start.
const recalled = 4

// Recall takes passings of this line from before the stream began, oldest first.
func (l *Loop) Recall(earlier []event.Passing) {
	var chosen []*event.Passing
	counts := map[Transponder]int{}
	for i := range slices.Backward(earlier) {
		if who, ok := sender(&earlier[i]); ok && counts[who] < recalled && (counts[who] > 0 || len(counts) < maxCars) {
			counts[who]++
			chosen = append(chosen, &earlier[i])
		}
	}
	for _, p := range slices.Backward(chosen) {
		who, _ := sender(p)
		c := l.history.of(who)
		if !l.recallCurve(c, who, p) {
			c.unclear.add(strength{p.RSSIdB, math.Inf(1)})
		}
		c.at = math.Inf(-1)
	}
}

// sender returns whose a stored passing is, if it came from a loop's frames.
func sender(p *event.Passing) (who Transponder, ok bool) {
	number, err := strconv.ParseUint(p.ID, 10, 32)
	onLoop := p.Protocol == event.OpenStint || p.Protocol == event.RC3 || p.Protocol == event.RC4
	measured := p.RSSIdB != 0 || p.Hits > 0
	return Transponder{p.Protocol == event.OpenStint, uint32(number)}, err == nil && onLoop && measured && math.Abs(p.RSSIdB) < 1000
}

// recallCurve learns from a stored curve as from a new one, and reports whether there was one to read.
func (l *Loop) recallCurve(c *car, who Transponder, p *event.Passing) bool {
	tr := track{Transponder: who, noise: math.Inf(1), last: math.Inf(-1)}
	for _, at := range p.Curve {
		if t, db := float64(at.OffsetS), float64(at.RSSIdB); t > tr.last && t < 1e6 && math.Abs(db) < 1000 {
			a := math.Pow(10, db/20)
			tr.points, tr.last, tr.noise = append(tr.points, newPoint(t, a, 0, false)), t, min(tr.noise, a/0.7)
		}
	}
	if len(tr.points) < leastForSpeed {
		return false
	}
	for i := range tr.points {
		tr.points[i].sigma = 0.08 * tr.noise
	}
	v := l.finder.latest(&tr, 0, len(tr.points), false)
	v.spacingS = max(v.spacingS, (tr.last-tr.points[0].t)/curvePoints)
	s := l.timer.read(&v)
	// A curve too weak for a clear shape reaches down to the noise. Of others, the ratio is unknown.
	if s.odds >= likelyOdds || v.top > showsLowLobes*v.noise {
		v.noise = 0
	}
	l.history.learn(c, &v, &s)
	return true
}
