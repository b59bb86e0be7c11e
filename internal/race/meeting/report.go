package meeting

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Report is a meeting as it stands. It is shared, and must not be changed.
type Report struct {
	ID      int64     `json:"id"`
	Name    string    `json:"name"`
	Created time.Time `json:"created"`
	// Revision is for the keeper of the report to fill in. It changes when anything else does.
	Revision string        `json:"revision"`
	Timer    Timer         `json:"timer"`
	Classes  []ClassReport `json:"classes"`
	// Races is the running order.
	Races []Race `json:"races"`
	// Next is the key of the first race that has yet to start, if its grid is known.
	Next     string    `json:"next,omitempty"`
	Finished bool      `json:"finished"`
	Warnings []Warning `json:"warnings"`
	Log      []Note    `json:"log"`
}

// ClassReport is a class as it stands. Every entry is once in Qualifying, and
// once in Overall.
type ClassReport struct {
	Name       string    `json:"name"`
	Format     Format    `json:"format"`
	Entries    []Entry   `json:"entries"`
	Heats      [][]int64 `json:"heats"`
	LostRounds []int     `json:"lost_rounds,omitempty"`
	// CountedRounds is how many rounds count as of now.
	CountedRounds int       `json:"counted_rounds"`
	Qualifying    []Placing `json:"qualifying"`
	// Qualified says that all rounds are over, and Drawn that the finals no longer follow them.
	Qualified bool `json:"qualified"`
	Drawn     bool `json:"drawn"`
	// Finals holds the A final first, or a bracket's races in their order.
	Finals []Final `json:"finals"`
	// Overall is the day's order. Races that have yet to finish are taken to end in grid order.
	Overall  []Placing `json:"overall"`
	Finished bool      `json:"finished"`
}

// Final is the result of one final over its legs.
type Final struct {
	Name     string    `json:"name"`
	Finished bool      `json:"finished"`
	Rows     []Placing `json:"rows"`
}

// State is how far a race of the running order has come.
type State string

// The states.
const (
	Waiting   State = "waiting" // its grid depends on races that have yet to finish
	Planned   State = "planned"
	Ready     State = "ready" // it is the station's current race
	Running   State = "running"
	Finished  State = "finished"
	Cancelled State = "cancelled"
)

// Race is one race of the running order.
type Race struct {
	// Key names it within the meeting, and never changes.
	Key   string `json:"key"`
	Name  string `json:"name"`
	Class string `json:"class"`
	// Round and Heat count from 1. Final is the name of a final or a bracket's race.
	Round int    `json:"round,omitzero"`
	Heat  int    `json:"heat,omitzero"`
	Final string `json:"final,omitempty"`
	Leg   int    `json:"leg,omitzero"`
	State State  `json:"state"`
	// Race is its ID in the record, once it has been set up.
	Race int64 `json:"race,omitzero"`
	// Grid is in calling order if the start is staggered.
	Grid     []Seat   `json:"grid"`
	Marshals []string `json:"marshals,omitempty"`

	rules   race.Rules
	members []int64 // as in [ScheduledRace]
	drawn   bool    // qualifying is over, so a final's grid is no mere forecast
	order   [3]int  // within the day; classes take turns where it is equal
}

// Seat is a place on a grid. Only From is known while it waits for another race.
type Seat struct {
	Entry        int64    `json:"entry,omitzero"`
	Name         string   `json:"name,omitempty"`
	Transponders []string `json:"transponders,omitempty"`
	// From says how the place is earned, as in "2nd in the B final".
	From string `json:"from,omitempty"`
}

// Warning is something that the race director should look at.
type Warning struct {
	Text string `json:"text"`
	// Redraw names a class whose finals a new draw would bring up to date.
	Redraw string `json:"redraw,omitempty"`
}

func (r *Race) started() bool { return r.State == Running || r.State == Finished }
func (r *Race) over() bool    { return r.State == Finished || r.State == Cancelled }
func (r *Race) toRun() bool   { return !r.started() && r.State != Cancelled }

// Rules returns the rules by which the race is to be run, with its name and entries.
func (r *Race) Rules() race.Rules {
	rules := r.rules
	rules.Name = r.Name
	for _, seat := range r.Grid {
		rules.Entries = append(rules.Entries, race.Entry{ID: seat.Entry, Name: seat.Name, Transponders: append([]string{}, seat.Transponders...)})
	}
	return rules
}

// Race returns the race with a key, or nil.
func (r *Report) Race(key string) *Race {
	if i := slices.IndexFunc(r.Races, func(race Race) bool { return race.Key == key }); i >= 0 {
		return &r.Races[i]
	}
	return nil
}

// Report works out the running order and all rankings.
func (m *Meeting) Report(outcomes Outcomes) *Report {
	r := &Report{ID: m.ID, Name: m.Name, Created: m.Created, Timer: m.Timer, Finished: true,
		Races: []Race{}, Warnings: []Warning{}, Log: append([]Note{}, m.Log...)}
	for i := range m.Classes {
		c := m.classDay(i, outcomes)
		r.Classes, r.Races, r.Warnings = append(r.Classes, c.report), append(r.Races, c.races...), append(r.Warnings, c.warnings...)
		r.Finished = r.Finished && c.report.Finished
	}
	slices.SortStableFunc(r.Races, func(a, b Race) int { return slices.Compare(a.order[:], b.order[:]) })
	if i := slices.IndexFunc(r.Races, func(race Race) bool { return race.State == Ready }); i >= 0 {
		r.Next = r.Races[i].Key
	} else if i := slices.IndexFunc(r.Races, func(race Race) bool { return race.toRun() }); i >= 0 && r.Races[i].State != Waiting {
		r.Next = r.Races[i].Key
	}
	m.chooseMarshals(r.Races)
	return r
}

func (r *Report) checkSize() error {
	if len(r.Races) > maxRaces {
		return fmt.Errorf("that makes %d races, but a meeting holds at most %d", len(r.Races), maxRaces)
	}
	return nil
}

// chooseMarshals has each race marshalled by the drivers of the one before it, but
// for those who drive in both. The day's first race takes the last of its round.
func (m *Meeting) chooseMarshals(all []Race) {
	var races []*Race
	for i := range all {
		if all[i].State != Cancelled {
			races = append(races, &all[i])
		}
	}
	drivers := make(map[int64]string, len(m.Entries))
	for i := range m.Entries {
		drivers[m.Entries[i].ID] = roster.NameKey(m.Entries[i].Name)
	}
	firstRound := 0
	for firstRound < len(races) && races[firstRound].Round == races[0].Round {
		firstRound++
	}
	for i, r := range races {
		for back := 1; back < max(i+1, firstRound) && len(r.Marshals) == 0; back++ {
			j := i - back
			if j < 0 {
				j += firstRound
			}
			if r.State == Waiting || races[j].State == Waiting {
				break
			}
			for _, seat := range races[j].Grid {
				drives := func(s Seat) bool { return drivers[s.Entry] == drivers[seat.Entry] }
				if e := m.entry(seat.Entry); e != nil && e.racing() && !slices.ContainsFunc(r.Grid, drives) {
					r.Marshals = append(r.Marshals, e.Name)
				}
			}
		}
	}
}

// classDay works out one class.
type classDay struct {
	*Class
	meeting  *Meeting
	number   int // from 1
	outcomes Outcomes
	entries  []int64

	rank     map[int64]int // in qualifying
	races    []Race
	warnings []Warning
	report   ClassReport
}

func (m *Meeting) classDay(index int, outcomes Outcomes) *classDay {
	c := &classDay{Class: &m.Classes[index], meeting: m, number: index + 1, outcomes: outcomes}
	c.entries = m.entriesOf(c.Class)
	c.report = ClassReport{Name: c.Name, Format: c.Format, Heats: c.Heats, LostRounds: c.LostRounds, Drawn: c.Draw != nil, Finals: []Final{}}
	for _, id := range c.entries {
		c.report.Entries = append(c.report.Entries, *m.entry(id))
	}
	c.runRounds()
	c.report.Qualified = c.allOver()
	switch {
	case c.Format.Bracket != nil:
		c.placeOverall(c.runBracket())
	case c.Format.hasFinals():
		c.placeOverall(c.runFinals())
	default:
		c.placeOverall(nil)
	}
	c.report.Finished = c.allOver()
	c.warnOfDraw()
	c.warnOfGrids()
	return c
}

func (c *classDay) allOver() bool {
	return !slices.ContainsFunc(c.races, func(r Race) bool { return !r.over() })
}

// key returns the key of one of the class's races.
func (c *classDay) key(format string, args ...any) string {
	return fmt.Sprintf("c%d-", c.number) + fmt.Sprintf(format, args...)
}

// holds reports whether an ID is that of an entry in the class.
func (c *classDay) holds(id int64) bool {
	e := c.meeting.entry(id)
	return e != nil && e.Class == c.Name
}

// schedule puts a race in the running order, unless nobody is left to run it, and
// reports whether nothing more is to come of it. The seats' Entry and From must be
// filled in. A race that has started keeps the grid that it had.
func (c *classDay) schedule(r Race, seats []Seat) (over bool) {
	o := c.outcomes[r.Key]
	r.Class, r.Name, r.Race, r.Grid = c.Name, c.Name+" "+r.Name, o.Race, []Seat{}
	r.drawn = c.drawKnown()
	if o.started() {
		r.State, r.members = o.State, o.Entries
		for _, e := range o.Grid {
			seat := Seat{Entry: e.ID, Name: e.Name, Transponders: e.Transponders}
			if i := slices.IndexFunc(seats, func(s Seat) bool { return s.Entry == e.ID }); i >= 0 {
				seat.From = seats[i].From
			}
			r.Grid = append(r.Grid, seat)
		}
		c.races = append(c.races, r)
		return r.over()
	}
	for _, seat := range seats {
		if e := c.meeting.entry(seat.Entry); e != nil {
			if r.members = append(r.members, e.ID); !e.racing() {
				continue
			}
			seat.Name, seat.Transponders = e.Name, e.transpondersIn(r.Key)
		}
		r.Grid = append(r.Grid, seat)
	}
	if slices.Contains(c.meeting.Cancelled, r.Key) {
		r.State = Cancelled
	}
	if r.State = cmp.Or(r.State, o.State, Planned); len(r.Grid) == 0 {
		return true
	}
	c.races = append(c.races, r)
	return r.over()
}

// placeOverall gives every entry its one place: the first that it has among the
// finals' rows, or else behind them all, as it qualified.
func (c *classDay) placeOverall(fromFinals []Placing) {
	placed := make(map[int64]bool, len(c.entries))
	var overall []Placing
	for i, p := range slices.Concat(fromFinals, c.report.Qualifying) {
		if placed[p.Entry] {
			continue
		}
		if placed[p.Entry] = true; i >= len(fromFinals) && c.Format.hasFinals() {
			p = c.placing(p.Entry)
			p.From = ordinal(c.rank[p.Entry]) + " in qualifying"
		}
		overall = append(overall, p)
	}
	c.report.Overall = c.numbered(overall)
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
