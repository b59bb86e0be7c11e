package follow

import (
	"slices"
	"time"
)

// Health is how a source fares.
type Health struct {
	Connected bool
	// Troubles holds at most one of each code.
	Troubles []Trouble
}

// Trouble is something about a decoder that the operator should know.
type Trouble struct {
	Code Code
	// Cause says why the decoder is [Unreachable].
	Cause error
	// Likely names the protocol of a [WrongProtocol].
	Likely string
	// Baud is the speed to try after a [WrongBaud].
	Baud int
	// Count is the number of [Damaged] bytes or of [Missed] passings.
	Count int
}

// Code is a stable name for a kind of trouble.
type Code string

// The kinds of trouble.
const (
	// Unreachable means that there is no connection.
	Unreachable Code = "decoder_unreachable"
	// NoAnswer means that the decoder has not answered the command to start.
	NoAnswer Code = "decoder_no_answer"
	// WrongProtocol means that the bytes are those of another protocol.
	WrongProtocol Code = "decoder_wrong_protocol"
	// WrongBaud means that a serial port delivers nothing but noise.
	WrongBaud Code = "decoder_wrong_baud"
	// Damaged means that some bytes could not be read. A passing may have been among them.
	Damaged Code = "decoder_damaged"
	// Missed means that the decoder numbered passings that it did not send, even when asked.
	Missed Code = "decoder_missed"
	// ClockRestarted means that a lap across that moment is timed by arrival.
	ClockRestarted Code = "decoder_restarted"
	// ClockAhead means that passings are dated seconds after their arrival. Lap times
	// are right, but times from the start of a race are too long.
	ClockAhead Code = "decoder_ahead"
)

// showIncidentFor is how long a trouble stays that is over as soon as it happens.
// It is longer than a race, so that whoever checks the result still sees it.
const showIncidentFor = 15 * time.Minute

// healthKeeper reports each change of a source's health.
type healthKeeper struct {
	Health
	report func(Health)
	// expires holds the times at which incidents are cleared.
	expires map[Code]time.Time
}

func (h *healthKeeper) index(code Code) int {
	return slices.IndexFunc(h.Troubles, func(t Trouble) bool { return t.Code == code })
}

func (h *healthKeeper) changed() {
	h.report(Health{h.Connected, slices.Clone(h.Troubles)})
}

// raise shows a trouble until it is cleared.
func (h *healthKeeper) raise(t Trouble) {
	i := h.index(t.Code)
	switch {
	case i < 0:
		h.Troubles = append(h.Troubles, t)
	case h.Troubles[i] == t:
		return
	default:
		h.Troubles[i] = t
	}
	h.changed()
}

// incident shows a trouble for a while, and adds its count to that of the one before.
func (h *healthKeeper) incident(code Code, count int) {
	i := h.index(code)
	if i >= 0 {
		count += h.Troubles[i].Count
	}
	h.expires[code] = time.Now().Add(showIncidentFor)
	h.raise(Trouble{Code: code, Count: count})
}

func (h *healthKeeper) clear(codes ...Code) {
	before := len(h.Troubles)
	h.Troubles = slices.DeleteFunc(h.Troubles, func(t Trouble) bool { return slices.Contains(codes, t.Code) })
	if len(h.Troubles) < before {
		h.changed()
	}
}

func (h *healthKeeper) clearOldIncidents() {
	for code, expiry := range h.expires {
		if time.Now().After(expiry) {
			delete(h.expires, code)
			h.clear(code)
		}
	}
}

func (h *healthKeeper) connected() {
	if h.Connected {
		return
	}
	h.Connected = true
	h.Troubles = slices.DeleteFunc(h.Troubles, func(t Trouble) bool { return t.Code == Unreachable })
	h.changed()
}

// disconnected keeps an outage's first cause, so that a failing dial is reported once.
func (h *healthKeeper) disconnected(cause error) {
	h.Connected = false
	if h.index(Unreachable) < 0 {
		h.raise(Trouble{Code: Unreachable, Cause: cause})
	}
	h.clear(NoAnswer)
}
