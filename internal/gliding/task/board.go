package task

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// MaxGliders bounds the aircraft of one day that a board follows.
const MaxGliders = 5000

// Glider is what is known of an aircraft. Only ID is needed.
type Glider struct{ ID, CompetitionNumber, Registration string }

// Board follows all gliders of one day round a course.
type Board struct {
	course   *Course
	settings Settings
	local    *time.Location
	day      time.Time
	flights  map[string]*followed
}

type followed struct {
	Glider
	*Flight
}

// Standing is one glider's place on a board.
type Standing struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	// Heard is the time of its latest fix.
	Heard time.Time `json:"heard"`
	Result
}

// NewBoard returns an empty board. The start opens by the time in local, unless the settings name a time zone.
func (c *Course) NewBoard(settings Settings, local *time.Location) *Board {
	return &Board{course: c, settings: settings, local: cmp.Or(settings.Local(), local)}
}

// Day returns when the flying day that holds a time began. That is midnight by
// the sun at the start, so it needs no time zone and never falls within a flight.
func (c *Course) Day(t time.Time) time.Time {
	sunAhead := time.Duration(c.Points[0].Lon/15*3600) * time.Second
	return t.Add(sunAhead).Truncate(24 * time.Hour).Add(-sunAhead)
}

// Add takes a glider's next fix. One from another day empties the board first.
func (b *Board) Add(g Glider, fix Fix) {
	if day := b.course.Day(fix.Time); b.flights == nil || !day.Equal(b.day) {
		b.day, b.flights = day, map[string]*followed{}
	}
	f := b.flights[g.ID]
	if f == nil {
		if len(b.flights) >= MaxGliders {
			return
		}
		f = &followed{Flight: b.course.NewFlight(b.local)}
		b.flights[g.ID] = f
	}
	f.Glider = Glider{g.ID, cmp.Or(g.CompetitionNumber, f.CompetitionNumber), cmp.Or(g.Registration, f.Registration)}
	f.Add(fix)
}

// Standings ranks the gliders that have started. nameOf returns the name that has been given to an ID, if any.
func (b *Board) Standings(nameOf func(id string) string) []Standing {
	standings := []Standing{}
	for _, id := range slices.Sorted(maps.Keys(b.flights)) {
		f := b.flights[id]
		if f.best.start == nil {
			continue
		}
		names := []string{nameOf(id), f.CompetitionNumber, f.Registration, id}
		handicap := b.settings.HandicapOf(names...).Index
		standings = append(standings, Standing{id, cmp.Or(names...), f.Latest().Time.UTC(), f.Result(handicap)})
	}
	Rank(standings, func(s *Standing) *Result { return &s.Result })
	return standings
}
