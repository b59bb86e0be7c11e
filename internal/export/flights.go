package export

import (
	"cmp"
	"io"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
)

// Flights writes a flight log as CSV, with its dates and times in one zone. Flights that were struck out are left out.
func Flights(w io.Writer, flights []flightlog.Flight, zone *time.Location) error {
	var rows [][]string
	var texts []string
	for _, f := range flights {
		if !f.Void {
			row := flightRow(f, zone)
			rows, texts = append(rows, row), append(texts, row...)
		}
	}
	t := newTable(w, texts, "date", "registration", "competition_number", "name", "aircraft", "pilot", "second_pilot",
		"takeoff", "landing", "time_zone", "minutes", "launch", "tug", "release_m", "state", "estimated", "note")
	for _, row := range rows {
		t.row(row...)
	}
	return t.close()
}

func flightRow(f flightlog.Flight, zone *time.Location) []string {
	clock := func(t *time.Time) string {
		if t == nil {
			return ""
		}
		return t.In(zone).Format(time.TimeOnly)
	}
	var minutes, release string
	if f.DurationS != nil {
		minutes = integer(int(*f.DurationS+30) / 60)
	}
	if f.ReleaseM != nil {
		release = number(*f.ReleaseM)
	}
	state := "landed"
	switch {
	case f.Airborne:
		state = "airborne"
	case f.LandedAway:
		state = "landed_away"
	}
	if f.TookOffAway {
		state += " took_off_away"
	}
	var estimated []string
	for _, field := range f.Estimated {
		estimated = append(estimated, string(field))
	}
	began := f.Began().In(zone)
	return []string{
		began.Format(time.DateOnly), text(f.Registration), text(f.CompetitionNumber), text(f.Name), text(f.Aircraft), text(f.Pilot), text(f.SecondPilot),
		clock(f.Takeoff), clock(f.Landing), began.Format("UTC-07:00"), minutes, string(*cmp.Or(f.Launch, new(flightlog.Method))),
		text(cmp.Or(f.TugName, f.Tug)), release, state, strings.Join(estimated, " "), text(f.Note),
	}
}
