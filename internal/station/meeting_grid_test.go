package station

import (
	"fmt"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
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
	must(0, r.DeleteMeeting(t.Context(), 1))
	id := must(r.NewMeeting("The right roster", format, entrants(4, 1)))
	must(0, r.StartRace()) // the race that was left over
	r.finishIn("2", "1")
	must(r.NextRace(t.Context(), id, ""))
	if first := r.report().Races[0]; first.State != meeting.Ready {
		t.Errorf("its first heat is %+v", first)
	}
}
