package flarmkey

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// maxClockError is how far off the receiver's clock may be, in seconds: a day,
// and an hour for summer time.
const maxClockError = 25 * 3600

// The scores that a review asks for.
const (
	// sureScore lets a new aircraft in without a review, once the clock is proven.
	sureScore = 22
	// leastScore is what a pair needs to count for a clock.
	leastScore = 4
	// The present clock stays unless another does better by more than a credit.
	// That is greater once it is proven, or when no more evidence will come.
	firstCredit, lastCredit = 1.5, 5
	// A rival that is off by a usual amount gets this much on top.
	usualCredit = 4
	// With the clock right, an aircraft may fit another one better by oddCredit:
	// that is what one odd habit costs it.
	oddCredit = 12
	// Another clock must beat the present one by rivalScore, and every other by rivalLead.
	rivalScore, rivalLead = 30, 6
)

const (
	maxPairs = 6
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

// ranking is what the keys within maxClockError make of some pairs.
type ranking struct {
	offset   int64
	best     support
	runnerUp float64
	rival    float64 // the best score of any clock but the present one, with its credit
	alone    float64 // the best score of the first pair
}

// support is what some pairs say for one clock.
type support struct {
	score float64
	// Of all the pairs, some agree, and of those some span two epochs.
	all, agreeing, spanning int
}

// review tries every clock on an aircraft's pair and on those of the
// aircraft heard last. It corrects the clock if they demand it, and reports
// whether the aircraft is then proven.
func (s *Search) review(a *sender, pair packetPair, final bool) bool {
	c := &s.clock
	if !final && (a.reviewed.holds(s.now) || c.reviewed.holds(s.now)) {
		return false
	}
	pairs := s.pairsWith(a, pair)
	v := c.rank(pairs)
	present := c.support(pairs, c.offset)
	if c.mustChange(present, v, a, pair) {
		s.correct(v.offset, pair.hasV6())
		present, v.rival = v.best, v.runnerUp
	}

	own := c.score(pair, c.offset)
	if c.isConfirmed(present, v, final) {
		c.proven = c.proven || !pair.hasV6() && own.score >= leastScore
		c.lost, c.failing = false, false
		if own.score >= leastScore && own.score+oddCredit >= v.alone && (own.spansEpochs || !a.doubted) {
			return true
		}
	} else {
		s.fail()
	}
	a.doubted = a.doubted || own.score < leastScore
	a.reviewed, c.reviewed = pause{s.now, s.now + ownPauseSeconds}, pause{s.now, s.now + sharedPauseSeconds}
	if c.lost {
		c.reviewed = a.reviewed
	}
	return false
}

// mustChange reports whether the present clock must give way to the best one.
//
// A wrong key that makes one aircraft look right tends to do so for the others, so if
// the true clock is beyond the search, a crowd proves little. A track that runs
// on through a change of key does, and a stream that is too short to have one
// must do with aircraft that leave no doubt.
func (c *keyClock) mustChange(present support, v ranking, a *sender, pair packetPair) bool {
	best := v.best
	switch {
	case best.score < present.score+rivalScore || 3*best.agreeing <= 2*best.all:
		return false
	case pair.hasV6(): // which cannot tell apart the clocks within one key
		return true
	case best.score < v.runnerUp+rivalLead:
		return false
	case c.lost:
		return best.spanning >= 2
	case best.spanning > 0:
		return true
	}
	whole := packetPair{a.recent[0], pair.later}
	return c.ended && best.score >= sureScore*float64(best.agreeing) && c.score(whole, v.offset).score >= leastScore
}

// isConfirmed reports whether the pairs confirm the present clock.
func (c *keyClock) isConfirmed(present support, v ranking, final bool) bool {
	credit := firstCredit
	if final || c.proven {
		credit = lastCredit
	}
	return present.agreeing > 0 && present.score+credit >= v.rival && (!c.lost || present.spanning > 0)
}

// pairsWith returns pair, and those of the other aircraft that were heard last.
// Version 6 says nothing of the second, so it has no say over version 7.
func (s *Search) pairsWith(a *sender, pair packetPair) []packetPair {
	pairs := []packetPair{pair}
	for _, other := range slices.Backward(slices.SortedFunc(maps.Values(s.senders), byHeard)) {
		o, ok := latestPair(other.recent)
		if ok && other != a && math.Abs(other.heard-a.heard) < forgetSeconds && (pair.hasV6() || !o.hasV6()) {
			pairs = append(pairs, o)
		}
		if len(pairs) == maxPairs {
			break
		}
	}
	return pairs
}

// rank tries each clock by which the first pair's later packet is well-formed.
func (c *keyClock) rank(pairs []packetPair) (v ranking) {
	pivot := pairs[0].later
	for f := range flarm.Readings(pivot.Packet, pivot.slotSecond(), maxClockError, c.ref()) {
		if f.Version == 7 && oddity(f, *c.site) > maxOddity {
			continue
		}
		offset := f.Time - pivot.slotSecond()
		score := c.score(pairs[0], offset).score
		if score < leastScore {
			continue
		}
		v.alone = max(v.alone, score)
		s := c.support(pairs, offset)
		v.rival = max(v.rival, c.rival(offset, s))
		if s.score > v.best.score {
			v.offset, v.best, v.runnerUp = offset, s, v.best.score
		} else {
			v.runnerUp = max(v.runnerUp, s.score)
		}
	}
	return v
}

// rival returns what a rival clock has against the present one. Clocks are
// usually off by seconds, or by a time zone, and such a rival is the more likely.
func (c *keyClock) rival(offset int64, s support) float64 {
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

func (c *keyClock) support(pairs []packetPair, offset int64) support {
	s := support{all: len(pairs)}
	for _, pair := range pairs {
		t := c.score(pair, offset)
		if t.score < leastScore {
			continue
		}
		s.score += t.score
		s.agreeing++
		if t.spansEpochs {
			s.spanning++
		}
	}
	return s
}

// correct moves the clock and says so.
func (s *Search) correct(offset int64, rough bool) {
	s.clock.offset, s.clock.rough, s.clock.proven, s.clock.lost = offset, rough, false, false
	for _, a := range s.senders {
		a.doubted = false
	}
	s.notify(s.clock.describe())
}

// fail notes that no key fits, and gives the clock up if that has gone on for long.
func (s *Search) fail() {
	c := &s.clock
	if !c.failing {
		c.failing, c.failedFirst = true, s.now
	}
	if math.Abs(s.now-c.failedFirst) > lostSeconds {
		s.lose()
	}
}

func (s *Search) lose() {
	if !s.clock.lost {
		s.clock.lost, s.clock.proven = true, false
		s.notify(message.FLARMNoKey.With())
	}
}

// describe says how far off the receiver's clock is.
func (c *keyClock) describe() message.Message {
	seconds := max(c.offset, -c.offset)
	amount := fmt.Sprintf("%d s", seconds)
	if seconds >= 120 {
		amount += fmt.Sprintf(" (%v)", time.Duration(seconds)*time.Second)
	}
	switch {
	case c.offset == 0:
		return message.FLARMClockRight.With()
	case c.offset > 0 && c.rough:
		return message.FLARMClockRoughlyBehind.With(amount)
	case c.offset > 0:
		return message.FLARMClockBehind.With(amount)
	case c.rough:
		return message.FLARMClockRoughlyAhead.With(amount)
	}
	return message.FLARMClockAhead.With(amount)
}
