package web

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

const twoClasses = `"roster": "Name,Class,Transponder\nRed,Buggy,11\nBlue,Buggy,12\nRed,Truck,11\n"`

func TestAMeetingByTheAPI(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(http.StatusOK, "GET meeting", "", "null")
	r.must(http.StatusOK, "POST meetings", `{"name": "Club night", `+twoClasses+`, "heat_size": 4, "rounds": 1, "counted_rounds": 1,
		"qualifying": "best_run", "final_size": 4, "bump_ups": 0, "legs": 1, "race": {"kind": "laps", "laps": 9}}`, `"id":1`)
	r.must(http.StatusOK, "POST meetings/1/changes", `{"action": "format", "class": "truck", "format": {"final_race": {"kind": "laps", "laps": 7}}}`)
	var laps []int
	for _, winner := range []string{"12", "11", "11", "11"} {
		heat := decode[race.Setup](t, r.must(http.StatusOK, "POST meetings/1/next", "", `"min_lap_s":2`, `"name":"Red","transponders":["11"]`))
		laps = append(laps, heat.Rules.Laps)
		r.must(http.StatusNoContent, "POST races/current/start", "")
		r.must(http.StatusConflict, "POST meetings/1/next", "", "under way")
		r.must(http.StatusOK, "POST races/current/corrections", `{"action": "add", "car": "`+winner+`"}`)
		r.must(http.StatusNoContent, "POST races/current/stop", "")
	}
	r.must(http.StatusConflict, "POST meetings/1/next", "", "no race is left")
	buggy := decode[meeting.Report](t, r.must(http.StatusOK, "GET meetings/1", "")).Classes[0]
	if buggy.Qualifying[0].Name != "Blue" || buggy.Overall[0].Name != "Red" || !slices.Equal(laps, []int{9, 9, 9, 7}) {
		t.Errorf("races of %v laps give %+v", laps, buggy)
	}
	r.must(http.StatusOK, "POST championships", `{"name": "Series", "meetings": [1], "points": [10, 6], "top_qualifier_bonus": 1}`)
	r.must(http.StatusOK, "GET championships/1", "", `"name":"Red","points":10`, `"name":"Blue","points":7`, `"name":"Red","points":11`)
}

func TestAMeetingsRaceWithoutAKindIsNoPractice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(http.StatusOK, "POST meetings", `{`+twoClasses+`, "race": {"duration_s": 240}}`)
	r.must(http.StatusOK, "POST meetings/1/next", "", `"kind":"timed","rank":"laps","duration_s":240`)
	r.must(http.StatusOK, "POST meetings", `{`+twoClasses+`}`)
	r.must(http.StatusOK, "POST meetings/2/changes", `{"action": "format", "format": {"race": {"min_lap_s": 9}, "final_race": {"laps": 7}}}`)
	r.must(http.StatusOK, "POST meetings/2/next", "", `"kind":"qualifying","rank":"laps","duration_s":300`, `"min_lap_s":9`)
	r.must(http.StatusOK, "GET meetings/2", "", `"final_race":{"name":"","kind":"laps"`)
}

func TestBadMeetingsAreRefusedByTheirCause(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for body, cause := range map[string]string{
		`null`:                                            "one JSON object",
		`{"roster": "hello"}`:                             "the roster cannot be read",
		`{"roster": "Name,Tx\nA,1\nB,01"}`:                "both have transponder",
		`{` + twoClasses + `, "heats": 3}`:                `no field \"heats\"`,
		`{` + twoClasses + `, "rounds": "3"}`:             "must be a whole number",
		`{` + twoClasses + `, "race": 5}`:                 "must be an object",
		`{` + twoClasses + `, "heat_size": 0}`:            "heat_size",
		`{` + twoClasses + `, "counted_rounds": 4}`:       "from 0 to 3",
		`{` + twoClasses + `, "bump_ups": 10}`:            "from 0 to 9",
		`{` + twoClasses + `, "qualifying": "luck"}`:      "one of points, best_run, best3",
		`{` + twoClasses + `, "race": {"kind": "timed"}}`: "needs a duration",
		`{` + twoClasses + `, "race": {"finish": ["x"]}}`: `\"x\"`,
	} {
		r.must(http.StatusBadRequest, "POST meetings", body, cause)
	}
	r.must(http.StatusOK, "GET meetings", "", `"meetings":[]`)
	r.must(http.StatusNotFound, "POST meetings/1/next", "", "no meeting 1")
	r.must(http.StatusBadRequest, "POST championships", `{"name": "Series", "meetings": [1], "points": [1]}`, "no meeting 1")
	r.must(http.StatusBadRequest, "POST championships", `{"name": "Series", "points": [1, 2]}`, "more points")
}

func TestTheWrongHeatIsPutRightAfterAResultWasMoved(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.must(http.StatusOK, "POST meetings", `{"roster": "Name,Transponder\nRed,1\nBlue,2\nGreen,3\nGrey,4\nPink,5", "heat_size": 3, "rounds": 1,
		"race": {"kind": "timed", "duration_s": 300, "countdown_s": 0}}`)
	r.must(http.StatusOK, "POST meetings/1/next", "")
	r.must(http.StatusNoContent, "POST races/current/start", "")
	r.must(http.StatusOK, "POST races/current/corrections", `{"action": "add", "car": "#3"}`)
	r.must(http.StatusNoContent, "POST races/current/stop", "")
	r.must(http.StatusOK, "POST races/current/corrections", `{"action": "move", "car": "#3", "name": "Grey", "entry_id": 10004}`)
	r.must(http.StatusConflict, "POST races/current/corrections", `{"action": "relabel", "to": "c1-r1-h1"}`, "already")
	r.must(http.StatusOK, "POST races/current/corrections", `{"action": "relabel", "to": "c1-r1-h2"}`)

	var heats []string
	for _, heat := range decode[meeting.Report](t, r.must(http.StatusOK, "GET meetings/1", "")).Races[:2] {
		words := string(heat.State)
		for _, seat := range heat.Grid {
			words += " " + seat.Name
		}
		heats = append(heats, words)
	}
	if !slices.Equal(heats, []string{"planned Red Blue Green", "finished Grey Pink"}) {
		t.Errorf("the heats are %q", heats)
	}
}

func TestSpellingsOfAClassThatClashStayApart(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for _, class := range []string{"Buggy.", "Ｂｕｇｇｙ"} {
		for _, second := range [][2]string{{"Red", "12"}, {"Blue", "11"}, {"Red", "11"}} {
			for _, body := range []string{
				`{"roster": "Name,Class,Transponder\nRed,Buggy,11\n%s,%s,%s"}`,
				`{"entries": [{"name": "Red", "class": "Buggy", "transponders": ["11"]}, {"name": %q, "class": %q, "transponders": [%q]}]}`,
			} {
				made := decode[struct{ ID int }](t, r.must(http.StatusOK, "POST meetings", fmt.Sprintf(body, second[0], class, second[1])))
				r.must(http.StatusOK, fmt.Sprint("GET meetings/", made.ID), "", class+`\" are two classes`)
			}
		}
	}
}
