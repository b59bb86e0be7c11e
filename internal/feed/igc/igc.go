// Package igc sorts stored positions into flights, and writes those as the IGC
// files that gliding programs read.
//
// A fix is one line: B, the UTC time, the latitude and longitude in thousandths
// of a minute, A, a pressure altitude of zero, and the metres above the ellipsoid.
// The files bear no signature, so they are for viewing and not for claims.
//
// It follows appendix A of the FAI's Technical Specification for IGC-approved GNSS
// Flight Recorders, as https://github.com/Turbo87/aerofiles reads it.
package igc

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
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

	track []fix
}

type fix struct {
	unix     int64
	lat, lon float64
	altM     int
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
		i, flights = len(flights), append(flights, &Flight{ID: p.ID, AddrType: p.AddrType, First: at})
	}
	if f := flights[i]; at.After(f.Last) {
		f.track = append(f.track, fix{p.FixTime, p.Lat, p.Lon, p.AltM})
		f.Last, f.Fixes = at, len(f.track)
	}
	return flights
}

// FileName returns a name that sorts flights by their start.
func (f *Flight) FileName() string { return f.First.Format("2006-01-02-150405-") + f.ID + ".igc" }

// Encode returns the flight as an IGC file.
func (f *Flight) Encode() []byte {
	out := new(bytes.Buffer)
	for _, line := range []string{
		"AXXX" + f.ID,
		"HFDTEDATE:" + f.First.Format("020106") + ",01",
		"HFPLTPILOTINCHARGE:",
		"HFGTYGLIDERTYPE:",
		"HFGIDGLIDERID:" + f.ID,
		"HFDTM100GPSDATUM:WGS-1984",
		"HFFTYFRTYPE:Lapwing,ground receiver",
		"HFALGALTGPS:ELL",
		"HFALPALTPRESSURE:NIL",
	} {
		fmt.Fprintf(out, "%s\r\n", line)
	}
	for _, x := range f.track {
		lat, lon := feed.Angles(x.lat, x.lon, 3)
		fmt.Fprintf(out, "B%s%02d%02d%03d%c%03d%02d%03d%cA00000%05d\r\n", time.Unix(x.unix, 0).UTC().Format("150405"),
			lat.Degrees, lat.Minutes, lat.Fraction, lat.Hemisphere, lon.Degrees, lon.Minutes, lon.Fraction, lon.Hemisphere, x.altM)
	}
	return out.Bytes()
}
