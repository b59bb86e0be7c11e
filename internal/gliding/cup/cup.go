// Package cup reads gliding tasks from SeeYou's .cup and .cupx files.
//
// A file lists waypoints, a row each. After the line -----Related Tasks----- a task
// is a row of names, followed by rows of options and zones:
//
//	"Day 1","Take-off","Start","Turn","Finish","Landing"
//	Options,NoStart=12:05:00
//	ObsZone=0,Style=2,R1=5000m,Line=1
//
// It follows Naviter's "SeeYou CUP file format description" 1.2.0, and the readers of
// https://github.com/XCSoar/XCSoar and https://github.com/Turbo87/aerofiles.
package cup

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

// MaxBytes bounds a file. One with all of Europe's waypoints has a few MiB.
const MaxBytes = 16 << 20

// maxLines bounds the memory that a file of very short lines takes.
const maxLines = 300_000

// mostNamed is how many of a file's tasks a message names.
const mostNamed = 5

// Reading is one task of a file.
type Reading struct {
	*task.Course
	// Warnings tell, in sentences, what had to be assumed.
	Warnings []string
}

// Read returns the task that the settings choose, with their rules. A fault in a
// waypoint or a task that is not used does no harm.
func Read(r io.Reader, settings task.Settings) (Reading, error) {
	if err := settings.Check(); err != nil {
		return Reading{}, err
	}
	r, err := unwrap(r)
	if err != nil {
		return Reading{}, err
	}
	document, err := text.Read(r, MaxBytes)
	if err != nil {
		return Reading{}, err
	}
	if strings.Count(document.Text, "\n") > maxLines {
		return Reading{}, fmt.Errorf("this file has more than %d lines", maxLines)
	}
	waypoints, tasks, found := cutAtTasks(splitRows(document.Text))
	switch {
	case !found:
		return Reading{}, errors.New("this file holds no task: a .cup file has them after the line -----Related Tasks-----")
	case len(tasks) == 0:
		return Reading{}, errors.New("this file holds no task after the line -----Related Tasks-----")
	case settings.Number > len(tasks):
		return Reading{}, fmt.Errorf("there is no task %d: the file has %s", settings.Number, listTasks(tasks))
	}
	b := builder{waypoints: indexWaypoints(waypoints)}
	if len(tasks) > 1 && settings.Number == 0 {
		b.warnf("The file has %s. The first is taken: choose another by its number.", listTasks(tasks))
	}
	rows := tasks[max(settings.Number, 1)-1]
	if err := b.build(rows); err != nil {
		return Reading{}, err
	}
	t := settings.Apply(b.Task)
	if t.Area {
		b.warnf("This is an area task (%s), so its flights get times but no speed and no place. Distances are between the zones' centres. "+
			"To score it as a race, give --racing, or choose that under Rules on the page.", b.areaSign)
	}
	course, err := task.Plan(t)
	if err != nil {
		return Reading{}, rows[0].errorf("%w", err)
	}
	return Reading{course, b.warnings}, nil
}

// cutAtTasks returns the waypoints' rows, and the rows of each task.
func cutAtTasks(rows []row) (waypoints []row, tasks [][]row, found bool) {
	for _, r := range rows {
		switch {
		case r.beginsTasks():
			found = true
		case !found:
			waypoints = append(waypoints, r)
		case r.keyword() == "":
			tasks = append(tasks, []row{r})
		case len(tasks) > 0:
			tasks[len(tasks)-1] = append(tasks[len(tasks)-1], r)
		}
	}
	return waypoints, tasks, found
}

func listTasks(tasks [][]row) string {
	var names []string
	for i, rows := range tasks[:min(len(tasks), mostNamed)] {
		names = append(names, fmt.Sprintf("%d %.40q", i+1, rows[0].cells()[0]))
	}
	if len(tasks) > mostNamed {
		names = append(names, fmt.Sprintf("and %d more", len(tasks)-mostNamed))
	}
	return "these tasks: " + strings.Join(names, ", ")
}
