package meeting

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// day runs a meeting as a station would.
type day struct {
	*Meeting
	tb      testing.TB
	setups  []race.Setup
	results map[int64][]Result
}

// numbered returns entries that are called 1, 2 and so on.
func numbered(n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprint(i+1))
	}
	return names
}

// newDay takes entries as NAME or NAME/CLASS.
func newDay(tb testing.TB, f Format, names ...string) *day {
	var entries []roster.Entry
	for i, name := range names {
		name, class, _ := strings.Cut(name, "/")
		entries = append(entries, roster.Entry{Name: name, Class: class, Transponders: []string{fmt.Sprint(1001 + i)}})
	}
	if f.Race.Kind == "" {
		f.Race = race.Rules{Kind: race.Timed, DurationS: 300}
	}
	m := must(New(1, "", time.Time{}, f, entries))
	members := m.driverNumbers()
	for i, e := range m.Entries {
		m.Entries[i].Member = members[e.ID]
	}
	return &day{Meeting: m, tb: tb, results: map[int64][]Result{}}
}

func (d *day) outcomes() Outcomes {
	outcomes := Outcomes{}
	for key, scheduled := range d.Standing(d.setups) {
		setup := d.setups[scheduled.Race-1]
		o := Outcome{ScheduledRace: scheduled, State: Finished, Grid: setup.Rules.Entries, Results: d.results[scheduled.Race]}
		if setup.Start.IsZero() {
			o.State = Ready
		}
		outcomes[key] = o
	}
	return outcomes
}

func (d *day) report() *Report    { return d.Report(d.outcomes()) }
func (d *day) class() ClassReport { return d.report().Classes[0] }

func (d *day) id(name string) int64 {
	return d.Entries[slices.IndexFunc(d.Entries, func(e Entry) bool { return e.Name == name })].ID
}

func (d *day) setUp(key string) (race.Setup, error) {
	setups := d.setups
	if n := len(setups); n > 0 && setups[n-1].Start.IsZero() {
		setups = setups[:n-1]
	}
	m, setup, err := d.SetUp(d.outcomes(), key, d.setups, int64(len(setups)+1))
	if err == nil {
		d.Meeting, d.setups = m, slices.Concat(setups, []race.Setup{setup})
	}
	return setup, err
}

func (d *day) finish(results []Result) {
	d.setups[len(d.setups)-1].Start = time.Unix(1, 0)
	d.results[int64(len(d.setups))] = results
}

// parse reads results in finishing order, as "A 20/303.0, B 19/301.5/best3, C DQ". A name alone is a second slower than the last.
func (d *day) parse(text string) (results []Result) {
	for i, item := range strings.Split(text, ", ") {
		name, run, _ := strings.Cut(item, " ")
		r := Result{Entry: d.id(name), Laps: 20, TotalS: float64(301 + i), Disqualified: run == "DQ"}
		_, _ = fmt.Sscanf(run, "%d/%f/%f", &r.Laps, &r.TotalS, &r.Best3S) // as many as there are
		results = append(results, r)
	}
	return results
}

// run runs the next race, and returns its grid. No results mean that it ends in the order of the entry list.
func (d *day) run(results string) (grid string) {
	d.tb.Helper()
	setup, err := d.setUp("")
	if err != nil {
		d.tb.Fatal(err)
	}
	var names []string
	var inOrder []Result
	for _, e := range setup.Rules.Entries {
		names, inOrder = append(names, e.Name), append(inOrder, Result{Entry: e.ID, Laps: 20, TotalS: float64(300 + e.ID%idsPerMeeting)})
	}
	slices.SortFunc(inOrder, func(a, b Result) int { return int(a.Entry - b.Entry) })
	if results != "" {
		inOrder = d.parse(results)
	}
	d.finish(inOrder)
	return strings.Join(names, " ")
}

// change makes a change, by way of JSON as the record would keep it, and returns its effects.
func (d *day) change(c Change) string {
	d.tb.Helper()
	before := d.report()
	m, headline, err := d.Apply(d.outcomes(), c, time.Time{})
	if err != nil {
		d.tb.Fatal(err)
	}
	d.Meeting = new(Meeting)
	must(0, json.Unmarshal(must(json.Marshal(m)), d.Meeting))
	return strings.Join(append([]string{headline}, Differences(before, d.report())...), "\n")
}

func (d *day) refuses(c Change, why string) {
	d.tb.Helper()
	if _, _, err := d.Apply(d.outcomes(), c, time.Time{}); err == nil || !strings.Contains(err.Error(), why) {
		d.tb.Errorf("%+v gives %v, want %q", c, err, why)
	}
}

func order(rows []Placing) string {
	var names []string
	for _, p := range rows {
		names = append(names, p.Name)
	}
	return strings.Join(names, " ")
}

func points(rows []Placing) (all []int) {
	for _, p := range rows {
		all = append(all, pointsOf(p.Points))
	}
	return all
}

func same(tb testing.TB, what string, got, want any) {
	tb.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		tb.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}
