// Package task scores gliding tasks: a start, turn points in order, and a finish.
//
// It reads no clock and no disk, and takes a flight a fix at a time, so a log and
// the live sky are scored by the same code. The rules are those of racing tasks in
// Annex A to Section 3 of the FAI Sporting Code, as these scorers apply them:
//
//	https://github.com/GliderGeek/opensoar
//	https://github.com/Turbo87/aeroscore
//	https://github.com/XCSoar/XCSoar
package task

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
)

// MaxPoints bounds a task's points, with its start and finish. The work for a fix grows with its square.
const MaxPoints = 32

// Task is a course and the rules of its start.
type Task struct {
	Name string
	// Points are the start, the turn points and the finish.
	Points []Point
	// Area marks an assigned area task, in which pilots choose how far to fly into
	// each zone. That is scored in another way, so its flights get no speed.
	Area bool
	// Opens is the local time of day from which starts count.
	Opens time.Duration
	// MaxStartHeightM is above sea level, and MaxStartSpeedKMH over the ground. Zero is no limit.
	MaxStartHeightM, MaxStartSpeedKMH float64
}

// Point is a place on the course.
type Point struct {
	Name string
	geo.Point
	Zone Zone
}

// Course is a task that has been checked and measured. It is safe for concurrent use.
type Course struct {
	Task
	zones []placedZone
	// legs[i] ends at point i. The first has no length.
	legs []leg
}

type leg struct {
	// end is where the leg is measured to: the point, unless its zone moves that.
	end geo.Point
	// lengthM is what the leg scores. It stops shortM before its end, and beforeM have been scored until it begins.
	lengthM, shortM, beforeM float64
}

// Plan measures a task, or says why it cannot be flown.
func Plan(t Task) (*Course, error) {
	if len(t.Points) < 2 {
		return nil, errors.New("a task needs a start and a finish")
	}
	if len(t.Points) > MaxPoints {
		return nil, fmt.Errorf("a task can have at most %d points, and this one has %d", MaxPoints, len(t.Points))
	}
	c := &Course{Task: t, legs: make([]leg, len(t.Points))}
	for i, p := range t.Points {
		if err := p.Zone.Check(); err != nil {
			return nil, fmt.Errorf("the zone of %s: %w", p.Name, err)
		}
		if i > 0 && p.Point == t.Points[i-1].Point {
			return nil, fmt.Errorf("%s follows %s in the very same place, so that leg has no direction", p.Name, t.Points[i-1].Name)
		}
		c.zones = append(c.zones, c.place(i))
	}
	c.measure()
	return c, nil
}

func (c *Course) measure() {
	for i, p := range c.Points {
		l := &c.legs[i]
		l.end = p.Point
		switch {
		case !p.Zone.isRing():
		case p.Zone.Move:
			east, north := math.Sincos(c.inwardDeg(i) * radians)
			l.end = p.Move(north*p.Zone.RadiusM, east*p.Zone.RadiusM)
		case p.Zone.Reduce:
			l.shortM = p.Zone.RadiusM
		}
		if i > 0 {
			before := c.legs[i-1]
			apartM, _ := before.end.Geodesic(l.end)
			l.lengthM, l.beforeM = max(0, apartM-before.shortM-l.shortM), before.beforeM+before.lengthM
		}
	}
}

// DistanceM returns the distance that a finisher scores.
func (c *Course) DistanceM() float64 { return c.distanceM(c.finish(), 0) }

// distanceM returns the score of a flight that came within closestM of the end of the leg to point i.
func (c *Course) distanceM(i int, closestM float64) float64 {
	l := c.legs[i]
	return l.beforeM + max(0, l.lengthM-max(0, closestM-l.shortM))
}

func (c *Course) finish() int { return len(c.Points) - 1 }

// bearingDeg returns the direction from one point to another.
func (c *Course) bearingDeg(from, to int) float64 {
	_, bearing := c.Points[from].Geodesic(c.Points[to].Point)
	return bearing
}

// neighbours returns the points before and after one. The start and the finish have only one, which stands for both.
func (c *Course) neighbours(i int) (previous, next int) {
	switch i {
	case 0:
		return 1, 1
	case c.finish():
		return i - 1, i - 1
	}
	return i - 1, i + 1
}

// inwardDeg returns the bearing half way between the legs at a point, inside the turn.
func (c *Course) inwardDeg(i int) float64 {
	previous, next := c.neighbours(i)
	back := c.bearingDeg(i, previous)
	return back + math.Remainder(c.bearingDeg(i, next)-back, 360)/2
}

// place turns the zone of a point to its direction.
func (c *Course) place(i int) placedZone {
	p := c.Points[i]
	previous, next := c.neighbours(i)
	bearing := c.inwardDeg(i)
	switch p.Zone.Facing {
	case Fixed:
		bearing = p.Zone.BearingDeg
	case ToNext:
		bearing = c.bearingDeg(i, next)
	case ToPrevious:
		bearing = c.bearingDeg(i, previous)
	case ToStart:
		if p.Point != c.Points[0].Point {
			bearing = c.bearingDeg(i, 0)
		}
	}
	z := placedZone{Zone: p.Zone, centre: p.Point, axisDeg: bearing + 180}
	// A line is the same line when turned round. Its axis is made to point the way that gliders cross it.
	flownDeg := c.bearingDeg(i, previous) + 180
	if i == 0 {
		flownDeg = c.bearingDeg(i, next)
	}
	if z.Line && math.Abs(math.Remainder(z.axisDeg-flownDeg, 360)) > 90 {
		z.axisDeg += 180
	}
	return z
}

// Outline returns the edge of a point's zone, for drawing. That of a line is its two ends.
func (c *Course) Outline(i int) []geo.Point { return c.zones[i].outline() }
