package traffic

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// MaxClockError is how far off the receiver's clock may be, in seconds: a day,
// and an hour for summer time.
const MaxClockError = 25 * 3600

// The scores that a review asks for.
const (
	// sureScore lets a new aircraft in without a review, once the clock is proven.
	sureScore = 22
	// leastScore is enough for the present clock if no other does better by more
	// than clockCredit, which is what it is owed for being the likeliest by far.
	leastScore, clockCredit = 4, 2
	// Another clock must beat the present one by rivalScore, which takes two
	// aircraft or two epochs, and every other by rivalLead. At the end of the stream
	// there is only one more chance to be wrong, and sureScore will do.
	rivalScore, rivalLead = 34, 6
)

const (
	maxWitnesses = 6
	// A review tries some 11,000 keys. After one that fails, the same aircraft and
	// any other wait this long, which bounds the work when no key fits.
	ownPauseSeconds, sharedPauseSeconds = 0.9, 0.2
	// lostSeconds of failure are worth a warning. They span a change of epoch.
	lostSeconds = 20
)

// pause is a stretch of T in which something is not tried again.
type pause struct{ from, until float64 }

func (p pause) holds(t float64) bool { return p.from <= t && t < p.until }

// verdict is what the keys within MaxClockError make of some witnesses.
type verdict struct {
	offset         int64
	best, runnerUp float64 // the scores of all witnesses together
	alone          float64 // the best score of the first witness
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
	present := c.total(witnesses, c.offset)
	needed := float64(rivalScore)
	if final {
		needed = sureScore
	}
	if v.best >= present+needed && (v.best >= v.runnerUp+rivalLead || w.hasV6()) {
		t.correct(v.offset, w.hasV6())
		present = v.best
	}

	_, score := c.hear(w, c.offset)
	sound := present+clockCredit >= v.best && (present >= rivalScore || present >= leastScore && (final || !c.lost))
	if sound {
		c.proven = c.proven || slices.ContainsFunc(witnesses, func(w witness) bool { return !w.hasV6() }) && !c.rough
		c.lost, c.failures = false, 0
	} else {
		t.fail(final)
	}
	if sound && score >= leastScore && (score >= sureScore || score+clockCredit >= v.alone) {
		return true
	}
	a.reviewed, c.reviewed = pause{t.now, t.now + ownPauseSeconds}, pause{t.now, t.now + sharedPauseSeconds}
	return false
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
	for f := range flarm.Readings(pivot.Packet, pivot.second(), MaxClockError, c.ref()) {
		offset := f.Time - pivot.second()
		_, score := c.hear(witnesses[0], offset)
		if score == 0 {
			continue
		}
		v.alone = max(v.alone, score)
		if score += c.total(witnesses[1:], offset); score > v.best {
			v.offset, v.best, v.runnerUp = offset, score, v.best
		} else {
			v.runnerUp = max(v.runnerUp, score)
		}
	}
	return v
}

func (c *clock) total(witnesses []witness, offset int64) (sum float64) {
	for _, w := range witnesses {
		_, score := c.hear(w, offset)
		sum += score
	}
	return sum
}

// correct moves the clock and says so.
func (t *Tracker) correct(offset int64, rough bool) {
	t.clock.offset, t.clock.rough, t.clock.proven, t.clock.lost = offset, rough, false, false
	t.notify(NoticeClockOff, t.clock.describe())
}

// fail warns once when no key has fitted for a long time, or none did by the end.
func (t *Tracker) fail(final bool) {
	c := &t.clock
	if c.failures++; c.failures == 1 {
		c.failedFirst = t.now
	}
	if !c.lost && (final && !c.proven || math.Abs(t.now-c.failedFirst) > lostSeconds) {
		c.lost, c.proven = true, false
		t.notify(NoticeNoKey, noKeyAdvice)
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
