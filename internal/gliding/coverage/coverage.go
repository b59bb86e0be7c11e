// Package coverage works out how far a station hears in each direction, to judge its aerial by.
//
// The furthest fix alone says little, because it depends on where aircraft happened to fly. So the plot
// also counts the fixes that were missed: a sender gives one each second, and
// those between two that were heard were sent from about the same place.
package coverage

import (
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
)

const (
	sectors   = 24
	sectorDeg = 360 / sectors
	// Each sector is cut into rings of ringM.
	ringM, rings = 1000, 300
	// A ring is heard well if wellShare of at least leastSent fixes arrived.
	wellShare, leastSent = 0.5, 30
	// After longestGap an aircraft may have been anywhere, or switched off.
	longestGap = time.Minute
	// Below flyingMPS an aircraft may be on the ground, where it is heard badly and may send seldom.
	flyingMPS   = 10
	maxAircraft = 5000
)

// Plot gathers fixes. It is not safe for concurrent use.
type Plot struct {
	station geo.Point
	senders map[string]*sender
}

// sender keeps one aircraft's fixes apart, so that they can be left out if it asks for privacy later.
type sender struct {
	latest gliding.Fix
	cells  map[place]cell
}

type place struct{ sector, ring int }

type cell struct {
	heard, sent int
	furthestM   float64
}

func (c cell) plus(other cell) cell {
	return cell{c.heard + other.heard, c.sent + other.sent, max(c.furthestM, other.furthestM)}
}

// Sector is what was heard in one direction.
type Sector struct {
	// BearingDeg is that of its middle.
	BearingDeg float64 `json:"bearing_deg"`
	Fixes      int     `json:"fixes"`
	FurthestM  float64 `json:"furthest_m"`
	// ReliableM is the furthest that half of the fixes were heard from.
	ReliableM float64 `json:"reliable_m"`
}

// New returns the empty plot of a station.
func New(station geo.Point) *Plot { return &Plot{station: station, senders: map[string]*sender{}} }

// Add takes a fix that came directly from an aircraft. It counts only if it continues a track,
// so that one false fix makes no record.
func (p *Plot) Add(id string, fix gliding.Fix) {
	s := p.senders[id]
	if s == nil {
		if len(p.senders) < maxAircraft {
			p.senders[id] = &sender{fix, map[place]cell{}}
		}
		return
	}
	gap, flownM := fix.Time.Sub(s.latest.Time), s.latest.Distance(fix.Point)
	if gap < time.Second {
		return
	}
	s.latest = fix
	if gap > longestGap || flownM < flyingMPS*gap.Seconds() || flownM > aircraft.ReachM(0, gap.Seconds()) {
		return
	}
	north, east := p.station.Offset(fix.Point)
	awayM := math.Hypot(north, east)
	sector := (int(math.Round(math.Atan2(east, north)*180/math.Pi/sectorDeg)) + sectors) % sectors
	at := place{sector, min(rings-1, int(awayM/ringM))}
	s.cells[at] = s.cells[at].plus(cell{1, int(gap / time.Second), awayM})
}

// Sectors returns the plot of the aircraft that may be shown, clockwise from north.
func (p *Plot) Sectors(shown func(id string) bool) []Sector {
	cells := make([][rings]cell, sectors)
	for id, s := range p.senders {
		if !shown(id) {
			continue
		}
		for at, c := range s.cells {
			cells[at.sector][at.ring] = cells[at.sector][at.ring].plus(c)
		}
	}
	all := make([]Sector, sectors)
	for i := range all {
		s := &all[i]
		s.BearingDeg = float64(i * sectorDeg)
		for ring, c := range slices.Backward(cells[i][:]) {
			s.Fixes += c.heard
			s.FurthestM = max(s.FurthestM, math.Round(c.furthestM))
			if s.ReliableM == 0 && c.sent >= leastSent && float64(c.heard) >= wellShare*float64(c.sent) {
				s.ReliableM = min(s.FurthestM, float64(ring+1)*ringM)
			}
		}
	}
	return all
}
