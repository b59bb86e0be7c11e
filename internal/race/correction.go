package race

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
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
	// Restore counts the crossing Ref, which was struck or came at the wrong time.
	Restore Action = "restore"
	// Penalty adds Seconds to a car's time and takes Laps from its count.
	// Negative figures take a penalty back. In a race to a lap count, a car that
	// has yet to finish must drive those laps again.
	Penalty Action = "penalty"
	// Disqualify places a car last. It keeps its laps.
	Disqualify Action = "disqualify"
	// Reinstate undoes Disqualify or, without a Car, Void and Rerun.
	Reinstate Action = "reinstate"
	// Assign makes the transponder Car count for the entry To, with all its
	// passings in this race. Without To it counts for nobody.
	Assign Action = "assign"
	// Move gives a car's result to another driver: to that of the car To, who
	// leaves theirs in exchange, or else to Name and EntryID.
	Move Action = "move"
	// Rename gives Name to a car's driver in this race or, without a Car, to the race.
	Rename Action = "rename"
	// Void sets the race aside.
	Void Action = "void"
	// Rerun sets the race aside, to be run again as a new one.
	Rerun Action = "rerun"
	// Relabel says that another race of the meeting was on the track: the one with the key To.
	// The race takes its Name and its entries, so all earlier decisions about cars are undone.
	Relabel Action = "relabel"
	// RedFlag stops the race's clock, and Resume starts it again. A crossing in between does not count.
	RedFlag Action = "red_flag"
	Resume  Action = "resume"
	// Undo takes back the latest decision about a car. Ref is that decision's ID.
	Undo Action = "undo"
)

// Correction is one decision of a marshal. It is never changed or removed: a
// later one undoes it.
type Correction struct {
	ID     int64     `json:"id"`
	Race   int64     `json:"race"`
	Made   time.Time `json:"made"`
	Action Action    `json:"action"`
	// Car is a transponder, or a place on the grid such as "#4". An entry is
	// recorded by its place, and any other car by its transponder with the family.
	// In standings it is the Car of that row. It is empty for the whole race.
	Car string `json:"car"`
	// To is another entry, named as Car is.
	To string `json:"to,omitempty"`
	// Ref names a crossing, as in [Lap].
	Ref int64 `json:"ref,omitzero"`
	// AtS is the time of an added crossing. Zero means when it was made.
	// A penalty has one only if it changed the laps of a car that had finished.
	AtS     float64 `json:"at_s,omitzero"`
	Seconds float64 `json:"seconds,omitzero"`
	Laps    int     `json:"laps,omitzero"`
	Name    string  `json:"name,omitempty"`
	EntryID int64   `json:"entry_id,omitzero"`
	Note    string  `json:"note,omitempty"`
	// NoLap is set by [Race.Check] for an Add. It is true only at that moment, so it is not recorded.
	NoLap NoLap `json:"no_lap,omitempty"`
	// Undone is set in standings, once a later Undo has taken the decision back.
	Undone bool `json:"undone,omitzero"`
}

// ofTheRace reports whether c is about the whole race, and not about one car.
func (c *Correction) ofTheRace() bool {
	return slices.Contains([]Action{Void, Rerun, Relabel, RedFlag, Resume}, c.Action) || c.Car == "" && (c.Action == Rename || c.Action == Reinstate)
}

// ofACar reports whether c is a decision about one car or transponder.
func (c *Correction) ofACar() bool { return !c.ofTheRace() && c.Action != Undo }

// Corrected returns the setup after a recorded correction to it.
func (s Setup) Corrected(c Correction) Setup {
	switch {
	case !c.ofTheRace():
	case c.Action == Rename || c.Action == Relabel:
		s.Rules.Name = c.Name
	case c.Action == RedFlag || c.Action == Resume:
		s.RedFlags = s.flagged(c)
	default:
		s.Void = c.Action != Reinstate
	}
	return s
}

// Check returns c as it should be recorded, or says why it cannot apply.
func (r *Race) Check(c Correction) (Correction, error) {
	c.Car, c.To, c.Name, c.Note = strings.TrimSpace(c.Car), strings.TrimSpace(c.To), text.OneLine(c.Name), text.OneLine(c.Note)
	onTheGrid := slices.Contains([]Action{Assign, Move, Rename, Disqualify, Reinstate, Undo}, c.Action)
	switch {
	case !onTheGrid && !slices.Contains([]Action{Add, Strike, Restore, Penalty, Void, Rerun, Relabel, RedFlag, Resume}, c.Action):
		return c, fmt.Errorf("the action is %.40q, but must be add, strike, restore, penalty, disqualify, reinstate, assign, move, rename, void, rerun, relabel, red_flag, resume or undo", c.Action)
	case !onTheGrid && (r.setup.Start.IsZero() || c.Made.Before(r.setup.Start)):
		return c, errors.New("the race has not started")
	case utf8.RuneCountInString(c.Note) > maxText:
		return c, fmt.Errorf("the note is longer than %d letters", maxText)
	}
	r.refresh()
	kept := Correction{Race: r.setup.ID, Made: c.Made, Action: c.Action, Note: c.Note}
	var err error
	switch {
	case c.Action == Undo:
		kept.Ref, err = r.checkUndo(c)
	case c.ofTheRace():
		err = r.checkOfTheRace(c, &kept)
	case roster.ParseTransponder(c.Car).Number == "":
		err = errors.New("a correction must name the car's transponder")
	case c.Action == Assign:
		err = r.checkAssign(c, &kept)
	default:
		err = r.checkOfACar(c, &kept)
	}
	return kept, err
}

func (r *Race) checkOfTheRace(c Correction, kept *Correction) error {
	switch {
	case c.Car != "":
		return fmt.Errorf("%s is for the whole race, so it takes no car", c.Action)
	case c.Action == RedFlag || c.Action == Resume:
		return r.checkRedFlag(c)
	case c.Action == Void && r.setup.Void:
		return errors.New("the race is void already")
	case c.Action == Reinstate && !r.setup.Void:
		return errors.New("the race is not void: to reinstate a car, name it")
	case c.Action == Relabel && r.setup.Void:
		return errors.New("the race is void: reinstate it first")
	case c.Action == Relabel && c.To == "":
		return errors.New("say which race was on the track: give its key as to")
	case c.Action == Relabel:
		kept.To = c.To
	case c.Action != Rename:
	case c.Name == "" || utf8.RuneCountInString(c.Name) > maxText:
		return fmt.Errorf("the race's name needs from 1 to %d letters", maxText)
	default:
		kept.Name = c.Name
	}
	return nil
}

func (r *Race) checkAssign(c Correction, kept *Correction) error {
	if r.grid.open() {
		return errors.New("this race has no entries: to join two transponders, give them the same name")
	}
	d, err := roster.NewDriver(c.Car, "")
	if kept.Car = d.Transponder; err != nil {
		return err
	}
	if c.To == "" {
		_, err = r.grid.find(c.Car)
		return err
	}
	place, err := r.grid.find(c.To)
	if err == nil && len(r.grid.entries[place-1].Transponders) >= maxTransponders {
		err = fmt.Errorf("a car can have at most %d transponders", maxTransponders)
	}
	kept.To = placeLabel(place)
	return err
}

func (r *Race) checkOfACar(c Correction, kept *Correction) error {
	found, recorded, err := r.find(c.Car)
	if kept.Car = recorded; err != nil {
		return err
	}
	if found == nil {
		if !slices.Contains([]Action{Add, Strike, Restore}, c.Action) {
			return fmt.Errorf("car %s is not in this race", c.Car)
		}
		found = new(car)
	}
	switch c.Action {
	case Add:
		kept.AtS, err = r.addedAt(c, found.laps, r.seconds(c.Made))
		if err != nil {
			return err
		}
		if found.crossesAt(kept.AtS, r.verdicts) {
			return errors.New("that crossing is counted already")
		}
		kept.NoLap = r.whyNoLap(found, kept.AtS)
	case Strike, Restore:
		by := found.crossedBy(c.Ref)
		if by == nil {
			return fmt.Errorf("car %s has no crossing %d in this race", c.Car, c.Ref)
		}
		if kept.Ref = c.Ref; r.grid.open() {
			kept.Car = by.String()
		}
	case Penalty:
		kept.Seconds, kept.Laps = c.Seconds, c.Laps
		if c.Laps != 0 && r.hasFinished(found, c.Made) {
			kept.AtS = micro(r.seconds(c.Made))
		}
		err = checkPenalty(c)
	case Disqualify, Reinstate:
		if out := !math.IsInf(r.disqualifiedS(found), 1); out && c.Action == Disqualify {
			err = fmt.Errorf("car %s is disqualified already", c.Car)
		} else if !out && c.Action == Reinstate {
			err = fmt.Errorf("car %s is not disqualified", c.Car)
		}
	default:
		err = r.checkDriver(c, found.key.place, kept)
	}
	return err
}

// checkDriver checks a Move or a Rename. A move to a driver who has another car
// in the race becomes an exchange, so that nobody has two results.
func (r *Race) checkDriver(c Correction, place int, kept *Correction) error {
	other := 1 + slices.IndexFunc(r.grid.entries, func(e Entry) bool {
		return c.EntryID != 0 && e.ID == c.EntryID || c.EntryID == 0 && c.Name != "" && strings.EqualFold(e.Name, c.Name)
	})
	if c.Action == Move && c.To != "" {
		if r.grid.open() {
			return errors.New("this race has no entries, so give the right driver's name")
		}
		var err error
		if other, err = r.grid.find(c.To); err != nil {
			return err
		}
	}
	switch {
	case c.Action == Move && other > 0 && other == place:
		return errors.New("that driver has this result already")
	case c.Action == Move && other > 0:
		kept.To = placeLabel(other)
		return nil
	case c.Name == "":
		return errors.New("the driver needs a name")
	case c.Action == Move && place > 0:
		kept.EntryID = c.EntryID
	}
	kept.Name = c.Name
	return roster.CheckName(c.Name)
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
	r.apply(c)
}

func (r *Race) apply(c Correction) {
	switch {
	case c.ofTheRace():
		r.setup = r.setup.Corrected(c)
		r.retime()
		if c.Action == Relabel {
			r.undo(func(earlier *Correction) bool { return earlier.ofACar() })
		}
	case c.Action == Undo:
		r.undo(func(earlier *Correction) bool { return earlier.ID == c.Ref })
	case c.Action == Assign:
		r.grid.assign(roster.ParseTransponder(c.Car), r.grid.parsePlace(c.To))
	default:
		r.correctCar(r.recordedAs(c.Car), c)
	}
}

func (r *Race) correctCar(s *sender, c Correction) {
	switch c.Action {
	case Add:
		s.car.insert(crossing{ref: -c.ID, by: s, rawS: c.AtS, atS: c.AtS, split: finishLine})
		r.verdicts[-c.ID] = Restore
	case Strike, Restore:
		r.verdicts[c.Ref] = c.Action
	case Penalty:
		s.penaltyS += c.Seconds
		s.penaltyLaps += c.Laps
		if c.AtS > 0 {
			s.lateLaps += c.Laps
		} else if c.Laps < 0 && s.lateLaps > 0 { // a lifted penalty comes off the late laps first
			s.lateLaps = max(0, s.lateLaps+c.Laps)
		}
	case Disqualify, Reinstate:
		s.ruling = &c
	case Move, Rename:
		r.changeDriver(s, c)
	}
	s.car.staleS = math.Inf(-1)
}

func (r *Race) changeDriver(s *sender, c Correction) {
	switch place, other := r.grid.parsePlace(c.Car), r.grid.parsePlace(c.To); {
	case place == 0:
		r.renamed[s.Key()] = c.Name
	case other > 0:
		r.grid.swapDrivers(place, other)
	case c.Action == Move:
		r.grid.entries[place-1].ID = c.EntryID
		fallthrough
	default:
		r.grid.entries[place-1].Name = c.Name
	}
}

// shownCorrections returns the corrections, each with the Car of its row.
func (r *Race) shownCorrections() []Correction {
	shown := slices.Clone(r.corrections)
	for i, c := range shown {
		if place := r.grid.parsePlace(c.To); place > 0 {
			shown[i].To = r.grid.label(place)
		}
		if c.ofACar() && c.Action != Assign {
			var row Row
			r.name(r.recordedAs(c.Car).car, &row)
			shown[i].Car = row.Car
		}
	}
	return shown
}

// Entries returns the race's entries as the marshals have corrected them.
func (r *Race) Entries() []Entry { return tidyEntries(r.grid.entries) }
