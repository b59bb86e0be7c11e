package meeting

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Change is one of the day's changes. Its action says which other fields it takes.
type Change struct {
	Action       string   `json:"action"`
	Entry        int64    `json:"entry,omitzero"`
	Name         string   `json:"name,omitempty"`
	Class        string   `json:"class,omitempty"`
	Transponders []string `json:"transponders,omitempty"`
	Round        int      `json:"round,omitzero"`
	Heat         int      `json:"heat,omitzero"`
	// Final is a letter.
	Final string `json:"final,omitempty"`
	// Position is a place in a heat or on a grid, from 1. Zero means the last.
	Position int `json:"position,omitzero"`
	// Race is a key of the running order.
	Race   string  `json:"race,omitempty"`
	Format *Format `json:"format,omitempty"`
	Timer  *Timer  `json:"timer,omitempty"`
}

// editor makes one change to a copy of a meeting.
type editor struct {
	*Meeting
	outcomes Outcomes
	change   Change
}

// actions each make a change, and say in a sentence what it was.
var actions = map[string]func(editor) (string, error){
	"enter":       editor.enter,
	"withdraw":    onEntry(editor.withdraw),
	"disqualify":  onEntry(editor.disqualify),
	"reinstate":   onEntry(editor.reinstate),
	"transponder": onEntry(editor.setTransponders),
	"move":        onEntry(editor.move),
	"rename":      editor.rename,
	"cancel":      editor.cancel,
	"restore":     editor.restore,
	"reseed":      editor.reseed,
	"draw":        editor.draw,
	"format":      editor.setFormat,
	"timer":       editor.setTimer,
}

// Apply returns the meeting after a change, and in sentences all that the change
// does to it. So a preview is an Apply whose meeting is not kept. No change can
// take away a race that has started.
func (m *Meeting) Apply(outcomes Outcomes, c Change, now time.Time) (*Meeting, []string, error) {
	act := actions[c.Action]
	if act == nil {
		return nil, nil, fmt.Errorf("the action is %.40q, but must be one of %s", c.Action, strings.Join(slices.Sorted(maps.Keys(actions)), ", "))
	}
	changed := m.clone()
	text, err := act(editor{changed, outcomes, c})
	if err != nil {
		return nil, nil, err
	}
	changed.Log = append(changed.Log, Note{now, text})
	before, after := m.Report(outcomes), changed.Report(outcomes)
	if err := cmp.Or(after.checkSize(), checkKept(before, after), checkClashes(after, c)); err != nil {
		return nil, nil, err
	}
	return changed, append([]string{text}, Differences(before, after)...), nil
}

func checkKept(before, after *Report) error {
	for i := range before.Races {
		if r := &before.Races[i]; r.started() && after.Race(r.Key) == nil {
			return fmt.Errorf("that would lose %s, which has been run", r.Name)
		}
	}
	return nil
}

// checkClashes refuses what would put one transponder twice in the race that is set
// up, or that a loan is for. In later races it is only warned of, since there is
// still time to lend another.
func checkClashes(after *Report, c Change) error {
	for i := range after.Races {
		if r := &after.Races[i]; (r.State == Ready || r.Key == c.Race && r.toRun()) && r.clash() != "" {
			return fmt.Errorf("in %s, %s", r.Name, r.clash())
		}
	}
	return nil
}

// onEntry finds the entry that a change names, for an action that needs one.
func onEntry(act func(editor, *Entry, *classDay) (string, error)) func(editor) (string, error) {
	return func(ed editor) (string, error) {
		e := ed.entry(ed.change.Entry)
		if e == nil {
			return "", fmt.Errorf("there is no entry %d in this meeting", ed.change.Entry)
		}
		return act(ed, e, ed.classDay(ed.classIndex(e.Class), ed.outcomes))
	}
}

// classes returns the class that a change names, or else all of them.
func (ed editor) classes() (days []*classDay, name string, err error) {
	if ed.change.Class == "" {
		for i := range ed.Classes {
			days = append(days, ed.classDay(i, ed.outcomes))
		}
		return days, "all classes", nil
	}
	i := ed.classIndex(ed.change.Class)
	if i < 0 {
		return nil, "", fmt.Errorf("there is no class %.40q in this meeting", ed.change.Class)
	}
	return []*classDay{ed.classDay(i, ed.outcomes)}, ed.Classes[i].Name, nil
}

func (ed editor) enter() (string, error) {
	class := ed.change.Class
	if class == "" && len(ed.Classes) > 1 {
		return "", errors.New("say which class the entry is for")
	}
	e, err := ed.add(roster.Entry{Name: ed.change.Name, Class: cmp.Or(class, ed.Classes[0].Name), Transponders: ed.change.Transponders})
	if err != nil {
		return "", err
	}
	e.Withdrawn = true // so that the class is seen as it was
	ed.classDay(ed.classIndex(e.Class), ed.outcomes).admit(e)
	return fmt.Sprintf("%s enters %s.", e.Name, e.Class), nil
}

// admit finds an entry that comes late, or comes back, a heat and a final. Nobody else moves.
func (c *classDay) admit(e *Entry) {
	round := c.roundUnderWay()
	e.Withdrawn, e.Disqualified, e.Missed = false, false, nil
	for earlier := 1; earlier < round; earlier++ {
		if !c.hasStarted(func(r *Race) bool { return r.Round == earlier && slices.Contains(r.members, e.ID) }) {
			e.Missed = append(e.Missed, earlier)
		}
	}
	if !slices.Contains(slices.Concat(c.Heats...), e.ID) {
		if len(c.Heats) == 0 {
			c.Heats = [][]int64{nil}
		}
		heat := c.smallestHeat(round)
		c.Heats[heat] = append(c.Heats[heat], e.ID)
	}
	if c.Draw != nil && !slices.Contains(slices.Concat(c.Draw...), e.ID) && c.canRedraw() {
		lowest := c.lowestOpenFinal() // a bracket's one list, too
		c.Draw[lowest] = append(c.Draw[lowest], e.ID)
	}
}

// smallestHeat returns the smallest heat that has yet to run in a round, or else the first.
func (c *classDay) smallestHeat(round int) int {
	open := keep(c.races, func(r Race) bool { return r.Round == round && r.toRun() })
	if len(open) == 0 {
		return 0
	}
	return slices.MinFunc(open, func(a, b Race) int { return len(a.Grid) - len(b.Grid) }).Heat - 1
}

func (editor) withdraw(e *Entry, _ *classDay) (string, error) {
	if !e.racing() {
		return "", fmt.Errorf("%s has already left %s", e.Name, e.Class)
	}
	e.Withdrawn = true
	return fmt.Sprintf("%s withdraws from %s, and keeps the results so far.", e.Name, e.Class), nil
}

func (editor) disqualify(e *Entry, _ *classDay) (string, error) {
	if e.Disqualified {
		return "", fmt.Errorf("%s is already disqualified from %s", e.Name, e.Class)
	}
	e.Disqualified = true
	return fmt.Sprintf("%s is disqualified from %s for the whole meeting.", e.Name, e.Class), nil
}

func (editor) reinstate(e *Entry, c *classDay) (string, error) {
	if e.racing() {
		return "", fmt.Errorf("%s has not left %s", e.Name, e.Class)
	}
	c.admit(e)
	return fmt.Sprintf("%s is back in %s.", e.Name, e.Class), nil
}

func (ed editor) setTransponders(e *Entry, c *classDay) (string, error) {
	tidied, err := roster.Entry{Name: e.Name, Transponders: ed.change.Transponders}.Tidied()
	if err != nil {
		return "", err
	}
	has := fmt.Sprintf("%s has transponder %s", e.Name, strings.Join(tidied.Transponders, " and "))
	if len(tidied.Transponders) == 0 {
		has = e.Name + " has no transponder"
	}
	key := ed.change.Race
	if key == "" {
		e.Transponders, e.Loans = tidied.Transponders, nil
		return fmt.Sprintf("%s in %s from now on.", has, e.Class), nil
	}
	i := slices.IndexFunc(c.races, func(r Race) bool { return r.Key == key && r.toRun() && slices.Contains(r.members, e.ID) })
	if i < 0 {
		return "", fmt.Errorf("%s has no race %.40q still to run", e.Name, key)
	}
	e.Loans = append(keep(e.Loans, func(l Loan) bool { return l.Race != key }), Loan{key, tidied.Transponders})
	return fmt.Sprintf("%s in %s only.", has, c.races[i].Name), nil
}

func (ed editor) move(e *Entry, c *classDay) (string, error) {
	if ed.change.Final != "" {
		return ed.moveToFinal(e, c)
	}
	heat := ed.change.Heat
	if err := within("the heat", heat, 1, len(c.Heats)+1); err != nil {
		return "", err
	}
	if heat > len(c.Heats) {
		c.Heats = append(c.Heats, nil)
	}
	for i := range c.Heats {
		c.Heats[i] = without(c.Heats[i], e.ID)
	}
	c.Heats[heat-1] = insertAt(c.Heats[heat-1], ed.change.Position, e.ID)
	return fmt.Sprintf("%s moves to heat %d of %s.", e.Name, heat, e.Class), nil
}

func insertAt(ids []int64, position int, id int64) []int64 {
	if position < 1 || position > len(ids) {
		return append(ids, id)
	}
	return slices.Insert(ids, position-1, id)
}

func (ed editor) moveToFinal(e *Entry, c *classDay) (string, error) {
	name := strings.ToUpper(ed.change.Final) + " final"
	final := slices.IndexFunc(c.report.Finals, func(f Final) bool { return f.Name == name })
	switch {
	case final < 0:
		return "", fmt.Errorf("%s has no final %.40q", c.Name, ed.change.Final)
	case !c.drawKnown():
		return "", fmt.Errorf("the finals of %s cannot be changed before its qualifying is over", c.Name)
	case c.startedWith(final) != nil:
		return "", fmt.Errorf("the %s of %s has already started", name, c.Name)
	case c.Draw == nil:
		c.redraw()
	}
	for i := range c.Draw {
		if started := c.startedWith(i); started == nil {
			c.Draw[i] = without(c.Draw[i], e.ID)
		} else if i < final && slices.Contains(started, e.ID) {
			return "", fmt.Errorf("%s has already raced in the %s", e.Name, finalName(i))
		}
	}
	c.Draw[final] = insertAt(c.Draw[final], ed.change.Position, e.ID)
	return fmt.Sprintf("%s moves to the %s of %s.", e.Name, name, e.Class), nil
}

// rename names the meeting or, with an entry, that driver in all their classes.
func (ed editor) rename() (string, error) {
	if ed.change.Entry == 0 {
		err := ed.Meeting.rename(ed.change.Name)
		return fmt.Sprintf("The meeting is now called %s.", ed.Name), err
	}
	return onEntry(editor.renameDriver)(ed)
}

func (ed editor) renameDriver(e *Entry, _ *classDay) (string, error) {
	tidied, err := roster.Entry{Name: ed.change.Name}.Tidied()
	if err != nil {
		return "", err
	}
	was := e.Name
	for i := range ed.Entries {
		if other := &ed.Entries[i]; roster.NameKey(other.Name) == roster.NameKey(was) {
			other.Name = tidied.Name
			err = cmp.Or(err, ed.checkOnlyEntry(other))
		}
	}
	return fmt.Sprintf("%s is now called %s.", was, tidied.Name), err
}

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
			found = found || r.State == Cancelled || slices.Contains(c.LostRounds, r.Round)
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
	for _, c := range days {
		was := c.Format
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
	return fmt.Sprintf("The format of %s is changed.", name), nil
}

func (ed editor) setTimer() (string, error) {
	ed.Timer = *cmp.Or(ed.change.Timer, &Timer{})
	var steps []string
	if ed.Timer.NextS > 0 {
		steps = append(steps, fmt.Sprintf("sets up the next race %g s after a race ends", ed.Timer.NextS))
	}
	if ed.Timer.StartS > 0 {
		steps = append(steps, fmt.Sprintf("starts a race %g s after it is set up", ed.Timer.StartS))
	}
	return fmt.Sprintf("The timer %s.", cmp.Or(strings.Join(steps, ", and "), "is off")), ed.Timer.validate()
}
