package airfield

import (
	"context"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

const (
	pruneEvery = time.Hour
	// pruneAtOnce is the span of positions that one transaction deletes. Passings wait behind it.
	pruneAtOnce = 2 * time.Minute
)

// keepPruned deletes the positions that are older than the setting allows, until ctx ends.
func (a *Airfield) keepPruned(ctx context.Context) {
	for a.settings.KeepPositions > 0 && ctx.Err() == nil {
		err := a.prune(ctx)
		if err != nil && ctx.Err() == nil {
			a.status.Log.Error("cannot delete old positions", "cause", err)
		}
		wake.Sleep(ctx, pruneEvery)
	}
}

// prune goes from the oldest position on. It stores a day's flights before it deletes any of that day.
func (a *Airfield) prune(ctx context.Context) error {
	var kept gliding.Day
	for a.recorder.Disk().Error == "" {
		oldest, latest, err := a.recorder.PositionsSpan(ctx)
		if err != nil || oldest == nil {
			return err
		}
		// A day must be old by the clock and by the positions, so that neither a clock nor a fix that is far ahead empties the database.
		present := time.Unix(min(latest.FixTime, a.now().Unix()), 0)
		from := time.Unix(oldest.FixTime, 0)
		day := a.dayAt(from)
		if day.End.AddDate(0, 0, a.settings.KeepPositions).After(present) {
			return nil
		}
		if day != kept {
			heard, err := a.readPastDay(ctx, day)
			if err != nil {
				return err
			}
			if err := a.control.Save(store.FlightDay{Date: day.Date, Flights: heard.flights}.Rows()); err != nil {
				return err
			}
			kept = day
		}
		until := time.Unix(min(from.Add(pruneAtOnce).Unix(), day.End.Unix()), 0)
		if err := a.control.Save(store.DeletePositionsBefore(until)); err != nil {
			return err
		}
	}
	return nil
}
