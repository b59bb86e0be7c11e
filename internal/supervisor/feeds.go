package supervisor

import (
	"context"

	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedset"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// startFeeds opens the feeds of a station that is open but not yet running.
func (in *instance) startFeeds(cfg config.Config) error {
	st := in.station
	lines := feedset.Lines{Names: st.Lines.Names(), EndsLap: st.Control.Rules().EndsLap}
	if err := cfg.Config.Check(lines); err != nil {
		return refuse.Invalid("%w", err)
	}
	stored := func(ctx context.Context, after int64, limit int) ([]feed.Stored, error) {
		passings, err := st.Recorder.Passings(ctx, after, limit)
		page := make([]feed.Stored, len(passings))
		for i, p := range passings {
			page[i] = feed.Stored{Seq: p.Seq, Passing: p.Passing}
		}
		return page, err
	}
	set, err := feedset.StartTolerating(cfg.Config, feed.Station{
		Now: st.Clock.Now, Stored: stored, LastSeq: st.Recorder.LastSeq, LoopWidthM: loopWidthM(cfg),
		Site: feed.Site{Position: st.Airfield.Sky().Position},
	}, lines, in.Log, in.tolerate)
	if err != nil {
		return err
	}
	in.feeds = set
	st.Recorder.Subscribe(context.Background(), func(u recorder.Update) { set.Publish(u.Line, u.Seq, u.Event) })
	return nil
}

// loopWidthM returns the first line's width, by which feeds turn speeds back into durations.
func loopWidthM(cfg config.Config) float64 {
	if len(cfg.Lines) == 0 {
		return 0
	}
	return cfg.Lines[0].LoopWidthM
}
