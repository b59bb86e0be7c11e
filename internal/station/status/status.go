// Package status is where a station's parts show the operator how they fare,
// and tell watchers that there is something new to see.
package status

import (
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/message"
)

const maxNotices = 50

// repeatedWithin is how long a message stays whose sender cannot tell when its cause ends.
// Receivers repeat theirs sooner than this while the cause lasts, or keep it among their remarks.
const repeatedWithin = 15 * time.Minute

// Notice is a message as the operator sees it.
type Notice struct {
	Time     time.Time        `json:"time"`
	Line     string           `json:"line,omitempty"`
	Code     string           `json:"code"`
	Severity message.Severity `json:"severity"`
	Message  string           `json:"message"`

	until time.Time // zero if it stays until it is cleared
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

// Board holds the messages whose causes last. It is safe for concurrent use, and never waits.
type Board struct {
	Log *slog.Logger
	Now func() time.Time

	mu      sync.Mutex
	notices []Notice // the latest first
	peers   []Peer
	change  chan struct{} // nil while nobody waits
}

// Changed returns a channel that is closed at the next change to anything that
// the station shows. Take it before looking, so that no change falls between.
func (b *Board) Changed() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.change == nil {
		b.change = make(chan struct{})
	}
	return b.change
}

// Announce tells watchers to look again.
func (b *Board) Announce() { b.update(func() bool { return true }) }

// update makes a change, and announces it if it reports that it was one.
func (b *Board) update(change func() bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if change() && b.change != nil {
		close(b.change)
		b.change = nil
	}
}

// Show shows a message, in place of an earlier one that says the same.
func (b *Board) Show(m message.Message) { b.show(m, time.Time{}) }

// ShowForAWhile shows a message that clears by itself, unless it is shown again.
func (b *Board) ShowForAWhile(m message.Message) { b.show(m, b.Now().Add(repeatedWithin)) }

func (b *Board) show(m message.Message, until time.Time) {
	n := Notice{b.Now(), m.Line, m.Code, m.Severity, m.String(), until}
	b.update(func() bool {
		if !b.remove(func(old Notice) bool { return old.Line == n.Line && old.Message == n.Message }) {
			b.Log.Warn(n.Message, "line", n.Line)
		}
		b.notices = slices.Insert(b.notices[:min(len(b.notices), maxNotices-1)], 0, n)
		return true
	})
}

// Clear removes a line's messages, or the station's, that have the code of a kind.
func (b *Board) Clear(kind message.Kind, line string) {
	b.update(func() bool { return b.remove(func(n Notice) bool { return n.Code == kind.Code && n.Line == line }) })
}

// While shows a message once when its cause begins, keeps its words up to date, and clears it when the cause has ended.
func (b *Board) While(cause bool, m message.Message) {
	if !cause {
		b.Clear(m.Kind, m.Line)
		return
	}
	shown := false
	b.update(func() bool {
		i := slices.IndexFunc(b.notices, func(n Notice) bool { return n.Code == m.Code && n.Line == m.Line })
		shown = i >= 0
		if shown {
			b.notices[i].Message = m.String()
		}
		return false // watchers look again every second
	})
	if !shown {
		b.Show(m)
	}
}

func (b *Board) remove(unwanted func(Notice) bool) (removed bool) {
	before := len(b.notices)
	b.notices = slices.DeleteFunc(b.notices, unwanted)
	return len(b.notices) < before
}

// Notices returns the messages that are shown, the latest first.
func (b *Board) Notices() []Notice {
	now := b.Now()
	b.mu.Lock()
	defer b.mu.Unlock()
	b.remove(func(n Notice) bool { return !n.until.IsZero() && now.After(n.until) })
	return append([]Notice{}, b.notices...)
}

// SetPeers replaces what is shown of the lines' clocks and of other stations.
func (b *Board) SetPeers(peers []Peer) {
	b.update(func() bool {
		before := b.peers
		b.peers = slices.Clone(peers)
		return !slices.Equal(before, peers)
	})
}

// Peers returns what was last set.
func (b *Board) Peers() []Peer {
	b.mu.Lock()
	defer b.mu.Unlock()
	return append([]Peer{}, b.peers...)
}
