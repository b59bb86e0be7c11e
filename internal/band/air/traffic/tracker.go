// Package traffic turns aircraft's packets, of any protocol, into one position for
// each fix, and into passings of timing lines.
//
// Aircraft that ask for privacy, on any protocol or in the device database, are
// followed like any other, but they are only ever counted.
package traffic

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/geo"
)

// tickSeconds is how often the events that wait are looked at.
const tickSeconds = 0.1

// Config says where the receiver is and what to tell.
type Config struct {
	// Site is nil when unknown.
	Site *geo.Point
	// Protocols are those that make events. The others' wishes for privacy count all the same.
	Protocols []event.Protocol
	// Show lists addresses whose wish for privacy is overridden. Ignore overrides everything.
	Show, Ignore []string
	// Devices, if not nil, looks up an address in the device database.
	Devices func(address string) Device
	// OnHidden, if not nil, is called when an aircraft begins to be withheld, with the ID that its events had.
	OnHidden func(id string)
	Lines    []geo.Line
	Circles  []geo.Circle
	// Frames asks for an event for every packet.
	Frames bool
}

// Tracker follows aircraft. It is not safe for concurrent use.
type Tracker struct {
	cfg      Config
	emit     func(event.Event)
	course   []timingLine
	senders  map[string]*sender
	waiting  []*sender          // those with events that have yet to be told
	departed map[string]*sender // those that were hidden when they fell silent
	unproven []Packet           // repaired, and nothing has agreed with them yet; oldest first
	clock    fixClock
	summary  summary
	// now is the present T.
	now, ticked, swept float64
}

// sender is all that is known of one address.
type sender struct {
	address      string
	device       Device
	shown        bool    // whatever its wishes
	first, heard float64 // T
	sources      []*sourceState
	// tracks has one entry, unless several aircraft share the address.
	tracks    []*track
	frames    []Packet // that have yet to be told
	isWaiting bool
	wasHidden bool // when it was last looked at
}

// New returns a Tracker that calls emit for each event, from within its own
// methods. Events can be some seconds late, and then not in the order of T.
func New(cfg Config, emit func(event.Event)) (*Tracker, error) {
	course, err := newCourse(cfg.Lines, cfg.Circles)
	if err != nil {
		return nil, err
	}
	return &Tracker{
		cfg: cfg, emit: emit, course: course, senders: map[string]*sender{}, departed: map[string]*sender{},
		summary: summary{statuses: map[string]status{}, nearestM: math.Inf(1)},
	}, nil
}

// Ignores reports whether an address is to be left out of everything.
func (t *Tracker) Ignores(address string) bool { return slices.Contains(t.cfg.Ignore, address) }

// Wants reports whether a protocol's packets make events.
func (t *Tracker) Wants(protocol event.Protocol) bool {
	return slices.Contains(t.cfg.Protocols, protocol)
}

// Advance tells the present T, and emits what has waited long enough. Call it
// before each packet, and often while there is none.
func (t *Tracker) Advance(now float64) {
	if t.now = now; math.Abs(now-t.ticked) < tickSeconds {
		return
	}
	t.ticked = now
	t.waiting = slices.DeleteFunc(t.waiting, func(s *sender) bool {
		s.isWaiting = t.tell(s, false)
		return !s.isWaiting
	})
	if math.Abs(now-t.swept) > aircraft.ForgetSeconds/4 {
		t.swept = now
		maps.DeleteFunc(t.departed, func(_ string, s *sender) bool { return math.Abs(now-s.heard) > departedSeconds })
		t.retire(func(s *sender) bool { return math.Abs(now-s.heard) > aircraft.ForgetSeconds })
	}
}

// Hear takes the next packet, and reports whether it was believed to be one.
func (t *Tracker) Hear(p Packet) (believed bool) {
	if t.Ignores(p.Address) {
		if !p.Repaired {
			t.summary.ignored++
		}
		return !p.Repaired
	}
	if p.Repaired && !t.believes(p) {
		return false
	}
	s := t.find(p)
	if s == nil {
		return true
	}
	for _, earlier := range t.takeAgreeing(p) {
		t.take(s, earlier, true)
	}
	t.take(s, p, true)
	t.tellOrWait(s)
	return true
}

// Place takes the fix of a packet that has been heard before without it.
func (t *Tracker) Place(p Packet) {
	if s := t.find(p); s != nil {
		t.take(s, p, false)
		t.tellOrWait(s)
	}
}

func (t *Tracker) take(s *sender, p Packet, isNew bool) {
	s.heard = max(s.heard, p.T)
	s.noteWish(p)
	if p.Fix != nil {
		s.from(p.Source).latest = p
		t.learnClock(&p)
	}
	if !t.Wants(p.Source.Protocol) {
		return
	}
	t.summary.raise(s.address, s.status())
	if isNew && t.cfg.Frames && p.Wish != Unread {
		s.frames = append(s.frames[max(0, len(s.frames)+1-maxHeld):], p)
	}
	if p.Fix != nil {
		t.trackOf(s, &p).add(&t.clock, &p)
	}
}

func (t *Tracker) tellOrWait(s *sender) {
	if t.tell(s, false) && !s.isWaiting {
		s.isWaiting, t.waiting = true, append(t.waiting, s)
	}
}

// tell emits those of a sender's events that are due, and reports whether it has to
// be looked at again. final tells that no more packets will come. Every event with an
// address passes through here.
func (t *Tracker) tell(s *sender, final bool) (waits bool) {
	s.dropHidden(t.now)
	hidden := s.isHidden(t.now)
	if hidden && !s.wasHidden && t.cfg.OnHidden != nil {
		t.cfg.OnHidden(cmp.Or(s.device.Alias, s.address))
	}
	s.wasHidden = hidden
	if s.inDoubt(t.now) || !final && s.isNew(t.now) {
		return true
	}
	if !s.isWithheld(s.heard, t.now) {
		t.summary.promote(s.address)
	}
	for _, p := range s.frames {
		t.emit(&event.Frame{Header: s.header(&p, p.T), RSSIdB: p.RSSIdB, SNRdB: p.SNRdB, FreqOffsetHz: p.OffsetHz})
	}
	s.frames = s.frames[:0]
	for _, tr := range s.tracks {
		for _, p := range tr.takeDue(&t.clock, t.now, final) {
			t.emitPosition(s, tr, p)
			t.time(s, tr, p)
		}
		if final {
			t.timeRelayed(s, tr)
		}
		waits = waits || len(tr.held) > 0
	}
	return waits
}

func (s *sender) header(p *Packet, t float64) event.Header {
	return event.Header{Protocol: p.Source.Protocol, T: t, ID: cmp.Or(s.device.Alias, s.address)}
}

func (t *Tracker) emitPosition(s *sender, tr *track, p *Packet) {
	position := *p.Fix
	position.Header, position.SNRdB, position.FreqOffsetHz = s.header(p, p.T), p.SNRdB, p.OffsetHz
	position.AddrType, position.AircraftType, position.Relayed = tr.addrType, tr.aircraftType, p.Relayed
	if position.FixTime = 0; p.Unix != 0 {
		position.FixTime = t.clock.second(p)
	}
	if position.AltUnknown {
		position.AltM = tr.altM
	}
	tr.altM = position.AltM
	if s.device.Alias != "" {
		position.AddrType = 0
	} else {
		position.Registration, position.CompetitionNumber, position.Model = s.device.Registration, s.device.CompetitionNumber, s.device.Model
	}
	t.summary.raise(s.address, placed)
	if t.cfg.Site != nil {
		t.summary.nearestM = min(t.summary.nearestM, t.cfg.Site.Distance(aircraft.Point(p.Fix)))
	}
	t.emit(&position)
}

// find returns a packet's sender, which it makes if need be, or nil if there is no room.
func (t *Tracker) find(p Packet) *sender {
	if s := t.senders[p.Address]; s != nil {
		return s
	}
	if len(t.senders) >= aircraft.MaxFollowed {
		t.summary.leftOut++
		return nil
	}
	s := &sender{address: p.Address, shown: slices.Contains(t.cfg.Show, p.Address), first: p.T, heard: p.T}
	if s.device = t.device(p.Address); t.departed[p.Address] != nil {
		s.sources = t.departed[p.Address].sources
		delete(t.departed, p.Address)
	}
	t.senders[p.Address] = s
	return s
}

// device returns what is registered for an address, without the wishes that are overridden.
func (t *Tracker) device(address string) (d Device) {
	if t.cfg.Devices != nil {
		d = t.cfg.Devices(address)
	}
	if slices.Contains(t.cfg.Show, address) {
		d.NoTrack, d.Alias = false, ""
	}
	return d
}

// Flush ends the stream, and emits what was still waiting.
func (t *Tracker) Flush() { t.retire(func(*sender) bool { return true }) }

func (t *Tracker) retire(gone func(*sender) bool) {
	for _, address := range slices.Sorted(maps.Keys(t.senders)) {
		s := t.senders[address]
		if !gone(s) {
			continue
		}
		t.tell(s, true)
		s.tracks, s.frames, s.isWaiting = nil, nil, false
		if delete(t.senders, address); s.isHidden(math.MaxFloat64) && len(t.departed) < maxDeparted {
			t.departed[address] = s
		}
	}
	t.waiting = slices.DeleteFunc(t.waiting, func(s *sender) bool { return !s.isWaiting })
}
