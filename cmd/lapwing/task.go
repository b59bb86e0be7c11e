package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/gliding/cup"
	"github.com/lapwing-timing/lapwing/internal/gliding/igcfile"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
)

type taskCmd struct {
	File    string   `arg:"" help:"The task, as a SeeYou .cup or .cupx file."`
	Flights []string `arg:"" help:"The flights, as IGC files."`

	JSON     bool          `help:"Print a line of JSON for each flight, in the order given, in place of the ranking."`
	Settings task.Settings `embed:"" group:"The day's rules"`
}

// scoredLog is one flight's line.
type scoredLog struct {
	File  string `json:"flight"`
	Pilot string `json:"pilot,omitempty"`
	// Glider is its competition number, or else its registration.
	Glider string `json:"glider,omitempty"`
	task.Result
	// OtherDay marks a log that is not of the day that most are of.
	OtherDay bool `json:"other_day,omitzero"`
}

// Run scores the other flights although one cannot be read, and then fails.
func (c *taskCmd) Run(con *console) error {
	if err := c.Settings.Check(); err != nil {
		return wrongCall{err}
	}
	if strings.EqualFold(filepath.Ext(c.File), ".igc") {
		return wrongCall{errors.New("the task's .cup file comes first, and then the flights")}
	}
	reading, err := readFile(c.File, func(r io.Reader) (cup.Reading, error) { return cup.Read(r, c.Settings) })
	if err != nil {
		return err
	}
	for _, warning := range reading.Warnings {
		con.warnf("%s: %s", c.File, warning)
	}
	// The logs are read twice, because one day's zone and date must be known first, and a contest's fixes do not fit a small computer.
	paths := expandStars(c.Flights)
	day, failures := c.surveyDay(con, reading.Course, paths)
	var scored []*scoredLog
	unused := slices.Clone(c.Settings.Handicaps)
	for _, path := range day.readable {
		log, err := readFile(path, igcfile.Read)
		if err != nil {
			return err
		}
		name := filepath.Base(path)
		handicap := c.Settings.HandicapOf(path, name, strings.TrimSuffix(name, filepath.Ext(name)), log.CompetitionID, log.Registration, log.Address)
		unused = slices.DeleteFunc(unused, func(h task.Handicap) bool { return h == handicap })
		flight := reading.NewFlight(day.zone)
		for _, fix := range log.Fixes {
			flight.Add(fix)
		}
		s := &scoredLog{File: path, Pilot: log.Pilot, Glider: cmp.Or(log.CompetitionID, log.Registration), Result: flight.Result(handicap.Index)}
		date := dateOf(log)
		if date != day.date {
			s.OtherDay = true
			s.Remarks = append(s.Remarks, fmt.Sprintf("This log is of %s, and the task's day is %s, so it has no place.", date, day.date))
			con.warnf("%s was flown on another day, %s, and not on %s. If its recorder's date is wrong, correct the line HFDTE.", path, date, day.date)
		}
		scored = append(scored, s)
	}
	for _, h := range unused {
		con.warnf("no flight is of %q, so its handicap is not used", h.Glider)
	}
	return errors.Join(failures, c.print(con.out, reading.Course, scored))
}

// contestDay is what holds for all logs of a task.
type contestDay struct {
	readable []string
	date     string
	zone     *time.Location
}

// dateOf returns the flying day of the middle of a log.
func dateOf(log igcfile.Log) string {
	middle := log.Fixes[len(log.Fixes)/2]
	return gliding.DayAt(middle.Time, middle.Lon).Date
}

// surveyDay finds the date and the time zone, and names the logs that cannot be read in its error.
func (c *taskCmd) surveyDay(con *console, course *task.Course, paths []string) (day contestDay, failures error) {
	var dates []string
	var zonesH []float64
	var flown time.Time
	for _, path := range paths {
		log, err := readLog(con, path)
		if err != nil {
			failures = errors.Join(failures, err)
			continue
		}
		day.readable, dates, flown = append(day.readable, path), append(dates, dateOf(log)), log.Fixes[0].Time
		if log.ZoneH != nil {
			zonesH = append(zonesH, *log.ZoneH)
		}
	}
	day.date = task.CommonDate(dates)
	day.zone = cmp.Or(c.Settings.Local(), course.DayZone(zonesH), time.Local)
	offset := flown.In(day.zone).Format("-07:00")
	switch {
	case course.Opens == 0 || c.Settings.Local() != nil || len(dates) == 0:
	case len(zonesH) == 0:
		con.warnf("no log names a time zone, so the start opens by this computer's (UTC%s). If that is wrong, give --utc-offset.", offset)
	case slices.Min(zonesH) != slices.Max(zonesH):
		con.warnf("the logs disagree about the time zone. The start opens by UTC%s for all of them. If that is wrong, give --utc-offset.", offset)
	}
	return day, failures
}

func (c *taskCmd) print(w io.Writer, course *task.Course, scored []*scoredLog) error {
	var ranked, unranked []*scoredLog
	for _, s := range scored {
		if s.OtherDay {
			unranked = append(unranked, s)
		} else {
			ranked = append(ranked, s)
		}
	}
	task.Rank(ranked, func(s **scoredLog) *task.Result { return &(*s).Result })
	if !c.JSON {
		return printRanking(w, course, append(ranked, unranked...))
	}
	lines := json.NewEncoder(w)
	for _, s := range scored {
		if err := lines.Encode(s); err != nil {
			return err
		}
	}
	return nil
}

func printRanking(w io.Writer, course *task.Course, ranked []*scoredLog) error {
	figure := func(format string, x float64) string {
		if x == 0 {
			return "-"
		}
		return fmt.Sprintf(format, x)
	}
	handicapped := slices.ContainsFunc(ranked, func(s *scoredLog) bool { return s.Handicap != 0 })
	fmt.Fprintf(w, "%s: %.1f km. Times are UTC.\n", cmp.Or(course.Name, "The task"), course.DistanceM()/1000)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(cells ...string) {
		if !handicapped {
			cells = cells[:len(cells)-2]
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	row("POS", "FLIGHT", "GLIDER", "START", "TURNS", "FINISH", "KM", "KM/H", "HANDICAP", "SCORED AS")
	for _, s := range ranked {
		turns := fmt.Sprintf("%d of %d", len(s.Turns), len(course.Points)-2)
		if len(s.NotSeen) > 0 {
			turns += " ?"
		}
		scoredAs := figure("%.1f km", s.HandicappedDistanceM/1000)
		if s.SpeedKMH != nil {
			scoredAs = figure("%.2f km/h", s.HandicappedSpeedKMH)
		}
		row(figure("%.0f", float64(s.Position)), filepath.Base(s.File), cmp.Or(s.Glider, "-"), timeOfDay(s.Start), turns, timeOfDay(s.Finish),
			figure("%.1f", s.DistanceM/1000), figure("%.2f", *cmp.Or(s.SpeedKMH, new(float64))), figure("%.3g", s.Handicap), scoredAs)
	}
	err := table.Flush()
	for _, s := range ranked {
		for _, remark := range s.Remarks {
			fmt.Fprintf(w, "%s: %s\n", filepath.Base(s.File), remark)
		}
	}
	return err
}
