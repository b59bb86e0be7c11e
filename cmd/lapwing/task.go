package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding/cup"
	"github.com/lapwing-timing/lapwing/internal/gliding/igcfile"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
)

type taskCmd struct {
	File    string   `arg:"" help:"The task, as a SeeYou .cup file."`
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
	var scored []*scoredLog
	var failures []error
	unused := slices.Clone(c.Settings.Handicaps)
	for _, path := range c.Flights {
		log, err := readFile(path, igcfile.Read)
		if err != nil {
			failures = append(failures, err)
			continue
		}
		name := filepath.Base(path)
		handicap := c.Settings.HandicapOf(path, name, strings.TrimSuffix(name, filepath.Ext(name)), log.CompetitionID, log.Registration)
		unused = slices.DeleteFunc(unused, func(h task.Handicap) bool { return h == handicap })
		result := c.fly(con, reading.Course, path, log).Result(handicap.Index)
		scored = append(scored, &scoredLog{path, log.Pilot, cmp.Or(log.CompetitionID, log.Registration), result})
	}
	for _, h := range unused {
		con.warnf("no flight is of %q, so its handicap is not used", h.Glider)
	}
	return errors.Join(append(failures, c.print(con.out, reading.Course, scored))...)
}

// readFile names the file in an error of its reader.
func readFile[T any](path string, read func(io.Reader) (T, error)) (content T, err error) {
	file, err := os.Open(path)
	if err != nil {
		return content, err
	}
	defer file.Close()
	if content, err = read(file); err != nil && !errors.As(err, new(*os.PathError)) {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return content, err
}

func (c *taskCmd) fly(con *console, course *task.Course, path string, log igcfile.Log) *task.Flight {
	for _, warning := range log.Warnings {
		con.warnf("%s: %s", path, warning)
	}
	local := cmp.Or(c.Settings.Local(), log.Local, time.Local)
	if course.Opens > 0 && local == time.Local {
		con.warnf("%s names no time zone, so the start opens by this computer's (UTC%s). If that is wrong, give --utc-offset.",
			path, log.Fixes[0].Time.In(local).Format("-07:00"))
	}
	flight := course.NewFlight(local)
	for _, fix := range log.Fixes {
		flight.Add(fix)
	}
	return flight
}

func (c *taskCmd) print(w io.Writer, course *task.Course, scored []*scoredLog) error {
	ranked := slices.Clone(scored)
	task.Rank(ranked, func(s **scoredLog) *task.Result { return &(*s).Result })
	if !c.JSON {
		return printRanking(w, course, ranked)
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
	clock := func(t *time.Time) string {
		if t == nil {
			return "-"
		}
		return t.Format(time.TimeOnly)
	}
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
		row(figure("%.0f", float64(s.Position)), filepath.Base(s.File), cmp.Or(s.Glider, "-"), clock(s.Start), turns, clock(s.Finish),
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
