package race

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

const (
	// jumpStartS is how much of the countdown's end a crossing is a jump start in.
	// More would flag cars that are still driving to the grid.
	jumpStartS = 3
	// revealS is how long before a random start its time is given out: enough for
	// a page to sound the tone on time, and too little to be of use to a driver.
	revealS = 0.3
)

// Public returns the setup as it may be shown at a moment. While a random start
// is pending, Start is the earliest that it can be.
func (s Setup) Public(now time.Time) Setup {
	if s.Rules.RandomDelayS > 0 && s.Start.Sub(now).Seconds() > revealS {
		s.Start, s.StartHidden = s.Start.Add(-s.Delay), true
	}
	s.Delay = 0
	return s
}

// jumpFromS returns from when on a crossing before the signal is a jump start.
// It never reaches back to before the countdown.
func (s *Setup) jumpFromS() float64 {
	if !s.Rules.massStart() || s.Rules.FirstCrossing == EndsLap {
		return 0
	}
	return -s.Delay.Seconds() - min(jumpStartS, s.Rules.CountdownS)
}

// CheckInFrom takes over the check-in of a race that this one replaces.
func (r *Race) CheckInFrom(replaced *Race) {
	for _, same := range replaced.senders {
		for _, s := range same {
			if s.checkedIn {
				r.CheckIn(s.Transponder)
			}
		}
	}
}

// CheckIn notes that a transponder has been heard on its way to the grid. That
// shows only in a race with entries, and only until the signal.
func (r *Race) CheckIn(t roster.Transponder) {
	if !r.grid.open() {
		r.enter(t).checkedIn = true
	}
}

func (c *car) checkedIn() bool {
	return slices.ContainsFunc(c.senders, func(s *sender) bool { return s.checkedIn })
}

// Stray is a transponder that was heard in a race with entries, but is in none.
// It scores nothing until a marshal assigns it to a car. In an open race it is one
// that first came after all others had finished, until a marshal restores FirstRef.
type Stray struct {
	Car string `json:"car"`
	// Driver is the name that it has on the station's roster.
	Driver string `json:"driver"`
	// Passings counts its crossings of the finish line in the race, and FirstS
	// and LastS are their times. All are zero before the signal.
	Passings int     `json:"passings"`
	FirstS   float64 `json:"first_s,omitzero"`
	LastS    float64 `json:"last_s,omitzero"`
	// FirstRef is set in an open race only.
	FirstRef int64 `json:"first_ref,omitzero"`
}

// strays returns those that have checked in or, after the signal, those that
// have crossed the line while it could have counted. placed are the cars with a row.
func (r *Race) strays(s *Standings, placed []*car) (strays []Stray) {
	untilS := math.Inf(1)
	if s.State == Finished {
		untilS = s.EndS
	}
	if r.grid.open() {
		untilS = r.closeS(r.flagS())
	}
	for _, c := range r.cars {
		var stray Stray
		if r.grid.open() && s.State == Finished && r.setup.Rules.massStart() && !slices.Contains(placed, c) {
			stray.FirstRef = c.first.ref
		}
		if !r.stray(c) && stray.FirstRef == 0 {
			continue
		}
		for _, x := range c.crossings {
			if s.State.begun() && x.split == finishLine && x.atS >= 0 && x.atS <= untilS {
				stray.Passings, stray.FirstS, stray.LastS = stray.Passings+1, cmp.Or(stray.FirstS, x.atS), x.atS
			}
		}
		if stray.Passings > 0 || !s.State.begun() && c.checkedIn() {
			stray.Car, stray.Driver = r.label(c.senders[0])
			strays = append(strays, stray)
		}
	}
	slices.SortFunc(strays, func(a, b Stray) int { return cmp.Compare(a.Car, b.Car) })
	return strays
}
