package race

import (
	"cmp"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// roomForALap is the share of a usual lap that must lie between an approach and
// the crossings on both its sides, for it to seem a missing lap. Less would flag
// the next lane in every slow lap; more would miss a lap beside a quick one.
const roomForALap = 0.7

// Approach is a transponder that was heard at a finish line during a race, but did
// not cross it. It scores nothing. A marshal counts it by adding a crossing at its time.
type Approach struct {
	// N is its number in the record.
	N        int64          `json:"n"`
	AtS      float64        `json:"at_s"`
	Protocol event.Protocol `json:"protocol"`
	ID       string         `json:"id"`
	Line     string         `json:"line"`
	Hits     int            `json:"hits"`
	RSSIdB   float64        `json:"rssi_db"`
	Why      event.Reason   `json:"why"`
	Cause    event.Cause    `json:"cause,omitempty"`
	// Car is that of its row in the standings, or its transponder if it has no row.
	Car string `json:"car"`
	// PerhapsALap marks one that falls where its car's laps leave room for another.
	PerhapsALap bool `json:"perhaps_a_lap,omitzero"`
}

// Place matches approaches to the rows of whole standings, and returns them in the
// order of time. It leaves out those that a marshal has counted, those after their
// car's finish, and those of cars that are not entered.
func (s Standings) Place(approaches []Approach, now time.Time) []Approach {
	cars, usualS := s.crossingsByTransponder()
	// Of several that would fill one gap, the strongest was nearest to the line.
	approaches = slices.SortedFunc(slices.Values(approaches), func(a, b Approach) int {
		return cmp.Or(cmp.Compare(b.RSSIdB, a.RSSIdB), cmp.Compare(a.N, b.N))
	})
	placed := approaches[:0]
	for _, a := range approaches {
		t := roster.TransponderOf(a.Protocol, a.ID)
		car := cmp.Or(cars[t.Key()], cars[t.AnyFamily()])
		if car == nil && len(s.Rules.Entries) == 0 {
			car = &crossed{Row: Row{Car: t.String()}}
			cars[t.Key()] = car
		}
		if car == nil || !car.couldCross(a.AtS) || s.State == Finished && a.AtS > s.EndS {
			continue
		}
		roomS := roomForALap * cmp.Or(car.usualS, usualS)
		// Until a lap has gone by, the real crossing may be just about to come.
		known := roomS > 0 && (s.State == Finished || s.ClockS(now)-a.AtS >= roomS)
		a.Car, a.PerhapsALap = car.Car, known && car.fill(a.AtS, roomS)
		placed = append(placed, a)
	}
	slices.SortFunc(placed, func(a, b Approach) int { return cmp.Or(cmp.Compare(a.AtS, b.AtS), cmp.Compare(a.N, b.N)) })
	return placed
}

// crossed is a row, with the times at which its car has crossed or perhaps crossed.
type crossed struct {
	Row
	atS    []float64 // rising
	usualS float64
}

// crossingsByTransponder also returns the field's usual lap, or zero if that is unknown.
func (s Standings) crossingsByTransponder() (cars map[roster.Transponder]*crossed, usualS float64) {
	cars = map[roster.Transponder]*crossed{}
	var all []Lap
	for _, row := range s.Rows {
		whole := slices.DeleteFunc(slices.Clone(row.Laps), func(l Lap) bool { return l.FromSignal })
		car := &crossed{Row: row, usualS: usualTime(whole)}
		if row.StartRef != 0 || row.FirstRef != 0 || len(whole) < len(row.Laps) {
			car.atS = []float64{cmp.Or(row.FirstS, row.StartS)}
		}
		for _, lap := range row.Laps {
			car.atS = append(car.atS, lap.AtS)
		}
		for _, label := range append([]string{row.Car}, row.Spares...) {
			cars[roster.ParseTransponder(label).Key()] = car
		}
		all = append(all, whole...)
	}
	return cars, usualTime(all)
}

// couldCross reports whether a crossing at that time would be news.
func (c *crossed) couldCross(atS float64) bool {
	_, counted := slices.BinarySearch(c.atS, atS)
	struck := slices.ContainsFunc(c.Ignored, func(i Ignored) bool { return i.AtS == atS })
	return !counted && !struck && (!c.Finished || len(c.Laps) == 0 || atS < c.Laps[len(c.Laps)-1].AtS)
}

// fill takes a time as a crossing, if there is room for one there.
func (c *crossed) fill(atS, roomS float64) bool {
	i, _ := slices.BinarySearch(c.atS, atS)
	if i > 0 && atS-c.atS[i-1] < roomS || i < len(c.atS) && c.atS[i]-atS < roomS {
		return false
	}
	c.atS = slices.Insert(c.atS, i, atS)
	return true
}
