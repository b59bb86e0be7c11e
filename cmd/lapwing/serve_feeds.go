package main

import (
	"context"
	"log/slog"

	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedset"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
)

// startFeeds opens the feeds of a station that is open but not yet running. Close
// them after the station, which hands over its last passings as it closes.
func startFeeds(cfg feedset.Config, st *station.Station, loopWidthM float64, log *slog.Logger) (*feedset.Set, error) {
	lines := feedset.Lines{Names: st.Lines.Names(), EndsLap: st.Control.Rules().EndsLap}
	if err := cfg.Check(lines); err != nil {
		return nil, wrongCall{err}
	}
	stored := func(ctx context.Context, after int64, limit int) ([]feed.Stored, error) {
		passings, err := st.Recorder.Passings(ctx, after, limit)
		page := make([]feed.Stored, len(passings))
		for i, p := range passings {
			page[i] = feed.Stored{Seq: p.Seq, Passing: p.Passing}
		}
		return page, err
	}
	set, err := feedset.Start(cfg, feed.Station{
		Now: st.Clock.Now, Stored: stored, LastSeq: st.Recorder.LastSeq, LoopWidthM: loopWidthM,
		Site: feed.Site{Position: st.Airfield.Sky().Position},
	}, lines, log)
	if err == nil {
		st.Recorder.Subscribe(context.Background(), func(u recorder.Update) { set.Publish(u.Line, u.Seq, u.Event) })
	}
	return set, err
}
