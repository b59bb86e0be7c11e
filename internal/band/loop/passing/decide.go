package passing

import (
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// A visit that stands less far over its background than this is the hall's own level, wandering.
	mostBackground = 0.15
	// After a slow approach, the car's next is left out for quietS, and for twice as long each time.
	quietS = 5.0
)

// crossed weighs a visit's shape against its level.
func (l *Loop) crossed(tr *track, c *car, v *visit, s *shape, now float64) bool {
	if s.clear() && s.marks.nulls && (!v.slow || s.fit.misfit <= goodMisfit) && v.top > showsLobes*v.noise {
		return true
	}
	odds := l.history.odds(c, v, s)
	switch background := l.background(tr, v, now); {
	case background > highShare:
		return false
	case background > mostBackground && v.slow:
		return s.marks.lobes && v.top > showsLobes*v.noise
	case background > mostBackground:
		return odds > 0 && (s.odds > 0 || s.marks.nulls || c.resembles(v, s))
	case s.clear():
		return true
	case v.top < 0.6*v.laterTop:
		return false // the car was on its way to the line
	case v.start < lullS && len(v.stops) == 0 && v.movingS > soonestS:
		return false // the stream began with it, so that it may never have risen
	}
	return s.odds+odds > 0
}

func (l *Loop) background(tr *track, v *visit, now float64) float64 {
	// A silence says nothing of where the car went, if it began with a dropout or the stream's end.
	if now = min(now, l.known); v.cutOff() {
		now = v.end
	}
	return v.background(tr.points, tr.previous.end, now)
}

// continues reports whether a visit is only more of the one before.
func (tr *track) continues(v *visit, s *shape) bool {
	p := &tr.previous
	if !p.exists || s.marks.nulls && s.clear() {
		return false
	}
	stayed := math.Abs(v.points[0].a-p.stayLevel) < 3*steadyShare*p.stayLevel && (len(v.stops) > 0 || p.stayLevel > 2*faintTop*v.noise)
	stayed = stayed && (p.counted || v.standing() && !s.marks.found())
	stray := (v.scant() || framesOf(v.points) < 3) && v.start-p.end < 2*forgetS
	return stayed || stray || v.start < p.sameUntil && v.top < 2*p.top
}

// decide emits a visit's passing or approach.
func (l *Loop) decide(tr *track, c *car, v *visit, s *shape, now float64) {
	next := decided{skirt: v.skirt(v.end), exists: true, end: v.end}
	switch {
	case tr.continues(v, s):
		next.counted = tr.previous.counted
	case framesOf(v.points) < 2:
	case l.crossed(tr, c, v, s, now):
		l.count(tr, c, v, s)
		next.counted = true
		if bothWires := s.marks.nulls || s.marks.peaks && s.whole(v); !bothWires {
			next.sameUntil = v.end + l.finder.wireGapS(v.movingS)/2
		}
	default:
		l.refuse(tr, c, v, s, now)
	}
	if v.standing() {
		level := v.points[indexAt(v.points, math.Nextafter(v.end, math.Inf(1)))-1].a
		next.stayLevel, next.lowest, next.lobesS = level, level, 0
	}
	tr.previous = next
}

func (l *Loop) count(tr *track, c *car, v *visit, s *shape) {
	p := tr.passing(v, s.t)
	if s.halfS > 0 {
		p.SpeedMPS = dsp.Round(l.widthM/2/s.halfS, 2)
	}
	l.emit(&p)
	l.notices.passed(tr, c, v, s)
	l.history.learn(c, v, s)
	tr.heardS = 0
}

// refuse emits an approach. A quick one may be a lost lap, so each is told. Slow ones
// come in streams, from a hall or a car that is carried about.
func (l *Loop) refuse(tr *track, c *car, v *visit, s *shape, now float64) {
	a := &event.Approach{Why: event.Beside}
	if len(v.stops) > 0 {
		a.Why = event.TurnedBack
	}
	alone := l.background(tr, v, now) <= mostBackground
	if likeCrossing := s.marks.lobes || alone && s.marks.nulls; v.slow && !likeCrossing {
		if !alone || v.end < c.quietUntil {
			return
		}
		c.quietS = max(quietS, 2*c.quietS)
		c.quietUntil = v.end + c.quietS
	}
	a.Passing = tr.passing(v, peakTime(v.points))
	l.emit(a)
	c.refuse(v, s)
	if a.Why == event.Beside && alone && c.hallLaps == 0 {
		l.notices.nextLane(tr, a.T)
	}
}

func (tr *track) passing(v *visit, t float64) event.Passing {
	return event.Passing{
		Header: tr.header(t),
		Hits:   int(min(framesOf(v.points), math.MaxInt32)),
		RSSIdB: dsp.Round(decibels(peakOf(v.points)), 1),
		Curve:  displayCurve(v.points, t),
	}
}
