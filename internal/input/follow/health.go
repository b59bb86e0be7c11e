package follow

import (
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/message"
)

// Health is how a source fares.
type Health struct {
	Connected bool
	// Messages holds at most one of each code.
	Messages []message.Message
}

// showIncidentFor is how long a trouble is shown that is over as soon as it happens.
// It is longer than a race, so that whoever checks the result still sees it.
const showIncidentFor = 15 * time.Minute

// healthKeeper reports each change of a source's health.
type healthKeeper struct {
	Health
	report func(Health)
	// expires holds the times at which incidents are cleared.
	expires map[message.Kind]time.Time
}

func (h *healthKeeper) index(kind message.Kind) int {
	return slices.IndexFunc(h.Messages, func(m message.Message) bool { return m.Code == kind.Code })
}

func (h *healthKeeper) shows(kind message.Kind) bool { return h.index(kind) >= 0 }

func (h *healthKeeper) changed() { h.report(Health{h.Connected, slices.Clone(h.Messages)}) }

// raise shows a message until it is cleared.
func (h *healthKeeper) raise(m message.Message) {
	i := h.index(m.Kind)
	switch {
	case i < 0:
		h.Messages = append(h.Messages, m)
	case h.Messages[i].String() == m.String():
		return
	default:
		h.Messages[i] = m
	}
	h.changed()
}

// incident shows a message for a while.
func (h *healthKeeper) incident(m message.Message) {
	h.expires[m.Kind] = time.Now().Add(showIncidentFor)
	h.raise(m)
}

func (h *healthKeeper) clear(kind message.Kind) {
	i := h.index(kind)
	if i >= 0 {
		h.Messages = slices.Delete(h.Messages, i, i+1)
		h.changed()
	}
}

func (h *healthKeeper) clearOldIncidents() {
	for kind, expiry := range h.expires {
		if time.Now().After(expiry) {
			delete(h.expires, kind)
			h.clear(kind)
		}
	}
}

func (h *healthKeeper) connected() {
	if !h.Connected {
		h.Connected = true
		h.clear(message.DecoderUnreachable)
		h.changed()
	}
}

// disconnected keeps an outage's first cause, so that a failing dial is reported once.
func (h *healthKeeper) disconnected(cause error) {
	h.Connected = false
	if !h.shows(message.DecoderUnreachable) {
		h.raise(message.DecoderUnreachable.With(cause))
	}
	h.clear(message.DecoderNoAnswer)
}
