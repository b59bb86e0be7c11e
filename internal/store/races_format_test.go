package store

import (
	"os"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
)

func TestOnlyRacesOfTheFirstFormatTakeLateCars(t *testing.T) {
	path := tempPath(t)
	must(0, os.WriteFile(path, must(os.ReadFile("testdata/format1.db")), 0o600))
	s := must(Open(path))
	added := s.saveRace(race.Setup{Rules: race.Rules{}.Filled()})
	must(0, s.Close())
	for _, h := range openAt(t, path).setups() {
		if h.TakesLateCars != (h.ID != added.ID) {
			t.Errorf("race %d of %d takes late cars: %v", h.ID, added.ID, h.TakesLateCars)
		}
	}
}
