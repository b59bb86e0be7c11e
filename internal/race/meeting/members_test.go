package meeting

import (
	"slices"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

func TestALoanOutlastsTheNextSignOn(t *testing.T) {
	m, err := New(1, "", time.Time{}, Presets(race.Rules{})[0].Format, []roster.Entry{{Name: "Red", Transponders: []string{"1"}}})
	if err != nil {
		t.Fatal(err)
	}
	loan := Change{Action: "transponder", Entry: m.Entries[0].ID, Race: m.Report(nil).Next, Transponders: []string{"9"}}
	if m, _, err = m.Apply(nil, loan, time.Time{}); err != nil {
		t.Fatal(err)
	}
	if m, err = m.SignedOn(Entry{Entry: roster.Entry{Name: "Blue"}, Member: 2}, true); err != nil {
		t.Fatal(err)
	}
	grid := m.Report(nil).Race(loan.Race).Grid
	if !slices.Equal(grid[0].Transponders, loan.Transponders) {
		t.Errorf("the grid is %v", grid)
	}
}
