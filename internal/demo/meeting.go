package demo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

// These times, in seconds, make a whole meeting last about six minutes.
const (
	raceS   = 6 * lapS
	resultS = 8  // a race's result stays up
	gridS   = 10 // the next grid is shown
	restS   = 60 // the day's results stay up before the next meeting
)

// startMeeting makes a meeting that its timer moves on, and starts its first race.
func startMeeting(ctx context.Context, st *station.Station) (id int64, err error) {
	heats := st.Control.Rules()
	heats.DurationS, heats.GraceS = raceS, 2*lapS
	finals := heats
	heats.CountdownS = 0 // so that there are laps to see at once
	format := meeting.Format{HeatSize: len(cars), Rounds: 2, CountedRounds: 2, FinalSize: len(cars), Legs: 1, Race: heats, FinalRace: &finals}
	name := fmt.Sprintf("Demo meeting %d", len(st.Control.Snapshot().Meetings)+1)
	if id, err = control.NewMeeting(control.Plan{Name: name, Format: &format, Entries: entries()}).Commit(ctx, st.Control); err != nil {
		return 0, err
	}
	timer := meeting.Change{Action: "timer", Timer: &meeting.Timer{NextS: resultS, StartS: gridS}}
	if _, err := control.ChangeMeeting(id, timer, "").Commit(ctx, st.Control); err != nil {
		return 0, err
	}
	if _, err := control.NextRace(id, "").Commit(ctx, st.Control); err != nil {
		return 0, err
	}
	_, err = control.StartRace(0).Commit(ctx, st.Control)
	return id, err
}

// keepRacing starts one meeting after another, until the user turns the timer
// off, or sets up a race or a meeting of their own.
func keepRacing(ctx context.Context, st *station.Station, id int64) error {
	for wake.Sleep(ctx, time.Second) {
		now := st.Control.Snapshot()
		own, err := now.Report(ctx, id)
		if err != nil || own.Timer == (meeting.Timer{}) || int64(len(now.Meetings)) != id {
			return unlessTakenOver(err)
		}
		if !own.Finished {
			continue
		}
		last, err := now.Standings(ctx, 0)
		if err != nil || !slices.ContainsFunc(own.Races, func(r meeting.Race) bool { return r.Race == last.ID }) {
			return unlessTakenOver(err)
		}
		if last.State == race.Finished && last.ClockS(st.Clock.Now()) >= last.EndS+restS {
			if id, err = startMeeting(ctx, st); err != nil {
				return unlessTakenOver(err)
			}
		}
	}
	return nil
}

// unlessTakenOver drops the errors that come from the user's own doing, or from the demo's end.
func unlessTakenOver(err error) error {
	if errors.Is(err, station.ErrConflict) || errors.Is(err, station.ErrNotFound) || errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}
