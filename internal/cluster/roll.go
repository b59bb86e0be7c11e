package cluster

import (
	"crypto/rand"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/store"
)

const (
	// maxStations is the most that one hub keeps on its roll.
	maxStations = 1000
	// silence is how long a station may miss its reports and still be online.
	// Until then no other process can take its name.
	silence = 3 * reportEvery
)

// roll is what the hub knows of its stations.
type roll struct {
	process string
	clocks  *timekeeper
	log     *slog.Logger

	mu      sync.Mutex
	marks   map[string]mark
	members map[string]*member
}

// member is a station that has reported to this process.
type member struct {
	report
	seen   time.Time
	online bool
	tripS  float64
	// rival is when another process last tried its name.
	rival time.Time
}

func newRoll(held map[string]store.Mark, clocks *timekeeper, log *slog.Logger) *roll {
	r := &roll{process: rand.Text(), clocks: clocks, log: log, marks: map[string]mark{}, members: map[string]*member{}}
	for name, m := range held {
		r.marks[name] = mark(m)
	}
	return r
}

// held returns a station's last stored record.
func (r *roll) held(name string) mark {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.marks[name]
}

// hold notes that stations' records are stored up to these.
func (r *roll) hold(marks map[string]mark) {
	r.mu.Lock()
	defer r.mu.Unlock()
	maps.Copy(r.marks, marks)
}

// call takes a station's report, and returns its last stored record.
func (r *roll) call(rep report, arrived time.Time) (mark, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	m := r.members[rep.Station]
	switch {
	case rep.Station == r.clocks.st.Name:
		return mark{}, fmt.Errorf("the hub itself has the name %q: give each station its own --station", rep.Station)
	case m == nil && len(r.members) >= maxStations:
		return mark{}, fmt.Errorf("the hub has %d stations already", maxStations)
	case m == nil:
		m = &member{}
		r.members[rep.Station] = m
	case m.Process != rep.Process && arrived.Sub(m.seen) < silence:
		m.rival = arrived
		return mark{}, fmt.Errorf("the name %q was in use a moment ago; if this lasts, give each station its own --station", rep.Station)
	}
	if !m.online {
		r.log.Info("a station has joined", "station", rep.Station, "backlog", rep.Backlog)
	}
	if m.Process != rep.Process {
		m.rival = time.Time{} // it was this one, restarting
	}
	m.report, m.seen, m.online = rep, arrived, true
	if rep.Echo.Process == r.process {
		var aheadS float64
		m.tripS, aheadS = rep.roundTrip(arrived)
		r.clocks.observeStation(rep, aheadS, m.tripS)
	}
	return r.marks[rep.Station], nil
}

// peers returns a row for each line of each station, also for those that have
// only been heard from before the hub's last start.
func (r *roll) peers(now time.Time) []status.Peer {
	r.mu.Lock()
	defer r.mu.Unlock()
	names := slices.AppendSeq(slices.Collect(maps.Keys(r.marks)), maps.Keys(r.members))
	slices.Sort(names)
	var peers []status.Peer
	for _, name := range slices.Compact(names) {
		m := r.members[name]
		if m == nil {
			peers = append(peers, status.Peer{Station: name, Problem: "it has not reported since the hub started"})
			continue
		}
		if m.online && now.Sub(m.seen) > silence {
			m.online = false
			r.log.Warn("a station has fallen silent; its passings will come when it is back", "station", name)
		}
		peers = append(peers, r.rows(m, now)...)
	}
	return peers
}

func (r *roll) rows(m *member, now time.Time) (rows []status.Peer) {
	p := status.Peer{Station: m.Station, Online: m.online, LastSeen: m.seen, Backlog: m.Backlog, RoundTripS: m.tripS}
	switch {
	case !m.online:
		p.Problem = "no contact"
	case now.Sub(m.rival) < silence:
		p.Problem = "another station tries to join under this name"
	case len(m.Lines) == 0:
		p.Problem = "none of its sources has delivered anything"
	}
	for _, l := range m.Lines {
		rows = append(rows, r.clocks.describe(p, l))
	}
	if rows == nil {
		return []status.Peer{p}
	}
	return rows
}
