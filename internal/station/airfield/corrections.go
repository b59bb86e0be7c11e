package airfield

import (
	"context"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// corrections holds the latest that was typed for each flight.
type corrections struct {
	// saving lets one be checked and saved at a time. It is taken before mu.
	saving sync.Mutex

	mu       sync.Mutex
	byFlight map[string]dated
	lastN    int64
}

type dated struct {
	store.FlightCorrection
	began time.Time // of its flight
}

func (c *corrections) add(typed store.FlightCorrection) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byFlight == nil {
		c.byFlight = map[string]dated{}
	}
	_, began, _ := flightlog.ParseID(typed.Flight)
	c.byFlight[typed.Flight], c.lastN = dated{typed, began}, typed.N
}

// on returns a day's corrections and their numbers, by their flights.
func (c *corrections) on(day gliding.Day) (typed map[string]flightlog.Correction, revisions map[string]int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	typed, revisions = map[string]flightlog.Correction{}, map[string]int64{}
	for id, d := range c.byFlight {
		if day.Holds(d.began) {
			typed[id], revisions[id] = d.Correction, d.N
		}
	}
	return typed, revisions
}

// CorrectFlight replaces all that was typed for a flight. Unless revision is nil, it
// refuses if the flight has been corrected since the caller read that revision.
func (a *Airfield) CorrectFlight(ctx context.Context, id string, revision *int64, c flightlog.Correction) (flightlog.Flight, error) {
	return a.saveCorrection(ctx, id, c, func() error {
		old, err := a.Flight(ctx, id)
		if err == nil && revision != nil && *revision != old.Revision {
			return refuse.Conflict("this flight has just been changed on another device: open it again, so that neither change is lost")
		}
		return err
	})
}

// AddFlight adds a flight that was not heard.
func (a *Airfield) AddFlight(ctx context.Context, c flightlog.Correction) (flightlog.Flight, error) {
	if err := c.Clean(); err != nil {
		return flightlog.Flight{}, refuse.Invalid("%w", err)
	}
	if c.Registration == "" || c.Takeoff == nil {
		return flightlog.Flight{}, refuse.Invalid("a flight that was not heard needs its registration and its take-off")
	}
	id := flightlog.ID(c.Registration, *c.Takeoff)
	return a.saveCorrection(ctx, id, c, func() error {
		if _, err := a.Flight(ctx, id); err == nil {
			return refuse.Conflict("%s already has a flight that was added with that take-off: correct that one", c.Registration)
		}
		return nil
	})
}

// saveCorrection saves one at a time, so that what checkConflict finds still holds when it does.
func (a *Airfield) saveCorrection(ctx context.Context, id string, c flightlog.Correction, checkConflict func() error) (flightlog.Flight, error) {
	a.typed.saving.Lock()
	defer a.typed.saving.Unlock()
	if err := checkConflict(); err != nil {
		return flightlog.Flight{}, err
	}
	_, began, _ := flightlog.ParseID(id)
	heard, err := a.heardOn(ctx, a.dayAt(began))
	if err != nil {
		return flightlog.Flight{}, err
	}
	if err := c.Check(id, heard.flights); err != nil {
		return flightlog.Flight{}, refuse.Invalid("%w", err)
	}
	typed := store.FlightCorrection{N: a.typed.lastN + 1, Flight: id, Made: a.status.Now(), Correction: c}
	if err := a.control.Save(typed.Rows()); err != nil {
		return flightlog.Flight{}, err
	}
	a.typed.add(typed)
	a.status.Announce()
	return a.Flight(ctx, id)
}
