package meeting

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
)

var days = flag.Uint64("days", 30, "how many random meetings to run")

// randomDay is a meeting at which anything may happen.
type randomDay struct {
	*day
	*rand.Rand
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

func randomFormat(r *rand.Rand) Format {
	f := Format{HeatSize: 2 + r.IntN(7), Rounds: r.IntN(4), FinalSize: 1 + r.IntN(8), Legs: 1 + r.IntN(3),
		Race: race.Rules{Kind: pick(r, race.Timed, race.Qualifying), DurationS: 300}}
	f.BumpUps, f.CountedRounds = r.IntN(min(3, f.FinalSize)), r.IntN(f.Rounds+1)
	for _, c := range f.choices() {
		*c.value = pick(r, c.allowed...)
	}
	if r.IntN(4) == 0 {
		f.Bracket = &Brackets()[r.IntN(2)]
	}
	return f
}

// someResults are from so few values that ties are common.
func (d randomDay) someResults(grid []race.Entry) (results []Result) {
	for _, e := range grid {
		r := Result{Entry: e.ID, Laps: d.IntN(4), TotalS: float64(300 + d.IntN(2)), Best3S: float64(d.IntN(3)), Disqualified: d.IntN(20) == 0}
		if d.IntN(40) == 0 { // moved to anybody, or to nobody
			r.Entry = pick(d.Rand, pick(d.Rand, d.Entries...).ID, 0)
		}
		results = append(results, r)
	}
	slices.SortStableFunc(results, func(a, b Result) int { return cmp.Or(b.Laps-a.Laps, cmp.Compare(a.TotalS, b.TotalS)) })
	return results
}

func (d randomDay) someChange(report *Report) Change {
	e := pick(d.Rand, d.Entries...)
	c := Change{Action: pick(d.Rand, slices.Sorted(maps.Keys(actions))...), Entry: e.ID, Class: pick(d.Rand, e.Class, e.Class, "", "New"),
		Name: fmt.Sprint("Late ", d.Int()), Transponders: []string{fmt.Sprint(5000 + d.IntN(1e9))},
		Round: d.IntN(4), Heat: 1 + d.IntN(4), Final: pick(d.Rand, "", "", "A", "B"), Position: d.IntN(3), Format: new(randomFormat(d.Rand))}
	if len(report.Races) > 0 && d.IntN(3) == 0 {
		c.Race = pick(d.Rand, report.Races...).Key
	}
	return c
}

// disturb makes a change, corrects a race, voids one or sets one up out of turn.
func (d randomDay) disturb(report *Report) {
	switch n := d.IntN(8); {
	case n == 0 && len(d.setups) > 0:
		setup := pick(d.Rand, d.setups...)
		d.results[setup.ID] = d.someResults(setup.Rules.Entries)
	case n == 1 && len(d.setups) > 0:
		d.setups[d.IntN(len(d.setups))].Void = true
	case n == 2 && len(report.Races) > 0:
		if setup, err := d.setUp(pick(d.Rand, report.Races...).Key); err == nil && d.IntN(2) == 0 {
			d.finish(d.someResults(setup.Rules.Entries))
		}
	default:
		was := d.clone()
		changed, _, err := d.Apply(d.outcomes(), d.someChange(report), time.Time{})
		if !reflect.DeepEqual(was, d.Meeting) {
			d.tb.Fatal("a preview has changed the meeting")
		}
		if err == nil {
			d.Meeting = changed
		}
	}
}

func (d randomDay) check(report *Report) {
	for i, class := range report.Classes {
		for _, rows := range [][]Placing{class.Qualifying, class.Overall} {
			same(d.tb, "the entries with a place", slices.Sorted(slices.Values(entriesIn(rows))), d.entriesOf(&d.Classes[i]))
			for place, p := range rows {
				if p.Position != place+1 && (p.Position != 0 || !class.Overall[0].NoResult) {
					d.tb.Errorf("position %d is in row %d", p.Position, place+1)
				}
			}
		}
	}
	for key, o := range d.outcomes() {
		if r := report.Race(key); o.started() && (r == nil || r.Race != o.Race || isFinal(r) && len(r.Grid) != len(o.Grid)) {
			d.tb.Errorf("%s was raced, and is now %+v", key, r)
		}
	}
	seats := map[string]bool{}
	// A marshal can give a driver two results in a round, but nobody is called to a second.
	started := keep(report.Races, func(r Race) bool { return r.started() })
	for _, r := range append(started, keep(report.Races, func(r Race) bool { return !r.started() })...) {
		for _, id := range entriesOn(r.Grid) {
			seat := fmt.Sprint(id, " in round ", r.Round)
			if isFinal(&r) {
				seat = fmt.Sprint(id, " in ", r.Key)
			}
			if seats[seat] && !r.started() || r.toRun() && !d.entry(id).racing() {
				d.tb.Errorf("%s: twice, or after leaving", seat)
			}
			seats[seat] = true
		}
	}
}

// Whatever the format and whatever the day brings, the meeting ends, every entry has
// exactly one place all along, nobody runs twice in a round, and no race is lost.
func TestEveryEntryGetsExactlyOnePlace(t *testing.T) {
	for seed := range *days {
		r := rand.New(rand.NewPCG(seed, 16))
		var names []string
		for i := range 1 + r.IntN(22) {
			names = append(names, fmt.Sprint(i, "/", pick(r, "Buggy", "Buggy", "Buggy", "Truck")))
			if r.IntN(8) == 0 {
				names = append(names, fmt.Sprint(i, "/Rally"))
			}
		}
		randomDay{newDay(t, randomFormat(r), names...), r}.runToTheEnd(seed)
	}
}

func (d randomDay) runToTheEnd(seed uint64) {
	t, r := d.tb, d.Rand
	for step, disturbances := 0, r.IntN(25); ; step++ {
		report := d.report()
		if d.check(report); t.Failed() || step > 2000 {
			t.Fatalf("seed %d, step %d: %+v", seed, step, d.Log)
		}
		if disturbances > 0 && (report.Finished || r.IntN(2) == 0) {
			disturbances--
			d.disturb(report)
			continue
		}
		if report.Finished {
			break
		}
		setup, err := d.setUp("")
		if err = cmp.Or(err, setup.Rules.Validate()); err != nil {
			t.Fatalf("seed %d, step %d: %v after %+v", seed, step, err, d.Log)
		}
		d.finish(d.someResults(setup.Rules.Entries))
	}
}

// Any change that the API can be sent, with any bracket, is refused or leaves a meeting that can be run.
func FuzzChange(f *testing.F) {
	f.Add(`{"action": "move", "entry": 10002, "heat": 3, "position": 1}`)
	f.Add(`{"action": "cancel", "class": "Open", "race": "c1-fB-l1", "round": 1}`)
	f.Add(`{"action": "format", "format": {"heat_size": 2, "rounds": 1, "final_size": 2, "bump_ups": 1, "legs": 2, "bracket_final": "iron_man",
		"bracket": {"name": "Three", "races": [[{"seed": 2}, {"seed": 3}], [{"seed": 1}, {"race": 1, "place": 1}]],
		"places": [[{"race": 2, "place": 1}], [{"race": 2, "place": 2}, {"race": 1, "place": 2}]]}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		d := randomDay{newDay(t, Format{HeatSize: 3, Rounds: 1, FinalSize: 3}, numbered(5)...), rand.New(rand.NewPCG(1, 1))}
		d.run("")
		var c Change
		if json.Unmarshal([]byte(text), &c) != nil || len(c.Transponders) > 0 { // one that is shared stops the day
			return
		}
		if changed, _, err := d.Apply(d.outcomes(), c, time.Time{}); err == nil {
			d.Meeting = changed
			d.runToTheEnd(0)
		}
	})
}
