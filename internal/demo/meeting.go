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
	heats := st.Rules()
	heats.DurationS, heats.GraceS = raceS, 2*lapS
	finals := heats
	heats.CountdownS = 0 // so that there are laps to see at once
	format := meeting.Format{HeatSize: len(cars), Rounds: 2, CountedRounds: 2, FinalSize: len(cars), Legs: 1, Race: heats, FinalRace: &finals}
	if id, err = st.NewMeeting(fmt.Sprintf("Demo meeting %d", len(st.Meetings())+1), format, entries()); err != nil {
		return 0, err
	}
	if _, err := st.ChangeMeeting(ctx, id, meeting.Change{Action: "timer", Timer: &meeting.Timer{NextS: resultS, StartS: gridS}}, ""); err != nil {
		return 0, err
	}
	if _, err := st.NextRace(ctx, id, ""); err != nil {
		return 0, err
	}
	return id, st.StartRace()
}

// keepRacing starts one meeting after another, until the user turns the timer
// off, or sets up a race or a meeting of their own.
func keepRacing(ctx context.Context, st *station.Station, id int64) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(time.Second):
		}
		own, err := st.Meeting(ctx, id)
		if err != nil || own.Timer == (meeting.Timer{}) || int64(len(st.Meetings())) != id {
			return unlessTakenOver(err)
		}
		if !own.Finished {
			continue
		}
		last, err := st.Standings(ctx, 0)
		if err != nil || !slices.ContainsFunc(own.Races, func(r meeting.Race) bool { return r.Race == last.ID }) {
			return unlessTakenOver(err)
		}
		if last.State == race.Finished && st.Now().Sub(last.Start).Seconds() >= last.EndS+restS {
			if id, err = startMeeting(ctx, st); err != nil {
				return unlessTakenOver(err)
			}
		}
	}
}

// unlessTakenOver drops the errors that come from the user's own doing, or from the demo's end.
func unlessTakenOver(err error) error {
	if errors.Is(err, station.ErrConflict) || errors.Is(err, station.ErrNotFound) || errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}
