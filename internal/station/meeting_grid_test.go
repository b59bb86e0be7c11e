package station

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

// wantGrid compares the current race's cars, each as its driver and its transponders.
func (r *rig) wantGrid(want string) {
	r.tb.Helper()
	var got string
	for _, row := range r.standings().Rows {
		got += fmt.Sprint(row.Driver, append([]string{row.Car}, row.Spares...))
	}
	if got != want {
		r.tb.Errorf("the grid is %s, want %s", got, want)
	}
}

func TestAChangeToTheMeetingKeepsWhatMarshalsDidOnTheGrid(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	heat := r.next()
	must(r.Correct(race.Correction{Action: race.Assign, Car: "11", To: "#1"}))
	must(r.Correct(race.Correction{Action: race.Assign, Car: "1"}))
	if again := r.next(); again.ID != heat.ID {
		t.Errorf("a second press sets up race %d", again.ID)
	}
	r.change(meeting.Change{Action: "enter", Name: "Driver 5", Transponders: []string{"5"}})
	r.wantGrid("Driver 1[11]Driver 2[2]Driver 5[5]")
	r.change(meeting.Change{Action: "transponder", Entry: heat.Rules.Entries[1].ID, Transponders: []string{"22"}})
	r.next()
	r.wantGrid("Driver 1[11]Driver 2[22]Driver 5[5]")
	r.change(meeting.Change{Action: "transponder", Entry: heat.Rules.Entries[1].ID, Transponders: []string{"11"}})
	r.wantGrid("Driver 1[1]Driver 2[11]Driver 5[5]")
}

func TestARerunHasTheTranspondersOfNow(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	heat := r.runNext("11")
	must(r.Correct(race.Correction{Action: race.Assign, Car: "11", To: "#1"}))
	r.change(meeting.Change{Action: "transponder", Entry: heat.Rules.Entries[1].ID, Transponders: []string{"22"}})
	must(r.Correct(race.Correction{Action: race.Rerun}))
	r.wantGrid("Driver 1[1 11]Driver 2[22]")
	if rerun := r.next(); rerun.RerunOf != heat.ID {
		t.Errorf("the next race is %+v", rerun)
	}
	r.wantGrid("Driver 1[1 11]Driver 2[22]")
}

func TestAHeatThatIsChangedIntoAPracticeStaysToBeRun(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	heat := r.next()
	rules := heat.Rules
	rules.Kind, rules.Rank = race.Practice, ""
	practice := must(r.NewRace(rules))
	must(0, r.StartRace())
	r.finishIn("2", "1")
	if next := r.next(); next.Rules.Name != heat.Rules.Name || practice.Rules.Name != "Practice 1" {
		t.Errorf("after %q comes %q", practice.Rules.Name, next.Rules.Name)
	}
}

func TestANewMeetingTakesNoRaceOfADeletedOne(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	format := r.report().Classes[0].Format
	r.next()
	must(0, second(commit(r, control.DeleteMeeting(1))))
	id := must(commit(r, control.NewMeeting(control.Plan{Name: "The right roster", Format: &format, Entries: entrants(4, 1)})))
	wantRefusal(t, r.StartRace(), ErrConflict, "no race is waiting")
	must(commit(r, control.NextRace(id, "")))
	if first := r.report().Races[0]; first.State != meeting.Ready {
		t.Errorf("its first heat is %+v", first)
	}
}

func TestOnlyARaceWithTheHeatsOwnDriversStaysThatHeat(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	heat := r.next()
	rules := heat.Rules
	rules.Name, rules.DurationS = "Shorter", 5
	rules.Entries = []race.Entry{heat.Rules.Entries[1], heat.Rules.Entries[0]}
	if same := must(r.NewRace(rules)); same.Key != heat.Key || r.report().Races[0].State != meeting.Ready {
		t.Errorf("with the same drivers the race is %+v", same)
	}
	rules.Name, rules.Entries = heat.Rules.Name, []race.Entry{heat.Rules.Entries[0], {Name: "Guest", Transponders: []string{"9"}}}
	must(r.NewRace(heat.Rules))
	other := must(r.NewRace(rules))
	must(0, r.StartRace())
	r.finishIn("1", "9")
	if other.Meeting != 0 || other.Rules.Name != "Race 1" || r.next().Key != heat.Key {
		t.Errorf("with a guest the race is %+v, and the heat %+v", other, r.report().Races[0])
	}
}

func TestARerunThatIsChangedStaysARerun(t *testing.T) {
	r := startRig(t, newComputer(), "")
	r.race(heatOfTwo())
	must(r.Correct(race.Correction{Action: race.Rerun}))
	rules := heatOfTwo()
	rules.Laps, rules.Entries = 5, rules.Entries[:1]
	if changed := must(r.NewRace(rules)); changed.RerunOf != 1 {
		t.Errorf("the changed rerun is %+v", changed)
	}
	if other := must(r.NewRace(race.Rules{Name: "Another"})); other.RerunOf != 0 {
		t.Errorf("another race is %+v", other)
	}
}

func TestAPreviewSaysWhatBecomesOfTheGrid(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	first := r.runNext("1", "2")
	second := r.next()
	want := func(decision control.Decision[control.Effects], sentences ...string) {
		t.Helper()
		said := strings.Join(must(decision.Preview(t.Context(), r.Control)).Effects, "\n")
		for _, sentence := range sentences {
			if !strings.Contains(said, sentence) || strings.Contains(said, "A result has changed") {
				t.Errorf("the preview should say %q, but says:\n%s", sentence, said)
			}
		}
	}
	want(control.ChangeMeeting(1, meeting.Change{Action: "withdraw", Entry: second.Rules.Entries[0].ID}, ""), second.Rules.Name+" is set up again.", "Driver 3 leaves")
	want(control.EffectsOf(control.Correct(race.Correction{Race: first.ID, Action: race.Rerun})),
		first.Rules.Name+" becomes void.", second.Rules.Name+" leaves the grid.", first.Rules.Name+" is set up, and waits")
	want(control.EffectsOf(control.Correct(race.Correction{Race: first.ID, Action: race.Penalty, Car: "1", Seconds: 5})),
		"Time of Driver 1: 17.000 s, in place of 12.000 s.", "Driver 2 goes from place 2 to place 1.", "Driver 2 from 2nd to 1st")
	if s := r.standings(); s.ID != second.ID || len(s.Rows) != 2 {
		t.Errorf("after the previews the race is %+v", s)
	}
}
