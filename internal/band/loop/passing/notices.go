package passing

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/event"
)

// The codes of the notices about a loop.
const (
	NoticeNextLane     = "next_lane"
	NoticeWholeHall    = "whole_hall"
	NoticeSharedNumber = "shared_number"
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

const (
	nextLaneAdvice = "Those passes count no lap. To be safe, end the loop 1 m or more from the next lane, " +
		"or turn the gain down."
	wholeHallAdvice = "A crossing counts only if it is about 6 dB stronger than that. Turn the gain down or take out the amplifier, " +
		"use coaxial cable from the balun to the radio, and keep that cable away from the track."
	sharedAdvice = "Their laps are mixed together. Give one of the cars another transponder."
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

func (n *notices) give(due *float64, header event.Header, code, message string) {
	if header.T >= *due {
		*due = header.T + remindS
		n.emit(&event.Notice{Header: header, Code: code, Message: message})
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
		n.give(&n.laneDue, event.Header{Protocol: tr.protocol, T: t}, NoticeNextLane, "This line hears cars in the next lane. "+nextLaneAdvice)
	}
}

func (n *notices) wholeHall(tr *track, t float64) {
	n.hall = true
	n.give(&n.hallDue, event.Header{Protocol: tr.protocol, T: t}, NoticeWholeHall, "This line hears cars all round the track. "+wholeHallAdvice)
}

func (n *notices) sharedNumber(tr *track, t float64) {
	due, known := n.shared[tr.ID()]
	if t < due || !known && len(n.shared) == maxShared {
		return
	}
	if n.shared == nil {
		n.shared = map[string]float64{}
	}
	n.give(&due, tr.header(t), NoticeSharedNumber, fmt.Sprintf("Two cars seem to have transponder number %s. %s", tr.ID(), sharedAdvice))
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

// Remarks returns what the operator should know of the stream so far, as whole sentences.
func (l *Loop) Remarks() (remarks []string) {
	n := &l.notices
	if n.lane {
		remarks = append(remarks, fmt.Sprintf("This line heard cars in the next lane %d times. %s", n.beside, nextLaneAdvice))
	}
	if n.hall {
		remarks = append(remarks, "This line heard cars all round the track. "+wholeHallAdvice)
	}
	if len(n.shared) > 0 {
		numbers := strings.Join(slices.Sorted(maps.Keys(n.shared)), ", ")
		remarks = append(remarks, fmt.Sprintf("Transponder numbers that two cars seem to have: %s. %s", numbers, sharedAdvice))
	}
	return remarks
}
