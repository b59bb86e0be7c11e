package task

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
)

// MaxGliders bounds the aircraft of one day that a board follows.
const MaxGliders = 5000

// Glider is what is known of an aircraft. Only ID is needed.
type Glider struct{ ID, Name, CompetitionNumber, Registration string }

// Board follows all gliders of one day round a course.
type Board struct {
	course   *Course
	settings Settings
	local    *time.Location
	flights  map[string]*Flight
}

// Standing is one glider's place on a board.
type Standing struct {
	ID                string `json:"id"`
	Name              string `json:"name"`
	Registration      string `json:"registration,omitempty"`
	CompetitionNumber string `json:"competition_number,omitempty"`
	// Heard is the time of its latest fix.
	Heard time.Time `json:"heard"`
	Result
}

// NewBoard returns an empty board. The start opens by the time in local, unless the settings name a time zone.
func (c *Course) NewBoard(settings Settings, local *time.Location) *Board {
	return &Board{course: c, settings: settings, local: cmp.Or(settings.Local(), local), flights: map[string]*Flight{}}
}

// Add takes a glider's next fix.
func (b *Board) Add(id string, fix gliding.Fix) {
	f := b.flights[id]
	if f == nil {
		if len(b.flights) >= MaxGliders {
			return
		}
		f = b.course.NewFlight(b.local)
		b.flights[id] = f
	}
	f.Add(fix)
}

// Standings ranks the gliders that have started, and names the handicaps that fit no glider that has been heard.
// identify gives a glider's names as they are now, and says whether it may be shown.
func (b *Board) Standings(identify func(id string) (g Glider, shown bool)) (standings []Standing, unused []string) {
	standings = []Standing{}
	heard := map[string]bool{}
	for _, id := range slices.Sorted(maps.Keys(b.flights)) {
		g, shown := identify(id)
		if !shown {
			continue
		}
		names := []string{g.Name, g.CompetitionNumber, g.Registration, id}
		for _, name := range names {
			heard[strings.ToLower(name)] = true
		}
		f := b.flights[id]
		if f.best.start != nil {
			result := f.Result(b.settings.HandicapOf(names...).Index)
			standings = append(standings, Standing{id, cmp.Or(names...), g.Registration, g.CompetitionNumber, f.Latest().Time.UTC(), result})
		}
	}
	Rank(standings, func(s *Standing) *Result { return &s.Result })
	for _, h := range b.settings.Handicaps {
		if !heard[strings.ToLower(h.Glider)] {
			unused = append(unused, h.Glider)
		}
	}
	return standings, unused
}
