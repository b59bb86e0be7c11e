package station

import (
	"fmt"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/protocols"
)

const (
	maxNotices = 50
	// clocksApart is how far the station's clock may be from the system's before
	// that is worth telling. A day's drift of a crystal is less.
	clocksApart = 30 * time.Second
)

// Health is how the station fares.
type Health struct {
	Lines []LineHealth `json:"lines"`
	Disk  Disk         `json:"disk"`
	// Notices are the latest first.
	Notices []Notice `json:"notices"`
	Peers   []Peer   `json:"peers"`
}

// LineHealth is how one source fares.
type LineHealth struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	// Device says what was opened, and how it is set.
	Device string    `json:"device,omitempty"`
	State  LineState `json:"state"`
	// Problem says why the line is down.
	Problem string `json:"problem,omitempty"`
	// Rate and FreqHz are zero for a line of ready-made events.
	Rate   float64 `json:"rate_hz,omitzero"`
	FreqHz float64 `json:"freq_hz,omitzero"`
	// Statuses holds the latest of each band.
	Statuses []event.Status `json:"statuses"`
	// Advice says what to do about the gain, if anything.
	Advice string `json:"advice,omitempty"`
	// Remarks are the receivers' and the station's, as whole sentences.
	Remarks []string `json:"remarks,omitempty"`
	// LostS is the time for which samples were lost, and Reopens counts how
	// often the source had to be opened again.
	LostS   float64 `json:"lost_s"`
	Reopens int     `json:"reopens"`
	// CanLearn and CanSave tell whether the line listens for RC4, and whether it
	// has samples to save.
	CanLearn bool `json:"can_learn"`
	CanSave  bool `json:"can_save"`
	// Learn tells whether RC4 learning is switched on, and Learning its last step.
	Learn    bool            `json:"learning_on"`
	Learning *event.Learning `json:"learning,omitempty"`
}

// Disk is the state of the record.
type Disk struct {
	// Error says why the record cannot be saved. It is empty when all is well.
	Error string `json:"error,omitempty"`
	// Unsaved counts the passings that are held in memory only.
	Unsaved int64 `json:"unsaved"`
}

// Notice is something that the operator should know.
type Notice struct {
	Time    time.Time `json:"time"`
	Line    string    `json:"line,omitempty"`
	Code    string    `json:"code"`
	Message string    `json:"message"`
}

// Peer is the health and the clock of one line, here or at another station.
type Peer struct {
	Station  string    `json:"station"`
	Line     string    `json:"line"`
	Online   bool      `json:"online"`
	LastSeen time.Time `json:"last_seen,omitzero"`
	// Backlog counts the records that have yet to reach the hub.
	Backlog    int64   `json:"backlog"`
	RoundTripS float64 `json:"round_trip_s,omitzero"`
	NoiseDB    float64 `json:"noise_db,omitzero"`
	// ClockBasis says what the line's clock correction rests on, and ClockErrorS
	// bounds its error.
	ClockBasis  string  `json:"clock_basis,omitempty"`
	ClockErrorS float64 `json:"clock_error_s"`
	Problem     string  `json:"problem,omitempty"`
	// Needed says that the race lacks passings for as long as there is a Problem.
	Needed bool `json:"-"`
}

// Health returns how the station fares now.
func (s *Station) Health() Health {
	h := Health{Lines: make([]LineHealth, len(s.lines)), Notices: []Notice{}}
	for i, l := range s.lines {
		h.Lines[i] = l.health()
	}
	var err error
	if h.Disk.Unsaved, err = s.db.Trouble(); err != nil {
		h.Disk.Error = err.Error()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	h.Notices, h.Peers = append(h.Notices, s.notices...), append([]Peer{}, s.peers...)
	return h
}

func (l *line) health() LineHealth {
	l.mu.Lock()
	h := LineHealth{
		Name: l.Name, Description: l.Description, State: l.state, Problem: l.problem,
		Statuses: append([]event.Status{}, l.statuses...), Remarks: l.remarks, Learn: l.learn, Learning: l.learning,
	}
	if lag := -l.best.lead(l.run); l.state == Listening && !l.best.at.IsZero() && lag > lagTold {
		h.Remarks = append(slices.Clip(h.Remarks), fmt.Sprintf(
			"This line is %v behind the station's clock: the computer may be too slow for it, or its input has paused.", lag.Round(time.Second)))
	}
	l.mu.Unlock()
	if l.decoding != nil {
		status := l.Source.Status()
		signal, advice := l.decoding.scope.health(status)
		h.Device, h.LostS, h.Reopens = status.Device, status.LostSeconds, int(status.Reopens)
		h.Rate, h.FreqHz, h.Advice = signal.Rate, signal.FreqHz, advice
		h.CanSave = signal.Encoding.IsIQ() || signal.Encoding.IsReal()
		h.CanLearn = h.State == Listening && slices.ContainsFunc(h.Statuses, onALoop) &&
			(len(l.Options.Protocols) == 0 || slices.Contains(l.Options.Protocols, event.RC4))
	}
	return h
}

func onALoop(s event.Status) bool { return protocols.Loop.Holds(s.Protocol) }

// SetPeers replaces what is shown of the lines' clocks and of other stations.
func (s *Station) SetPeers(peers []Peer) {
	s.mu.Lock()
	same := slices.Equal(s.peers, peers)
	s.peers = slices.Clone(peers)
	s.mu.Unlock()
	if !same {
		s.audience.changed()
	}
}

// notify shows a notice, in place of an earlier one that says the same.
func (s *Station) notify(line, code, message string) {
	n := Notice{s.Now(), line, code, message}
	s.mu.Lock()
	known := len(s.notices)
	s.notices = slices.DeleteFunc(s.notices, func(old Notice) bool { return old.Line == line && old.Message == message })
	if len(s.notices) == known {
		s.log.Warn(message, "line", line)
	}
	s.notices = slices.Insert(s.notices[:min(len(s.notices), maxNotices-1)], 0, n)
	s.mu.Unlock()
	s.audience.changed()
}

// compareClocks tells once that the system's clock has left the station's.
func (s *Station) compareClocks(now time.Time) {
	ahead := now.Sub(s.clock.system())
	if s.toldOfClocks || ahead.Abs() < clocksApart {
		return
	}
	s.toldOfClocks = true
	message := "The station's clock is %v behind the computer's, which has been set since. Laps are not affected. To take the new time, restart the station between races."
	if ahead > 0 {
		message = "The station's clock is %v ahead of the computer's, since it never goes back within a record. Laps are not affected. If the computer is right, start a new database."
	}
	s.notify("", "clock", fmt.Sprintf(message, ahead.Abs().Round(time.Second)))
}
