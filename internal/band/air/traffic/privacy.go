package traffic

import (
	"math"
	"slices"
)

const (
	// newSeconds is how long a new aircraft waits for its other protocols to be heard.
	// An OGN tracker at rest sends every 4 or 5 s.
	newSeconds = 5.5
	// privacySeconds is how long an aircraft stays hidden after it last asked to be,
	// once the protocol that asked has said otherwise.
	privacySeconds = 30
	// A wish outlasts departedSeconds of silence, for up to maxDeparted addresses.
	departedSeconds, maxDeparted = 3600, 4000
)

// sourceState is what one protocol has said for an address. Its times are T, or -Inf for never.
type sourceState struct {
	source *Source
	// Its flags were last read, asked for privacy, and were clear in a packet that came directly.
	read, asked, cleared float64
	// doubted is the last packet that may have asked, while no flags could be read.
	doubted float64
	latest  Packet // with a fix
}

func (s *sender) from(source *Source) *sourceState {
	for _, state := range s.sources {
		if state.source == source {
			return state
		}
	}
	never := math.Inf(-1)
	state := &sourceState{source: source, read: never, asked: never, cleared: never, doubted: never}
	s.sources = append(s.sources, state)
	return state
}

func (s *sender) noteWish(p Packet) {
	state := s.from(p.Source)
	switch p.Wish {
	case NoWish:
	case Unread:
		if p.T > state.read+privacySeconds {
			state.doubted = p.T
		}
	case Public, Private:
		state.read, state.doubted = max(state.read, p.T), math.Inf(-1)
		if p.Wish == Private {
			state.asked = max(state.asked, p.T)
		} else if !p.Relayed {
			state.cleared = max(state.cleared, p.T)
		}
	}
}

// isHidden reports whether what was sent at a moment must not be told. A wish stands
// until its own protocol takes it back, since that may only have faded.
func (s *sender) isHidden(at float64) bool {
	return s.device.NoTrack || !s.shown && slices.ContainsFunc(s.sources, func(state *sourceState) bool {
		return state.asked > state.cleared || at <= state.asked+privacySeconds
	})
}

// inDoubt reports whether packets are heard that may ask for privacy.
func (s *sender) inDoubt(now float64) bool {
	return !s.shown && slices.ContainsFunc(s.sources, func(state *sourceState) bool { return now <= state.doubted+privacySeconds })
}

// isNew reports whether a wish for privacy could still be on its way.
func (s *sender) isNew(now float64) bool {
	return !s.shown && math.Abs(now-s.first) < newSeconds && !slices.ContainsFunc(s.sources, func(state *sourceState) bool {
		return state.source.AllWishes && !math.IsInf(state.read, -1)
	})
}

// isWithheld reports whether what was sent at a moment must never be told. A doubt
// that has run out without being settled counts as a wish.
func (s *sender) isWithheld(at, now float64) bool {
	return s.isHidden(at) || !s.shown && slices.ContainsFunc(s.sources, func(state *sourceState) bool {
		end := state.doubted + privacySeconds
		return at <= end && end < now
	})
}

// dropHidden forgets the events that must never be told.
func (s *sender) dropHidden(now float64) {
	hidden := func(at float64) bool { return s.isWithheld(at, now) }
	s.frames = slices.DeleteFunc(s.frames, func(p Packet) bool { return hidden(p.T) })
	for _, tr := range s.tracks {
		before := len(tr.held)
		if tr.held = slices.DeleteFunc(tr.held, func(p *Packet) bool { return hidden(p.T) }); len(tr.held) < before {
			tr.timing = timing{} // no line is timed across what was hidden
		}
	}
}
