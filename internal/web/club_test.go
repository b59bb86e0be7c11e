package web

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

func (r *rig) wantMembers(want string) {
	r.tb.Helper()
	var got []string
	for _, m := range decode[map[string][]club.Member](r.tb, r.must(http.StatusOK, "GET members", ""))["members"] {
		got = append(got, fmt.Sprint(m.ID, " ", m.Name, " ", m.Cars))
	}
	if strings.Join(got, "; ") != want {
		r.tb.Errorf("the members are\n%s, want\n%s", strings.Join(got, "; "), want)
	}
}

const oneHeat = `"rounds": 1, "final_size": 0, "race": {"kind": "timed", "duration_s": 600, "countdown_s": 0, "min_lap_s": 0}`

// runHeat runs the current meeting's next race, in which the cars finish in this order.
func (r *rig) runHeat(cars ...string) {
	r.tb.Helper()
	r.must(http.StatusOK, "POST meetings/current/next", "")
	r.must(http.StatusNoContent, "POST races/current/start", "")
	for _, car := range cars {
		r.pass("finish", car, r.Now())
	}
	r.must(http.StatusNoContent, "POST races/current/stop", "")
}

func (r *rig) wantGrid(want string) {
	r.tb.Helper()
	var got []string
	for _, race := range decode[meeting.Report](r.tb, r.must(http.StatusOK, "GET meetings/current", "")).Races {
		for _, seat := range race.Grid {
			got = append(got, fmt.Sprint(seat.Name, seat.Transponders))
		}
	}
	if strings.Join(got, " ") != want {
		r.tb.Errorf("the grids hold %s, want %s", got, want)
	}
}

func TestOneListOfMembers(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(http.StatusNoContent, "PUT drivers/11", `{"name": "red"}`)
	r.must(http.StatusNoContent, "PUT drivers/12", `{"name": "Red"}`)
	r.must(http.StatusOK, "POST meetings", `{"roster": "Name,Class,Transponder\nRed,Buggy,11\nBlue,Buggy,21\nGreen,Truck,21\nGrey,Truck,"}`)
	r.wantMembers("2 Blue [{Buggy [21]}]; 3 Green [{Truck [21]}]; 4 Grey [{Truck []}]; 1 Red [{ [12]} {Buggy [11]}]")
	r.must(http.StatusOK, "GET drivers", "", `{"transponder":"21","name":"Green"}`)

	// A loan changes no member. A new transponder does, and so does a corrected name.
	r.must(http.StatusOK, "POST meetings/1/changes", `{"action": "transponder", "entry": 10004, "transponders": ["12"]}`)
	r.must(http.StatusOK, "POST meetings/1/changes", `{"action": "transponder", "entry": 10002, "transponders": ["22"]}`)
	r.must(http.StatusOK, "POST meetings/1/changes", `{"action": "rename", "entry": 10004, "name": "Gray"}`)
	r.must(http.StatusNoContent, "DELETE drivers/21", "")
	r.wantMembers("2 Blue [{Buggy [22]}]; 4 Gray [{Truck []}]; 3 Green [{Truck []}]; 1 Red [{ [12]} {Buggy [11]}]")

	r.must(http.StatusOK, "POST meetings/1/next", "")
	r.must(http.StatusOK, "PUT members/1", `{"name": "-Röd, \"R\"", "spoken": "Rurd"}`)
	r.must(http.StatusOK, "GET standings", "", `"driver":"-Röd`)
	r.must(http.StatusBadRequest, "PUT members/1", `{"name": "BLUE"}`, "merge")
	r.must(http.StatusBadRequest, "POST members", `{"name": "New", "cars": [{"transponders": ["x y"]}]}`, "not a transponder")
	r.must(http.StatusBadRequest, "POST members/1/merge", `{"into": 1}`)
	r.must(http.StatusNotFound, "PUT members/current", `{"name": "New"}`)
	r.must(http.StatusNotFound, "POST members/9/anonymise", "")

	file := r.must(http.StatusOK, "GET members.csv", "", "Rurd")
	other := newRig(t)
	other.must(http.StatusOK, "POST roster", file)
	other.wantMembers(`1 -Röd, "R" [{ [12]} {Buggy [11]}]; 2 Blue [{Buggy [22]}]; 3 Gray [{Truck []}]; 4 Green [{Truck []}]`)
	other.must(http.StatusOK, "GET members.csv", "", file)
}

func TestASeasonGoesByMember(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(http.StatusOK, "POST meetings", `{"roster": "Name,Transponder\nRed,11\nBlue,12\nGreen,13", `+oneHeat+`}`)
	r.runHeat("13", "12", "11")
	r.must(http.StatusConflict, "POST meetings/1/sign-on", `{"member": 1, "present": false}`, "closed")
	r.must(http.StatusOK, "PUT members/3", `{"name": "Lime", "cars": [{"class": "Open", "transponders": ["14"]}]}`)
	r.must(http.StatusOK, "POST meetings", `{"like": 1}`)
	r.wantGrid("Lime[14] Blue[12] Red[11]")
	r.must(http.StatusNoContent, "POST meetings/2/sign-on", `{"member": 2, "present": false}`)
	r.must(http.StatusOK, "POST meetings/2/changes", `{"action": "enter", "name": "Bleu", "transponders": ["15"]}`)
	r.runHeat("15", "11", "14")

	r.must(http.StatusOK, "POST championships", `{"name": "Series", "meetings": [1, 2], "points": [10, 6, 1]}`, `"id":1`)
	r.must(http.StatusNoContent, "POST members/4/merge", `{"into": 2}`)
	r.must(http.StatusOK, "GET championships/1", "", `"position":1,"member":2,"name":"Blue","points":16`, `"name":"Lime","points":11`)
	r.must(http.StatusOK, "POST meetings", `{"like": 2, "championship": 1}`)
	r.wantGrid("Blue[12 15] Lime[14] Red[11]")

	r.must(http.StatusNoContent, "POST members/2/anonymise", "")
	for _, route := range []string{"members", "members.csv", "drivers", "heard", "races", "races/1", "standings", "meetings/2", "meetings/2/results.html", "championships/1", "passings.csv"} {
		if body := r.must(http.StatusOK, "GET "+route, ""); strings.Contains(body, "Blue") || strings.Contains(body, "Bleu") {
			t.Errorf("%s still has the name: %s", route, body)
		}
	}
	if file := r.must(http.StatusOK, "GET record.db", "", "Anonymous 2"); strings.Contains(file, "Blue") || strings.Contains(file, "Bleu") {
		t.Error("the database still has the name")
	}
	r.must(http.StatusOK, "GET championships/1", "", `"name":"Anonymous 2","points":16`)
	r.must(http.StatusBadRequest, "POST meetings", `{"like": 9}`, "no meeting 9")
}

func TestSigningOnToAnEmptyMeeting(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(http.StatusOK, "POST roster", "Name,Class,Transponder\nRed,Buggy,11\nBlue,Truck,12\nGreen,Buggy,13")
	r.must(http.StatusOK, "POST meetings", `{`+oneHeat+`}`)
	r.must(http.StatusOK, "GET meetings/1", "", `"classes":[]`, `"finished":false`)
	r.must(http.StatusOK, "GET meetings/1/results.html", "")
	r.must(http.StatusConflict, "POST meetings/1/next", "", "nobody has signed on")
	r.must(http.StatusOK, "POST meetings/1/changes", `{"action": "format", "format": {"heat_size": 4}}`)
	r.pass("finish", "12", r.Now())
	r.must(http.StatusNoContent, "POST meetings/1/sign-on", `{"by_crossing": true}`)
	r.must(http.StatusNoContent, "POST meetings/1/sign-on", `{"member": 3, "class": "Truck"}`)
	r.must(http.StatusNoContent, "POST meetings/1/sign-on", `{"member": 3, "class": "Truck", "present": false}`)
	for _, car := range []string{"99", "13", "11", "11"} {
		r.pass("finish", car, r.Now())
	}
	r.await("a car to sign on", func() bool { return r.Control.Snapshot().Meeting(1).Has(1) })
	r.wantGrid("Red[11]")
	for _, action := range []string{"reseed", "cancel", "restore"} { // with an empty class
		r.must(http.StatusOK, "POST meetings/1/changes", `{"action": "`+action+`"}`)
	}
	r.must(http.StatusOK, "POST meetings/1/changes", `{"action": "enter", "name": "Green", "class": "Buggy"}`)
	r.wantGrid("Red[11] Green[13]")
	r.must(http.StatusBadRequest, "POST meetings/1/sign-on", `{"member": 2}`, "which class")
}
