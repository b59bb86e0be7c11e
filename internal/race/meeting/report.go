package meeting

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// Report is a meeting as it stands. It is shared, and must not be changed.
type Report struct {
	ID      int64     `json:"id"`
	Name    string    `json:"name"`
	Created time.Time `json:"created"`
	// Revision is for the keeper of the report to fill in. It changes when anything else does.
	Revision string `json:"revision"`
	Timer    Timer  `json:"timer"`
	// StoppedTimer holds the timer's last settings while it is off.
	StoppedTimer Timer         `json:"stopped_timer,omitzero"`
	SignOn       *SignOnReport `json:"sign_on,omitempty"`
	// Classes are those that have entries.
	Classes []ClassReport `json:"classes"`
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
	// If the class has finished without any result, there is no order, and all positions are zero.
	Overall  []Placing `json:"overall"`
	Finished bool      `json:"finished"`
}

// Final is the result of one final over its legs.
type Final struct {
	Name     string `json:"name"`
	Finished bool   `json:"finished"`
	// NotRun says that it was given up, so that its rows are in the order of the grid.
	NotRun bool      `json:"not_run,omitzero"`
	Rows   []Placing `json:"rows"`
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
	drivers []int64 // those on the grid, each as the ID of their first entry, sorted
	drawn   bool    // qualifying is over, so a final's grid is no mere forecast
	order   [3]int  // within the day; classes take turns where it is equal
}

// Seat is a place on a grid. Only From is known while it waits for another race.
type Seat struct {
	Entry        int64    `json:"entry,omitzero"`
	Name         string   `json:"name,omitempty"`
	Transponders []string `json:"transponders,omitempty"`
	// Channel is the video channel, in a class that has any.
	Channel string `json:"channel,omitempty"`
	// From says how the place is earned, as in "2nd in the B final".
	From string `json:"from,omitempty"`
}

func (r *Race) started() bool { return r.State == Running || r.State == Finished }
func (r *Race) over() bool    { return r.State == Finished || r.State == Cancelled }
func (r *Race) toRun() bool   { return !r.started() && r.State != Cancelled }

// Rules returns the rules by which the race is to be run, with its name and entries.
func (r *Race) Rules() race.Rules {
	rules := r.rules
	rules.Name = r.Name
	for _, seat := range r.Grid {
		rules.Entries = append(rules.Entries, race.Entry{ID: seat.Entry, Name: seat.Name, Transponders: append([]string{}, seat.Transponders...), Channel: seat.Channel})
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
	r := &Report{ID: m.ID, Name: m.Name, Created: m.Created, Timer: m.Timer, StoppedTimer: m.StoppedTimer, Finished: len(m.Entries) > 0,
		SignOn: m.signOnReport(), Classes: []ClassReport{}, Races: []Race{}, Warnings: []Warning{}, Log: append([]Note{}, m.Log...)}
	for i := range m.Classes {
		c := m.classDay(i, outcomes)
		if len(c.entries) == 0 {
			continue
		}
		r.Classes, r.Races, r.Warnings = append(r.Classes, c.report), append(r.Races, c.races...), append(r.Warnings, c.warnings...)
		r.Finished = r.Finished && c.report.Finished
	}
	m.putInOrder(r.Races)
	r.Warnings = append(r.Warnings, m.warningsOfBackToBack(r.Races)...)
	r.Warnings = append(r.Warnings, m.warningsOfClassNames()...)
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
	if len(c.entries) == 0 {
		return c
	}
	for _, id := range c.entries {
		c.report.Entries = append(c.report.Entries, *m.entry(id))
	}
	c.runRounds()
	c.report.Qualified = c.allOver()
	var fromFinals []Placing
	switch {
	case c.Format.Bracket != nil:
		fromFinals = c.runBracket()
	case c.Format.hasFinals():
		fromFinals = c.runFinals()
	}
	c.report.Finished = c.allOver()
	c.placeOverall(fromFinals)
	c.assignChannels()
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
	if !isFinal(&r) {
		o = c.asDriven(o)
	}
	r.Class, r.Name, r.Race, r.Grid = c.Name, c.Name+" "+r.Name, o.Race, []Seat{}
	r.drawn = c.drawKnown()
	if o.started() {
		r.State, r.members = o.State, o.Entries
		for _, e := range o.Grid {
			seat := Seat{Entry: e.ID, Name: e.Name, Transponders: e.Transponders, Channel: e.Channel}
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
	hasResult := c.entriesWithAResult()
	placed := make(map[int64]bool, len(c.entries))
	var overall []Placing
	for i, p := range slices.Concat(fromFinals, c.report.Qualifying) {
		if placed[p.Entry] {
			continue
		}
		placed[p.Entry] = true
		if i >= len(fromFinals) && c.Format.hasFinals() {
			p = c.placing(p.Entry)
			p.From = c.qualifiedAs(p.Entry)
		}
		p.NoResult = c.report.Finished && !hasResult[p.Entry]
		wasInAFinal := i < len(fromFinals) && p.wasOnAGrid()
		if p.NoResult && !wasInAFinal {
			p.From, p.TieBreak = "No result", ""
		}
		overall = append(overall, p)
	}
	c.report.Overall = c.numbered(overall)
	if c.report.Finished && len(hasResult) == 0 {
		for i := range c.entries {
			c.report.Overall[i].Position, c.report.Qualifying[i].Position = 0, 0
		}
	}
}

// entriesWithAResult returns those who have raced in a round that counts, or in a final.
func (c *classDay) entriesWithAResult() map[int64]bool {
	rows := slices.Clone(c.report.Qualifying)
	for _, final := range c.report.Finals {
		rows = append(rows, final.Rows...)
	}
	found := map[int64]bool{}
	for i := range rows {
		if rows[i].hasRaced() {
			found[rows[i].Entry] = true
		}
	}
	return found
}

// qualifiedAs says where an entry stands before the finals, and by what.
func (c *classDay) qualifiedAs(id int64) string {
	if c.report.Qualified && !c.report.Qualifying[0].hasRaced() {
		return ordinal(c.rank[id]) + " on the entry list"
	}
	return ordinal(c.rank[id]) + " in qualifying"
}
