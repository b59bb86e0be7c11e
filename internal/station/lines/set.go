package lines

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

// earlierPassings is how many of a line's stored passings its decoder is given
// at a start: several of each car of a large meeting.
const earlierPassings = 500

// Site is the station that lines work for.
type Site struct {
	Name, Version string
	// Folder takes the captures that are saved.
	Folder   string
	Clock    *clock.Clock
	Status   *status.Board
	Recorder *recorder.Recorder
}

// Set is all of a station's lines. It is safe for concurrent use.
type Set struct {
	site  Site
	lines []*line
}

// Open prepares lines that have been checked. Each line of samples is told how cars have crossed it before.
func Open(site Site, configs []Line, rules race.Rules) (s *Set, err error) {
	s = &Set{site: site}
	lapLine := slices.IndexFunc(configs, func(l Line) bool { return slices.ContainsFunc(l.timingLines(), rules.EndsLap) })
	liveLines := 0
	for _, config := range configs {
		if config.Source != nil {
			liveLines++
		}
	}
	for i, config := range configs {
		l := &line{Line: config, site: site, lapLine: i == lapLine, state: Waiting}
		s.lines = append(s.lines, l)
		if l.Source == nil {
			continue
		}
		signal, known := l.Source.Signal()
		if known {
			decoder.TimeComputer(signal)
		}
		l.decoding = &Decoding{line: l, liveLines: liveLines}
		if l.decoding.earlier, err = site.Recorder.LatestOfLine(context.Background(), l.Name, earlierPassings); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Run listens on all lines until ctx ends, or all have failed before bringing anything.
func (s *Set) Run(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var listening sync.WaitGroup
	var failed atomic.Int64
	failures := make([]error, len(s.lines))
	for i, l := range s.lines {
		listening.Go(func() {
			if err := l.listen(ctx); err != nil && l.currentRun().UID == 0 {
				failures[i] = fmt.Errorf("line %s: %w", l.Name, err)
				if failed.Add(1) == int64(len(s.lines)) {
					stop()
				}
			}
		})
	}
	wake.Every(ctx, time.Second/2, func() {
		for _, l := range s.lines {
			l.checkSender(s.site.Clock.Now())
		}
	})
	listening.Wait()
	if failed.Load() < int64(len(s.lines)) {
		return nil
	}
	return errors.Join(failures...)
}

// TimingLines returns the names that the passings of some lines carry.
func TimingLines(lines []Line) (names []string) {
	for _, l := range lines {
		names = append(names, l.timingLines()...)
	}
	return names
}

// Names returns the timing lines that a race can use: the station's own, and
// then those of the stations that have forwarded to it.
func (s *Set) Names() []string {
	names := []string{}
	add := func(name string) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	for _, l := range s.lines {
		for _, name := range l.timingLines() {
			add(name)
		}
	}
	for _, run := range s.site.Recorder.Runs() {
		if !run.Local {
			add(run.Label(""))
		}
	}
	return names
}

// Decoding returns the decoder of a line of samples.
func (s *Set) Decoding(name string) (*Decoding, error) {
	i := slices.IndexFunc(s.lines, func(l *line) bool { return l.Name == name })
	switch {
	case i < 0:
		return nil, refuse.NotFound("there is no line %q", name)
	case s.lines[i].decoding == nil:
		return nil, refuse.Conflict("line %s has no samples: another program decodes it", name)
	}
	return s.lines[i].decoding, nil
}
