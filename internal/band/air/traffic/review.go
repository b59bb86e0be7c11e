package traffic

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// maxClockError is how far off the receiver's clock may be, in seconds: a day,
// and an hour for summer time.
const maxClockError = 25 * 3600

// The scores that a review asks for.
const (
	// sureScore lets a new aircraft in without a review, once the clock is proven.
	sureScore = 22
	// leastScore is what a witness needs to count for a clock.
	leastScore = 4
	// The present clock stands unless another does better by more than a credit.
	// That is greater once it is proven, or when no more evidence will come.
	firstCredit, lastCredit = 1.5, 5
	// A rival that is off by a usual amount gets this much on top.
	usualCredit = 4
	// With the clock sound, an aircraft may fit another one better by oddCredit:
	// that is what one odd habit costs it.
	oddCredit = 12
	// Another clock must beat the present one by rivalScore, and every other by rivalLead.
	rivalScore, rivalLead = 30, 6
)

const (
	maxWitnesses = 6
	// maxOddity spares the work on readings that could hardly win.
	maxOddity = 18
	// A review tries some 11,000 keys. After one that fails, the same aircraft and
	// any other wait this long, which bounds the work when no key fits.
	ownPauseSeconds, sharedPauseSeconds = 0.9, 0.4
	// lostSeconds of failure are worth a warning. They span a change of epoch.
	lostSeconds = 20
)

// pause is a stretch of T in which something is not tried again.
type pause struct{ from, until float64 }

func (p pause) holds(t float64) bool { return p.from <= t && t < p.until }

// verdict is what the keys within maxClockError make of some witnesses.
type verdict struct {
	offset   int64
	best     support
	runnerUp float64
	threat   float64 // the best score of any clock but the present one, with its credit
	alone    float64 // the best score of the first witness
}

// support is what some witnesses say for one clock.
type support struct {
	score float64
	// Of all the witnesses, some are sound, and of those some span two epochs.
	all, sound, spanning int
}

// review tries every clock on an aircraft's witness and on those of the
// aircraft heard last. It corrects the clock if they demand it, and reports
// whether the aircraft is then proven.
func (t *Tracker) review(a *aircraft, w witness, final bool) bool {
	c := &t.clock
	if !final && (a.reviewed.holds(t.now) || c.reviewed.holds(t.now)) {
		return false
	}
	witnesses := t.witnesses(a, w)
	v := c.weigh(witnesses)
	present := c.support(witnesses, c.offset)
	if c.yields(present, v, a, w) {
		t.correct(v.offset, w.hasV6())
		present, v.threat = v.best, v.runnerUp
	}

	own := c.hear(w, c.offset)
	if c.stands(present, v, final) {
		c.proven = c.proven || !w.hasV6() && own.score >= leastScore
		c.lost, c.failing = false, false
		if own.score >= leastScore && own.score+oddCredit >= v.alone && (own.spansEpochs || !a.doubted) {
			return true
		}
	} else {
		t.fail()
	}
	a.doubted = a.doubted || own.score < leastScore
	a.reviewed, c.reviewed = pause{t.now, t.now + ownPauseSeconds}, pause{t.now, t.now + sharedPauseSeconds}
	if c.lost {
		c.reviewed = a.reviewed
	}
	return false
}

// yields reports whether the present clock must give way to the best one.
//
// A wrong key that flatters one aircraft tends to flatter the others too, so if
// the true clock is beyond the search, a crowd proves little. A track that runs
// on through a change of key does, and a stream that is too short to have one
// must do with aircraft that leave no doubt.
func (c *clock) yields(present support, v verdict, a *aircraft, w witness) bool {
	best := v.best
	switch {
	case best.score < present.score+rivalScore || 3*best.sound <= 2*best.all:
		return false
	case w.hasV6(): // which cannot tell apart the clocks within one key
		return true
	case best.score < v.runnerUp+rivalLead:
		return false
	case c.lost:
		return best.spanning >= 2
	case best.spanning > 0:
		return true
	}
	whole := witness{a.recent[0], w.later}
	return c.ended && best.score >= sureScore*float64(best.sound) && c.hear(whole, v.offset).score >= leastScore
}

// stands reports whether the witnesses bear the present clock out.
func (c *clock) stands(present support, v verdict, final bool) bool {
	credit := firstCredit
	if final || c.proven {
		credit = lastCredit
	}
	return present.sound > 0 && present.score+credit >= v.threat && (!c.lost || present.spanning > 0)
}

// witnesses returns w, and those of the other aircraft that were heard last.
// Version 6 says nothing of the second, so it has no say over version 7.
func (t *Tracker) witnesses(a *aircraft, w witness) []witness {
	witnesses := []witness{w}
	for _, other := range slices.Backward(slices.SortedFunc(maps.Values(t.aircraft), byHeard)) {
		o, ok := pair(other.recent)
		if ok && other != a && math.Abs(other.heard-a.heard) < forgetSeconds && (w.hasV6() || !o.hasV6()) {
			witnesses = append(witnesses, o)
		}
		if len(witnesses) == maxWitnesses {
			break
		}
	}
	return witnesses
}

// weigh tries each clock by which the first witness's later packet is well-formed.
func (c *clock) weigh(witnesses []witness) (v verdict) {
	pivot := witnesses[0].later
	for f := range flarm.Readings(pivot.Packet, pivot.second(), maxClockError, c.ref()) {
		if f.Version == 7 && oddity(f, *c.site) > maxOddity {
			continue
		}
		offset := f.Time - pivot.second()
		score := c.hear(witnesses[0], offset).score
		if score < leastScore {
			continue
		}
		v.alone = max(v.alone, score)
		s := c.support(witnesses, offset)
		v.threat = max(v.threat, c.threat(offset, s))
		if s.score > v.best.score {
			v.offset, v.best, v.runnerUp = offset, s, v.best.score
		} else {
			v.runnerUp = max(v.runnerUp, s.score)
		}
	}
	return v
}

// threat returns what a rival clock has against the present one. Clocks are
// usually off by seconds, or by a time zone, and such a rival is the more likely.
func (c *clock) threat(offset int64, s support) float64 {
	const same, near = 4, 40 // seconds
	apart := float64(offset - c.offset)
	switch {
	case math.Abs(apart) <= same:
		return 0
	case math.Abs(math.Remainder(apart, 3600)) <= near:
		return s.score + usualCredit
	}
	return s.score
}

func (c *clock) support(witnesses []witness, offset int64) support {
	s := support{all: len(witnesses)}
	for _, w := range witnesses {
		t := c.hear(w, offset)
		if t.score < leastScore {
			continue
		}
		s.score += t.score
		s.sound++
		if t.spansEpochs {
			s.spanning++
		}
	}
	return s
}

// correct moves the clock and says so.
func (t *Tracker) correct(offset int64, rough bool) {
	t.clock.offset, t.clock.rough, t.clock.proven, t.clock.lost = offset, rough, false, false
	for _, a := range t.aircraft {
		a.doubted = false
	}
	t.notify(noticeClockOff, t.clock.describe())
}

// fail notes that no key fits, and gives the clock up if that has gone on for long.
func (t *Tracker) fail() {
	c := &t.clock
	if !c.failing {
		c.failing, c.failedFirst = true, t.now
	}
	if math.Abs(t.now-c.failedFirst) > lostSeconds {
		t.lose()
	}
}

func (t *Tracker) lose() {
	if !t.clock.lost {
		t.clock.lost, t.clock.proven = true, false
		t.notify(noticeNoKey, noKeyAdvice)
	}
}

const noKeyAdvice = "FLARM packets are heard but do not decrypt, and no time within a day of the clock is sure to fit them. Check the date, the clock or --time, and --position."

// describe says how far off the receiver's clock is.
func (c *clock) describe() string {
	if c.offset == 0 {
		return "The clock is right again, going by the FLARM packets."
	}
	seconds, side := c.offset, "behind"
	if seconds < 0 {
		seconds, side = -seconds, "ahead of"
	}
	amount := fmt.Sprintf("%d s", seconds)
	if seconds >= 120 {
		amount += fmt.Sprintf(" (%v)", time.Duration(seconds)*time.Second)
	}
	if c.rough {
		amount += ", give or take a minute,"
	}
	return fmt.Sprintf("The clock is %s %s the time in the FLARM packets. They are decoded with that corrected, but events keep the clock's time: set the clock, or correct --time.", amount, side)
}
