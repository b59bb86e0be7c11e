package export

import (
	"io"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
)

func TestWhatDoesNotCountIsMarked(t *testing.T) {
	plain := race.Standings{Rows: []race.Row{{Car: "1", Laps: []race.Lap{{Number: 1}}, PerhapsShort: []int{1}}}}
	void := race.Standings{Rows: []race.Row{{Car: "2", Disqualified: true}, {Car: "3", DidNotStart: true}}}
	void.Void = true
	lines := strings.Split(written(t, func(w io.Writer) error { return Results(w, CSV, plain, void) }), "\n")
	for i, want := range []string{",finished,status", ",false,", ",void disqualified", ",void did_not_start"} {
		if !strings.HasSuffix(lines[i], want) {
			t.Errorf("%q does not end in %q", lines[i], want)
		}
	}
	if laps := written(t, func(w io.Writer) error { return Laps(w, CSV, plain) }); !strings.HasSuffix(laps, ",perhaps_short\n") {
		t.Errorf("the laps are %q", laps)
	}
}

func TestStoredRacesGetTheHeaderThatTheirRowsNeed(t *testing.T) {
	for _, c := range []struct {
		driver     string
		correction race.Correction
		begin, end string
	}{
		{"Red", race.Correction{Action: race.Penalty, Laps: 1}, "race,", "poor_clock"},
		{"Grüner", race.Correction{Action: race.Penalty, Laps: 1}, "\uFEFFrace,", "poor_clock"},
		{"Red", race.Correction{Action: race.Rename, Name: "Grüner"}, "\uFEFFrace,", "poor_clock"},
		{"Red", race.Correction{Action: race.Disqualify}, "race,", "status"},
	} {
		c.correction.ID, c.correction.Race, c.correction.Car = 1, 1, "0045678"
		db, _ := raceDay(t, c.driver, c.correction)
		table := written(t, func(w io.Writer) error { return Stored(t.Context(), db, setups(db)).WriteResults(w, CSV) })
		if header, _, _ := strings.Cut(table, "\n"); !strings.HasPrefix(header, c.begin) || !strings.HasSuffix(header, c.end) {
			t.Errorf("%+v gives the header %q", c, header)
		}
	}
}

func TestResultsHaveTheLapsInARowThatDecide(t *testing.T) {
	five := race.Standings{Rows: []race.Row{{Car: "1", Best3S: 30, BestInARowS: 52}}}
	five.Rules.InARow = 5
	table := written(t, func(w io.Writer) error { return Results(w, CSV, five) })
	if !strings.Contains(table, ",in_a_row,best_in_a_row_s\n") || !strings.HasSuffix(table, ",5,52\n") {
		t.Errorf("the results are %q", table)
	}
}
