package meeting

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// The changes that are about whole classes, or the day.

// scope returns the races that a cancel or a restore is about: one race, a round,
// or else all, in one class or in all.
func (ed editor) scope() (days []*classDay, within func(*Race) bool, name string, err error) {
	days, name, err = ed.classes()
	switch c := ed.change; {
	case c.Race != "":
		if r := ed.Report(ed.outcomes).Race(c.Race); r != nil {
			return days, func(r *Race) bool { return r.Key == c.Race }, r.Name, err
		}
		return nil, nil, "", fmt.Errorf("there is no race %.40q in the running order", c.Race)
	case c.Round != 0:
		return days, func(r *Race) bool { return r.Round == c.Round }, fmt.Sprintf("Round %d of %s", c.Round, name), err
	}
	return days, func(*Race) bool { return true }, "The rest of the day for " + name, err
}

// cancel gives up races that have yet to run. A round that is given up counts for
// nobody in that class, so that those who ran before the rain gain nothing by it.
func (ed editor) cancel() (string, error) {
	days, within, name, err := ed.scope()
	found := false
	for _, c := range days {
		for _, r := range keep(c.races, func(r Race) bool { return r.toRun() && within(&r) }) {
			if found = true; isFinal(&r) || ed.change.Race != "" {
				ed.Cancelled = append(ed.Cancelled, r.Key)
			} else if !slices.Contains(c.LostRounds, r.Round) {
				c.LostRounds = append(c.LostRounds, r.Round)
			}
		}
	}
	if err == nil && !found {
		err = fmt.Errorf("nothing is left to cancel in: %s", name)
	}
	return name + " is cancelled.", err
}

func (ed editor) restore() (string, error) {
	days, within, name, err := ed.scope()
	found := false
	for _, c := range days {
		for _, r := range keep(c.races, func(r Race) bool { return within(&r) }) {
			lost := slices.Contains(c.LostRounds, r.Round)
			if lost && ed.change.Race != "" {
				name = fmt.Sprintf("The whole of round %d of %s", r.Round, c.Name)
			}
			found = found || lost || r.State == Cancelled
			ed.Cancelled, c.LostRounds = without(ed.Cancelled, r.Key), without(c.LostRounds, r.Round)
		}
	}
	if err == nil && !found {
		err = fmt.Errorf("nothing is cancelled in: %s", name)
	}
	return name + " is back in the running order.", err
}

func (ed editor) reseed() (string, error) {
	days, name, err := ed.classes()
	for _, c := range days {
		c.fillHeats()
	}
	return fmt.Sprintf("The heats of %s are filled again, in qualifying order.", name), err
}

// fillHeats fills the heats from qualifying so far. None that has run goes away.
func (c *classDay) fillHeats() {
	c.Heats = fillHeats(c.qualifiers(), c.Format.HeatSize, c.Format.Seeding)
	for _, id := range c.entries {
		c.meeting.entry(id).CallAt = 0
	}
	for i := range c.races {
		for c.races[i].started() && len(c.Heats) < c.races[i].Heat {
			c.Heats = append(c.Heats, []int64{})
		}
	}
}

func (ed editor) draw() (string, error) {
	days, name, err := ed.classes()
	for _, c := range days {
		switch {
		case !c.Format.hasFinals():
			return "", fmt.Errorf("%s has no finals", c.Name)
		case !c.drawKnown():
			return "", fmt.Errorf("the finals of %s cannot be drawn before its qualifying is over", c.Name)
		case !c.canRedraw():
			return "", fmt.Errorf("the finals of %s have already started", c.Name)
		}
		c.redraw()
	}
	return fmt.Sprintf("The finals of %s are drawn from qualifying as it stands.", name), err
}

func (ed editor) setFormat() (string, error) {
	if ed.change.Format == nil {
		return "", errors.New("give the new format")
	}
	f := ed.change.Format.Filled()
	days, name, err := ed.classes()
	if err = cmp.Or(err, f.Validate()); err != nil {
		return "", err
	}
	if ed.change.Class == "" {
		ed.Format = f
	}
	same := true
	for _, c := range days {
		was := c.Format
		same = same && len(formatChanges(was, f)) == 0
		c.Format = f
		otherFinals := f.FinalSize != was.FinalSize || f.BumpUps != was.BumpUps || f.FinalSplit != was.FinalSplit || !reflect.DeepEqual(f.Bracket, was.Bracket)
		switch started := c.hasStarted(isFinal); {
		case otherFinals && started:
			return "", fmt.Errorf("the finals of %s have started, so their size, bump-ups and bracket must stay", c.Name)
		case otherFinals || f.Rounds > was.Rounds && !started:
			c.Draw, c.DrawnFrom = nil, nil
		}
		if f.HeatSize != was.HeatSize || f.Seeding != was.Seeding {
			c.fillHeats()
		}
	}
	if same {
		return fmt.Sprintf("The format of %s stays as it is.", name), nil
	}
	return fmt.Sprintf("The format of %s is changed.", name), nil
}

func (ed editor) setTimer() (string, error) {
	last := cmp.Or(ed.Timer, ed.StoppedTimer)
	ed.Timer, ed.StoppedTimer = *cmp.Or(ed.change.Timer, &Timer{}), Timer{}
	if ed.Timer == (Timer{}) {
		ed.StoppedTimer = last
	}
	var steps []string
	if ed.Timer.NextS > 0 {
		steps = append(steps, fmt.Sprintf("sets up the next race %g s after a race ends", ed.Timer.NextS))
	}
	if ed.Timer.StartS > 0 {
		steps = append(steps, fmt.Sprintf("starts a race %g s after it is set up", ed.Timer.StartS))
	}
	return fmt.Sprintf("The timer %s.", cmp.Or(strings.Join(steps, ", and "), "is off")), ed.Timer.validate()
}
