package task

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// Status says how far a flight has come.
type Status string

// The statuses.
const (
	NotStarted  Status = "not_started"
	NotFinished Status = "not_finished" // it is on its way, or has landed out
	Finished    Status = "finished"
)

// Result is a flight's score so far. Times are in UTC, to the nearest second, and nil when there is none.
type Result struct {
	// Position is set by [Rank].
	Position int        `json:"position,omitzero"`
	Status   Status     `json:"status"`
	Start    *time.Time `json:"start"`
	// Turns has a time for each turn point that was reached: nil for one that fell in a gap.
	Turns  []*time.Time `json:"turns"`
	Finish *time.Time   `json:"finish"`
	// NotSeen names the points that fell in a gap. A start's or finish's time is then an estimate.
	NotSeen   []string `json:"not_seen,omitempty"`
	DistanceM float64  `json:"distance_m"`
	TimeS     float64  `json:"time_s,omitzero"`
	SpeedKMH  *float64 `json:"speed_kmh"`
	AreaTask  bool     `json:"area_task,omitzero"`
	// Handicap is the glider's index, as about 1. Distance and speed are divided by it.
	Handicap             float64 `json:"handicap,omitzero"`
	HandicappedDistanceM float64 `json:"handicapped_distance_m,omitzero"`
	HandicappedSpeedKMH  float64 `json:"handicapped_speed_kmh,omitzero"`
	// Remarks tell the scorer, in sentences, what a pilot may dispute: gaps, limits, near misses, a landing and engine noise.
	Remarks []string `json:"remarks,omitempty"`
}

// Result returns the score of the best start. A handicap of zero is none.
func (f *Flight) Result(handicap float64) Result {
	c, a := f.course, f.best
	r := Result{Status: NotStarted, Turns: []*time.Time{}, AreaTask: c.Area, Handicap: handicap}
	if a.start == nil {
		f.explainNoStart(&r)
		return r
	}
	r.Status, r.Start, r.DistanceM = NotFinished, toSecond(a.start.time), math.Round(f.distanceM(a))
	if a.start.inGap {
		r.notSeen(c.Points[0], "The start fell in a gap between fixes, so its time is an estimate.")
	}
	r.checkStart(c.Task, a.start)
	for i, at := range a.reached[:min(len(a.reached), c.finish()-1)] {
		if r.Turns = append(r.Turns, toSecond(at)); at.IsZero() {
			r.notSeen(c.Points[i+1], fmt.Sprintf("Turn %d, %s, was not seen: it fell in a gap between fixes.", i+1, c.Points[i+1].Name))
		}
	}
	if f.finished(a) {
		r.Status, r.Finish = Finished, toSecond(a.reached[len(a.reached)-1])
		if r.TimeS = r.Finish.Sub(*r.Start).Seconds(); !c.Area && r.TimeS > 0 {
			r.SpeedKMH = new(dsp.Round(3.6*r.DistanceM/r.TimeS, 2))
		}
		if a.finishInGap {
			r.notSeen(c.Points[c.finish()], "The finish fell in a gap between fixes, so its time is an estimate.")
		}
	} else {
		f.explainNoFinish(&r)
	}
	f.explainEngine(&r)
	if handicap != 0 {
		if r.HandicappedDistanceM = math.Round(r.DistanceM / r.Handicap); r.SpeedKMH != nil {
			r.HandicappedSpeedKMH = dsp.Round(3.6*r.DistanceM/r.TimeS/r.Handicap, 2)
		}
	}
	return r
}

func (r *Result) notSeen(p Point, remark string) {
	r.NotSeen, r.Remarks = append(r.NotSeen, p.Name), append(r.Remarks, remark)
}

// checkStart keeps the time, since breaking a limit costs points, which a scorer gives.
func (r *Result) checkStart(t Task, s *start) {
	if t.MaxStartHeightM > 0 && math.Round(s.heightM) > t.MaxStartHeightM {
		r.remarkf("The start was too high: %.0f m by GPS, where the limit is %.0f m.", s.heightM, t.MaxStartHeightM)
	}
	if t.MaxStartSpeedKMH > 0 && math.Round(s.speedKMH) > t.MaxStartSpeedKMH {
		r.remarkf("The start was too fast: %.0f km/h, where the limit is %.0f km/h.", s.speedKMH, t.MaxStartSpeedKMH)
	}
}

func toSecond(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return new(t.Round(time.Second).UTC())
}

// Rank sorts flights and gives each its position: finishers by speed, and then the
// rest by distance, both with their handicaps. Equal flights share a position. One
// that has not started gets none, and neither does any of an area task.
func Rank[T any](flights []T, result func(*T) *Result) {
	order := map[Status]int{Finished: 0, NotFinished: 1, NotStarted: 2}
	speed := func(r *Result) float64 { return cmp.Or(r.HandicappedSpeedKMH, *cmp.Or(r.SpeedKMH, new(float64))) }
	distance := func(r *Result) float64 { return cmp.Or(r.HandicappedDistanceM, r.DistanceM) }
	compare := func(x, y T) int {
		a, b := result(&x), result(&y)
		if a.Status == Finished && b.Status == Finished {
			return cmp.Compare(speed(b), speed(a))
		}
		return cmp.Or(order[a.Status]-order[b.Status], cmp.Compare(distance(b), distance(a)))
	}
	slices.SortStableFunc(flights, compare)
	for i := range flights {
		switch r := result(&flights[i]); {
		case r.Status == NotStarted || r.AreaTask:
		case i > 0 && compare(flights[i-1], flights[i]) == 0:
			r.Position = result(&flights[i-1]).Position
		default:
			r.Position = i + 1
		}
	}
}
