package store

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/testsupport/promise"
)

var writeSample = flag.Bool("write-sample", false, "write the sample database of the latest format, if there is none")

// Every format that has been released keeps a sample database, and beside it a
// list of all that was read from it then. Results are in the list too, since they
// are worked out anew by each release.
func TestSampleOfEveryFormat(t *testing.T) {
	sample := func(format int, kind string) string { return fmt.Sprintf("testdata/format%d.%s", format, kind) }
	latest, path := len(migrations()), tempPath(t)
	s := must(Open(path))
	fillSample(s)
	must(0, s.Close())
	written := must(os.ReadFile(path))
	fresh := openAt(t, path)
	if _, err := os.Stat(sample(latest, "db")); err != nil && *writeSample {
		must(0, os.WriteFile(sample(latest, "db"), written, 0o600))
		must(0, os.WriteFile(sample(latest, "txt"), []byte(strings.Join(contents(t, fresh), "\n")+"\n"), 0o600))
	}
	promise.Check(t, sample(latest, "txt"), contents(t, fresh))
	for format := 1; format <= latest; format++ {
		path := tempPath(t)
		must(0, os.WriteFile(path, must(os.ReadFile(sample(format, "db"))), 0o600))
		s := openAt(t, path)
		promise.Check(t, sample(format, "txt"), contents(t, s))
		if schema(s) != schema(fresh) {
			t.Errorf("format %d is brought to\n%s\nbut a new database has\n%s", format, schema(s), schema(fresh))
		}
	}
}

var sampleFix = event.Position{
	Header:  event.Header{Protocol: event.FLARM, T: 3, Time: noon.Add(3 * time.Second), ID: "DD1234"},
	FixTime: noon.Unix() + 3, Lat: 47.9, Lon: 12.2, AltM: 1200, SpeedMPS: 25, ClimbMPS: 1.5, CourseDeg: 90, TurnDPS: -12,
	AircraftType: 1, AddrType: 2, Stealth: true,
}

// fillSample gives every column a value of its own in some row, and uses every
// word that a column can hold.
func fillSample(s *Store) {
	fillLog(s)
	fillRaces(s)
	s.name(1, roster.Driver{Transponder: "7", Name: "Red buggy"}, roster.Driver{Transponder: "amb:8", Name: "Grüner Flitzer"},
		roster.Driver{Transponder: "45678", Name: "Blue drone"}, roster.Driver{Transponder: "flarm:DD1234", Name: "White glider"})
	s.name(2, roster.Driver{Transponder: "openstint:7", Name: "Borrower"}, roster.Driver{Transponder: "45678"})
	fillMeetings(s)
	fillClub(s)
	s.Save(s.LastReading(), Task{File: []byte("a file"), Configured: "a digest", Settings: task.Settings{
		Number: 2, UTCOffsetH: new(9.5), MaxStartHeightM: 1500, MaxStartSpeedKMH: 170, Racing: true, Handicaps: []task.Handicap{{Glider: "X7", Index: 1.08}},
	}}.Rows())
	fillAirfield(s)
	must(s.file.writer.Exec(`REPLACE INTO settings VALUES ('token', 'sample'), ('lost_seq', 99)`))
}

func fillAirfield(s *Store) {
	typed := flightlog.Correction{
		Crew: flightlog.Crew{Pilot: "Pilot A", SecondPilot: "Pilot B", Note: "a check flight"}, Registration: "X-1234",
		Takeoff: &noon, Landing: new(noon.Add(time.Hour)), Launch: flightlog.Aerotow, ReleaseM: new(600.0), Tug: "X-5678", Down: true, Void: true,
	}
	flown := flightlog.Flight{
		ID: "DD1234-1", Aircraft: "DD1234", Takeoff: &noon, Landing: typed.Landing, DurationS: new(3600.0), Launch: new(flightlog.Winch), ReleaseM: new(400.0),
		Tug: "DD5678", Towed: "DD9ABC", Estimated: []flightlog.Field{flightlog.FieldLanding}, Airborne: true, LandedAway: true,
		FirstHeard: noon, LastHeard: flightlog.Heard{Time: noon, Lat: 47.9, Lon: 12.2, HeightM: 500},
	}
	s.Save(s.LastReading(), slices.Concat(
		Aircraft{"DD1234", "X-1234", "34", "LS-4", true}.Rows(), GeoidRows(47.5),
		FlightCorrection{1, "DD1234-1", noon, typed}.Rows(), FlightDay{"2026-05-01", []flightlog.Flight{flown}}.Rows()))
}

// An older format's positions give each aircraft the wish of its latest fix.
func TestAnUpgradeKeepsTheWishesInStoredPositions(t *testing.T) {
	path := tempPath(t)
	must(0, os.WriteFile(path, must(os.ReadFile("testdata/format2.db")), 0o600))
	want := []Aircraft{{Address: "DD1234", AsksPrivacy: true}, {Address: "DD5678", AsksPrivacy: true}}
	if got := must(openAt(t, path).Aircraft()); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func fillLog(s *Store) {
	var records []Record
	hear := func(protocol event.Protocol, id string, times ...float64) (last *event.Passing) {
		for _, t := range times {
			r := passing(finish, 0, id, t)
			last = r.Event.(*event.Passing)
			last.Protocol, records = protocol, append(records, r)
		}
		return last
	}
	first := hear(event.OpenStint, "7", 110)
	first.SpeedMPS, first.Curve = 12.5, []event.CurvePoint{{OffsetS: -0.25, RSSIdB: -30}, {OffsetS: 0.5, RSSIdB: -20}}
	hear(event.OpenStint, "7", 120, 124, 130.000001)
	hear(event.RC3, "8", 111, 112)
	hear(event.RC4, "8", 123)
	hear(event.ILap, "0045678", 113, 125)
	hear(event.ARCiTimer, "3", 114)
	hear(event.ERLT, "3", 115)
	hear(event.FLARM, "DD1234", 116).Line = "church"
	hear(event.OpenStint, "7", 301, 311, 322, 331, 501, 511, 522, 531, 701, 711, 722, 731)
	untracked := sampleFix
	untracked.ID, untracked.Stealth, untracked.NoTrack = "DD5678", false, true
	untracked.AltUnknown, untracked.Relayed = true, true
	s.Append(ClockReading{Station: noon.Add(time.Hour), System: noon, Boot: "boot", Uptime: time.Minute},
		append(records, timeSync(finish, 0, 130.01), Record{Run: finish, Event: &sampleFix}, Record{Run: finish, Event: &untracked}))
	must(s.Import([]Record{timeSync(hill, 1, 13.99), passing(hill, 2, "7", 14), passing(hill, 3, "7", 26)}))
	var approaches []Record
	for i, why := range []event.Reason{event.Beside, event.TurnedBack, event.BelowLeastLevel} {
		r := passing(finish, 0, "7", 115+float64(i))
		a := &event.Approach{Passing: *r.Event.(*event.Passing), Why: why}
		if why == event.TurnedBack {
			a.Cause = event.NoShape
		}
		a.SpeedMPS, a.Curve, r.Event = 3.5, first.Curve, a
		approaches = append(approaches, r)
	}
	s.Append(s.LastReading(), approaches)
	const behindS = 72*3600 + 100
	must(s.SetKnots(map[int64][]clocksync.Knot{
		finish.UID: {{Basis: clocksync.Reference}},
		hill.UID: {
			{ErrorS: 5, Basis: clocksync.Wall},
			{T: 2, ShiftS: behindS, ErrorS: 1e-4, Basis: clocksync.Codes},
			{T: 20, ShiftS: behindS, ErrorS: 1e-4, Basis: clocksync.Codes},
			{T: 25, ShiftS: behindS + 0.5, ErrorS: 0.004, Basis: clocksync.Network},
		},
	}))
}

func fillRaces(s *Store) {
	final := s.saveRace(race.Setup{Start: finish.At(100), Stop: finish.At(140), Rules: race.Rules{
		Name: "Final", Kind: race.Laps, Rank: race.ByLaps, DurationS: 600, Laps: 5, CountdownS: 4, MinLapS: 3, GraceS: 45,
		Finish: []string{"finish", "church"}, Splits: []string{"hill/loop"},
	}})
	for i, rules := range []race.Rules{
		{Kind: race.Timed, DurationS: 20}, {Kind: race.Qualifying, DurationS: 25, Rank: race.ByBest3}, {Kind: race.Practice},
	} {
		startS := float64(300 + 200*i)
		s.saveRace(race.Setup{Start: finish.At(startS), Stop: finish.At(startS + 100), Rules: rules.Filled(), TakesLateCars: i == 0})
	}
	s.saveRace(race.Setup{Rules: race.Rules{Name: "Never started"}.Filled()})
	for _, c := range []race.Correction{
		{Action: race.Strike, Car: "openstint:7", Ref: 3, Note: "cut the corner"},
		{Action: race.Add, Car: "7", AtS: 39.5},
		{Action: race.Penalty, Car: "openstint:7", Seconds: 2.5, Laps: 1},
		{Action: race.Restore, Car: "amb:8", Ref: 6},
		{Action: race.Add, Car: "amb:8", AtS: 35},
		{Action: race.Strike, Car: "amb:8", Ref: -5},
	} {
		c.Race, c.Made = final.ID, finish.At(140)
		s.correct(c)
	}
	fillRaceWithEntries(s)
}

// fillRaceWithEntries goes over the first race's passings again.
func fillRaceWithEntries(s *Store) {
	heat := s.saveRace(race.Setup{Rules: race.Rules{
		Name: "Heat 1", Kind: race.Distance, Laps: 5, CountdownS: 4, RandomDelayS: 3, StaggerS: 2, FirstCrossing: race.OpensLap,
		Entries: []race.Entry{{ID: 21, Name: "Red buggy", Transponders: []string{"7"}}, {ID: 22, Name: "Blue drone"}, {Name: "Driver 3", Transponders: []string{"rc3:8"}}},
	}.Filled()})
	heat.Start, heat.Stop, heat.Delay = finish.At(110.5), finish.At(140), 1500*time.Millisecond
	s.saveRace(heat)
	for _, c := range []race.Correction{
		{Action: race.Assign, Car: "45678", To: "#2"},
		{Action: race.Move, Car: "#1", To: "#2"},
		{Action: race.Move, Car: "#3", Name: "Driver 4", EntryID: 24},
		{Action: race.Rename, Car: "#1", Name: "Green drone"},
		{Action: race.Disqualify, Car: "#3"},
		{Action: race.Rename, Name: "Heat 2"},
		{Action: race.RedFlag},
		{Action: race.Resume},
		{Action: race.Void},
		{Action: race.Reinstate},
		{Action: race.Rerun},
	} {
		c.Race, c.Made = heat.ID, finish.At(140)
		s.correct(c)
	}
	s.saveRace(race.Setup{Rules: race.Rules{Name: "Heat 2", FirstCrossing: race.EndsLap}.Filled(), RerunOf: heat.ID})
}

// contents lists all that can be read from a store.
func contents(t *testing.T, s *Store) (lines []string) {
	list := func(items ...any) { lines = append(lines, strings.TrimSpace(fmt.Sprintln(items...))) }
	asJSON := func(v any) string { return string(must(json.Marshal(v))) }
	list("token", s.Token(), "beat", asJSON(s.LastReading()), "last seq", s.LastSeq(), "last n", s.LastN())
	for _, run := range s.Runs() {
		list("run", run.UID, run.Station, run.Line, run.Start, run.Local, "knots", s.Knots(run.UID))
	}
	for _, r := range must(s.Records(t.Context(), 0, 100)) {
		list("record", r.N, "seq", r.Seq, "run", r.Run.UID, "origin", r.Origin, string(must(event.Marshal(r.Event))))
		if _, ok := r.Event.(*event.Approach); ok {
			list("curve of approach", r.N, must(s.ApproachCurve(t.Context(), r.N)))
		}
	}
	list("curve 1", must(s.Curve(t.Context(), 1)))
	for p, err := range s.Positions(t.Context(), "") {
		list("fix", asJSON(must(p, err)))
	}
	peers := must(s.Peers(t.Context()))
	for _, name := range slices.Sorted(maps.Keys(peers)) {
		list("peer", name, peers[name])
	}
	if stored := must(s.Task(t.Context())); stored.File != nil {
		list("task", asJSON(stored))
	}
	if typed := must(s.FlightCorrections()); typed != nil {
		list("airfield", asJSON(must(s.Aircraft())), must(s.GeoidM(t.Context())), asJSON(typed), asJSON(must(s.FlightDay(t.Context(), "2026-05-01"))))
	}
	list("drivers", asJSON(s.decided.Names.Drivers()))
	for _, heat := range s.setups() {
		results := must(s.replay(heat)).Standings(noon.Add(time.Hour))
		if heat.Meeting != 0 {
			list("link", heat.ID, heat.Meeting, heat.Key)
		}
		heat.Meeting, heat.Key = 0, ""
		list("race", asJSON(heat), results.State, results.EndS)
		if heat.Delay > 0 {
			list("delay", heat.ID, heat.Delay)
		}
		for _, c := range results.Corrections {
			list("correction", asJSON(c))
		}
		for _, a := range results.Place(must(s.Approaches(t.Context(), heat)), noon.Add(time.Hour)) {
			list("approach", heat.ID, asJSON(a))
		}
		for _, row := range results.Rows {
			list("result", heat.ID, asJSON(row))
		}
	}
	return append(lines, meetingContents(s)...)
}
