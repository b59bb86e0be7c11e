package meeting

import (
	"fmt"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Warning is something that the race director should look at.
type Warning struct {
	Text string `json:"text"`
	// Redraw names a class whose finals a new draw would bring up to date.
	Redraw string `json:"redraw,omitempty"`
}

// warningsOfClassNames tells of classes that may be one class in two spellings.
func (m *Meeting) warningsOfClassNames() (warnings []Warning) {
	first := map[string]string{}
	for i := range m.Classes {
		name := m.Classes[i].Name
		key := roster.LettersAndDigits(name)
		if first[key] == "" {
			first[key] = name
			continue
		}
		warnings = append(warnings, Warning{Text: fmt.Sprintf("%q and %q are two classes, but their names are much alike.", first[key], name)})
	}
	return warnings
}

// warnOfDraw tells when qualifying has changed under finals that are drawn.
func (c *classDay) warnOfDraw() {
	now := keep(entriesIn(c.report.Qualifying), func(id int64) bool { return slices.Contains(c.DrawnFrom, id) })
	if slices.Equal(c.meeting.racing(now), c.meeting.racing(c.DrawnFrom)) {
		return
	}
	w := Warning{Text: fmt.Sprintf("The qualifying order of %s has changed since its finals were drawn. They keep their grids.", c.Name)}
	if c.canRedraw() {
		w.Redraw = c.Name
	}
	c.warnings = append(c.warnings, w)
}

// warnOfGrids tells what stands in the way of the races to come: each matter once.
func (c *classDay) warnOfGrids() {
	told := map[string]bool{}
	warn := func(matter, format string, args ...any) {
		if !told[matter] {
			told[matter] = true
			c.warnf(format, args...)
		}
	}
	for i := range c.races {
		r := &c.races[i]
		if !r.toRun() {
			continue
		}
		if most := c.mostCars(r); len(r.Grid) > most {
			warn(fmt.Sprint("size ", r.Heat, r.Final), "%s has %d cars, where %d were planned.", r.Name, len(r.Grid), most)
		}
		if isFinal(r) && r.State != Waiting && len(r.Grid) == 1 && len(c.qualifiers()) > 1 && c.Format.FinalSize > 2 {
			warn("alone "+r.Final, "%s has only one car. Move a driver to another final, or cancel this one.", r.Name)
		}
		if clash := r.clash(); clash != "" {
			warn(clash, "In %s, %s. Give one of them another.", r.Name, clash)
		}
		if o := c.outcomes[r.Key]; o.State == Ready && !slices.EqualFunc(o.Grid, r.Grid, func(e race.Entry, s Seat) bool { return e.ID == s.Entry }) {
			warn("grid", "A result has changed the grid of %s since it was set up. Set it up again to use the new grid.", r.Name)
		}
		for _, seat := range r.Grid {
			if seat.Entry != 0 && len(seat.Transponders) == 0 {
				warn(fmt.Sprint(seat.Entry), "%s has no transponder in %s.", seat.Name, c.Name)
			}
		}
	}
}

func (c *classDay) mostCars(r *Race) int {
	switch {
	case r.Round > 0:
		return c.Format.HeatSize
	case c.Format.Bracket != nil:
		return maxGrid
	}
	return c.Format.FinalSize
}

// clash tells of two cars on the grid with one transponder, if there are any.
func (r *Race) clash() string {
	for i, a := range r.Grid {
		for _, b := range r.Grid[:i] {
			if t := shared(a.Transponders, b.Transponders); t != "" {
				return fmt.Sprintf("%s and %s both have transponder %s", min(a.Name, b.Name), max(a.Name, b.Name), t)
			}
		}
	}
	return ""
}

func (c *classDay) warnf(format string, args ...any) {
	c.warnings = append(c.warnings, Warning{Text: fmt.Sprintf(format, args...)})
}
