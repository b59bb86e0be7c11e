package passing

import (
	"maps"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/message"
)

const (
	// remindS is the least time between two notices of one thing.
	remindS = 600
	// leastBeside approaches, each within remindS of the last, are a lane and no accident.
	leastBeside = 3
	// A car is heard all round when it is heard for hallShare of leastHallLaps in a row.
	// One such lap may be a crash beside the line.
	hallShare, leastHallLaps = 0.7, 2
	// maxShared bounds the shared numbers that are remembered.
	maxShared = 32
)

// notices tells the operator what is wrong with the line or its cars.
type notices struct {
	emit func(event.Event)

	beside, besideRun int
	besideAt, laneDue float64
	lane, hall        bool
	hallDue           float64
	shared            map[string]float64 // by number, when its next notice is due
}

func (n *notices) give(due *float64, header event.Header, m message.Message) {
	if header.T >= *due {
		*due = header.T + remindS
		n.emit(m.Notice(header))
	}
}

// nextLane takes an approach from beside the loop.
func (n *notices) nextLane(tr *track, t float64) {
	if t-n.besideAt > remindS {
		n.besideRun = 0
	}
	n.beside, n.besideRun, n.besideAt = n.beside+1, n.besideRun+1, t
	if n.besideRun >= leastBeside && t >= n.hallDue {
		n.lane = true
		n.give(&n.laneDue, event.Header{Protocol: tr.protocol, T: t}, message.NextLane.With(n.beside))
	}
}

func (n *notices) wholeHall(tr *track, t float64) {
	n.hall = true
	n.give(&n.hallDue, event.Header{Protocol: tr.protocol, T: t}, message.WholeHall.With())
}

func (n *notices) sharedNumber(tr *track, t float64) {
	due, known := n.shared[tr.ID()]
	if t < due || !known && len(n.shared) == maxShared {
		return
	}
	if n.shared == nil {
		n.shared = map[string]float64{}
	}
	n.give(&due, tr.header(t), message.SharedNumber.With(tr.ID()))
	n.shared[tr.ID()] = due
}

// passed takes a passing, before the car's history does.
func (n *notices) passed(tr *track, c *car, f *features) {
	// A crawler is heard for long without being far away.
	lapS := f.t - c.passedAt
	if tr.heardS > hallShare*lapS && lapS > max(forgetS, 10*f.movingS) {
		c.hallLaps++
	} else {
		c.hallLaps = 0
	}
	if c.hallLaps >= leastHallLaps {
		n.wholeHall(tr, f.t)
	}
	if c.carriers.add(tr.carrier, tr.OpenStint) {
		n.sharedNumber(tr, f.t)
	}
}

// Remarks returns what the operator should know of the stream so far.
func (l *Loop) Remarks() (remarks message.List) {
	n := &l.notices
	remarks.AddIf(n.lane, message.NextLane, n.beside)
	remarks.AddIf(n.hall, message.WholeHall)
	remarks.AddIf(len(n.shared) > 0, message.SharedNumber, strings.Join(slices.Sorted(maps.Keys(n.shared)), ", "))
	return remarks
}
