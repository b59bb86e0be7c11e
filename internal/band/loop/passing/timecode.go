package passing

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/protocol/openstint"
)

const (
	// codeWaitS lets the frames after a time code arrive.
	codeWaitS = 10e-3
	// leastSpacingS is a little under the least time between two frames of one transponder.
	leastSpacingS = 0.7e-3
	// mostSpacingS is a little over the most.
	mostSpacingS = 2.35e-3
	// leastCertainty is the chance that a time code must have of being a car's.
	leastCertainty = 0.99
	// strangerOdds is the log of the odds that it came from a car that is not being heard.
	strangerOdds = -4.5
	// maxClocks bounds the transponders whose clocks are remembered.
	maxClocks = 4096
)

// timecode is a frame that carries a time code, and so names nobody.
type timecode struct {
	Hit
	start float64
	ticks uint32
}

// clockReading is a time code that was put down to a transponder.
type clockReading struct {
	start float64
	ticks uint32
}

// agrees reports whether a code can be from the same clock, and to within how many ticks.
func (r clockReading) agrees(code timecode) (slack float64, same bool) {
	const crystals = 150e-6 // how far two may differ
	elapsed := (code.start - r.start) / openstint.Tick.Seconds()
	slack = 2 + crystals*elapsed
	return slack, math.Abs(math.Remainder(float64(code.ticks)-float64(r.ticks)-elapsed, openstint.TimecodeWrap)) <= slack
}

// clockReadings are a number's last time code, and the last from another clock. A new
// battery starts a new clock, but only a second car brings the old one back.
type clockReadings struct {
	last, other clockReading
	returns     int
}

// AddTimecode takes an OpenStint frame that carries a time code. start is when the frame began.
func (l *Loop) AddTimecode(ticks uint32, start float64, hit Hit) {
	l.Advance(hit.T)
	l.codes = append(l.codes, timecode{hit, start, ticks})
}

func (l *Loop) attributeCodes(now float64) {
	n := 0
	for ; n < len(l.codes) && now-l.codes[n].T > codeWaitS; n++ {
		l.attribute(l.codes[n])
	}
	l.codes = slices.Delete(l.codes, 0, n)
}

// attribute emits a time code, if one car is by far its likeliest sender.
func (l *Loop) attribute(code timecode) {
	var sender *track
	best, total := 0.0, math.Exp(strangerOdds)
	for _, tr := range l.tracks {
		if !tr.OpenStint || !tr.credible() || code.T-tr.last > 10*lullS {
			continue
		}
		odds := tr.oddsOfSending(code) * l.clockOdds(tr.Number, code)
		if total += odds; odds > best {
			sender, best = tr, odds
		}
	}
	if best < leastCertainty*total {
		return
	}
	if len(l.clocks) == maxClocks {
		clear(l.clocks)
	}
	readings, known := l.clocks[sender.Number]
	if _, same := readings.last.agrees(code); known && !same {
		if _, back := readings.other.agrees(code); back {
			readings.returns++
		} else {
			readings.returns = 0
		}
		// One return may follow a code that was put down to the wrong car.
		if readings.other = readings.last; readings.returns >= 3 {
			l.notices.sharedNumber(sender, code.start)
		}
	}
	readings.last = clockReading{code.start, code.ticks}
	l.clocks[sender.Number] = readings
	l.emit(&event.TimeSync{Header: event.Header{Protocol: event.OpenStint, T: code.start, ID: sender.ID()}, Timecode: code.ticks})
}

// oddsOfSending returns how much likelier the frame is from this car than from a
// stranger, by the gap in its run of frames, its level and its carrier.
func (tr *track) oddsOfSending(code timecode) float64 {
	next := len(tr.points)
	for next > 0 && tr.points[next-1].t > code.T {
		next--
	}
	if next > 0 && code.T-tr.points[next-1].t < leastSpacingS || next < len(tr.points) && tr.points[next].t-code.T < leastSpacingS {
		return 0
	}
	if next == 0 || next == len(tr.points) {
		return math.Exp(strangerOdds) // at the edge of its passing, and no better known than a stranger
	}
	before, after := tr.points[next-1], tr.points[next]
	odds := 1.0
	if gap := after.t - before.t; gap > mostSpacingS && gap < 3*mostSpacingS {
		odds = 4 // one of its frames is missing just here
	}

	// The level is read off the chord. The chords on each side show how it bends.
	chord := func(p, q point) float64 { return p.a + (q.a-p.a)*(code.T-p.t)/(q.t-p.t) }
	level, bend := chord(before, after), 0.0
	if next > 1 {
		bend = math.Abs(chord(tr.points[next-2], before) - level)
	}
	if next+1 < len(tr.points) {
		bend = max(bend, math.Abs(chord(after, tr.points[next+1])-level))
	}
	spread := math.Sqrt(square(code.Sigma) + (square(before.sigma)+square(after.sigma))/4 + square(0.02*level) + square(bend/3))
	const strangerNepers, strangerHz = 4.6, 1000 // 40 dB, and the crystals' range
	odds *= density(code.Amplitude-level, spread) * strangerNepers * code.Amplitude
	return odds * density(code.FreqOffsetHz-tr.carrier.hz(), math.Sqrt(freqVariance(code.Hit))) * strangerHz
}

// density is that of Student's t with three degrees of freedom, which forgives an overlap.
func density(off, spread float64) float64 {
	return 2 / (math.Pi * math.Sqrt(3) * spread * square(1+square(off/spread)/3))
}

// clockOdds returns how much a transponder's last time code speaks for this one being its.
func (l *Loop) clockOdds(number uint32, code timecode) float64 {
	const restarted = 0.02 // the chance of a new battery
	readings, known := l.clocks[number]
	if !known {
		return 1
	}
	slack, same := readings.last.agrees(code)
	if !same {
		return restarted
	}
	return max(1, openstint.TimecodeWrap/(2*slack))
}
