package meeting

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
)

func channelsOf(r Race) (seats []string) {
	for _, seat := range r.Grid {
		seats = append(seats, seat.Name+":"+seat.Channel)
	}
	return seats
}

func TestPilotsKeepTheirChannelsWhereTheyCan(t *testing.T) {
	d := newDay(t, Format{HeatSize: 3, Rounds: 2, FinalSize: 3, Channels: []string{"R1", "R3", "R6"},
		Race: race.Rules{Kind: race.Qualifying, DurationS: 120}}, "A", "B", "C", "D", "E", "F")
	for range 2 {
		d.run("C 20/301, A 20/303, B 10/300")
		d.run("F 20/302, D 10/301, E 10/302")
	}
	var all []any
	for _, r := range d.report().Races {
		all = append(all, channelsOf(r))
	}
	// The calling order changes no channel. In the A final, C and F were both on R6.
	same(t, "channels", fmt.Sprint(all...), "[A:R1 B:R3 C:R6] [D:R1 E:R3 F:R6] [C:R6 A:R1 B:R3] [F:R6 D:R1 E:R3] [B:R3 D:R1 E:R6] [C:R6 F:R3 A:R1]")
	same(t, "the race's own", must(d.setUp("")).Rules.Entries[2].Channel, "R6")
}

func TestChannelsThatCannotWorkAreRefused(t *testing.T) {
	for channels, why := range map[string]string{"R1 R9": "none of", "R7 F8": "5880 MHz", "R1 R1": "5658 MHz", "R1": "too few"} {
		f := Format{HeatSize: 2, Rounds: 1, Channels: strings.Fields(channels)}
		if err := f.Validate(); err == nil || !strings.Contains(err.Error(), why) {
			t.Errorf("%s gives %v, want %q", channels, err, why)
		}
	}
}

func TestEachFinalHasItsLength(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, FinalSize: 2, FinalLengths: []Length{{DurationS: 2700}, {DurationS: 1200}}}, numbered(6)...)
	var lengths []float64
	for _, r := range d.report().Races {
		lengths = append(lengths, r.Rules().DurationS)
	}
	same(t, "from the C final on", fmt.Sprint(lengths), "[300 1200 2700]")
	d.refuses(Change{Action: "format", Format: &Format{HeatSize: 2, FinalSize: 2, FinalLengths: []Length{{DurationS: -1}}}}, "duration")
}
