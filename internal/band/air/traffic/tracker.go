// Package traffic turns FLARM packets into positions that can be trusted, and
// into passings of timing lines.
//
// A packet that is read with the wrong key often looks well-formed, and since a
// key lasts 16 seconds, the next packets agree with it. So an aircraft's packets
// are held until two of them agree and the clock that gives their key is shown
// to be right; then all are released. From there on, a packet need only
// continue the track.
//
// Aircraft that ask for privacy are followed like any other, but they are only
// ever counted.
package traffic

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

const (
	// maxAircraft bounds the aircraft that are followed at once. Beyond it, the
	// one that has been silent longest is forgotten.
	maxAircraft = 2000
	// forgetSeconds of silence end a track.
	forgetSeconds = 60
)

// The codes of the notices.
const (
	noticeMissingFlag = "flarm_missing_flag"
	noticeClockOff    = "flarm_clock_off"
	noticeNoKey       = "flarm_no_key"
)

// Config says where the receiver is and what to tell.
type Config struct {
	// Site is nil when unknown. No position can be decoded then.
	Site *geo.Point
	// Show overrides a wish for privacy, and Ignore overrides everything.
	Show, Ignore []flarm.Address
	Lines        []geo.Line
	Circles      []geo.Circle
	// Frames asks for an event for every packet.
	Frames bool
}

// Heard is a packet with a good CRC, and how it arrived.
type Heard struct {
	Packet flarm.Packet
	// T is on the events' scale. Unix is the same moment by the receiver's clock,
	// or 0 when there is none.
	T, Unix float64
	// Repaired tells that the CRC is only good because bits were changed to make it so.
	Repaired                bool
	RSSIdB, SNRdB, OffsetHz float64
}

// second returns the Unix second to whose slots h belongs, by the receiver's clock.
func (h *Heard) second() int64 {
	if h.Unix == math.Floor(h.Unix) { // from a log that keeps no fractions
		return int64(h.Unix)
	}
	return int64(math.Floor(h.Unix - 0.3))
}

// Tracker follows aircraft. It is not safe for concurrent use.
type Tracker struct {
	cfg      Config
	emit     func(event.Event)
	course   []timingLine
	aircraft map[identity]*aircraft
	clock    clock
	ledger   ledger
	now      float64 // the T of the latest packet
	swept    float64
	missing  string // the flags whose lack has been reported
}

type identity struct {
	address flarm.Address
	kind    int
}

// New returns a Tracker that calls emit for each event, from within its own
// methods. Events can be some seconds late, and then not in the order of T.
func New(cfg Config, emit func(event.Event)) (*Tracker, error) {
	course, err := newCourse(cfg.Lines, cfg.Circles)
	if err != nil {
		return nil, err
	}
	return &Tracker{
		cfg: cfg, emit: emit, course: course, aircraft: map[identity]*aircraft{},
		clock: clock{site: cfg.Site}, ledger: ledger{standings: map[flarm.Address]standing{}, nearestM: math.Inf(1)},
	}, nil
}

// Hear takes the next packet, and reports whether it was believed to be one.
func (t *Tracker) Hear(h Heard) bool {
	header := h.Packet.Header()
	id := identity{header.Address, header.AddressType}
	if t.now = h.T; math.Abs(t.now-t.swept) > forgetSeconds/4 {
		t.sweep()
	}
	switch {
	case h.Repaired:
		a := t.aircraft[id]
		return a != nil && t.mend(a, h)
	case slices.Contains(t.cfg.Ignore, header.Address):
		t.ledger.ignored++
	case header.Version == 0:
		t.ledger.others++
	default:
		t.take(t.find(id), h)
	}
	return true
}

// take follows a position packet that needed no repair.
func (t *Tracker) take(a *aircraft, h Heard) {
	a.heard = h.T
	header := h.Packet.Header()
	t.ledger.raise(a.address, unread)
	if header.Version == 7 && t.open(a, header, h.T) {
		t.frame(a, h)
	}
	t.checkFlags(h)
	// Without a site, version 6 is still deciphered for its privacy flags.
	if h.Unix == 0 || t.cfg.Site == nil && header.Version == 7 {
		return
	}
	a.log(h)
	if fix, ok := a.continues(&t.clock, h); ok {
		t.release(a, fix)
	} else {
		t.confirm(a, false)
	}
}

// mend takes a repaired packet if its clear part is the aircraft's to the bit,
// and the rest continues its track. A wrong repair there deciphers to noise.
func (t *Tracker) mend(a *aircraft, h Heard) bool {
	fix, ok := a.continues(&t.clock, h)
	if !ok || fix.Spare != a.last.Spare || math.Abs(h.T-a.last.T) > forgetSeconds/2 || !a.hasSent(h.Packet) {
		return false
	}
	a.heard = h.T
	if fix.Version == 7 && t.open(a, fix.Header, h.T) {
		t.frame(a, h)
	}
	t.accept(a, h, fix)
	return true
}

// confirm starts a track from an aircraft's waiting packets, if they are proof
// enough. final tells that no more will come.
func (t *Tracker) confirm(a *aircraft, final bool) {
	w, ok := a.witness()
	if !ok {
		return
	}
	score := t.clock.hear(w, t.clock.offset).score
	evident := w.hasV6() || t.clock.proven && a.last == nil && !a.doubted
	if evident && score >= sureScore || t.review(a, w, final) {
		latest := t.clock.hear(w, t.clock.offset).later
		if a.last != nil && !reaches(a.last.Fix, latest) {
			a.before = nil // no line is crossed in a jump
		}
		t.release(a, latest)
	}
}

// release accepts an aircraft's latest packet, which is trusted to say latest,
// and first those of the waiting ones that agree with it.
func (t *Tracker) release(a *aircraft, latest flarm.Fix) {
	last := len(a.recent) - 1
	t.open(a, latest.Header, a.recent[last].T)
	for _, h := range a.recent[len(a.recent)-a.waiting : last] {
		if fix, ok := t.clock.follow(latest, h); ok {
			t.accept(a, h, fix)
		}
	}
	t.accept(a, a.recent[last], latest)
	a.waiting, a.doubted, t.clock.failing = 0, false, false
}

// accept adds a fix to an aircraft's track, and tells of it if that is allowed.
func (t *Tracker) accept(a *aircraft, h Heard, fix flarm.Fix) {
	open := t.open(a, fix.Header, h.T)
	if open && fix.Version == 6 {
		t.frame(a, h)
	}
	if a.last != nil && a.last.covers(h, fix) {
		return
	}
	a.last = &waypoint{Fix: fix, Heard: h, moment: t.clock.moment(h, fix)}
	if !open || t.cfg.Site == nil {
		a.before = nil
		return
	}
	t.ledger.raise(a.address, placed)
	t.ledger.nearestM = min(t.ledger.nearestM, t.cfg.Site.Distance(point(fix)))
	t.emit(a.last.position())
	t.time(a)
}

// open notes an aircraft's privacy flags, and reports whether what it sent at
// that moment may be told. Every event with an address passes through here.
func (t *Tracker) open(a *aircraft, header flarm.Header, at float64) bool {
	if (header.Stealth || header.NoTrack) && !slices.Contains(t.cfg.Show, a.address) {
		a.hiddenUntil = max(a.hiddenUntil, at+privacySeconds)
		t.ledger.raise(a.address, hidden)
	}
	t.ledger.raise(a.address, named)
	return at > a.hiddenUntil
}

func (t *Tracker) frame(a *aircraft, h Heard) {
	if t.cfg.Frames {
		t.emit(&event.Frame{Header: head(a.address, h.T), RSSIdB: h.RSSIdB, SNRdB: h.SNRdB, FreqOffsetHz: h.OffsetHz})
	}
}

func head(address flarm.Address, t float64) event.Header {
	return event.Header{Protocol: event.FLARM, T: t, ID: address.String()}
}

func (t *Tracker) notify(code, message string) {
	t.emit(&event.Notice{Header: event.Header{Protocol: event.FLARM, T: t.now}, Code: code, Message: message})
}

// checkFlags says once what a position needs that has not been given.
func (t *Tracker) checkFlags(h Heard) {
	const timeFlag, positionFlag = "--time (when the capture began)", "--position LAT,LON (where the receiver is)"
	switch {
	case t.missing != "" || h.Unix != 0 && t.cfg.Site != nil:
		return
	case h.Unix != 0:
		t.missing = positionFlag
	case t.cfg.Site != nil:
		t.missing = timeFlag
	default:
		t.missing = timeFlag + " and " + positionFlag
	}
	t.notify(noticeMissingFlag, fmt.Sprintf("FLARM packets are heard, but their positions cannot be decoded without %s.", t.missing))
}

// find returns an aircraft, which it makes if need be.
func (t *Tracker) find(id identity) *aircraft {
	a := t.aircraft[id]
	if a != nil && math.Abs(t.now-a.heard) <= forgetSeconds {
		return a
	}
	if a == nil && len(t.aircraft) >= maxAircraft {
		delete(t.aircraft, slices.MinFunc(slices.Collect(maps.Values(t.aircraft)), byHeard).identity)
	}
	a = &aircraft{identity: id, hiddenUntil: math.Inf(-1)}
	t.aircraft[id] = a
	return a
}

// sweep forgets the aircraft that have gone.
func (t *Tracker) sweep() {
	t.swept = t.now
	t.retire(func(a *aircraft) bool { return math.Abs(t.now-a.heard) > forgetSeconds })
	if len(t.aircraft) == 0 {
		t.clock.proven = false
	}
}

// Flush ends the stream, and releases what can still be confirmed.
func (t *Tracker) Flush() {
	t.clock.ended = true
	t.retire(func(*aircraft) bool { return true })
	if t.clock.failing && !t.clock.proven {
		t.lose()
	}
}

func (t *Tracker) retire(gone func(*aircraft) bool) {
	leaving := slices.DeleteFunc(slices.SortedFunc(maps.Values(t.aircraft), byHeard), func(a *aircraft) bool { return !gone(a) })
	for _, a := range leaving {
		t.confirm(a, true)
	}
	for _, a := range leaving {
		delete(t.aircraft, a.identity)
	}
}
