// Package igc sorts stored positions into a track for each aircraft and flying day, for export as IGC files.
package igc

import (
	"iter"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/gliding/igcfile"
)

const (
	// nightS is the silence that ends a flight, in seconds. It is longer than most
	// trips out of the station's range and shorter than a night. Midnight would not
	// do: in UTC it falls in the flying day of half the world.
	nightS = 8 * 3600
	// dayS is the longest flight, since a fix has no date.
	dayS = 24*3600 - 1
)

// Flight is what was heard of one aircraft on one flying day.
type Flight struct {
	ID       string    `json:"id"`
	AddrType int       `json:"addr_type"`
	First    time.Time `json:"first"`
	Last     time.Time `json:"last"`
	Fixes    int       `json:"fixes"`

	Track igcfile.Track `json:"-"`
}

// Flights sorts positions, which must be in the order of their fixes, into
// flights. It holds only those flights that are not over yet.
func Flights(positions iter.Seq2[event.Position, error]) iter.Seq2[*Flight, error] {
	return func(yield func(*Flight, error) bool) {
		var open []*Flight
		for p, err := range positions {
			if err != nil {
				yield(nil, err)
				return
			}
			for i := 0; i < len(open); i++ {
				if open[i].overBy(p.FixTime) {
					if !yield(open[i], nil) {
						return
					}
					open = slices.Delete(open, i, i+1)
					i--
				}
			}
			open = extend(open, p)
		}
		for _, f := range open {
			if !yield(f, nil) {
				return
			}
		}
	}
}

func (f *Flight) overBy(unix int64) bool {
	return unix-f.Last.Unix() > nightS || unix-f.First.Unix() > dayS
}

// extend adds p to its flight. A second that several receivers heard counts once.
func extend(flights []*Flight, p event.Position) []*Flight {
	at := time.Unix(p.FixTime, 0).UTC()
	i := slices.IndexFunc(flights, func(f *Flight) bool { return f.ID == p.ID && f.AddrType == p.AddrType })
	if i < 0 {
		i, flights = len(flights), append(flights, &Flight{ID: p.ID, AddrType: p.AddrType, First: at, Track: igcfile.Track{Address: p.ID}})
	}
	if f := flights[i]; at.After(f.Last) {
		f.Track.Fixes = append(f.Track.Fixes, gliding.Fix{Time: at, Point: aircraft.Point(&p), HeightM: float64(p.AltM)})
		f.Last, f.Fixes = at, len(f.Track.Fixes)
	}
	return flights
}
