package rc4

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

const (
	// A car is parked once its frames have been alike, with no others among them, for settleS.
	settleS = 0.5
	// Learning takes at least leastS, and ends when quietS have brought nothing new, or at mostS.
	leastS, quietS, mostS = 5.0, 2.0, 25.0
	// goneS without its frames means that the car has left.
	goneS = 0.25
	// maxStrangers frames that are not the car's, each within goneS of the last,
	// interrupt. Fewer can be wrong decodes.
	maxStrangers = 3

	// A parked car's frames keep their level and carrier within these, plus their noise.
	levelShare = 0.12
	carrierHz  = 1500
	// leastSpacingS is less than any one transponder leaves between its frames.
	leastSpacingS = 0.3e-3
)

// Car is what has been learned of a transponder.
type Car struct {
	// Payloads are those that were seen at least twice.
	Payloads []amb.RC4
	// A Hybrid also sends RC3, which gives its number.
	Hybrid    bool
	RC3Number uint32
	// Cut says that the stream ended while new payloads were still coming.
	Cut bool
}

// Learner collects the payloads of a car that is parked alone on the loop.
// Whatever interrupts it is forgotten whole, so that no second car can taint it.
type Learner struct {
	// Report is told of each change of state but the last, for which Done is called.
	Report func(state event.LearningState, t, amplitude float64)
	Done   func(car Car, t, amplitude float64)

	phase                  phase
	since, last, lastNew   float64
	amplitude, freqHz      float64
	frames, strangers      int
	lastStranger           float64
	seen                   map[amb.RC4]int
	rc3Number, rc3Sighting uint32
}

type phase int

const (
	waiting    phase = iota // for an RC4 frame
	settling                // to see whether its car is parked, and alone
	collecting              // its payloads
	finished                // until it leaves
)

// Hear takes a frame of any protocol.
func (l *Learner) Hear(f loop.Frame) {
	if l.phase == waiting {
		if f.Protocol != event.RC4 {
			return
		}
		*l = Learner{Report: l.Report, Done: l.Done, phase: settling, since: f.T, amplitude: f.Amplitude, freqHz: f.FreqOffsetHz, seen: l.seen}
		if clear(l.seen); l.seen == nil {
			l.seen = map[amb.RC4]int{}
		}
	} else if !l.alike(f) {
		if f.T-l.lastStranger > goneS {
			l.strangers = 0
		}
		l.strangers, l.lastStranger = l.strangers+1, f.T
		if l.strangers == maxStrangers && l.phase != finished {
			l.abandon(f.T)
		}
		return
	}

	l.frames, l.last = l.frames+1, f.T
	l.amplitude += (f.Amplitude - l.amplitude) / float64(l.frames)
	l.freqHz += (f.FreqOffsetHz - l.freqHz) / float64(l.frames)
	switch rc3 := amb.RC3FromBits(uint32(f.Payload)); {
	case l.phase == finished:
	case f.Protocol == event.RC4:
		if l.seen[amb.RC4(f.Payload)]++; l.seen[amb.RC4(f.Payload)] == 2 {
			l.lastNew = f.T
		}
	case rc3.Names() && f.Evidence == loop.MaxEvidence:
		l.rc3Number = rc3.Number
		l.rc3Sighting++
	}
}

// alike reports whether a frame could be the parked car's.
func (l *Learner) alike(f loop.Frame) bool {
	if rc3 := amb.RC3FromBits(uint32(f.Payload)); f.Protocol == event.RC3 && rc3.Names() && l.rc3Sighting > 0 && rc3.Number != l.rc3Number {
		return false
	}
	return (f.Protocol == event.RC3 || f.Protocol == event.RC4) && f.T-l.last > leastSpacingS &&
		math.Abs(f.Amplitude-l.amplitude) < levelShare*l.amplitude+4*f.Sigma &&
		math.Abs(f.FreqOffsetHz-l.freqHz) < carrierHz+40e3*f.Sigma/f.Amplitude
}

// Advance says that all frames before now have been heard.
func (l *Learner) Advance(now float64) {
	switch age := now - l.since; {
	case l.phase == waiting:
	case now-l.last > goneS:
		l.abandon(now)
	case l.phase == settling && age > settleS:
		l.phase = collecting
		l.Report(event.LearningStarted, now, l.amplitude)
	case l.phase == collecting && (age > mostS || age > leastS && l.complete(now)):
		l.finish(now)
	}
}

// Flush makes the best of a stream that ends while a car is being learned.
func (l *Learner) Flush(now float64) {
	if l.phase == collecting {
		l.finish(now)
	}
}

// Busy reports whether a car is being watched.
func (l *Learner) Busy() bool { return l.phase != waiting }

// Stop forgets the car, without a report.
func (l *Learner) Stop() { l.phase = waiting }

func (l *Learner) complete(now float64) bool { return l.lastNew > 0 && now-l.lastNew > quietS }

func (l *Learner) abandon(now float64) {
	switch l.phase {
	case collecting:
		l.Report(event.LearningInterrupted, now, 0)
	case finished:
		l.Report(event.LearningReset, now, 0)
	}
	l.phase = waiting
}

func (l *Learner) finish(now float64) {
	// A hybrid sends RC3 in about one frame of four; a passing car's few frames do not make one.
	car := Car{Hybrid: int(l.rc3Sighting) > l.frames/25, RC3Number: l.rc3Number, Cut: now-l.since < mostS && !l.complete(now)}
	for payload, count := range l.seen {
		if count >= 2 {
			car.Payloads = append(car.Payloads, payload)
		}
	}
	if len(car.Payloads) == 0 {
		l.abandon(now)
		return
	}
	slices.Sort(car.Payloads)
	l.phase = finished
	l.Done(car, now, l.amplitude)
}
