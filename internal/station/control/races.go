package control

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

var errUnderWay = refuse.Conflict("a race is under way: stop it first")

// duration returns a time to the microsecond, as it is stored.
func duration(seconds float64) time.Duration {
	return time.Duration(seconds * float64(time.Second)).Truncate(time.Microsecond)
}

// Rules returns the rules that a new race starts from.
func (c *Control) Rules() race.Rules {
	rules := c.track.Rules.Filled()
	rules.Finish, rules.Splits = slices.Clone(rules.Finish), slices.Clone(rules.Splits)
	return rules
}

// complete fills in what rules leave out, and checks them against the track.
func (t Track) complete(rules race.Rules) (race.Rules, error) {
	if len(rules.Finish) == 0 {
		if rules.Splits == nil {
			rules.Splits = t.Rules.Splits
		}
		rules.Finish = without(t.Rules.Finish, rules.Splits)
	}
	if err := rules.Validate(); err != nil {
		return rules, err
	}
	return rules.Filled(), t.CheckLines(rules)
}

// NewRace sets up the next race, in place of one that was never started. If the
// rules name no lines, it takes the station's.
func NewRace(given race.Rules) Decision[race.Setup] {
	return func(d *draft) (race.Setup, error) {
		rules, err := d.control.track.complete(given)
		if err != nil {
			return race.Setup{}, refuse.Invalid("%w", err)
		}
		if d.UnderWay() {
			return race.Setup{}, errUnderWay
		}
		return d.setUp(inPlaceOf(d.waiting(), rules)), nil
	}
}

// inPlaceOf returns the race that replaces a waiting one, if there is one. With exactly that one's
// drivers it is the same race: the same heat of a meeting, and the same rerun. Outside a meeting
// the same name will do. But a race that is turned into a practice always becomes another.
func inPlaceOf(waiting *club.Race, rules race.Rules) race.Setup {
	if waiting == nil {
		return race.Setup{Rules: rules}
	}
	sameName := rules.Name == waiting.Rules.Name
	sameEntries := sameField(rules.Entries, waiting.Rules.Entries) || sameField(rules.Entries, waiting.Entries())
	sameRace := sameEntries || sameName && waiting.Meeting == 0
	becomesPractice := rules.Kind == race.Practice && waiting.Rules.Kind != race.Practice
	if sameRace && !becomesPractice {
		return race.Setup{Rules: rules, RerunOf: waiting.RerunOf, Meeting: waiting.Meeting, Key: waiting.Key}
	}
	if sameName && waiting.Meeting != 0 {
		rules.Name = "" // nobody should take it for the heat, which is still to be run
	}
	return race.Setup{Rules: rules}
}

// sameField reports whether two grids hold the same drivers, in any order. A driver without an ID goes by name.
func sameField(one, other []race.Entry) bool {
	type driver struct {
		id   int64
		name string
	}
	drivers := func(entries []race.Entry) map[driver]int {
		count := map[driver]int{}
		for _, e := range entries {
			if e.ID == 0 {
				count[driver{name: e.Name}]++
			} else {
				count[driver{id: e.ID}]++
			}
		}
		return count
	}
	return len(one) > 0 && maps.Equal(drivers(one), drivers(other))
}

// nextID returns the ID of the next race to be set up. It takes over that of one
// that was never started, unless a marshal's decision is recorded under that.
func (d *draft) nextID() int64 {
	if len(d.Races) == 0 {
		return 1
	}
	last := d.Races[len(d.Races)-1]
	if last.Start.IsZero() && len(last.Corrections) == 0 {
		return last.ID
	}
	return last.ID + 1
}

// setUp makes a new race the current one, and stops the one before.
func (d *draft) setUp(setup race.Setup) race.Setup {
	d.stopCurrent()
	setup.ID = d.nextID()
	if setup.Rules.Name == "" {
		setup.Rules.Name = d.nextName(setup)
	}
	d.add(club.Change{Races: []race.Setup{setup}})
	return setup
}

// stopCurrent stops the current race, if it has been started and not stopped.
func (d *draft) stopCurrent() {
	if r := d.State.Current(); r != nil && !r.Start.IsZero() && r.Stop.IsZero() {
		d.add(stopped(r, d.now))
	}
}

// stopped returns the change that stops a race. Before its start, that takes it off the grid.
func stopped(r *club.Race, at time.Time) club.Change {
	setup := r.Stored
	setup.Stop = at
	return club.Change{Races: []race.Setup{setup}}
}

// nextName returns a name such as "Qualifying 3".
func (d *draft) nextName(setup race.Setup) string {
	word := func(r race.Setup) string {
		return cmp.Or(map[race.Kind]string{race.Practice: "Practice", race.Qualifying: "Qualifying"}[r.Rules.Kind], "Race")
	}
	number := 1
	for _, earlier := range d.Setups() {
		if earlier.ID != setup.ID && word(earlier) == word(setup) {
			number++
		}
	}
	return fmt.Sprintf("%s %d", word(setup), number)
}

// StartRace begins the countdown of the race that has been set up. Its id may be zero.
func StartRace(id int64) Decision[race.Setup] {
	chance := rand.Float64()
	return onCurrentRace(id, func(d *draft, r *race.Setup) error {
		if d.phase() != race.Ready {
			return refuse.Conflict("no race is waiting to start: set up a new one")
		}
		// A line may have been renamed or removed since the race was set up. The race would then count no lap.
		if err := d.control.track.CheckLines(r.Rules); err != nil {
			return refuse.Conflict("the station's lines have changed, so set this race up again: %w", err)
		}
		r.Delay = duration(chance * r.Rules.RandomDelayS)
		r.Start = d.now.Add(duration(r.Rules.CountdownS) + r.Delay)
		return nil
	})
}

// StopRace ends the current race at once. During the countdown it calls the start off,
// and the race can be started again. Its id may be zero.
func StopRace(id int64) Decision[race.Setup] {
	return onCurrentRace(id, func(d *draft, r *race.Setup) error {
		switch d.phase() {
		case race.Countdown:
			r.Start, r.Delay = time.Time{}, 0
		case race.Running, race.Finishing:
			r.Stop = d.now
		default:
			return refuse.Conflict("no race is under way")
		}
		return nil
	})
}

// onCurrentRace changes the current race. With an id, it keeps a page that is out of date from stopping the next race.
func onCurrentRace(id int64, change func(*draft, *race.Setup) error) Decision[race.Setup] {
	return func(d *draft) (setup race.Setup, err error) {
		if d.counted != nil {
			setup = d.counted.Stored
		}
		if id != 0 && id != setup.ID {
			return setup, refuse.Conflict("race %d is not the current one", id)
		}
		if err = change(d, &setup); err == nil {
			d.add(club.Change{Races: []race.Setup{setup}})
		}
		return setup, err
	}
}
