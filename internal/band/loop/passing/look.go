package passing

import (
	"math"
	"slices"
)

const (
	// A visit is read soonestS after its middle, when a car at racing speed has left
	// both wires behind, and by latestS if that shows enough. The rest of 200 ms is
	// for the receiver.
	soonestS, latestS = 0.14, 0.18
	// No crossing stays high for endlessS without a stop.
	endlessS = 20.0
)

// readyAt returns when a visit has shown its side lobes.
func (v *visit) readyAt() float64 {
	middle := v.end - v.movingS/2
	return max(middle+min(max(1.5*v.movingS, soonestS), latestS), v.end+min(0.3*v.movingS, slowestS/2))
}

// overAt returns when nothing more can belong to a visit.
func (l *Loop) overAt(v *visit) float64 {
	wait := l.finder.wireGapS(v.movingS)
	switch {
	case v.standing(), v.cutOff():
		wait = slowestS
	case v.scant():
		wait = max(wait, forgetS)
	}
	return max(v.end+wait, v.readyAt())
}

// look decides a track's latest visit if it can, and else plans the next look. A
// crossing is counted as soon as its shape is whole. All else waits until it is over.
func (l *Loop) look(tr *track, now float64) {
	if tr.checkAt <= now {
		tr.checkAt = now + checkEveryS
	}
	tr.lookAt = now + lullS
	if !tr.credible() {
		if tr.lookAt = tr.last + doubtS; now >= tr.lookAt {
			tr.lookAt, tr.top, tr.points = math.Inf(1), 0, tr.points[:0]
		}
		return
	}
	c := l.history.of(tr.Transponder)
	from := min(indexAt(tr.points, max(tr.since, tr.previous.end+frameEveryS/10)), len(tr.points)-1)
	v := l.finder.latest(tr, from, len(tr.points), c.flat)
	high := now-v.end < lullS/2
	endless := high && v.movingS > endlessS*l.finder.scale
	switch {
	case endless:
		if v.top > faintTop*v.noise {
			l.notices.wholeHall(tr, now)
		}
	case high && (!v.standing() || !l.timer.passedBothWires(&v)):
		return
	case !high && now < v.readyAt():
		tr.lookAt = v.readyAt()
		return
	case v.scant() && now < l.overAt(&v):
		tr.lookAt = l.overAt(&v)
		return
	}
	s := l.timer.read(&v)
	whole := (s.marks.nulls || !v.cutOff()) && (s.whole(&v) || c.resembles(&v, &s))
	early := endless || whole && l.crossed(tr, c, &v, &s, now)
	if over := l.overAt(&v); !early && now < over {
		if !high {
			tr.lookAt = over
		}
		return
	}
	l.settle(tr, c, v, &s, from, now)
	tr.restart(now)
}

// settle decides a visit, after any that came before it from tr.points[from] on.
func (l *Loop) settle(tr *track, c *car, v visit, s *shape, from int, now float64) {
	v.stops = slices.Clone(v.stops) // the finder is needed again
	l.settleAll(tr, c, from, min(tr.beyond(&v, -1, from-1)+1, indexAt(tr.points, v.start)), max(v.top, v.laterTop), now)
	l.decide(tr, c, &v, s, now)
}

// settleAll decides the visits in tr.points[from:to], which are all over, and before one with laterTop.
func (l *Loop) settleAll(tr *track, c *car, from, to int, laterTop, now float64) {
	for to-from >= 2 {
		v := l.finder.latest(tr, from, to, c.flat)
		v.laterTop = laterTop
		// Stray frames are of a car on its way to the later visit.
		if !v.scant() {
			s := l.timer.read(&v)
			l.settle(tr, c, v, &s, from, now)
		}
		from = max(from+1, tr.beyond(&v, 1, to))
	}
}

// beyond returns the index of the nearest point of another visit, before or after v, or else limit.
func (tr *track) beyond(v *visit, step, limit int) int {
	edge := v.end
	i := indexAt(tr.points, math.Nextafter(edge, math.Inf(1))) - 1
	if step < 0 {
		edge = v.start
		i = indexAt(tr.points, edge)
	}
	for s := v.skirt(edge); (limit-i-step)*step > 0; i += step {
		if s.ends(&tr.points[i], &tr.points[i+step]) {
			return min(indexAt(tr.points, s.lowestAt), len(tr.points)-1)
		}
	}
	return limit
}
