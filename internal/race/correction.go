package race

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Action is what a marshal does.
type Action string

// The actions.
const (
	// Add credits a crossing that was not heard: half way through the lap that
	// Ref ends or, without a Ref, at AtS.
	Add Action = "add"
	// Strike discounts the crossing Ref, so that its lap joins the next.
	Strike Action = "strike"
	// Restore counts the crossing Ref, which was struck or came too soon.
	Restore Action = "restore"
	// Penalty adds Seconds to a car's time and takes Laps from its count.
	// Negative figures take a penalty back.
	Penalty Action = "penalty"
)

// Correction is one decision of a marshal. It is never changed or removed: a
// later one undoes it.
type Correction struct {
	ID     int64     `json:"id"`
	Race   int64     `json:"race"`
	Made   time.Time `json:"made"`
	Action Action    `json:"action"`
	// Car is a transponder. It is recorded with its family, and in standings it
	// is the Car of that transponder's row.
	Car string `json:"car"`
	// Ref names a crossing, as in [Lap].
	Ref int64 `json:"ref,omitzero"`
	// AtS is the time of an added crossing. Zero means when it was made.
	AtS     float64 `json:"at_s,omitzero"`
	Seconds float64 `json:"seconds,omitzero"`
	Laps    int     `json:"laps,omitzero"`
	Note    string  `json:"note,omitempty"`
}

// Check returns c as it should be recorded, or says why it cannot apply.
func (r *Race) Check(c Correction) (Correction, error) {
	now := r.seconds(c.Made)
	switch {
	case r.heat.Start.IsZero() || now < 0:
		return c, errors.New("the race has not started")
	case roster.ParseTransponder(c.Car).Number == "" || utf8.RuneCountInString(c.Car) > maxText:
		return c, errors.New("a correction must name the car's transponder")
	case utf8.RuneCountInString(c.Note) > maxText:
		return c, fmt.Errorf("the note is longer than %d letters", maxText)
	}
	r.refresh()
	t := roster.ParseTransponder(c.Car)
	e, err := r.find(t)
	if err != nil {
		return c, err
	}
	car := new(car) // of a transponder that has not been heard
	if e != nil {
		t, car = e.Transponder, e.car
	}
	kept := Correction{Race: r.heat.ID, Made: c.Made, Action: c.Action, Car: t.String(), Note: c.Note}
	switch c.Action {
	case Add:
		kept.AtS, err = r.addedAt(c, car.laps, now)
	case Strike, Restore:
		if e = car.crossedBy(c.Ref); e == nil {
			return c, fmt.Errorf("car %s has no crossing %d in this race", c.Car, c.Ref)
		}
		kept.Ref, kept.Car = c.Ref, e.String()
	case Penalty:
		if e == nil {
			return c, fmt.Errorf("car %s is not in this race", c.Car)
		}
		kept.Seconds, kept.Laps = c.Seconds, c.Laps
		err = checkPenalty(c)
	default:
		err = fmt.Errorf("the action is %q, but must be add, strike, restore or penalty", c.Action)
	}
	return kept, err
}

// addedAt returns the time of the crossing that c adds to a car's laps.
func (r *Race) addedAt(c Correction, laps []Lap, now float64) (float64, error) {
	if c.Ref != 0 {
		i := slices.IndexFunc(laps, func(l Lap) bool { return l.Ref == c.Ref })
		if i < 0 {
			return 0, fmt.Errorf("no lap of car %s ends with crossing %d", c.Car, c.Ref)
		}
		return micro(laps[i].AtS - laps[i].TimeS/2), nil
	}
	latest := min(now, r.closeS(r.flagS()))
	if c.AtS == 0 {
		if c.AtS = now; now > latest {
			return 0, errors.New("the race is over, so a crossing cannot be added now: choose the lap that it falls in, or give its time")
		}
	}
	if !(c.AtS > 0 && c.AtS <= latest) {
		return 0, fmt.Errorf("a crossing at %.3f s lies outside the race, whose line has been open from 0 to %.3f s", c.AtS, latest)
	}
	return micro(c.AtS), nil
}

func checkPenalty(c Correction) error {
	switch {
	case c.Seconds == 0 && c.Laps == 0:
		return errors.New("a penalty needs seconds or laps")
	case !(math.Abs(c.Seconds) <= MaxSeconds) || c.Laps < -maxLaps || c.Laps > maxLaps:
		return fmt.Errorf("a penalty is at most %d seconds and %d laps", MaxSeconds, maxLaps)
	}
	return nil
}

// Correct applies a correction that has been checked and given its ID.
// Corrections must come in the order in which they were made.
func (r *Race) Correct(c Correction) {
	r.corrections = append(r.corrections, c)
	e := r.enter(roster.ParseTransponder(c.Car))
	switch c.Action {
	case Add:
		e.car.insert(crossing{ref: -c.ID, by: e, rawS: c.AtS, atS: c.AtS, split: finishLine})
		r.verdicts[-c.ID] = Restore
	case Strike, Restore:
		r.verdicts[c.Ref] = c.Action
	case Penalty:
		e.penaltyS += c.Seconds
		e.penaltyLaps += c.Laps
	}
	e.car.staleS = math.Inf(-1)
}

// shownCorrections returns the corrections, each with the Car of its row.
func (r *Race) shownCorrections() []Correction {
	shown := slices.Clone(r.corrections)
	for i, c := range shown {
		var row Row
		r.name(r.enter(roster.ParseTransponder(c.Car)).car, &row)
		shown[i].Car = row.Car
	}
	return shown
}
