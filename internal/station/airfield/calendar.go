package airfield

import (
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
)

// fixesForANewDay is how many fixes in a row must be of another day. Fewer are a sender's fault.
const fixesForANewDay = 10

// calendar tells the flying day. It goes by the aircraft's GPS time, since the station's
// clock may be wrong, or a recording be played. Between fixes it runs on with the station's clock.
type calendar struct {
	day gliding.Day
	// lon is the field's longitude, or the first aircraft's. It is nil until either is known.
	lon *float64
	// behind is what the station's clock lacks of the aircraft's.
	behind time.Duration
	// heard counts the day's fixes up to fixesForANewDay, and others those in a row that were of otherDay.
	heard, others int
	otherDay      gliding.Day
}

// newCalendar takes the latest stored position, if there is one.
func newCalendar(field *geo.Point, latest *event.Position, now time.Time) calendar {
	var c calendar
	if latest != nil {
		c.lon = &latest.Lon
	}
	if field != nil {
		c.lon = &field.Lon
	}
	c.day = c.dayAt(now)
	if latest == nil || latest.FixTime == 0 {
		return c
	}
	// If that position's run began today, then its day is today, whatever the clock says.
	runBegan := latest.Time.Add(-time.Duration(latest.T * float64(time.Second)))
	flown := time.Unix(latest.FixTime, 0)
	if c.day.Holds(runBegan) && flown.Before(c.day.Begin) {
		c.day, c.behind = c.dayAt(flown), flown.Sub(now)
	}
	if c.day.Holds(flown) {
		c.heard = fixesForANewDay
	}
	return c
}

func (c *calendar) dayAt(t time.Time) gliding.Day {
	if c.lon == nil {
		return gliding.DayAt(t, 0)
	}
	return gliding.DayAt(t, *c.lon)
}

// hear takes a fix that arrives now.
func (c *calendar) hear(fix gliding.Fix, now time.Time) {
	if c.lon == nil {
		c.lon = &fix.Lon
	}
	day := c.dayAt(fix.Time)
	if day != c.day {
		if day != c.otherDay {
			c.otherDay, c.others = day, 0
		}
		c.others++
		if c.others <= c.heard && c.others < fixesForANewDay {
			return
		}
		c.day, c.heard = day, c.others-1
	}
	c.heard, c.others = min(c.heard+1, fixesForANewDay), 0
	c.behind = fix.Time.Sub(now)
}

// now returns the aircraft's time.
func (c *calendar) now(station time.Time) time.Time { return station.Add(c.behind) }

// today moves on to the next day at midnight, although nothing is heard.
func (c *calendar) today(station time.Time) gliding.Day {
	if !c.now(station).Before(c.day.End) {
		c.day, c.heard = c.dayAt(c.now(station)), 0
	}
	return c.day
}
