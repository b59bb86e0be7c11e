// Package flarmkey finds the key of FLARM packets, and with it their positions.
//
// The key depends on the time. A packet that is read with the wrong one often looks
// well-formed, and since a key lasts 16 seconds, the next packets agree with it. So a
// sender's packets are held until two of them agree and the clock that gives their
// key is shown to be right; then all are released. From there on, a packet need only
// continue the track.
package flarmkey

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

const forgetSeconds = aircraft.ForgetSeconds

// Heard is a position packet with a good CRC, and how it arrived.
type Heard struct {
	Packet flarm.Packet
	aircraft.Arrival
}

// slotSecond returns the Unix second to whose slots h belongs, by the receiver's clock.
func (h *Heard) slotSecond() int64 {
	if h.Unix == math.Floor(h.Unix) { // from a log that keeps no fractions
		return int64(h.Unix)
	}
	return int64(math.Floor(h.Unix - 0.3))
}

// Found is a packet, and what it is trusted to say.
type Found struct {
	Heard
	flarm.Fix
}

// Search reads packets by the receiver's clock, and corrects that as they demand.
// It is not safe for concurrent use.
type Search struct {
	release  func([]Found)
	notify   func(message.Message)
	senders  map[senderKey]*sender
	unproven []Heard // repaired packets that nothing has agreed with yet, oldest first
	clock    keyClock
	now      float64 // T
	swept    float64
	found    []Found
}

// New returns a Search for positions near a site. Without one, only version 6 is
// read, for the sake of its privacy flags, and its places mean nothing.
//
// From within its own methods, it calls release with some packets of one sender,
// oldest first, and notify with what the operator should know.
func New(site *geo.Point, release func([]Found), notify func(message.Message)) *Search {
	return &Search{release: release, notify: notify, senders: map[senderKey]*sender{}, clock: keyClock{site: site}}
}

// Offset returns the seconds that are added to the receiver's clock.
func (s *Search) Offset() int64 { return s.clock.offset }

// Correction says how far off the receiver's clock is, or nothing if it is right.
func (s *Search) Correction() message.List {
	if s.clock.offset == 0 {
		return nil
	}
	return message.List{s.clock.describe()}
}

// InDoubt reports whether the clock seems wrong, and the right one may soon be found.
func (s *Search) InDoubt() bool {
	c := &s.clock
	return c.failing && !c.proven && math.Abs(s.now-c.failedFirst) <= lostSeconds
}

// Lost reports whether no key has fitted for a long time.
func (s *Search) Lost() bool { return s.clock.lost }

// Advance tells the present T. Call it before each packet.
func (s *Search) Advance(t float64) {
	if s.now = t; math.Abs(t-s.swept) <= forgetSeconds/4 {
		return
	}
	s.swept = t
	s.retire(func(a *sender) bool { return math.Abs(t-a.heard) > forgetSeconds })
	if len(s.senders) == 0 {
		s.clock.proven = false
	}
}

// Hear takes the next packet. It reports whether a repaired one is believed to be right.
func (s *Search) Hear(h Heard) (believed bool) {
	if version := h.Packet.Header().Version; h.Unix == 0 || version == 0 || version == 7 && s.clock.site == nil {
		return false
	}
	if h.Repaired && !s.believes(h) {
		return false
	}
	a := s.find(keyOf(h.Packet))
	if a == nil {
		return false
	}
	a.heard = h.T
	s.unproven = slices.DeleteFunc(s.unproven, func(other Heard) bool {
		agrees := s.agree(other, h)
		if agrees {
			a.hold(other)
		}
		return agrees
	})
	slices.SortStableFunc(a.held(), func(x, y Heard) int { return cmp.Compare(x.T, y.T) })
	a.hold(h)
	if fix, ok := a.continues(&s.clock, h); ok {
		s.releaseHeld(a, fix)
	} else {
		s.confirm(a, false)
	}
	return true
}

// confirm starts a track from a sender's waiting packets, if they are proof
// enough. final tells that no more will come.
func (s *Search) confirm(a *sender, final bool) {
	pair, ok := latestPair(a.held())
	if !ok {
		return
	}
	score := s.clock.score(pair, s.clock.offset).score
	evident := pair.hasV6() || s.clock.proven && a.last == nil && !a.doubted
	if evident && score >= sureScore || s.review(a, pair, final) {
		s.releaseHeld(a, s.clock.score(pair, s.clock.offset).later)
	}
}

// releaseHeld releases a sender's latest packet, which is trusted to say latest, and
// those of the other waiting ones that agree with it.
func (s *Search) releaseHeld(a *sender, latest flarm.Fix) {
	s.found = s.found[:0]
	held := a.held()
	for _, h := range held[:len(held)-1] {
		if fix, ok := s.clock.follow(latest, h); ok {
			s.add(a, Found{h, fix})
		}
	}
	s.add(a, Found{held[len(held)-1], latest})
	a.waiting, a.doubted, s.clock.failing = 0, false, false
	s.release(s.found)
}

func (s *Search) add(a *sender, f Found) {
	// Version 6 leaves its time to a clock that may tick between a packet's two copies.
	const slotsSeconds = 0.8
	if a.last != nil && f.Packet == a.last.Packet && math.Abs(f.T-a.last.T) < slotsSeconds {
		f.Time = a.last.Time
	}
	a.last, s.found = &f, append(s.found, f)
}

// find returns a sender, which it makes if need be, or nil if there is no room.
func (s *Search) find(key senderKey) *sender {
	a := s.senders[key]
	if a != nil && math.Abs(s.now-a.heard) <= forgetSeconds {
		return a
	}
	if a == nil && len(s.senders) >= aircraft.MaxFollowed {
		return nil
	}
	a = &sender{senderKey: key}
	s.senders[key] = a
	return a
}

// Flush ends the stream, and releases what can still be confirmed.
func (s *Search) Flush() {
	s.clock.ended = true
	s.retire(func(*sender) bool { return true })
	if s.clock.failing && !s.clock.proven {
		s.lose()
	}
}

func (s *Search) retire(gone func(*sender) bool) {
	leaving := slices.DeleteFunc(slices.SortedFunc(maps.Values(s.senders), byHeard), func(a *sender) bool { return !gone(a) })
	for _, a := range leaving {
		s.confirm(a, true)
	}
	for _, a := range leaving {
		delete(s.senders, a.senderKey)
	}
}
