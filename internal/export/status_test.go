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
