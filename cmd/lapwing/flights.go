package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/lapwing-timing/lapwing/internal/export"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
	"github.com/lapwing-timing/lapwing/internal/gliding/igcfile"
)

type flightsCmd struct {
	Files    []string   `arg:"" help:"The logs, as IGC files. Give a tug's with its glider's, and the tow is found."`
	Position *geo.Point `placeholder:"LAT,LON" help:"Where the airfield is. By default, where each log begins."`
	JSON     bool       `xor:"form" help:"Print a line of JSON for each flight."`
	CSV      bool       `xor:"form" help:"Print the log as CSV."`
}

// loggedFlight is one flight's line.
type loggedFlight struct {
	File string `json:"file"`
	flightlog.Flight
}

// recordedLog is a file that has been read.
type recordedLog struct {
	path string
	igcfile.Log
}

// Run lists the other logs' flights although one cannot be read, and then fails.
func (c *flightsCmd) Run(con *console) error {
	var logs []recordedLog
	var failures error
	for _, path := range expandStars(c.Files) {
		log, err := readLog(con, path)
		if err == nil {
			logs = append(logs, recordedLog{path, log})
		}
		failures = errors.Join(failures, err)
	}
	var flights []loggedFlight
	for field, logs := range c.byField(logs) {
		flights = append(flights, flightsAt(field, logs)...)
	}
	slices.SortFunc(flights, func(a, b loggedFlight) int { return cmp.Or(a.Began().Compare(b.Began()), cmp.Compare(a.File, b.File)) })
	for _, log := range logs {
		if !slices.ContainsFunc(flights, func(f loggedFlight) bool { return f.File == log.path }) {
			con.warnf("%s holds no flight from or to the airfield", log.path)
		}
	}
	return errors.Join(failures, c.print(con.out, flights))
}

// byField puts the logs together that begin at one airfield.
func (c *flightsCmd) byField(logs []recordedLog) map[geo.Point][]recordedLog {
	var fields []geo.Point
	together := map[geo.Point][]recordedLog{}
	for _, log := range logs {
		begins := *cmp.Or(c.Position, &log.Fixes[0].Point)
		fields = append(fields, begins)
		first := slices.IndexFunc(fields, func(p geo.Point) bool { return p.Distance(begins) <= flightlog.FieldRadiusM })
		together[fields[first]] = append(together[fields[first]], log)
	}
	return together
}

// flightsAt plays logs side by side, as a station on their field would have heard them.
// Each is an aircraft of its own, known by its number in the list.
func flightsAt(field geo.Point, logs []recordedLog) (flights []loggedFlight) {
	type heard struct {
		log int
		fix *gliding.Fix
	}
	var all []heard
	for i, log := range logs {
		for j := range log.Fixes {
			all = append(all, heard{i, &log.Fixes[j]})
		}
	}
	slices.SortStableFunc(all, func(a, b heard) int { return a.fix.Time.Compare(b.fix.Time) })
	book := flightlog.New(&field, nil)
	for _, h := range all {
		book.Add(flightlog.Aircraft{ID: strconv.Itoa(h.log)}, *h.fix)
	}
	logOf := func(id string) recordedLog {
		i, _ := strconv.Atoi(id)
		return logs[i]
	}
	for _, f := range book.Flights(all[len(all)-1].fix.Time.Add(time.Hour)) {
		log := logOf(f.Aircraft)
		f.Registration, f.CompetitionNumber, f.Pilot = log.Registration, log.CompetitionID, log.Pilot
		f.Rename(func(id string) string {
			log := logOf(id)
			return cmp.Or(log.Address, log.Registration, filepath.Base(log.path))
		})
		flights = append(flights, loggedFlight{log.path, f})
	}
	return flights
}

func (c *flightsCmd) print(w io.Writer, flights []loggedFlight) error {
	switch {
	case c.JSON:
		lines := json.NewEncoder(w)
		for _, f := range flights {
			if err := lines.Encode(f); err != nil {
				return err
			}
		}
		return nil
	case c.CSV:
		var plain []flightlog.Flight
		for _, f := range flights {
			plain = append(plain, f.Flight)
		}
		return export.Flights(w, plain, time.UTC)
	}
	return printFlights(w, flights)
}

func printFlights(w io.Writer, flights []loggedFlight) error {
	fmt.Fprintln(w, "Times are UTC. A ~ marks an estimate, and a - what is not known.")
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "DATE\tAIRCRAFT\tTAKE-OFF\tLANDING\tDURATION\tLAUNCH\tRELEASE\tTUG\tFILE")
	for _, f := range flights {
		marked := func(field flightlog.Field, value string) string {
			if slices.Contains(f.Estimated, field) {
				return "~" + value
			}
			return value
		}
		duration, release := "-", "-"
		if f.DurationS != nil {
			duration = flightlog.HoursAndMinutes(*f.DurationS)
		}
		if f.ReleaseM != nil {
			release = fmt.Sprintf("%.0f m", *f.ReleaseM)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s\n", f.Began().Format(time.DateOnly), f.Label(),
			marked(flightlog.FieldTakeoff, timeOfDay(f.Takeoff)), marked(flightlog.FieldLanding, timeOfDay(f.Landing)), duration,
			*cmp.Or(f.Launch, new(flightlog.Method("-"))), marked(flightlog.FieldRelease, release), cmp.Or(f.Tug, "-"), filepath.Base(f.File))
	}
	return table.Flush()
}
