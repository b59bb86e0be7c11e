package meeting

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// The changes that are about one entry.

func (ed editor) enter() (string, error) {
	late := roster.Entry{Name: ed.change.Name, Class: cmp.Or(ed.change.Class, ed.ClassFor("")), Transponders: ed.change.Transponders}
	if late.Class == "" {
		return "", errors.New("say which class the entry is for")
	}
	all := []roster.Entry{late}
	for i := range ed.Entries {
		all = append(all, ed.Entries[i].Entry)
	}
	clashes := roster.ClashingClasses(all)[roster.ClassKey(late.Class)]
	e, err := ed.add(late, !clashes)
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
		return has + ed.keepTransponders(e, tidied.Transponders), nil
	}
	i := slices.IndexFunc(c.races, func(r Race) bool { return r.Key == key && r.toRun() && slices.Contains(r.members, e.ID) })
	if i < 0 {
		return "", fmt.Errorf("%s has no race %.40q still to run", e.Name, key)
	}
	e.Loans = append(keep(e.Loans, func(l Loan) bool { return l.Race != key }), Loan{key, tidied.Transponders})
	return fmt.Sprintf("%s in %s only.", has, c.races[i].Name), nil
}

// keepTransponders gives an entry transponders for the rest of the day. It ends the
// sentence that says so, and tells what the driver has in other classes.
func (ed editor) keepTransponders(e *Entry, transponders []string) string {
	classes, unchanged := []string{e.Class}, ""
	e.Transponders, e.Loans = transponders, nil
	for i := range ed.Entries {
		other := &ed.Entries[i]
		if other == e || !other.racing() || roster.NameKey(other.Name) != roster.NameKey(e.Name) {
			continue
		}
		if ed.change.AllClasses {
			other.Transponders, other.Loans = transponders, nil
			classes = append(classes, other.Class)
		} else if !slices.Equal(other.Transponders, transponders) {
			unchanged += fmt.Sprintf(" In %s they still have %s.", other.Class, cmp.Or(strings.Join(other.Transponders, " and "), "none"))
		}
	}
	return fmt.Sprintf(" in %s from now on.%s", strings.Join(classes, " and "), unchanged)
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
	e.CallAt = min(max(0, ed.change.Position), maxEntries)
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
