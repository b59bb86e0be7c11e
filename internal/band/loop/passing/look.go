package passing

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// A visit is read soonestS after its middle, when a car at racing speed has left both wires
	// behind, and by latestS if that shows enough. The rest of 200 ms is for the receiver.
	soonestS, latestS = 0.14, 0.18
	// No crossing stays high for endlessS without a stop.
	endlessS = 20.0
	// After a slow approach, the car's next is left out for quietS, and for twice as long each time.
	quietS = 5.0
)

// readyAt returns when a visit has shown its flanks.
func (v *visit) readyAt() float64 {
	middle := v.end - v.movingS/2
	afterMiddleS := min(max(2*v.movingS, soonestS), latestS)
	afterEndS := min(max(v.movingS/3, v.movingS-soonestS), mostWireGapS/2)
	return max(middle+afterMiddleS, v.end+afterEndS)
}

// overAt returns when nothing more can belong to a visit.
func (l *Loop) overAt(v *visit) float64 {
	switch {
	case v.standing(), v.cutOff():
		return v.end + l.finder.wireGapS(mostWireGapS)
	case v.top < faintTop*v.noise && framesOf(v.points) < leastForFit:
		return v.end + forgetS // These may be stray frames of a car that is still on its way.
	}
	return v.end + max(l.finder.wireGapS(v.movingS), v.joinS)
}

// look decides a track's strongest visit if it can, and else plans the next look. A crossing
// is counted as soon as it is whole. Everything else waits until it is over.
func (l *Loop) look(tr *track, now float64) {
	if !tr.credible() {
		tr.lookAt = tr.last + doubtS
		if now >= tr.lookAt {
			tr.lookAt, tr.top, tr.points = math.Inf(1), 0, tr.points[:0]
		}
		return
	}
	points := tr.points[min(indexAt(tr.points, tr.since), len(tr.points)-1):]
	v := l.finder.strongest(tr, points, min(now, l.known))
	high := now-v.end < lullS/2
	over := now >= l.overAt(&v)
	switch {
	case high && v.movingS > endlessS*l.finder.scale:
		over = true
		if v.top > faintTop*v.noise {
			l.notices.wholeHall(tr, now)
		}
	case high && v.standing() && outlineOf(v.points, v.hearing).valleys >= 2:
		// The car has parked just past the loop.
	case high:
		tr.lookAt = now + min(max((v.end-v.start)/8, lullS), quickS)
		return
	case now < v.readyAt():
		tr.lookAt = v.readyAt()
		return
	}

	f := l.reader.read(v, l.history.of(tr.Transponder).plainness)
	c := l.circumstances(tr, &f)
	crossed, _ := judge(&f, c)
	settled := over || crossed && whole(&f, c)
	if !settled {
		tr.lookAt = l.overAt(&v)
		return
	}
	l.settle(tr, &f, points, 0)
	tr.restart(now)
}

// whole reports whether both wires are behind the car. A hump may be only the peak over the
// first. That peak is far shorter than a crossing, and looks like a coil higher than any jump.
func whole(f *features, c circumstances) bool {
	const highestJump, mostFlatTilt = 2.5, 0.3 // in half-widths of the loop; as a sine
	if f.bothWires() {
		return true
	}
	if f.slow || f.cutOff() || f.movingS < c.usual.lengthS-soonestS {
		return false
	}
	fits := len(f.points) >= leastForFit && f.fit.misfit < looseMisfit && f.overHump > 0
	flatCoil := fits && f.fit.tilt < mostFlatTilt && f.fit.height < highestJump
	if f.onFoot() {
		// The car has parked past a null, or else it is between a spike at each wire.
		return flatCoil && f.valleys > 0 && f.fit.height < highCoil
	}
	usualLength := f.movingS > c.usual.lengthS/2 && f.movingS < max(2*c.usual.lengthS, quickS)
	likeUsual := c.carKnown && usualLength && c.dropDB < farDB && (c.usual.hump || f.overHump > 0)
	return flatCoil && f.movingS < quickS || likeUsual || f.flatTopped()
}

func (l *Loop) circumstances(tr *track, f *features) circumstances {
	expected := l.history.expect(l.history.of(tr.Transponder), f)
	return circumstances{expectation: expected, repeats: tr.repeats(f, expected.sighting)}
}

// settle decides a visit among points, after any weaker ones that came before it.
func (l *Loop) settle(tr *track, f *features, points []point, laterTop float64) {
	earlier := pointsBefore(points, &f.visit)
	if len(earlier) >= leastForFit {
		weaker := l.reader.read(l.finder.strongest(tr, earlier, f.start), average{})
		l.settle(tr, &weaker, earlier, max(f.top, laterTop))
	}

	c := l.circumstances(tr, f)
	c.laterTop = laterTop
	crossed, cause := judge(f, c)
	if crossed {
		l.count(tr, f, c)
	} else if framesOf(f.points) >= 2 {
		l.refuse(tr, f, c, cause)
	}

	tr.previous = decided{skirt: f.skirt(f.end), counted: crossed || c.repeats}
	if f.standing() {
		tr.previous.stayLevel = f.stops[len(f.stops)-1].level
		tr.previous.lowest, tr.previous.lobesS = tr.previous.stayLevel, 0
	}
}

// pointsBefore returns those of points that belong to visits before v.
func pointsBefore(points []point, v *visit) []point {
	s := v.skirt(v.start)
	for i := min(indexAt(points, v.start), len(points)-1); i > 0; i-- {
		if s.ends(&points[i], &points[i-1]) {
			return points[:min(indexAt(points, s.lowestAt)+1, i)]
		}
	}
	return nil
}

func (l *Loop) count(tr *track, f *features, c circumstances) {
	p := tr.passing(f, f.t)
	p.SpeedMPS = dsp.Round(f.speedMPS, 2)
	l.emit(&p)

	car := l.history.of(tr.Transponder)
	car.plainness = f.plainness
	l.notices.passed(tr, car, f)
	l.history.learn(car, c.sighting)
	tr.heardS = 0

	sameS := max(l.finder.wireGapS(f.movingS/2), when(!f.bothWires(), f.joinS))
	tr.counted = counted{end: f.end, top: f.top, earlierLevel: f.earlierLevel, hump: c.hump, sameUntil: f.end + sameS}
}

// refuse emits an approach. Whatever may be a lost lap is always told. Slow, weak humps
// come in streams, from a hall or from a car that is carried about, so most are left out.
func (l *Loop) refuse(tr *track, f *features, c circumstances, cause event.Cause) {
	car := l.history.of(tr.Transponder)
	mayBeLap := !f.slow || f.bothWires() || c.dropDB < sameLevelDB && (c.carKnown || f.drowned() == 0)
	if !mayBeLap {
		if f.end < car.quietUntil {
			return
		}
		car.quietS = max(quietS, 2*car.quietS)
		car.quietUntil = f.end + car.quietS
	}

	a := &event.Approach{Passing: tr.passing(f, peakTime(f.points)), Why: event.Beside, Cause: cause}
	if len(f.stops) > 0 {
		a.Why = event.TurnedBack
	}
	l.emit(a)
	if f.slow {
		return
	}
	car.refuse(c.sighting)
	if c.hump && !c.repeats && c.laterTop == 0 && f.background() < 2*mostBackground && car.hallLaps == 0 {
		l.notices.nextLane(tr, a.T)
	}
}

func (tr *track) passing(f *features, t float64) event.Passing {
	return event.Passing{
		Header: tr.header(t),
		Hits:   int(min(framesOf(f.points), math.MaxInt32)),
		RSSIdB: dsp.Round(dsp.AmplitudeDB(peakOf(f.points)), 1),
		Curve:  displayCurve(f.points, t),
	}
}

// restart drops the points of a visit that has been decided, and follows those after it anew.
func (tr *track) restart(now float64) {
	end := tr.previous.edge
	tr.points = slices.Delete(tr.points, 0, min(indexAt(tr.points, end), max(0, len(tr.points)-freshPoints)))
	tr.top, tr.lookAt, tr.carrier = 0, math.Inf(1), tr.carrier.faded()
	for i := range tr.points {
		if tr.points[i].first > end {
			tr.follow(i)
		}
	}
	tr.lookAt = max(tr.lookAt, now)
}
